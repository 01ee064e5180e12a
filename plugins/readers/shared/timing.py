"""A sequencer's ticks, as bars and as seconds."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Meter

Points = list[tuple[float, float]]  # (place in bars, value)


class Span(NamedTuple):
    """A bar."""

    start: int
    end: int
    meter: Meter
    fifths: int
    number: int  # a pickup is 0


@dataclass(slots=True)
class Timing:
    """What all tracks share. Each mapping is by tick."""

    quarter: int  # ticks
    tempos: dict[int, float] = field(default_factory=lambda: {0: 120.0})  # quarters a minute
    meters: dict[int, Meter] = field(default_factory=lambda: {0: Meter(4, 4)})
    keys: dict[int, int] = field(default_factory=lambda: {0: 0})  # sharps

    def bars(self, end: int) -> list[Span]:
        """The bars up to ``end``. A new meter begins a new bar wherever it stands."""
        changes, keys = sorted(self.meters), sorted(self.keys)
        spans: list[Span] = []
        start, second = 0, changes[1] if changes[1:] else 0
        pickup = 0 < second <= self.meters[0].length * self.quarter
        pickup = pickup and second < self.meters[second].length * self.quarter
        while start < end:
            at = bisect_right(changes, start)
            meter = self.meters[changes[at - 1]]
            stop = start + max(round(meter.length * self.quarter), 1)
            stop = min([stop, *changes[at : at + 1]])
            fifths = self.keys[keys[bisect_right(keys, start) - 1]]
            spans.append(Span(start, stop, meter, fifths, len(spans) + (not pickup)))
            check_counts(bars=len(spans))
            start = stop
        return spans

    def find_pickup(self) -> None:
        """LilyPond leaves a pickup unmarked, but its later meters then miss the barlines."""
        if later := sorted(self.meters)[1:]:
            bar = max(round(self.meters[0].length * self.quarter), 1)
            if not 4 * later[0] % self.quarter:
                self.meters.setdefault(later[0] % bar, self.meters[0])

    def set_meters_by_bar(self, meters: Mapping[int, Meter]) -> None:
        """For formats that give the bar, from 0, in which a meter begins."""
        tick = last = 0
        for bar in sorted(meters):
            tick += round((bar - last) * self.meters[tick].length * self.quarter)
            self.meters[tick], last = meters[bar], bar


class Clock:
    """Ticks to seconds."""

    def __init__(self, timing: Timing) -> None:
        self._ticks = np.array(sorted(timing.tempos), float)
        self._pace = (
            60 / timing.quarter / np.array([timing.tempos[t] for t in sorted(timing.tempos)])
        )
        self._starts = np.append(0, np.cumsum(np.diff(self._ticks) * self._pace[:-1]))

    def seconds(self, ticks: ArrayLike) -> np.ndarray:
        given = np.asarray(ticks, float)
        at = np.maximum(np.searchsorted(self._ticks, given, "right") - 1, 0)
        return self._starts[at] + (given - self._ticks[at]) * self._pace[at]


def place_curve(
    seconds: np.ndarray, values: np.ndarray, clock: Clock, bars: Sequence[Span]
) -> Points:
    """A curve with places for its times. Place 2.5 is halfway through the third bar."""
    barlines = clock.seconds([*(bar.start for bar in bars), bars[-1].end])
    # A line in time bends in place wherever the length of a bar changes.
    inside = barlines[(barlines > seconds[0]) & (barlines < seconds[-1])]
    times = np.union1d(seconds[seconds <= barlines[-1]], inside)
    heights = np.interp(times, seconds, values)
    places = np.interp(times, barlines, np.arange(len(barlines)))
    places += np.minimum(times, 0) / barlines[1]
    turns = np.diff(np.nan_to_num(heights, nan=1e9)) != 0  # a level stretch needs only its ends
    kept = (np.append(True, turns) | np.append(turns, True))[: len(times)]
    return list(zip(places[kept].tolist(), heights[kept].tolist(), strict=True))
