"""The performed bars laid end to end, in ticks."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from svs.score.form.bar_grid import GridBar
from svs.score.form.playing_order import Visit
from svs.score.notation.model import Kind, Mark, Passes


class Unrolled:
    def __init__(self, grid: Sequence[GridBar], visits: Sequence[Visit], verses: int) -> None:
        self.grid = grid
        self.visits = visits
        self.starts = [0, *accumulate(grid[visit.index].length for visit in visits)]
        self.end = self.starts[-1]
        self.verses = verses  # that the score has
        self._last = {visit.index: at for at, visit in enumerate(visits)}
        self._one_verse = len({visit.verse for visit in visits}) == 1

    def includes(self, passes: Passes | None, at: int) -> bool:
        """Whether a visit is one of the passes."""
        if passes is None:
            return True
        visit = self.visits[at]
        by_verse = passes.verses and self.verses > 1
        final = self._last[visit.index]
        last = at == final
        if by_verse:  # a first verse that is sung alone is not the last
            last = visit.verse == (self.verses if self._one_verse else self.visits[final].verse)
        named = (visit.verse if by_verse else visit.time) in passes.numbers
        return (named or (passes.last and last)) != passes.excluded

    def number(self, visit: int) -> str:
        return self.grid[self.visits[visit].index].number

    def moments(
        self, marks_of: Callable[[int], Iterable[Mark]], kinds: Collection[Kind]
    ) -> list[Moment]:
        """The marks of those kinds as they are met, and the places where the music goes back."""
        found: dict[int, Moment] = {}
        first: dict[int, int] = {}
        for at, (visit, start) in enumerate(zip(self.visits, self.starts, strict=False)):
            if at and visit.index <= self.visits[at - 1].index and visit.index in first:
                # What stood at the very end of the bar before led into the bar after it.
                found[start] = Moment(start, at, [], first[visit.index])
            # "2nd verse" over a bar that is only ever sung once says that it is written out.
            only = self.verses == 1 and visit.index not in first and self._last[visit.index] == at
            first.setdefault(visit.index, start)
            for mark in marks_of(visit.index):
                if mark.kind in kinds and (only or self.includes(mark.passes, at)):
                    tick = start + mark.at
                    found.setdefault(tick, Moment(tick, at, [])).marks.append(mark)
        return [found[tick] for tick in sorted(found)]


@dataclass(frozen=True, slots=True)
class Moment:
    tick: int
    visit: int
    marks: list[Mark]
    recalls: int | None = None  # the tick at which this place was first performed

    def first(self, *kinds: Kind) -> Mark | None:
        """The mark whose kind comes earliest among ``kinds``."""
        return next((mark for kind in kinds for mark in self.marks if mark.kind is kind), None)
