"""Verses that are printed as text below the music, laid under the tune where they fit it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from xml.etree.ElementTree import Element

from svs.core.errors import Advice, Message
from svs.core.lazy import late_pattern
from svs.score.form.bar_grid import GridBar
from svs.score.form.repeats import Section
from svs.score.limits import MAX_VERSES
from svs.score.notation.model import QUARTER, Lyric, WrittenNote
from svs.score.parts.shared_verses import SharedVerses
from svs.score.parts.singers import VocalLine
from svs.score.song import Note, Notice, Syllable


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


class PrintedVerses:
    """The stanzas that are not under the notes yet, and the tune that they are for."""

    def __init__(
        self,
        texts: Sequence[tuple[int | None, str]],
        singers: Sequence[VocalLine],
        grid: Sequence[GridBar],
        sections: Sequence[Section],
    ) -> None:
        self.stanzas: list[Stanza] = []
        rows = [_notes(singer) for singer in singers] if texts else [[]]
        self._notes = max(rows, key=lambda row: sum(len(note.lyrics) for _, note in row))
        self._lines = max((n for row in rows for _, note in row for n in note.lyrics), default=0)
        self._endings = [section.endings for section in sections if section.endings]
        later = {
            at for own in self._endings for end in own[1:] for at in range(end.first, end.last + 1)
        }
        tune = [(index, note) for index, note in self._notes if index not in later]
        if not self._lines or len(tune) > _MOST_NOTES:
            return
        self._stretches, whole = _stretches(tune)
        starts = [0, *accumulate(bar.length for bar in grid)]
        offered = [_as_sung(own, starts) for own in self._stretches]
        underlaid = [_letters(self._notes, line) for line in range(1, self._lines + 1)]
        self.stanzas = [
            Stanza(label, text, offered if label else offered[:whole])
            for label, text in texts
            if not (label and label <= self._lines) and not _is_among(text, underlaid)
        ]

    def lay_under(self, fits: Sequence[Fit | None], notices: list[Notice]) -> list[SharedVerses]:
        """Each stanza that fits becomes a further lyric line of the singer who has the tune."""
        shared: list[SharedVerses] = []
        laid: list[str] = []
        for stanza, fit in zip(self.stanzas, fits, strict=True):
            if _is_among(stanza.text, laid):
                continue
            line = self._lines + len(shared) + 1
            size = sum(bool(note.syllables) for note in stanza.tunes[fit.tune]) if fit else 0
            if fit and fit.faults <= size // (12 if stanza.label else 24) and line <= MAX_VERSES:
                laid.append(_only_letters(stanza.text))
                shared.append(self._add_line(line, fit))
            elif stanza.label and not _NO_VERSE.search(stanza.text):
                message = Message(
                    f"Verse {stanza.label} is printed as text, and does not fit the tune's "
                    "syllables. ",
                    Advice("lyrics", "To sing it, put it in a file for {}."),
                )
                notices.append(Notice(message))
        return shared

    def _add_line(self, line: int, fit: Fit) -> SharedVerses:
        notes = list(self._stretches[fit.tune])
        for (_, note), syllables in zip(notes, fit.syllables, strict=True):
            if syllables:
                lyric = Lyric(syllables, punctuated=syllables[-1].punctuated)
                note.lyrics = note.lyrics | {line: lyric}
        for first, *others in self._endings:
            for ending in others:
                source, target = (_within(self._notes, e.first, e.last) for e in (first, ending))
                notes += _copy_line(line, source, target)
        return SharedVerses.over([line], [(index, note.start) for index, note in notes])


def _only_letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _is_among(text: str, verses: Sequence[str]) -> bool:
    opening = _only_letters(text)[:40]
    return any(opening in verse for verse in verses)


def _notes(singer: VocalLine) -> _Notes:
    """Less those that only go on from a tie."""
    pairs = [(index, note) for index, own in sorted(singer.line.bars.items()) for note in own]
    return [(index, note) for index, note in pairs if note.lyrics or not note.tie_stop]


def _stretches(notes: _Notes) -> tuple[list[_Notes], int]:
    """What a verse may be for. The first so many are sure; the others guess at a refrain."""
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
    """With quarter notes for seconds, and a breath where most verses begin a line."""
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
    """From a first ending to a later one. Returns the notes that take the words."""
    lyrics = [note.lyrics[line] for _, note in source if line in note.lyrics]
    worded = [pair for pair in target if pair[1].lyrics][: len(lyrics)]
    for (_, note), lyric in zip(worded, lyrics, strict=False):
        note.lyrics = note.lyrics | {line: lyric}
    return worded
