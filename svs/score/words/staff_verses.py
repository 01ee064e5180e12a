"""A hymn with verses on different staves: 1 and 2 under the upper, 3 and 4 under the lower."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from svs.core.errors import Advice, Message
from svs.score.limits import MAX_VERSES
from svs.score.notation.model import Lyric
from svs.score.parts.shared_verses import SharedVerses
from svs.score.song import Notice
from svs.score.staves.staff import Place, Staff

_Words = Mapping[Place, Mapping[int, Lyric]]


def gather_verses(staves: Sequence[Staff], notices: list[Notice]) -> list[SharedVerses]:
    """Number the lines of the lower staves as the verses that they are."""
    worded = [(staff, words) for staff in staves if (words := _words(staff))]
    for at, (top, upper) in enumerate(worded[:-1]):
        known = [upper]
        verses: set[int] = set()
        places: set[Place] = set()
        unsung: dict[Place, dict[int, Lyric]] = defaultdict(dict)
        for staff, lower in worded[at + 1 :]:
            span = _verse_places(upper, lower)
            lines = _lines(upper, span)
            if not span or not all(_is_other_text(words, lower, span) for words in known):
                continue
            closed = len(worded) == 2 and (staff.part is top.part or staff.has_two_voices())
            numbers = _numbers(lower, span, verses | lines, closed=closed and staff.clef.low)
            if not numbers:
                continue
            for index, notes in staff.bars.items():
                for note in notes:
                    if note.lyrics and not note.passes and (index, note.start) in span:
                        note.lyrics = {numbers[line]: own for line, own in note.lyrics.items()}
                        if note.midi is None or note.cue:
                            unsung[index, note.start] |= note.lyrics
                            note.lyrics = {}
            listed = ", ".join(map(str, sorted(numbers.values())))
            message = Message(
                f"Its words are taken for {'verses' if len(numbers) > 1 else 'verse'} {listed}, "
                "which everyone sings. ",
                Advice("as-written", "{} keeps each staff to its own words."),
            )
            notices.append(Notice(message, staff.part.name or None, kind="staff-verses"))
            known.append(lower)
            verses |= lines | set(numbers.values())
            places |= span
        if verses:
            return [replace(SharedVerses.over(verses, places), unsung=dict(unsung))]
    return []


def _words(staff: Staff) -> _Words:
    words: dict[Place, dict[int, Lyric]] = defaultdict(dict)
    for index, notes in staff.bars.items():
        for note in notes:
            if note.lyrics and not note.passes:
                words[index, note.start] |= note.lyrics
    return dict(words)


def _lines(words: _Words, span: set[Place]) -> set[int]:
    return {line for place in span for line in words.get(place, ())}


def _verse_places(upper: _Words, lower: _Words) -> set[Place]:
    """The places of both staves' syllables, without those of the refrain."""
    sure = [place for words in (upper, lower) for place in words if len(words[place]) > 1]
    sure = sure or [
        place for place in lower if _texts(upper, place) not in (set(), _texts(lower, place))
    ]
    if not sure:
        return set()
    bars, first, last = {index for index, _ in sure}, min(sure), max(sure)
    span = {place for place in {*upper, *lower} if place[0] in bars and first <= place <= last}
    # A voice may go on alone at the end, or repeat a word. A refrain is longer, and has the tune.
    for rest in (
        [p for p in {*upper, *lower} if p > last],
        [p for p in {*upper, *lower} if p < first],
    ):
        if not any(place in upper for place in rest) or _is_own_text(upper, lower, rest):
            span.update(rest)
    return span


def _is_own_text(upper: _Words, lower: _Words, places: Sequence[Place]) -> bool:
    """Each staff has one verse throughout, and here they have no word in common."""
    texts = [
        {text for place in places for text in _texts(words, place)} for words in (upper, lower)
    ]
    single = all(len(own) == 1 for words in (upper, lower) for own in words.values())
    return single and all(texts) and texts[0].isdisjoint(texts[1])


def _texts(words: _Words, place: Place) -> set[str]:
    return {lyric.syllables[0].text.casefold() for lyric in words.get(place, {}).values()}


def _is_other_text(upper: _Words, lower: _Words, span: set[Place]) -> bool:
    """Whether the two have different words, not vocables, in the same rhythm."""
    both = [place for place in span if place in upper and place in lower]
    same = sum(bool(_texts(upper, place) & _texts(lower, place)) for place in both)
    varied = len({text for place in both for text in _texts(lower, place)}) >= 0.4 * len(both)
    return len(both) >= max(0.6 * len(span), 2) and same <= 0.5 * len(both) and varied


def _numbers(words: _Words, span: set[Place], taken: set[int], *, closed: bool) -> dict[int, int]:
    """The verse of each line, by its label, its own number, or its place in a closed score."""
    lines = sorted(_lines(words, span))
    labels: dict[int, int] = {}
    for place in sorted(span):
        for line, lyric in words.get(place, {}).items():
            if len(lyric.label) == 1:
                labels.setdefault(line, lyric.label[0])
    if labels:
        line, label = min(labels.items())
        numbers = {
            own: labels.get(own, label + at - lines.index(line)) for at, own in enumerate(lines)
        }
    elif len(lines) + len(taken) < 3:  # one line each may as well be two texts that go together
        return {}
    elif closed or taken.isdisjoint(lines):
        numbers = {line: max(taken) + at for at, line in enumerate(lines, 1)}
    else:
        return {}
    verses = set(numbers.values())
    fresh = taken.isdisjoint(verses) and len(verses) == len(lines)
    return numbers if fresh and 0 < min(verses) <= max(verses) <= MAX_VERSES else {}
