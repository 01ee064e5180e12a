"""The performed bars in seconds, with their beats."""

from collections.abc import Iterator
from itertools import cycle

from svs.score.form.bar_grid import GridBar
from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import QUARTER
from svs.score.song import Bar
from svs.score.time.clock import Clock
from svs.score.time.ramp import Ramp

_MOST_BEATS = 256  # in a bar, however long it is


def time_bars(unrolled: Unrolled, clock: Clock, tempo: Ramp) -> tuple[Bar, ...]:
    times = [clock.start(tick) for tick in unrolled.starts]
    bars = []
    for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
        written = unrolled.grid[visit.index]
        lengths = written.beats or (QUARTER,)
        beats = list(_beats(written, lengths))
        passed = [(tick, length) for tick, length in beats if tick <= 0]
        tick, length = passed[-1]
        bars.append(
            Bar(
                written.number,
                visit.index,
                times[at],
                times[at + 1],
                visit.verse,
                beats=tuple(clock.start(start + tick) for tick, _ in beats if tick >= 0),
                meter=len(written.beats or beats),
                offset=len(passed) - 1 - tick / length,
                beat_s=60 * length / QUARTER / tempo.at(start),
            )
        )
    return tuple(bars)


def _beats(bar: GridBar, lengths: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """Each beat's tick and length, from those that a pickup lacks to the bar's end."""
    tick = -bar.offset
    for _, length in zip(range(_MOST_BEATS), cycle(lengths), strict=False):
        yield tick, length
        tick += length
        if tick >= bar.length:
            return
