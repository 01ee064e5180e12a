"""A pitch curve that the user has drawn, from a CSV file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.dsp.acoustics import hz_to_midi

_HZ_RANGE = (20, 4000)


@dataclass(frozen=True, slots=True)
class PitchCurve:
    """Points joined by straight lines. Next to a NaN, and beyond the ends, the singer is free."""

    seconds: tuple[float, ...]
    midi: tuple[float, ...]

    def at(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.seconds, self.midi, left=np.nan, right=np.nan)

    def around(self, start: float, end: float) -> "PitchCurve | None":
        """What bears on the time from ``start`` to ``end``, with a second to spare, from zero."""
        if end + 1 < self.seconds[0] or start - 1 > self.seconds[-1]:
            return None
        first, last = np.searchsorted(self.seconds, (start - 1, end + 1))
        points = slice(max(first - 1, 0), last + 1)
        return PitchCurve(
            tuple(round(s - start, 6) for s in self.seconds[points]), self.midi[points]
        )


def read_curve(path: Path) -> PitchCurve:
    """Rows of seconds and hertz, under an optional header. An empty or zero pitch is a gap."""
    lines = enumerate(read_text(path, fallback="cp1252").replace('"', "").split("\n"), 1)
    rows = [(n, _cells(line)) for n, line in lines if line.strip(" \t,;") and line[:2] != "# "]
    columns, width = (0, 1), 2
    if rows and rows[0][1][0][:1].isalpha():
        number, names = rows.pop(0)
        if re.search("midi|cent|semi", " ".join(names), re.IGNORECASE):
            raise SvsError(f"{path}, line {number}: the pitch must be in hertz. Convert it.")
        columns = _column(names, "sec|time", 0), _column(names, "hz|hertz|f0|freq|pitch", 1)
        width = len(names)
    seconds: list[float] = []
    midi: list[float] = []
    for number, cells in rows:
        place = f"{path}, line {number}"
        try:
            time, hz = float(cells[columns[0]]), float(cells[columns[1]] or 0)
            if any(cells[width:]) or not math.isfinite(time):
                raise ValueError(cells)
        except (ValueError, IndexError):
            raise SvsError(f"{place}: is not two numbers, SECONDS,HERTZ. Correct it.") from None
        if seconds and time <= seconds[-1]:
            raise SvsError(f"{place}: the times must rise. Sort the rows.")
        gap = hz == 0 or math.isnan(hz)
        if not gap and not _HZ_RANGE[0] <= hz <= _HZ_RANGE[1]:
            raise SvsError(f"{place}: {hz:g} Hz cannot be sung. Give 20 to 4000, or 0.")
        seconds.append(time)
        midi.append(math.nan if gap else float(hz_to_midi(hz)))
    if np.isfinite(midi).sum() < 2:
        raise SvsError(f"{path}: a curve needs two rows with a pitch, or more. Add them.")
    return PitchCurve(tuple(seconds), tuple(midi))


def _cells(line: str) -> list[str]:
    """Where semicolons or tabs part the columns, a comma is a decimal mark."""
    if re.search("[;\t]", line):
        return [cell.strip() for cell in re.split("[;\t]", line.replace(",", "."))]
    return [cell.strip() for cell in line.split("," if "," in line else None)]


def _column(names: list[str], pattern: str, otherwise: int) -> int:
    return next((at for at, n in enumerate(names) if re.search(pattern, n.lower())), otherwise)
