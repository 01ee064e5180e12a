"""What UST and USTX have in common. Times are in ticks, unless their names say otherwise."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from cantilena_plugins.readers.shared.timing import Timing
from svs.plugin import SvsError

QUARTER = 480
LATEST = 10**11  # ticks: far more than two hours at any tempo and resolution
TEMPOS = (1, 2000)


class Point(NamedTuple):
    """A point of a note's pitch, and the shape of the way to the next."""

    ms: float  # from the note's start
    semitones: float  # from the note's pitch
    shape: str = "io"  # eased in and out; "i" or "o" for one of those; "l" straight; "sp" a spline


class Vibrato(NamedTuple):
    """In the order of UST's VBR. Shares are in percent."""

    length: float = 0  # of the note, up to its end
    period_ms: float = 175
    depth_cents: float = 25
    fade_in: float = 10  # of the vibrato's length
    fade_out: float = 10
    phase: float = 0  # of the period
    lift: float = 0  # of the depth


class Bend(NamedTuple):
    """A curve that is added to the pitch."""

    ticks: list[float]
    semitones: list[float]


@dataclass(slots=True)
class UtauNote:
    start: int
    end: int
    midi: float
    lyric: str
    points: list[Point] = field(default_factory=list)
    snaps: bool = True  # the first point lies on the note before, if that touches this one
    vibrato: Vibrato = field(default_factory=Vibrato)
    loudness: float = 1.0


@dataclass(slots=True)
class UtauTrack:
    name: str
    notes: list[UtauNote] = field(default_factory=list)
    bends: list[Bend] = field(default_factory=list)
    phonemizer: str = ""
    controls: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # (tick, value)


@dataclass(slots=True)
class Project:
    title: str = ""
    timing: Timing = field(default_factory=lambda: Timing(QUARTER))
    tracks: list[UtauTrack] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_number(text: str, name: str, line: int, low: float, high: float) -> float:
    """Also with the decimal comma that UTAU writes on many European systems."""
    plain = unicodedata.normalize("NFKC", text[:60]).strip().replace("−", "-")
    ambiguous = re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", plain)  # 1,920
    try:
        value = math.nan if ambiguous else float(plain.replace(",", "."))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise SvsError(
            f"line {line}: {name} is '{text[:20]}', and not a number from {low:,.0f} to "
            f"{high:,.0f}. Correct it, or save the project again."
        )
    return value


def read_ticks(text: str, name: str, line: int, low: int = 0) -> int:
    """Some programs write fractions of a tick, but 1.920 may as well be meant as 1920."""
    if re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", text):
        raise SvsError(f"line {line}: {name} is '{text}'. Write a whole number, with no full stop.")
    return round(read_number(text, name, line, low, LATEST))
