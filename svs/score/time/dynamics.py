"""A part's loudness, from its dynamics and hairpins."""

from collections.abc import Sequence
from dataclasses import dataclass

from svs.score.form.unrolled import Moment, Unrolled
from svs.score.notation.model import QUARTER, Kind, WrittenPart
from svs.score.time.ramp import Ramp

KINDS = (Kind.LEVEL, Kind.STRESS, Kind.HAIRPIN, Kind.HAIRPIN_END)
_SWELL_DB = 4.0  # of a hairpin that leads to no dynamic
_DRIFT_DB = 6.0  # how far such hairpins may add up from the last dynamic
_OPEN_ENDED = 8 * QUARTER  # "cresc.", or a hairpin whose end is lost
_LOOKAHEAD = 64  # marks


@dataclass(frozen=True, slots=True)
class Dynamics:
    level_db: Ramp
    stresses: frozenset[int]  # the ticks of sforzandos


def read_dynamics(part: WrittenPart, unrolled: Unrolled) -> Dynamics:
    measures = part.measures
    moments = unrolled.moments(lambda at: measures[at].marks if at < len(measures) else (), KINDS)
    curve, marked = Ramp(0.0), 0.0
    for at, moment in enumerate(moments):
        if level := moment.first(Kind.LEVEL):
            marked = level.value
            curve.step(moment.tick, marked)
        elif moment.recalls is not None:
            marked = curve.at(moment.recalls, before=True)
            curve.step(moment.tick, marked)
        if hairpin := moment.first(Kind.HAIRPIN):
            end, goal = _reach(moment.tick, hairpin.text, moments[at + 1 : at + _LOOKAHEAD])
            now = curve.at(moment.tick)
            if goal is None or (goal - now) * hairpin.value <= 0:
                low, high = min(now, marked - _DRIFT_DB), max(now, marked + _DRIFT_DB)
                goal = min(max(now + hairpin.value * _SWELL_DB, low), high)
            curve.ramp(moment.tick, min(end, unrolled.end), goal)
    return Dynamics(curve, frozenset(m.tick for m in moments if m.first(Kind.STRESS)))


def _reach(start: int, key: str, later: Sequence[Moment]) -> tuple[int, float | None]:
    """Where a hairpin ends, and the dynamic that it leads to."""
    end = None
    for moment in later:
        if end is None and any(m.kind is Kind.HAIRPIN_END and m.text == key for m in moment.marks):
            end = moment.tick
        if moment.tick > (end + 2 * QUARTER if end else start + 4 * _OPEN_ENDED):
            break
        if level := moment.first(Kind.LEVEL):
            return end or moment.tick, level.value
        if moment.recalls is not None or moment.first(Kind.HAIRPIN):
            return end or moment.tick, None
    return end or start + _OPEN_ENDED, None
