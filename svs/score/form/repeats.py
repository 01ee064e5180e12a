"""Repeat signs and endings, gathered from all parts into repeated sections."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.score.form.bar_grid import GridBar
from svs.score.notation.model import Kind
from svs.score.notation.passes import numbers_in
from svs.score.song import Notice

_JUMPS = (Kind.DA_CAPO, Kind.DAL_SEGNO)


@dataclass(frozen=True, slots=True)
class Ending:
    first: int
    last: int  # first - 1 where a first ending is simply skipped the last time
    passes: frozenset[int]
    jumps: bool = False  # it has a D.C. or D.S. in place of a repeat sign


@dataclass(frozen=True, slots=True)
class Section:
    """The bars from ``first`` to ``last``, endings included, by their place in the file."""

    first: int
    last: int
    passes: int
    endings: tuple[Ending, ...] = ()
    after_jump: bool = False  # it is repeated after a D.C. or D.S. too

    def ending(self, number: int, *, final: bool) -> Ending:
        """The ending for a pass. A pass that no bracket names takes the previous pass's ending."""
        if final:
            return self.endings[-1]
        earlier = [ending for ending in self.endings[:-1] if min(ending.passes) <= number]
        named = (ending for ending in earlier if number in ending.passes)
        return next(named, earlier[-1] if earlier else self.endings[0])


def find_sections(grid: Sequence[GridBar], notices: list[Notice]) -> list[Section]:
    forwards, backwards = _signs(grid, notices)
    groups = {group[0].first: group for group in _ending_groups(grid, forwards, backwards)}
    sections = []
    opened: list[int] = []
    free = 0  # the bar after the last repeat
    for at in range(len(grid)):
        if at in forwards:
            opened.append(at)
        section = None
        if at in groups:
            section = _with_endings(grid, groups[at], forwards, backwards, notices)
        if section is None and at in backwards:
            section = Section(at, at, backwards[at] or 2)
        if section:
            marks = (mark for bar in grid[at : section.last + 1] for mark in bar.marks)
            again = any(mark.kind is Kind.AFTER_JUMP for mark in marks)
            first = opened.pop() if opened else min(free, at)
            sections.append(replace(section, first=first, after_jump=again))
            free = section.last + 1
    for at in opened:
        if at:  # many scores open with the sign and mean nothing by it
            message = "The repeat that starts here has no end, and is sung once."
            notices.append(Notice(message, bar=grid[at].number))
    return sections


def _signs(grid: Sequence[GridBar], notices: list[Notice]) -> tuple[set[int], dict[int, int]]:
    """The bars that open a repeat, and those that close one with any stated count."""
    forwards: set[int] = set()
    backwards: dict[int, int] = {}
    for at, bar in enumerate(grid):
        for mark in bar.marks:
            if mark.kind is Kind.FORWARD:
                forwards.add(at + (mark.at >= bar.length))
            elif mark.kind is Kind.BACKWARD:
                place = at - 1 if at and not mark.at else at
                backwards[place] = max(backwards.get(place, 0), int(mark.value))
            else:
                continue
            if 0 < mark.at < bar.length:
                message = "A repeat sign inside the bar is taken at the barline. Split the bar."
                notices.append(Notice(message, bar=bar.number))
    return forwards, backwards


def _ending_groups(
    grid: Sequence[GridBar], forwards: set[int], backwards: dict[int, int]
) -> list[list[Ending]]:
    labels: dict[int, str] = {}
    stops = set()
    for at, bar in enumerate(grid):
        for mark in bar.marks:
            if mark.kind is Kind.ENDING:
                labels.setdefault(at, mark.text)
            elif mark.kind is Kind.ENDING_END:
                stops.add(at - 1 if at and not mark.at else at)
    groups: list[list[Ending]] = []
    starts = list(labels)
    for first, following in zip(starts, [*starts[1:], len(grid)], strict=False):
        passes = frozenset(filter(None, numbers_in(labels[first])))
        span = range(first, following)
        last = next((at for at in span if at in stops or at in backwards), None)
        if groups:
            previous = groups[-1][-1]
            between = range(previous.last + 1, first)
            # A long ending's bracket is often drawn over its first bars only.
            adjoins = not between or (first - 1 in backwards and forwards.isdisjoint(between))
            number = max(previous.passes) + 1
            if adjoins and min(passes, default=number) > min(previous.passes):
                groups[-1][-1] = replace(previous, last=first - 1)
                groups[-1].append(Ending(first, last or first, passes or frozenset({number})))
                continue
        groups.append([Ending(first, first if last is None else last, passes or frozenset({1}))])
    return groups


def _with_endings(
    grid: Sequence[GridBar],
    endings: list[Ending],
    forwards: set[int],
    backwards: dict[int, int],
    notices: list[Notice],
) -> Section | None:
    """The section that the endings close. The repeat signs that it uses leave ``backwards``."""

    def warn(message: str, at: int) -> None:
        notices.append(Notice(message, bar=grid[at].number))

    final = endings[-1]
    loops = final.last in backwards and forwards.isdisjoint(range(final.first, final.last + 1))
    if len(endings) == 1 and not (loops and 1 in final.passes):
        warn("This ending belongs to no repeat, and is sung straight through.", final.first)
        return None
    if loops:
        passes = frozenset({max(max(ending.passes) for ending in endings) + 1})
        endings = [*endings, Ending(final.last + 1, final.last, passes)]
    named = [number for ending in endings for number in ending.passes]
    if sorted(named) != list(range(1, len(named) + 1)):
        warn("The endings' numbers skip or repeat a pass. Check them.", endings[0].first)
    times = 0
    for at, ending in enumerate(endings[:-1]):
        if ending.last in backwards:
            times = max(times, backwards.pop(ending.last))
        elif any(mark.kind in _JUMPS for mark in grid[ending.last].marks):
            endings[at] = replace(ending, jumps=True)
        else:
            warn("This ending has no repeat sign; it is sung as if it had.", ending.last)
    return Section(0, final.last, max(*named, times, len(endings)), tuple(endings))
