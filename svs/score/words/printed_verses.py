"""Verses that are printed as text below the music, laid under the tune where they fit it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from xml.etree.ElementTree import Element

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


# Counting syllables takes pronunciation, which is a later stage's. So the caller brings this:
# from a verse's text and the stretches of the tune that it may be for, the best fit.
Fitter = Callable[[str, Sequence[Sequence[Note]]], Fit | None]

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


def lay_printed_verses(
    stanzas: Sequence[tuple[int | None, str]],
    singers: Sequence[VocalLine],
    grid: Sequence[GridBar],
    sections: Sequence[Section],
    fitter: Fitter,
    notices: list[Notice],
) -> list[SharedVerses]:
    """Each becomes a further lyric line of the singer who has the tune."""
    rows = [_notes(singer) for singer in singers]
    notes = max(rows, key=lambda row: sum(len(note.lyrics) for _, note in row))
    count = max((line for row in rows for _, note in row for line in note.lyrics), default=0)
    endings = [section.endings for section in sections if section.endings]
    later = {at for own in endings for end in own[1:] for at in range(end.first, end.last + 1)}
    tune = [(index, note) for index, note in notes if index not in later]
    if not stanzas or not count or len(tune) > _MOST_NOTES:
        return []
    stretches, whole = _stretches(tune)
    starts = [0, *accumulate(bar.length for bar in grid)]
    offered = [_as_sung(own, starts) for own in stretches]
    underlaid, known = count, [_letters(notes, line) for line in range(1, count + 1)]
    shared = []
    for label, text in stanzas:
        letters = re.sub(r"[\W_]", "", text.casefold())
        if (label and label <= underlaid) or any(letters[:40] in own for own in known):
            continue
        fit = fitter(text, offered if label else offered[:whole])
        size = sum(bool(note.syllables) for note in offered[fit.tune]) if fit else 0
        if fit is None or fit.faults > size // (12 if label else 24) or count >= MAX_VERSES:
            if label and not _NO_VERSE.search(text):
                message = (
                    f"Verse {label} is printed as text, and does not fit the tune's syllables. "
                )
                notices.append(Notice(message + "To sing it, put it in a file for --lyrics."))
            continue
        count += 1
        known.append(letters)
        laid = list(stretches[fit.tune])
        for (_, note), syllables in zip(laid, fit.syllables, strict=True):
            if syllables:
                lyric = Lyric(syllables, punctuated=syllables[-1].punctuated)
                note.lyrics = note.lyrics | {count: lyric}
        for first, *others in endings:
            for ending in others:
                laid += _copy_line(
                    count, *(_within(notes, e.first, e.last) for e in (first, ending))
                )
        shared.append(SharedVerses.over([count], [(index, note.start) for index, note in laid]))
    return shared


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
    return re.sub(r"[\W_]", "", "".join(syllable.text for syllable in syllables).casefold())


def _within(notes: _Notes, first: int, last: int) -> _Notes:
    return [(index, note) for index, note in notes if first <= index <= last]


def _copy_line(line: int, source: _Notes, target: _Notes) -> _Notes:
    """From a first ending to a later one. Returns the notes that take the words."""
    lyrics = [note.lyrics[line] for _, note in source if line in note.lyrics]
    worded = [pair for pair in target if pair[1].lyrics][: len(lyrics)]
    for (_, note), lyric in zip(worded, lyrics, strict=False):
        note.lyrics = note.lyrics | {line: lyric}
    return worded
