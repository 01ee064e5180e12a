"""A file in any format as a partwise MusicXML tree."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.file.container import read_score_bytes, refuse_other_formats
from svs.score.file.encoding import opening_text
from svs.score.file.musicxml import parse_musicxml
from svs.score.file.readers import Conversion, Source, convert
from svs.score.song import Bar, Notice, Song

_Points = Sequence[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Document:
    """The tree, with what a reader found beside it. See ``Conversion``."""

    root: Element
    warnings: tuple[str, ...] = ()
    tunes: tuple[str, ...] = ()
    drawn_pitch: Mapping[str, _Points] = field(default_factory=dict)

    def annotate(self, song: Song, transpose: float) -> Song:
        """The performance of the tree, with the reader's warnings and the drawn pitch."""
        # A singer may have got a better name than the part has in the tree.
        names = [entry.findtext("part-name", "") for entry in self.root.iter("score-part")]
        curves = {at: self.drawn_pitch.get(name) for at, name in enumerate(names)}
        parts = tuple(
            replace(part, drawn_pitch=_in_seconds(points, song.bars, transpose))
            if (
                points := curves.get(part.staff[0])
                if part.staff
                else self.drawn_pitch.get(part.name)
            )
            else part
            for part in song.parts
        )
        return replace(song, parts=parts, warnings=(*map(Notice, self.warnings), *song.warnings))


def load_document(path: Path, tune: str | None = None) -> Document:
    """The contents decide how a file is read, not its name."""
    data = read_score_bytes(path)
    found = None if _is_musicxml(data) else convert(Source(data, tune))
    if found is None:
        refuse_other_formats(data)
        found = Conversion(parse_musicxml(data))
    if tune not in (None, "1") and not found.tunes:
        raise SvsError(f"there is no tune '{tune}': the file holds only one. Leave out --tune.")
    return Document(found.root, tuple(found.warnings), tuple(found.tunes), found.drawn_pitch)


def load_tree(path: Path) -> Element:
    return load_document(path).root


def _is_musicxml(data: bytes) -> bool:
    """Plainly so, and no reader need be loaded."""
    text = opening_text(data[:65536]).lstrip("\ufeff \t\r\n")
    return text.startswith("<") and "<score-" in text


def _in_seconds(
    points: _Points, bars: Sequence[Bar], transpose: float
) -> tuple[tuple[float, float], ...]:
    """Each pass through a bar takes that bar's points, so the curve follows repeats and cuts."""
    places = [place for place, _ in points]
    curve: list[tuple[float, float]] = []
    for before, bar in zip([None, *bars], bars, strict=False):
        if curve and before and bar.index != before.index + 1:
            curve.append((curve[-1][0] + 1e-6, math.nan))
        first = bisect_left(places, bar.index) if bar.index or before else 0
        for place, midi in points[first : bisect_left(places, bar.index + 1)]:
            seconds = bar.start + (place - bar.index) * (bar.end - bar.start)
            if not curve or seconds > curve[-1][0]:
                curve.append((seconds, midi + transpose))
    return tuple(curve)
