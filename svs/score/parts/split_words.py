"""Words and phrases whose syllables are printed under different voices."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from svs.score.notation.model import Lyric
from svs.score.parts.borrowing import put_syllables
from svs.score.parts.tones import Tone


def lift_phrases(rows: list[list[Tone]], staff: Sequence[int]) -> None:
    """On a staff with one text, give the voice that has most of it what is printed under others.

    That is a phrase for which it has free notes, or that completes one of its words. Anything
    else is an echo.
    """
    main = max(staff, key=lambda at: sum(bool(tone.lyric) for tone in rows[at]))
    for at in staff:
        theirs = {tone.start: tone for tone in rows[main]}
        texts = {start: tone.lyric for start, tone in theirs.items() if tone.lyric}
        own = [t for t in rows[at] if t.lyric and texts.get(t.start) is not t.lyric]
        if not own or any(tone.start in texts for tone in own):
            continue
        starts = sorted(texts)
        borrows = sum(bool(tone.lyric) for tone in rows[at]) == len(own)  # it shares none as yet
        for place, grouped in groupby(own, key=lambda tone: bisect_left(starts, tone.start)):
            phrase = list(grouped)
            beside = {_text(texts[start]) for start in starts[max(place - 1, 0) : place + 1]}
            if any(tone.lyric and _text(tone.lyric) in beside for tone in phrase):
                continue  # both voices have the syllable, each in its own time
            free = all(t.start in theirs and not theirs[t.start].note.tie_stop for t in phrase)
            sounds = all(_sounds(rows[main], tone.start) for tone in phrase)
            if free or (sounds and not (_starts(phrase[0]) and _ends(phrase[-1]))):
                rows[main] = put_syllables(rows[main], phrase)
                if borrows:
                    _clear(phrase)


def _text(lyric: Lyric) -> str:
    return lyric.syllables[0].text.casefold()


def _sounds(tones: Sequence[Tone], tick: int) -> bool:
    at = bisect_left(tones, tick + 1, key=lambda tone: tone.start)
    return at > 0 and tones[at - 1].end > tick


def _clear(tones: Sequence[Tone]) -> None:
    for tone in tones:
        tone.lyric, tone.note = None, replace(tone.note, lyrics={})


def join_split_words(rows: list[list[Tone]]) -> None:
    """Where one singer has a word's start and another only its end, give both the whole word.

    A singer with hardly any words of her own gives hers up, and borrows the word with the rest.
    """
    pieces = [_pieces(tones) for tones in rows]
    counts = [sum(map(len, own)) for own in pieces]
    tails = sorted(
        ((piece, at) for at, own in enumerate(pieces) for piece in own if not _starts(piece[0])),
        key=lambda item: item[0][0].start,
    )
    if not tails:
        return
    words = []
    used: set[int] = set()
    for at, own in enumerate(pieces):
        for piece, following in zip(own, [*own[1:], None], strict=False):
            if _ends(piece[-1]) or not _starts(piece[0]):
                continue
            word = [(piece, at)]
            for tail, other in tails:
                last, holder = word[-1][0][-1], word[-1][1]
                if _ends(last) or (
                    following and tail[0].start >= following[0].start and other != at
                ):
                    break
                if (
                    id(tail) not in used
                    and other != holder
                    and _leads_to(rows[holder], last, tail[0])
                ):
                    word.append((tail, other))
            if len(word) > 1 and _ends(word[-1][0][-1]):
                used.update(id(tail) for tail, _ in word)
                words.append(word)
    for word in words:
        syllables = [replace(tone) for piece, _ in word for tone in piece]
        most = max(counts[at] for _, at in word)
        for piece, _ in word:
            _clear(piece)
        for at in {at for _, at in word if 3 * counts[at] >= most}:
            rows[at] = put_syllables(rows[at], syllables)


def _pieces(tones: Sequence[Tone]) -> list[list[Tone]]:
    """The runs of syllables that are linked from both sides."""
    pieces: list[list[Tone]] = []
    for tone in tones:
        if tone.lyric is None:
            continue
        if pieces and not _ends(pieces[-1][-1]) and not _starts(tone):
            pieces[-1].append(tone)
        else:
            pieces.append([tone])
    return pieces


def _leads_to(tones: Sequence[Tone], last: Tone, tail: Tone) -> bool:
    """The tail comes next, in the same bar or the one after."""
    if not (last.start < tail.start and tail.visit - last.visit <= 1):
        return False
    return not any(tone.lyric and last.start < tone.start <= tail.start for tone in tones)


def _starts(tone: Tone) -> bool:
    return tone.lyric is not None and tone.lyric.syllables[0].starts_word


def _ends(tone: Tone) -> bool:
    return tone.lyric is not None and tone.lyric.syllables[-1].ends_word
