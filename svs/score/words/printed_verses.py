"""Verses that are printed as text below the music, laid under the tune where they fit it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from xml.etree.ElementTree import Element

from svs.core.errors import Advice, Message
from svs.core.lazy import late_pattern
from svs.score.form.bar_grid import GridBar
from svs.score.form.jumps import Jump
from svs.score.form.playing_order import Visit, playing_order
from svs.score.form.repeats import Section
from svs.score.limits import MAX_VERSES
from svs.score.notation.model import QUARTER, Lyric, WrittenNote
from svs.score.parts.shared_verses import SharedVerses
from svs.score.parts.singers import VocalLine
from svs.score.song import Note, Notice, Syllable
from svs.score.staves.staff import Place


@dataclass(frozen=True, slots=True)
class Fit:
    tune: int  # which of those that were offered
    syllables: Sequence[tuple[Syllable, ...]]  # for each of its notes
    faults: int  # syllables too many or too few


@dataclass(frozen=True, slots=True)
class Stanza:
    label: int | None  # its printed number
    text: str
    tunes: Sequence[Sequence[Note]]  # the stretches of the tune that it may be meant for


_Notes = list[tuple[int, WrittenNote]]
_LABEL = late_pattern(
    r"^[ \t(\[]*(?:(?:verse|stanza|strophe|couplet|vs?)\.? ?(\d{1,2})[.):\]]*"
    r"|(\d{1,2})(?:[.):\]番]+|(?=\s)))\s*",
    re.IGNORECASE | re.MULTILINE,
)
_REFRAIN = late_pattern(
    r"^\W*(?:refrain|chorus|kehrvers)\b.*|\W(?:refrain|chorus)\W*\Z", re.I | re.M | re.S
)
_NO_VERSE = late_pattern(
    r"[\d©@]|www\.|copyright|public domain|\b(?:words|music|text|tune)(?::| by)", re.I
)
_LONGEST = 2000  # characters
_MOST_NOTES = 2000


def find_stanzas(root: Element) -> list[tuple[int | None, str]]:
    """The texts on the page that may be verses, each with its printed number."""
    blocks = [
        "".join(
            ("\n" if "default-y" in words.attrib else "") + (words.text or "")
            for words in credit.iterfind("credit-words")
        )
        for credit in root.iterfind("credit")
        if credit.findtext("credit-type", "").strip() not in ("title", "composer", "rights")
    ]
    for direction in root.iterfind("part/measure/direction"):
        text = "".join(words.text or "" for words in direction.iter("words"))
        if len(text.split()) >= 6 and ("\n" in text.strip() or _LABEL.match(text)):
            blocks.append(text)
    stanzas: list[tuple[int | None, str]] = []
    for block in dict.fromkeys(blocks):
        opening, *labelled = _LABEL.split(block[: 20 * _LONGEST])
        for text in re.split(r"\n\s*\n", opening):
            if "\n" in text.strip() and not _NO_VERSE.search(text):
                stanzas.append((None, text))
        for at in range(0, len(labelled), 3):
            first, second, text = labelled[at : at + 3]
            stanzas.append((int(first or second), text))
    cut = [(label, _REFRAIN.sub("", text).strip()) for label, text in stanzas]
    sized = [(label, text) for label, text in cut if len(re.findall(r"[a-zA-Z]+|\w", text)) >= 4]
    kept = [(label, text) for label, text in sized if len(text) <= _LONGEST][:MAX_VERSES]
    return sorted(kept, key=lambda stanza: stanza[0] or MAX_VERSES)


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Notes that a stanza may be meant for."""

    notes: _Notes
    sung: list[Note]
    sure: bool  # otherwise it guesses where a refrain begins or ends
    # If it runs through a repeat: each note's pass from 1, or 0 for a note that is sung once.
    passes: Sequence[int] | None = None


