"""Ticks to seconds, through the tempo, the fermatas and the caesuras."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import QUARTER, Kind
from svs.score.time.ramp import Ramp

_HOLD_SECONDS = (0.4, 3.0)  # the least and the most that a plain fermata adds


class Clock:
    def __init__(self, unrolled: Unrolled, tempo: Ramp) -> None:
        self._tempo = tempo
        spans = (self._since(at, tick) for at, tick in enumerate(tempo.ticks[1:]))
        self._elapsed = [0.0, *accumulate(spans)]
        holds = self._holds(unrolled)
        self._hold_ticks = [tick for tick, _ in holds]
        self._held = [0.0, *accumulate(seconds for _, seconds in holds)]

    def start(self, tick: int) -> float:
        """When what begins at ``tick`` begins: after any pause on that barline."""
        return self._strict(tick) + self._held[bisect_right(self._hold_ticks, tick)]

    def end(self, tick: int) -> float:
        return self._strict(tick) + self._held[bisect_left(self._hold_ticks, tick)]

    def holds_until(self, tick: int) -> bool:
        """Whether a note that ends at ``tick`` is held by a fermata."""
        return bisect_left(self._hold_ticks, tick - 1) < bisect_left(self._hold_ticks, tick)

    def _strict(self, tick: int) -> float:
        at = bisect_right(self._tempo.ticks, tick) - 1
        return self._elapsed[at] + self._since(at, tick)

    def _since(self, at: int, tick: int) -> float:
        """The seconds from one of the tempo's corners to a tick no later than the next."""
        quarters = (tick - self._tempo.ticks[at]) / QUARTER
        first, last = self._tempo.values[at], self._tempo.at(tick, before=True)
        if not quarters or math.isclose(first, last):
            return 60 * quarters / first
        return 60 * quarters * math.log(last / first) / (last - first)

    def _holds(self, unrolled: Unrolled) -> list[tuple[int, float]]:
        """Where everyone waits, and how long. Fermatas that overlap are one."""
        spans: dict[tuple[int, int], float] = {}
        for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
            for mark in unrolled.grid[visit.index].marks:
                if mark.kind is Kind.FERMATA and unrolled.includes(mark.passes, at):
                    span = start + mark.at + mark.length, start + mark.at
                    spans[span] = max(spans.get(span, 0), mark.value)
        holds: list[tuple[int, float]] = []
        covered = 0
        for end, start in sorted(spans, key=lambda span: (span[0], -span[1])):
            size = spans[end, start]
            if start == end and 0 < end < unrolled.end:
                tick, start = end, max(0, end - QUARTER)  # a silent beat
            elif covered <= start < end:
                tick, covered = end - 1, end  # inside the note, so that it is held
            else:
                continue
            seconds = self._strict(end) - self._strict(start)
            holds.append((tick, size * min(max(seconds, _HOLD_SECONDS[0]), _HOLD_SECONDS[1])))
        return sorted(holds)
