"""A value that changes along the unrolled score, by steps and straight ramps."""

from bisect import bisect_left, bisect_right


class Ramp:
    """Built from left to right: each change replaces whatever was to come after it."""

    def __init__(self, value: float) -> None:
        self.ticks = [0]
        self.values = [value]

    def at(self, tick: int, *, before: bool = False) -> float:
        """The value from ``tick`` on, or with ``before`` the one that leads up to it."""
        after = max(1, (bisect_left if before else bisect_right)(self.ticks, tick))
        if after == len(self.ticks) or self.ticks[after] == self.ticks[after - 1]:
            return self.values[after - 1]
        share = (tick - self.ticks[after - 1]) / (self.ticks[after] - self.ticks[after - 1])
        return self.values[after - 1] + share * (self.values[after] - self.values[after - 1])

    def between(self, start: int, end: int) -> list[tuple[int, float]]:
        """The corners from one tick to another. A step is two corners at one tick."""
        inside = slice(bisect_right(self.ticks, start), bisect_left(self.ticks, end))
        corners = zip(self.ticks[inside], self.values[inside], strict=True)
        return [(start, self.at(start)), *corners, (end, self.at(end, before=True))]

    def step(self, tick: int, value: float) -> None:
        self.ramp(tick, tick, value)

    def ramp(self, start: int, end: int, value: float) -> None:
        reached = self.at(start)
        keep = bisect_right(self.ticks, start)
        self.ticks[keep:] = [start, end]
        self.values[keep:] = [reached, value]
