"""Control curves: pitch, level, breathiness, vibrato depth and formant shift over time."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from svs.core.errors import SvsError, choices
from svs.dsp.acoustics import hz_to_midi

_MARGIN_S = 1.0  # consonants and releases lie outside a phrase's notes
_STEP_S = 1e-6  # between the two points of a step


@dataclass(frozen=True, slots=True)
class Curve:
    """A piecewise linear function of time. It is NaN next to a NaN point, and beyond its ends."""

    seconds: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.seconds, self.values, left=np.nan, right=np.nan)

    def later(self, seconds: float) -> Self:
        return type(self)(tuple(each + seconds for each in self.seconds), self.values)

    def around(self, start: float, end: float) -> Self | None:
        """The points that affect a phrase from ``start`` to ``end``, timed from ``start``."""
        if end + _MARGIN_S < self.seconds[0] or start - _MARGIN_S > self.seconds[-1]:
            return None
        first, last = map(int, np.searchsorted(self.seconds, (start - _MARGIN_S, end + _MARGIN_S)))
        points = slice(max(first - 1, 0), last + 1)
        seconds = tuple(round(each - start, 7) for each in self.seconds[points])
        return type(self)(seconds, self.values[points])


class PitchCurve(Curve):
    """A curve of MIDI pitches."""

    __slots__ = ()

    @property
    def midi(self) -> tuple[float, ...]:
        return self.values


type Curves = Mapping[str, Curve]
"""One part's curves, by the names in ``CONTROLS``. That of ``PITCH`` holds MIDI pitches."""


class Control(NamedTuple):
    lowest: float
    highest: float


PITCH = "hz"
CONTROLS = {
    PITCH: Control(20, 4000),  # replaces the singer's pitch, vibrato included
    "bend_cents": Control(-4800, 4800),  # is added to the singer's pitch
    "level_db": Control(-120, 24),  # is added to the score's dynamics
    "breathiness": Control(-1, 1),  # this and the next two replace the recipe's value
    "vibrato_cents": Control(0, 400),
    "formant_shift": Control(-12, 12),  # semitones
}


class CurveBuilder:
    """Collects a user's points for one control, and refuses those that cannot be performed."""

    def __init__(self, control: str) -> None:
        self.control = control
        self.seconds: list[float] = []
        self.values: list[float] = []

    def add(self, place: str, seconds: float, value: float) -> None:
        """NaN, or a pitch of 0, is a gap. Two points at one time are a step."""
        if self.seconds and seconds < self.seconds[-1] - 10 * _STEP_S:
            raise SvsError(f"{place}: the times must rise. Sort the rows.")
        if self.control == PITCH and value == 0:
            value = math.nan
        lowest, highest = CONTROLS[self.control]
        if not (math.isnan(value) or lowest <= value <= highest):
            if self.control == PITCH:
                raise SvsError(f"{place}: {value:g} Hz cannot be sung. Give 20 to 4000, or 0.")
            raise SvsError(
                f"{place}: {self.control} {value:g} is out of range. Give {lowest} to {highest}."
            )
        self.seconds.append(max(seconds, self.seconds[-1] + _STEP_S) if self.seconds else seconds)
        self.values.append(value)

    def lone_point(self) -> int | None:
        """The index of the first value with no value next to it, which would have no effect."""
        given = np.pad(np.isfinite(self.values), 1)
        lone = np.flatnonzero(given[1:-1] & ~given[:-2] & ~given[2:])
        return int(lone[0]) if lone.size else None

    def curve(self) -> Curve | None:
        if not np.isfinite(self.values).any():
            return None
        if self.control != PITCH:
            return Curve(tuple(self.seconds), tuple(self.values))
        midi = (math.nan if math.isnan(hz) else float(hz_to_midi(hz)) for hz in self.values)
        return PitchCurve(tuple(self.seconds), tuple(midi))


type Points = Collection[Collection[float | None]] | np.ndarray | Curve
"""Pairs of seconds and a value, as the Python interface takes them. None is a gap."""


def curves_from_points(given: Mapping[str, Points], place: str) -> Curves:
    """Checks what a caller gives as ``{"level_db": [(0, -12), (2, 0)]}``."""
    curves = {}
    for control, points in given.items():
        if control not in CONTROLS:
            raise SvsError(f"{place}: there is no curve '{control}'. {choices(control, CONTROLS)}")
        curves[control] = (
            points
            if isinstance(points, Curve)
            else _checked(control, points, f"{place}, {control}")
        )
    return curves


def _checked(control: str, points: Collection[Collection[float | None]], place: str) -> Curve:
    builder = CurveBuilder(control)
    for number, point in enumerate(points, 1):
        try:
            seconds, value = (math.nan if each is None else float(each) for each in point)
        except TypeError, ValueError:
            seconds = value = math.nan
        if not math.isfinite(seconds):
            raise SvsError(f"{place}, point {number}: is not a pair (seconds, value). Correct it.")
        builder.add(f"{place}, point {number}", seconds, value)
    curve = builder.curve()
    if curve is None or builder.lone_point() is not None:
        raise SvsError(f"{place}: a line needs two points with a value in a row. Add a point.")
    return curve


def later(curves: Curves, seconds: float) -> Curves:
    return {control: curve.later(seconds) for control, curve in curves.items()}


def around(curves: Curves, start: float, end: float) -> Curves:
    """The curves that affect a phrase from ``start`` to ``end``, timed from ``start``."""
    found = {control: curves[control].around(start, end) for control in sorted(curves)}
    return {control: c for control, c in found.items() if c and np.isfinite(c.values).any()}
