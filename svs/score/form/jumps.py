"""Da capo, dal segno, coda and fine, gathered from all parts."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.score.form.bar_grid import GridBar
from svs.score.notation.model import Kind
from svs.score.song import Notice


@dataclass(frozen=True, slots=True)
class Jump:
    """Where to go from a bar's end, and where that stretch is left again."""

    to: int
    fine: int | None = None  # the song ends after this bar
    leave: int | None = None  # after this bar comes ``coda``
    coda: int = 0
    repeats: bool = False  # that stretch's repeats are taken again
    times: frozenset[int] = frozenset()  # the passes on which it is taken, if the file names them


class _Signs:
    """The bars that carry each kind of sign, in order, under its name and under ""."""

    def __init__(self, grid: Sequence[GridBar]) -> None:
        self.bars: dict[tuple[Kind, str], list[int]] = defaultdict(list)
        self.names: dict[tuple[Kind, int], str] = {}
        self.times: dict[tuple[Kind, int], frozenset[int]] = {}
        for at, bar in enumerate(grid):
            leaves = any(mark.kind is Kind.TO_CODA for mark in bar.marks)
            for mark in bar.marks:
                if mark.kind is Kind.CODA and leaves:
                    continue  # the sign in "To 𝄌"
                # A target that is not at the bar's start is meant for the next barline.
                late = mark.kind is Kind.CODA and 2 * mark.at >= bar.length
                place = at + (late or (mark.kind is Kind.SEGNO and mark.at >= bar.length))
                for name in {"", mark.text}:
                    self.bars[mark.kind, name].append(place)
                if mark.passes and not (mark.passes.excluded or mark.passes.last):
                    self.times[mark.kind, place] = mark.passes.numbers
                if mark.text:
                    self.names[mark.kind, place] = mark.text
        for key, places in self.bars.items():
            self.bars[key] = sorted(set(places))

    def of(self, kind: Kind, name: str = "") -> list[int]:
        return self.bars.get((kind, name)) or self.bars.get((kind, ""), [])

    def first(self, kind: Kind, low: int, high: int, name: str = "") -> int | None:
        places = self.of(kind, name)
        at = bisect_right(places, low - 1)
        return places[at] if at < len(places) and places[at] <= high else None


def find_jumps(grid: Sequence[GridBar], notices: list[Notice]) -> dict[int, Jump]:
    signs = _Signs(grid)
    targets = dict.fromkeys(signs.of(Kind.DA_CAPO), 0)
    for at in signs.of(Kind.DAL_SEGNO):
        segnos = signs.of(Kind.SEGNO, signs.names.get((Kind.DAL_SEGNO, at), ""))
        if count := bisect_right(segnos, at):
            targets[at] = segnos[count - 1]
        elif at not in targets:
            message = "D.S. has no segno before it, and is ignored."
            notices.append(Notice(message, bar=grid[at].number))
    exits = _timed_exits(signs, len(grid))
    if not targets:
        for at in [at for at in signs.of(Kind.TO_CODA) if at not in exits][:1]:
            message = '"To Coda" has no D.C. or D.S. after it, and is ignored.'
            notices.append(Notice(message, bar=grid[at].number))
    jumps = {}
    for at, to in targets.items():
        jump = _jump(grid, signs, at, to, notices)
        times = signs.times.get((Kind.DAL_SEGNO, at)) or signs.times.get((Kind.DA_CAPO, at))
        jumps[at] = replace(
            jump,
            fine=None if jump.fine in exits else jump.fine,
            leave=None if jump.leave in exits else jump.leave,
            repeats=signs.first(Kind.WITH_REPEATS, at, at) is not None,
            times=times or frozenset(),
        )
    return exits | jumps


def _timed_exits(signs: _Signs, bars: int) -> dict[int, Jump]:
    """A Fine or a "To Coda" that names its passes is a jump forwards, which needs no D.C."""
    exits = {}
    for (kind, at), times in signs.times.items():
        name = signs.names.get((kind, at), "")
        if kind is Kind.FINE:
            exits[at] = Jump(bars, times=times)
        elif kind is Kind.TO_CODA and (coda := signs.first(Kind.CODA, at + 1, bars, name)):
            exits[at] = Jump(coda, times=times)
    return exits


def _jump(grid: Sequence[GridBar], signs: _Signs, at: int, to: int, notices: list[Notice]) -> Jump:
    al_fine = signs.first(Kind.AL_FINE, at, at) is not None
    al_coda = signs.first(Kind.AL_CODA, at, at) is not None
    fine = signs.first(Kind.FINE, to, len(grid))
    leave = signs.first(Kind.TO_CODA, to, at)
    if leave is None and (sign := signs.first(Kind.CODA, to + 1, at)) is not None:
        leave = sign - 1  # the first of two coda signs
    if leave is not None and not (al_fine and fine is not None):
        name = signs.names.get((Kind.TO_CODA, leave), "")
        coda = signs.first(Kind.CODA, at + 1, len(grid), name)
        if coda is not None or (al_coda and at + 1 < len(grid)):
            return Jump(to, fine if fine and fine > at else None, leave, coda or at + 1)
    if al_coda or (al_fine and fine is None):
        missing = '"To Coda" or coda' if al_coda else "Fine"
        message = f"The jump finds no {missing}, so the music is sung again from there to the end."
        notices.append(Notice(message, bar=grid[at].number))
    return Jump(to, fine)
