"""Naming a score's bars and notes, so that they can be found again in its engraving."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from svs.score.notation.directions import number
from svs.score.notation.lyric_lines import number_lines
from svs.studio.engraving.written_notes import Head, Word, WrittenNotes, letters_of

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_MOST_STAVES = 16  # of one part
_PLAIN_STAFF = "<attributes><clef><sign>G</sign><line>2</line></clef></attributes>"


class Beat(NamedTuple):
    """A moment in a bar at which something is written."""

    at: float  # from 0 to 1 of the bar
    struck: bool  # a note begins, and not only a rest or the end of a tie
    notes: list[str]


def mark_up(root: Element) -> tuple[list[list[Beat]], WrittenNotes]:
    """Changes the tree, and gives each bar's beats. Bar ``i`` is named ``bar-i``."""
    _tidy(root)
    found = ((at, part.findall("measure")) for at, part in enumerate(root.iterfind("part")))
    parts = {at: bars for at, bars in found if bars}
    names = (f"note-{count}" for count in itertools.count())
    divisions = dict.fromkeys(parts, 1.0)
    beats: list[list[Beat]] = []
    index_of_notes = _NoteIndex(parts)
    for index, column in enumerate(itertools.zip_longest(*parts.values())):
        present = [(at, bar) for at, bar in zip(parts, column, strict=True) if bar is not None]
        printed = present[0][1].get("number", str(index + 1))
        moments: dict[float, list[tuple[int, Element]]] = {}
        length = 0.0
        for at, bar in present:
            # Verovio joins the parts by their bars' numbers, and the singers by their places.
            bar.attrib.update(id=f"bar-{index}", number=printed)
            divisions[at] = number(bar.findtext("attributes/divisions")) or divisions[at]
            for note, start, end in _timed(bar, divisions[at]):
                note.set("id", next(names))
                moments.setdefault(round(start, 3), []).append((at, note))
                length = max(length, end)
        beats.append([])
        for start in sorted(start for start in moments if 0 <= start < length):
            notes = [note for _, note in moments[start]]
            struck = any(map(_is_struck, notes))
            beats[-1].append(Beat(start / length, struck, [note.attrib["id"] for note in notes]))
            for at, note in moments[start]:
                index_of_notes.add(note, at, index, start / length)
    return beats, index_of_notes.written


class _NoteIndex:
    """Takes the notes in the order of time."""

    def __init__(self, parts: dict[int, list[Element]]) -> None:
        self.written = WrittenNotes()
        self._open_ties: dict[tuple[int, float], Head] = {}
        for at, bars in parts.items():  # Verovio numbers the staves through the whole score
            count = min(int(number(bars[0].findtext("attributes/staves")) or 1), _MOST_STAVES)
            for staff in range(1, max(count, 1) + 1):
                self.written.staves[at, staff] = len(self.written.staves) + 1

    def add(self, note: Element, part: int, bar: int, at: float) -> None:
        staff = self.written.staves.get((part, int(number(note.findtext("staff")) or 1)))
        step = (note.findtext("pitch/step") or "").strip()
        if staff is None or step not in _STEPS:
            return
        octave, alter = (number(note.findtext(f"pitch/{tag}")) or 0 for tag in ("octave", "alter"))
        name = int(note.attrib["id"].removeprefix("note-"))
        head = Head(name, at, 12 * (octave + 1) + _STEPS[step] + alter)
        self.written.heads.setdefault((staff, bar), []).append(head)
        ties = {tie.get("type") for tie in (*note.iter("tie"), *note.iter("tied"))}
        if "stop" in ties and (before := self._open_ties.pop((staff, head.midi), None)):
            before.tied_to = head
        if "start" in ties:
            self._open_ties[staff, head.midi] = head
        for lyric in note.iterfind("lyric"):
            letters = letters_of("".join(text.text or "" for text in lyric.iterfind("text")))
            line = int(lyric.attrib["number"])
            word = Word(name, at, staff, line, letters, verse=line)
            self.written.words.setdefault(bar, []).append(word)


def _tidy(root: Element) -> None:
    lines = number_lines(root)
    for lyric in root.iter("lyric"):  # numbered as the singers count them
        line = lines.get((lyric.get("number") or lyric.get("name") or "1").strip(), 1)
        lyric.set("number", str(line))
        for text in lyric.findall("text")[-1:]:  # Verovio draws a typed extender as elisions
            text.text = (text.text or "").rstrip("_") or text.text
    for element in root.iter():
        element.attrib.pop("color", None)  # the page's colours show what is being sung
        if element.tag not in ("part", "score-part", "score-instrument", "instrument"):
            element.attrib.pop("id", None)
    for first in root.iterfind("part/measure[1]"):
        if first.find("attributes") is None:  # or Verovio leaves the part out
            first.insert(0, fromstring(_PLAIN_STAFF))
    for style in root.iter("measure-style"):  # each bar of a long rest needs its own place
        style[:] = [child for child in style if child.tag != "multiple-rest"]


def _timed(bar: Element, divisions: float) -> Iterator[tuple[Element, float, float]]:
    """Notes and rests, in quarter notes from the barline."""
    now = start = 0.0
    for child in bar:
        length = (number(child.findtext("duration")) or 0) / divisions
        if child.tag in ("backup", "forward"):
            now = max(now + (length if child.tag == "forward" else -length), 0)
        elif child.tag == "note" and length > 0:
            if child.find("chord") is None:
                start, now = now, now + length
            yield child, start, start + length


def _is_struck(note: Element) -> bool:
    return note.find("pitch") is not None and note.find("tie[@type='stop']") is None
