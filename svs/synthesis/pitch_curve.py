"""Pitch curves that the user has drawn, and their CSV file."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.dsp.acoustics import hz_to_midi, midi_to_hz

FORMAT = 2  # the first had no line that names it, and no parts
_VERSION = re.compile(r"\W*cantilena-pitch-curve\W+(\d{1,9})", re.IGNORECASE)
_HZ_RANGE = (20, 4000)
# A name that starts as a formula or a comment does is written after an apostrophe.
_ESCAPED = ("=", "+", "-", "@", "#", "'")


@dataclass(frozen=True, slots=True)
class PitchCurve:
    """Points joined by straight lines. Next to a NaN, and beyond the ends, the singer is free."""

    seconds: tuple[float, ...]
    midi: tuple[float, ...]

    def at(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.seconds, self.midi, left=np.nan, right=np.nan)

    def later(self, seconds: float) -> "PitchCurve":
        return PitchCurve(tuple(each + seconds for each in self.seconds), self.midi)

    def around(self, start: float, end: float) -> "PitchCurve | None":
        """What bears on the time from ``start`` to ``end``, with a second to spare, from zero."""
        if end + 1 < self.seconds[0] or start - 1 > self.seconds[-1]:
            return None
        first, last = np.searchsorted(self.seconds, (start - 1, end + 1))
        points = slice(max(first - 1, 0), last + 1)
        return PitchCurve(
            tuple(round(s - start, 6) for s in self.seconds[points]), self.midi[points]
        )


def curves_text(curves: Mapping[str, PitchCurve]) -> str:
    """The file that ``read_curves`` reads, from each part's curve."""
    text = io.StringIO()
    text.write(f"# cantilena-pitch-curve {FORMAT}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("part", "seconds", "hz"))
    for name, curve in curves.items():
        cell = "'" * name.startswith(_ESCAPED) + " ".join(name.split())
        for seconds, hz in zip(curve.seconds, midi_to_hz(np.array(curve.midi)), strict=True):
            writer.writerow((cell, round(seconds, 6), 0 if math.isnan(hz) else round(hz, 3)))
    return text.getvalue()


def read_curve(path: Path) -> PitchCurve:
    """The curve of a file that has only one."""
    first, *others = read_curves(path).values()
    if others:
        raise SvsError(f"{path}: has curves for several parts. Keep the rows of one.")
    return first


def read_curves(path: Path) -> dict[str | None, PitchCurve]:
    """Rows of seconds and hertz, under an optional header. An empty or zero pitch is a gap.

    A column named ``part`` says whose each row is; without one, the key is None.
    """
    rows = _rows(path)
    columns, width, part_column = (0, 1), 2, None
    if rows and rows[0][1][0][:1].isalpha():
        number, names = rows.pop(0)
        if re.search("midi|cent|semi", " ".join(names), re.IGNORECASE):
            raise SvsError(f"{path}, line {number}: the pitch must be in hertz. Convert it.")
        part_column = next((at for at, n in enumerate(names) if n.lower() == "part"), None)
        others = [at for at in range(len(names) + 2) if at != part_column]
        columns = (
            _column(names, "sec|time", others[0]),
            _column(names, "hz|hertz|f0|freq|pitch", others[1]),
        )
        width = len(names)
    points: dict[str | None, tuple[list[float], list[float]]] = {}
    part, spellings = None, dict[str, str]()
    for number, cells in rows:
        place = f"{path}, line {number}"
        if part_column is not None:  # an empty cell continues the part above it
            part = "".join(cells[part_column : part_column + 1]).removeprefix("'") or part
            if part is None:
                raise SvsError(f"{place}: names no part. Fill in its column.")
            part = spellings.setdefault(unicodedata.normalize("NFKC", part).casefold(), part)
        seconds, midi = points.setdefault(part, ([], []))
        time, hz = _point(place, cells, columns, width)
        if seconds and time <= seconds[-1]:
            raise SvsError(f"{place}: the times must rise. Sort the rows.")
        seconds.append(time)
        midi.append(float(hz_to_midi(hz)) if hz else math.nan)
    for name, (_, midi) in (points or {None: ([], [])}).items():
        if np.isfinite(midi).sum() < 2:
            whose = f"the curve of {name}" if name else "a curve"
            raise SvsError(f"{path}: {whose} needs two rows with a pitch, or more. Add them.")
    return {name: PitchCurve(tuple(s), tuple(midi)) for name, (s, midi) in points.items()}


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """The cells of each line that holds any, with its number."""
    rows = []
    for number, line in enumerate(read_text(path, fallback="cp1252").split("\n"), 1):
        bare = line.replace('"', "")
        if version := _VERSION.match(bare):
            if int(version[1]) > FORMAT:
                raise SvsError(f"{path}: format {version[1]} needs a newer Cantilena. Upgrade it.")
        elif bare.strip(" \t,;") and not re.match("# |sep=.$", bare):
            rows.append((number, _cells(line)))
    return rows


def _cells(line: str) -> list[str]:
    """Quotes keep a name whole. A row that is quoted as a whole is still a row."""
    outside = re.sub('"[^"]*"', "", line)
    mark = next((mark for mark in ";\t," if mark in outside), " " if " " in outside.strip() else "")
    if not mark:
        return _cells(line.replace('"', "")) if '"' in line else [line.strip()]
    line = line.strip() if mark == " " else line.replace("\t", mark) if mark == ";" else line
    try:
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _point(
    place: str, cells: list[str], columns: tuple[int, int], width: int
) -> tuple[float, float]:
    """Seconds and hertz, which is 0 for a gap. A comma inside a cell is a decimal mark."""
    try:
        time, hz = (
            unicodedata.normalize("NFKC", cells[column]).replace(",", ".") for column in columns
        )
        point = float(time), float(hz or 0)
        if any(cells[width:]) or not math.isfinite(point[0]):
            raise ValueError(cells)
    except (ValueError, IndexError):
        raise SvsError(f"{place}: is not two numbers, SECONDS,HERTZ. Correct it.") from None
    if point[1] == 0 or math.isnan(point[1]):
        return point[0], 0
    if not _HZ_RANGE[0] <= point[1] <= _HZ_RANGE[1]:
        raise SvsError(f"{place}: {point[1]:g} Hz cannot be sung. Give 20 to 4000, or 0.")
    return point


def _column(names: list[str], pattern: str, otherwise: int) -> int:
    return next((at for at, n in enumerate(names) if re.search(pattern, n.lower())), otherwise)
