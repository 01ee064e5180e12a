"""Naming a score's bars and notes, so that they can be found again in its engraving."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from svs.score.notation.directions import number
from svs.score.notation.lyric_lines import number_lines


class Beat(NamedTuple):
    """A moment in a bar at which something is written."""

    at: float  # from 0 to 1 of the bar
    struck: bool  # a note begins, and not only a rest or the end of a tie
    notes: list[str]


def mark_up(root: Element) -> list[list[Beat]]:
    """Changes the tree, and gives each bar's beats. Bar ``i`` is named ``bar-i``."""
    _tidy(root)
    parts = [bars for part in root.iterfind("part") if (bars := part.findall("measure"))]
    names = (f"note-{count}" for count in itertools.count())
    divisions = [number(bars[0].findtext("attributes/divisions")) or 1.0 for bars in parts]
    beats = []
    for index, column in enumerate(itertools.zip_longest(*parts)):
        present = [(at, bar) for at, bar in enumerate(column) if bar is not None]
        printed = present[0][1].get("number", str(index + 1))
        moments: dict[float, list[Element]] = {}
        length = 0.0
        for at, bar in present:
            # Verovio joins the parts by their bars' numbers, and the singers by their places.
            bar.attrib.update(id=f"bar-{index}", number=printed)
            divisions[at] = number(bar.findtext("attributes/divisions")) or divisions[at]
            for note, start, end in _timed(bar, divisions[at]):
                note.set("id", next(names))
                moments.setdefault(round(start, 3), []).append(note)
                length = max(length, end)
        beats.append(
            [
                Beat(start / length, any(map(_is_struck, notes)), [n.attrib["id"] for n in notes])
                for start, notes in sorted(moments.items())
                if 0 <= start < length
            ]
        )
    return beats


def _tidy(root: Element) -> None:
    lines = number_lines(root)
    for lyric in root.iter("lyric"):  # numbered as the singers count them
        line = lines.get((lyric.get("number") or lyric.get("name") or "1").strip(), 1)
        lyric.set("number", str(line))
    for element in root.iter():
        element.attrib.pop("color", None)  # the page's colours show what is being sung
        if element.tag not in ("part", "score-part", "score-instrument", "instrument"):
            element.attrib.pop("id", None)
    for style in root.iter("measure-style"):  # each bar of a long rest needs its own place
        style[:] = [child for child in style if child.tag != "multiple-rest"]
    if len(listed := root.findall("part-list/score-part")) == 1:  # a solo needs no label
        for label in (*listed[0].iter("part-name"), *listed[0].iter("part-abbreviation")):
            label.text = ""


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
