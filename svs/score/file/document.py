"""A file in any format as a partwise MusicXML tree."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element

from svs.core.errors import Advice, Message, SvsError
from svs.score.file.container import read_score_bytes
from svs.score.file.encoding import opening_text
from svs.score.file.musicxml import parse_musicxml, xml_root_name
from svs.score.file.readers import Conversion, Source, convert
from svs.score.file.unsupported import refuse_other_formats
from svs.score.song import Bar, Notice, Song

_Points = Sequence[tuple[float, float]]
_INSTANT = 1e-6  # bars


@dataclass(frozen=True, slots=True)
class Document(Conversion):
    """The tree, with what a reader found beside it."""

    def annotate(self, song: Song, transpose: float) -> Song:
        """The performance of the tree, with the reader's warnings and curves."""
        # A singer may have got a better name than the part has in the tree.
        names = dict(enumerate(e.findtext("part-name", "") for e in self.root.iter("score-part")))
        parts = []
        for part in song.parts:
            index = part.staff[0] if part.staff else -1
            pitch = _in_seconds(self.drawn_pitch.get(names.get(index, part.name), ()), song.bars)
            curves = {
                name: timed
                for name, points in self.curves.get(index, {}).items()
                if (timed := _in_seconds(points, song.bars))
            }
            pitch = tuple((seconds, midi + transpose) for seconds, midi in pitch)
            parts.append(replace(part, drawn_pitch=pitch, curves=curves))
        notices = [item if isinstance(item, Notice) else Notice(item) for item in self.warnings]
        return replace(
            song,
            parts=tuple(parts),
            warnings=(*(notice for notice in notices if not notice.routine), *song.warnings),
            routine=(*(notice for notice in notices if notice.routine), *song.routine),
        )


def load_document(path: Path, tune: str | None = None) -> Document:
    """The contents decide how a file is read, not its name."""
    data = read_score_bytes(path)
    found = None
    if not _is_musicxml(data) and (found := convert(Source(data, tune))) is None:
        refuse_other_formats(data, path.suffix)
    if found is None:
        found = Conversion(parse_musicxml(data))
    if tune not in (None, "1", "#1") and not found.tunes:
        problem = f"there is no tune '{tune}': the file holds only one."
        raise SvsError(Message(problem, Advice("tune", " Leave out {}.")))
    return Document(
        found.root, tuple(found.warnings), tuple(found.tunes), found.drawn_pitch, found.curves
    )


def load_tree(path: Path) -> Element:
    return load_document(path).root


def _is_musicxml(data: bytes) -> bool:
    """Plainly so, and no reader need be loaded."""
    return xml_root_name(opening_text(data[:65536])).startswith("score-")


def _in_seconds(points: _Points, bars: Sequence[Bar]) -> tuple[tuple[float, float], ...]:
    """Each pass through a bar takes that bar's points, so the curve follows repeats and cuts."""
    places = [place for place, _ in points]
    curve: list[tuple[float, float]] = []
    for at, bar in enumerate(bars if points else ()):
        low, high = (bar.index + fraction for fraction in bar.extent)
        first = bisect_left(places, low) if low or at else 0
        stop = bisect_left(places, high)
        own = [
            *_crossing(points, first, low),
            *points[first:stop],
            *_crossing(points, stop, high - _INSTANT),
        ]
        for place, value in own:
            seconds = bar.start + (place - low) / (high - low) * (bar.end - bar.start)
            if not curve or seconds > curve[-1][0]:
                curve.append((seconds, value))
        if own and at + 1 < len(bars) and bars[at + 1].index + bars[at + 1].extent[0] != high:
            curve.append((math.nextafter(curve[-1][0], math.inf), math.nan))
    return tuple(curve)


def _crossing(points: _Points, after: int, place: float) -> list[tuple[float, float]]:
    """The point at a barline, if the line into the point of index ``after`` crosses it."""
    if not 0 < after < len(points):
        return []
    (start, low), (end, high) = points[after - 1], points[after]
    value = high if end == place else low + (high - low) * (place - start) / (end - start)
    return [(place, value)]
