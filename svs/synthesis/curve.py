"""A pitch curve that the user has drawn, from a CSV file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs._acoustics import hz_to_midi
from svs._errors import SvsError
from svs._files import read_text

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
    seconds: list[float] = []
    midi: list[float] = []
    lines = enumerate(read_text(path, fallback="cp1252").replace('"', "").split("\n"), 1)
    rows = [(n, line) for n, line in lines if line.strip(" \t,;") and not line.startswith("#")]
    for at, (number, line) in enumerate(rows):
        # Where semicolons or tabs part the columns, a comma is a decimal mark.
        cells = (
            re.split("[;\t]", line.replace(",", "."))
            if re.search("[;\t]", line)
            else line.split(",")
        )
        cells = [cell.strip() for cell in (cells if len(cells) > 1 else line.split())]
        if at == 0 and cells[0][:1].isalpha():
            if re.search("midi|note|cent|semi", line, re.IGNORECASE):
                raise SvsError(f"{path}, line {number}: the pitch must be in hertz. Convert it.")
            continue
        try:
            time, hz = float(cells[0]), float(cells[1] or 0)
            if any(cells[2:]):
                raise ValueError(line)
        except (ValueError, IndexError):
            raise SvsError(f"{path}, line {number}: is not 'SECONDS,HERTZ'. Correct it.") from None
        if not math.isfinite(time) or (seconds and time <= seconds[-1]):
            raise SvsError(f"{path}, line {number}: the times must rise. Sort the rows.")
        gap = hz == 0 or math.isnan(hz)
        if not gap and not _HZ_RANGE[0] <= hz <= _HZ_RANGE[1]:
            raise SvsError(
                f"{path}, line {number}: {hz:g} Hz cannot be sung. Give 20 to 4000, or 0."
            )
        seconds.append(time)
        midi.append(math.nan if gap else float(hz_to_midi(hz)))
    if len(seconds) < 2:
        raise SvsError(f"{path}: a curve needs two rows of 'SECONDS,HERTZ' or more. Add them.")
    return PitchCurve(tuple(seconds), tuple(midi))