class PrintedVerses:
    """The stanzas that are not under the notes yet, and the tune that they are for."""

    def __init__(
        self,
        texts: Sequence[tuple[int | None, str]],
        singers: Sequence[VocalLine],
        grid: Sequence[GridBar],
        sections: Sequence[Section],
        jumps: Mapping[int, Jump],
    ) -> None:
        self.stanzas: list[Stanza] = []
        self.added_lines: set[int] = set()
        self.exact = True  # whether every added stanza has just as many syllables as its tune
        self.passes = 1  # how many lyric lines each added stanza fills
        rows = [_notes(singer) for singer in singers] if texts else [[]]
        self._notes = max(rows, key=lambda row: sum(len(note.lyrics) for _, note in row))
        self._lines = max((n for row in rows for _, note in row for n in note.lyrics), default=0)
        self._endings = [section.endings for section in sections if section.endings]
        later = {
            at for own in self._endings for end in own[1:] for at in range(end.first, end.last + 1)
        }
        tune = [(index, note) for index, note in self._notes if index not in later]
        self._stretches: list[_Stretch] = []
        underlaid = [_letters(self._notes, line) for line in range(1, self._lines + 1)]
        if self._lines and len(tune) <= _MOST_NOTES:
            starts = [0, *accumulate(bar.length for bar in grid)]
            stretches, sure = _stretches(tune)
            self._stretches = [
                _Stretch(own, _as_sung(own, starts), at < sure) for at, own in enumerate(stretches)
            ]
            order = [] if jumps or not sections else playing_order(len(grid), sections, {})
            if repeated := _through_repeats(self._notes, order, grid, self._lines):
                self._stretches += repeated
                underlaid += _stanzas_as_sung(repeated[0], self._lines)
        self._stretches.sort(key=lambda stretch: not stretch.sure)
        self._verse_letters = max(map(len, underlaid), default=0)
        fresh = [(label, text) for label, text in texts if not _is_among(text, underlaid)]
        self._prints_its_words = len(fresh) < len(texts)
        # A stanza that spans a repeat has a number below that of its lyric lines.
        spanned = max((max(each.passes or [1]) for each in self._stretches), default=1)
        self._stanza_count = max(self._lines // spanned, 1)
        self.stanzas = [
            Stanza(label, text, [each.sung for each in self._offered(label)])
            for label, text in fresh
            if self._offered(label) or not (label and label <= self._lines)
        ]

    def _offered(self, label: int | None) -> list[_Stretch]:
        return [
            each
            for each in self._stretches
            if (label or each.sure)
            and not (label and label <= (self._stanza_count if each.passes else self._lines))
        ]

    def lay_under(self, fits: Sequence[Fit | None], notices: list[Notice]) -> list[SharedVerses]:
        """Each stanza that fits becomes further lyric lines of the singer who has the tune."""
        shared: list[SharedVerses] = []
        laid: list[str] = []
        for stanza, fit in zip(self.stanzas, fits, strict=True):
            if _is_among(stanza.text, laid):
                continue
            stretch = self._offered(stanza.label)[fit.tune] if fit else None
            if fit and stretch and self._accepts(stanza, stretch, fit):
                if stretch.passes:
                    shared += self._add_stanza(self._stanza_count + len(laid), stretch, fit)
                else:
                    shared.append(self._add_line(self._lines + len(laid) + 1, stretch, fit))
                self.exact &= not fit.faults
                laid.append(_only_letters(stanza.text))
            elif not _NO_VERSE.search(stanza.text) and not 0 < (stanza.label or 0) <= self._lines:
                notices.append(self._unsung(stanza))
        return shared

    def _accepts(self, stanza: Stanza, stretch: _Stretch, fit: Fit) -> bool:
        size = sum(bool(note.syllables) for note in stretch.sung)
        passes = max(stretch.passes or [1])
        like_the_others = not self.added_lines or passes == self.passes
        room = max(self.added_lines, default=self._lines) + 2 * passes <= MAX_VERSES
        return fit.faults <= size // (12 if stanza.label else 24) and like_the_others and room

    def _unsung(self, stanza: Stanza) -> Notice:
        """Text without a number may be a dedication, unless it is about as long as a verse."""
        size = len(_only_letters(stanza.text))
        if self._lines:
            problem = "does not fit the tune's syllables"
            likely = self._prints_its_words or 0.7 <= size / max(self._verse_letters, 1) <= 2.5
        else:
            problem, likely = "no words stand under the notes", stanza.text.count("\n") >= 3
        opening = " ".join(stanza.text.split()[:4])[:40]
        which = f"Verse {stanza.label}" if stanza.label else f"'{opening}…'"
        message = Message(
            f"{which} is printed as text, and {problem}. ",
            Advice("lyrics", "To sing it, put it in a file for {}."),
        )
        return Notice(message, kind="printed-verse", routine=not (stanza.label or likely))

    def _add_line(self, line: int, stretch: _Stretch, fit: Fit) -> SharedVerses:
        notes = list(stretch.notes)
        for (_, note), syllables in zip(notes, fit.syllables, strict=True):
            _put(note, line, syllables)
        for first, *others in self._endings:
            for ending in others:
                source, target = (_within(self._notes, e.first, e.last) for e in (first, ending))
                notes += _copy_line(line, source, target)
        self.added_lines.add(line)
        return SharedVerses.over([line], [(index, note.start) for index, note in notes])

    def _add_stanza(self, before: int, stretch: _Stretch, fit: Fit) -> list[SharedVerses]:
        """As a hymnal prints A A B: the repeat gets a line for each pass, and the rest gets one."""
        assert stretch.passes
        self.passes = max(stretch.passes)
        places: dict[bool, list[Place]] = {True: [], False: []}
        for (index, note), turn, syllables in zip(
            stretch.notes, stretch.passes, fit.syllables, strict=True
        ):
            if turn and self._lines == 1 and 1 in note.lyrics:  # verse 1 repeats its own words
                note.lyrics = note.lyrics | {turn: note.lyrics[1]}
            _put(note, before * self.passes + turn if turn else before + 1, syllables)
            places[bool(turn)].append((index, note.start))
        lines = range(before * self.passes + 1, (before + 1) * self.passes + 1)
        self.added_lines.update(lines)
        rest = [SharedVerses.over([before + 1], places[False])] if places[False] else []
        return [SharedVerses.over(lines, places[True]), *rest]


def _put(note: WrittenNote, line: int, syllables: tuple[Syllable, ...]) -> None:
    if syllables:
        note.lyrics = note.lyrics | {line: Lyric(syllables, punctuated=syllables[-1].punctuated)}


def _through_repeats(
    notes: _Notes, order: Sequence[Visit], grid: Sequence[GridBar], lines: int
) -> list[_Stretch]:
    """The tune as it is performed, whole and then without each possible refrain at its end.

    There is none unless the lyric lines are in bar form: so many for each pass of the repeats.
    """
    by_bar = {index: [note for _, note in own] for index, own in groupby(notes, lambda n: n[0])}
    times = Counter(visit.index for visit in order)
    steps = [
        (at, note, visit.verse if times[visit.index] > 1 or visit.in_ending else 0)
        for at, visit in enumerate(order)
        for note in by_bar.get(visit.index, ())
    ]
    worded = [at for at, (_, note, _) in enumerate(steps) if note.lyrics]
    passes = max((steps[at][2] for at in worded), default=0)
    outside = max((max(steps[at][1].lyrics) for at in worded if not steps[at][2]), default=1)
    in_bar_form = passes > 1 and (lines == 1 or (lines % passes == 0 and outside * passes <= lines))
    if not in_bar_form or len(steps) > _MOST_NOTES:
        return []
    starts = [0, *accumulate(grid[visit.index].length for visit in order)]
    timed = [(at, note) for at, note, _ in steps]
    repeats_end = max(at for at in worded if steps[at][2])
    after = [at for at in worded if at > repeats_end]
    refrains = [at for at in _line_breaks(timed, worded) if at > repeats_end]
    stretches = []
    for end in dict.fromkeys([len(steps), *after[:1], *refrains]):
        span = slice(worded[0], end)
        written = [(order[at].index, note) for at, note in timed[span]]
        turns = [min(turn, passes) for _, _, turn in steps[span]]
        stretches.append(_Stretch(written, _as_sung(timed[span], starts), end == len(steps), turns))
    return stretches


def _stanzas_as_sung(stretch: _Stretch, lines: int) -> Iterator[str]:
    """The letters of each stanza that stands under a tune in bar form."""
    turns = stretch.passes or []
    passes = max(turns)
    for before in range(max(lines // passes, 1)):
        wanted = (min(before * passes + turn, lines) if turn else before + 1 for turn in turns)
        lyrics = (note.lyrics.get(n) for (_, note), n in zip(stretch.notes, wanted, strict=True))
        yield _only_letters("".join(s.text for own in lyrics if own for s in own.syllables))


def _only_letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _is_among(text: str, verses: Sequence[str]) -> bool:
    opening = _only_letters(text)[:40]
    return any(opening in verse for verse in verses)


def _notes(singer: VocalLine) -> _Notes:
    """The singer's notes with their bars, without those that only continue a tie."""
    pairs = [(index, note) for index, own in sorted(singer.line.bars.items()) for note in own]
    return [(index, note) for index, note in pairs if note.lyrics or not note.tie_stop]


def _stretches(notes: _Notes) -> tuple[list[_Notes], int]:
    """The note ranges that a verse may cover, and how many of the first need no guessed refrain."""
    worded = [at for at, (_, note) in enumerate(notes) if note.lyrics]
    if not worded:
        return [], 0
    stacked = [at for at in worded if len(notes[at][1].lyrics) > 1]
    sure = [notes[worded[0] :]]
    if stacked:
        end = next((at for at in worded if at > stacked[-1]), len(notes))
        bars = {notes[at][0] for at in stacked}
        verse = notes[stacked[0] : end]
        sure = [[pair for pair in verse if pair[0] in bars or not pair[1].lyrics], verse, *sure]
    breaks = list(_line_breaks(notes, worded))
    before = [notes[worded[0] : at] for at in breaks if not stacked or at > stacked[-1]]
    after = [notes[at:] for at in breaks if not stacked or at < stacked[0]]
    return [*sure, *before, *after], len(sure)


def _line_breaks(notes: _Notes, worded: Sequence[int]) -> Iterator[int]:
    for last, at in pairwise(worded):
        left, right = _first(notes[last][1]), _first(notes[at][1])
        if left.punctuated and (right.syllables[0].text[0].isupper() or right.refrain):
            yield at


def _first(note: WrittenNote) -> Lyric:
    return note.lyrics[min(note.lyrics)]


def _as_sung(notes: _Notes, starts: Sequence[int]) -> list[Note]:
    """The notes timed in quarter notes, with a breath before each line of the poem."""
    sung: list[Note] = []
    before: list[Lyric] = []
    for index, note in notes:
        if lyrics := list(note.lyrics.values()):
            capitals = sum(lyric.syllables[0].text[0].isupper() for lyric in lyrics) / len(lyrics)
            stops = sum(lyric.punctuated for lyric in before) / max(len(before), 1)
            if sung and capitals + stops >= 1:
                sung[-1] = replace(sung[-1], breath=True)
            before = lyrics
        start, end = ((starts[index] + tick) / QUARTER for tick in (note.start, note.end))
        syllables = _first(note).syllables if lyrics else ()
        sung.append(Note(start, end, note.midi or 0, "", syllables, slurred=note.slurred))
    return sung


def _letters(notes: _Notes, line: int) -> str:
    syllables = (s for _, note in notes if line in note.lyrics for s in note.lyrics[line].syllables)
    return _only_letters("".join(syllable.text for syllable in syllables))


def _within(notes: _Notes, first: int, last: int) -> _Notes:
    return [(index, note) for index, note in notes if first <= index <= last]


def _copy_line(line: int, source: _Notes, target: _Notes) -> _Notes:
    """Copy a lyric line from a first ending to a later one. Returns the notes that receive it."""
    lyrics = [note.lyrics[line] for _, note in source if line in note.lyrics]
    worded = [pair for pair in target if pair[1].lyrics][: len(lyrics)]
    for (_, note), lyric in zip(worded, lyrics, strict=False):
        note.lyrics = note.lyrics | {line: lyric}
    return worded
