"""When a keyboard's sustaining pedal is down."""

from bisect import bisect_left

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Kind, WrittenPart
from svs.score.staves.names import is_organ
from svs.score.time.clock import Clock

_TOUCHING = 1e-6  # seconds


class Pedal:
    """A pedal that is never marked as lifted is changed at the next mark, within its own bar."""

    def __init__(self, part: WrittenPart, unrolled: Unrolled, clock: Clock) -> None:
        bars = part.measures
        moments = unrolled.moments(
            lambda at: bars[at].marks if at < len(bars) else (), [Kind.PEDAL]
        )
        self._downs: list[float] = []
        self._ups: list[float] = []
        if is_organ(f"{part.name} {part.sound}"):  # there, "Ped." is for the feet
            return
        for moment, following in zip(moments, [*moments[1:], None], strict=False):
            if not any(mark.value for mark in moment.marks):
                continue
            up = following.tick if following else unrolled.end
            if following is None or all(mark.value for mark in following.marks):
                up = min(
                    up, unrolled.starts[bisect_left(unrolled.starts, min(moment.tick + 1, up))]
                )
            self._downs.append(clock.start(moment.tick))
            self._ups.append(clock.end(up))

    def lifted(self, seconds: float) -> float | None:
        """When the pedal is lifted that holds a key which is released then."""
        at = bisect_left(self._downs, seconds - _TOUCHING) - 1
        return self._ups[at] if at >= 0 and self._ups[at] > seconds + _TOUCHING else None
