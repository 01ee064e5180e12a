"""A part's level over time, from its dynamics and hairpins."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from svs.score.contour import STEP, LevelContour, summed, timed
from svs.score.form.unrolled import Moment, Unrolled
from svs.score.notation.markings.dynamics import (
    FORTEPIANO,
    RINFORZANDO,
    SFORZANDO,
    SILENCE,
    SUBITO,
)
from svs.score.notation.model import QUARTER, Kind, Mark, WrittenPart
from svs.score.time.clock import Clock
from svs.score.time.ramp import Ramp

KINDS = (Kind.LEVEL, Kind.LEVEL_STEP, Kind.NIENTE, Kind.STRESS, Kind.HAIRPIN, Kind.HAIRPIN_END)
ACCENT_DB = 4.0  # what a singer adds at the start of a note with an accent
_SWELL_DB = 4.0  # of a hairpin that leads to no dynamic
_DRIFT_DB = 6.0  # how far such hairpins may add up from the last dynamic
_OPEN_ENDED = 8 * QUARTER  # "cresc.", or a hairpin whose end is lost
_LOOKAHEAD = 64  # marks
_SOFTEST_DB, _LOUDEST_DB = -19.0, 11.5
# A fade that is linear in decibels is inaudible for half its length. So levels are decibels
# down to the knee, and fall more steeply from there to silence.
_KNEE_DB, _SILENT_DB = -21.0, -80.0
# Seconds from the note's start, and the share of the added level that is left.
_ENVELOPES = {
    SFORZANDO: ((0, 1), (0.15, 1), (0.35, 0.4), (0.8, 0)),
    FORTEPIANO: ((0, 1), (0.25, 1), (0.45, 0)),
    "accent": ((0, 1), (0.2, 0.37), (0.6, 0)),
}
_RISE_S = 0.04  # of a sforzando inside a note
_PLAIN_ACCENT = Mark(Kind.STRESS, 0, ACCENT_DB, "accent")


@dataclass(frozen=True, slots=True)
class Dynamics:
    levels: Ramp
    stresses: tuple[tuple[int, Mark], ...]  # sforzandos and their like, by tick

    def level_db(self, start: int, end: int) -> tuple[float, float]:
        return _decibels(self.levels.at(start)), _decibels(self.levels.at(end, before=True))

    def is_accented(self, tick: int) -> bool:
        return any(mark.text == SFORZANDO for _, mark in self._stresses(tick, tick + 1))

    def contour(
        self, start: int, end: int, clock: Clock, accents: Sequence[int] = ()
    ) -> LevelContour:
        """A note's level, less the line of ``level_db``. ``accents`` are ticks inside the note."""
        stresses = [*self._stresses(start, end), *((tick, _PLAIN_ACCENT) for tick in accents)]
        corners = self.levels.between(start, end)
        if len(corners) == 2 and not stresses and min(v for _, v in corners) >= _KNEE_DB:
            return ()
        begins = clock.start(start)
        length = max(clock.end(end) - begins, STEP)
        points: list[tuple[float, float]] = []
        for tick, level in corners:
            place = 1.0 if tick == end else (clock.start(tick) - begins) / length
            points.append((max(place, points[-1][0] + STEP) if points else place, level))
        first, last = self.level_db(start, end)
        envelopes = (
            self._envelope(mark, tick, clock.start(tick) - begins, length)
            for tick, mark in stresses
        )
        return summed(tuple(_in_decibels(points)), ((0, -first), (1, -last)), *envelopes)

    def _stresses(self, start: int, end: int) -> Sequence[tuple[int, Mark]]:
        low, high = (bisect_left(self.stresses, t, key=lambda pair: pair[0]) for t in (start, end))
        return self.stresses[low:high]

    def _envelope(self, mark: Mark, tick: int, after_s: float, length_s: float) -> LevelContour:
        level, left_s = self.levels.at(tick), length_s - after_s
        if mark.goal is None:
            size = min(mark.value, max(_LOUDEST_DB + 2 - level, ACCENT_DB + 1))
        else:
            size = mark.goal - level
        shape: Sequence[tuple[float, float]]
        if mark.text == RINFORZANDO:  # the whole note is reinforced, with no sudden attack
            shape = ((0, 0.5), (min(0.2, left_s / 3), 1), (0.7 * left_s, 1), (left_s, 0.4))
        else:
            haste = min(1, 0.7 * left_s / _ENVELOPES[mark.text][-1][0])
            shape = [(seconds * haste, share) for seconds, share in _ENVELOPES[mark.text]]
        points = [(seconds, share * size) for seconds, share in shape]
        if after_s:
            points.insert(0, (-_RISE_S, 0))
        elif mark.text == SFORZANDO:  # the note has an accent as well
            points[0] = (0, size - ACCENT_DB)
            points[1] = (points[1][0], size - ACCENT_DB / 2)
        return timed(points, length_s, after_s)


def _decibels(level: float) -> float:
    if level >= _KNEE_DB:
        return level
    return _KNEE_DB + (level - _KNEE_DB) * (_SILENT_DB - _KNEE_DB) / (SILENCE - _KNEE_DB)


def _in_decibels(points: Sequence[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    yield points[0][0], _decibels(points[0][1])
    for (left, first), (right, last) in itertools.pairwise(points):
        if (first - _KNEE_DB) * (last - _KNEE_DB) < 0:
            yield left + (right - left) * (_KNEE_DB - first) / (last - first), _KNEE_DB
        yield right, _decibels(last)


def read_dynamics(part: WrittenPart, unrolled: Unrolled, onsets: Sequence[int] = ()) -> Dynamics:
    """``onsets`` are the ticks at which the notes begin. A note that has faded out stays silent."""
    measures = part.measures
    met = unrolled.moments(lambda at: measures[at].marks if at < len(measures) else (), KINDS)
    moments = _with_swells_parted(met)
    curve, marked = Ramp(0.0), 0.0
    audible = 0.0  # the level to go on with after a fade to nothing

    def fade_out(start: int, end: int) -> None:
        curve.ramp(start, end, SILENCE)
        following = bisect_left(onsets, end)
        if following < len(onsets) or not onsets:
            curve.step(onsets[following] if onsets else end, audible)

    for at, moment in enumerate(moments):
        tick, hairpin = moment.tick, moment.first(Kind.HAIRPIN)
        if level := moment.first(Kind.LEVEL):
            marked = level.value
        elif step := moment.first(Kind.LEVEL_STEP):
            before = now if (now := curve.at(tick)) > _KNEE_DB else audible
            marked = min(max(before + step.value, _SOFTEST_DB), _LOUDEST_DB)
        elif moment.recalls is not None:
            marked = now if (now := curve.at(moment.recalls, before=True)) > _KNEE_DB else audible
        if moment.first(Kind.LEVEL, Kind.LEVEL_STEP) or moment.recalls is not None:
            curve.step(tick, marked)
        if curve.at(tick) > _KNEE_DB:
            audible = curve.at(tick)
        if _is_niente(moment, starting=True) and not (hairpin and hairpin.value < 0):
            if hairpin:
                curve.step(tick, SILENCE)
            elif not tick:
                curve.step(tick, SILENCE)
                curve.ramp(tick, QUARTER, audible)
            elif curve.at(tick, before=True) > SILENCE:  # no hairpin leads here
                fade_out(max(tick - QUARTER, 0), tick)
        if hairpin:
            end, goal = _reach(tick, hairpin, moments[at + 1 : at + _LOOKAHEAD])
            end, now = min(end, unrolled.end), curve.at(tick)
            if goal == SILENCE and hairpin.value < 0:
                fade_out(tick, end)
                continue
            if now < _KNEE_DB and hairpin.value < 0:
                curve.step(tick, now := audible)
            if goal is None or (goal - now) * hairpin.value <= 0:
                goal = audible if now < _KNEE_DB else _swollen(now, marked, hairpin.value)
            curve.ramp(tick, end, goal)
    stresses = ((m.tick, mark) for m in moments if (mark := m.first(Kind.STRESS)))
    return Dynamics(curve, tuple(stresses))


def _is_niente(moment: Moment, *, starting: bool = False) -> bool:
    """Whether the level is nothing here. A dynamic beside the sign is for the note that starts."""
    return bool(moment.first(Kind.NIENTE)) and not (
        starting and moment.first(Kind.LEVEL) and not moment.first(Kind.HAIRPIN)
    )


def _swollen(now: float, marked: float, size: float) -> float:
    drift = max(_DRIFT_DB, abs(size) * _SWELL_DB)
    low, high = min(now, max(marked - drift, _SOFTEST_DB)), max(now, marked + drift)
    return min(max(now + size * _SWELL_DB, low), high)


def _with_swells_parted(moments: Sequence[Moment]) -> list[Moment]:
    """Exporters often put both halves of < > under one note at that note's start."""
    parted: list[Moment] = []
    for at, moment in enumerate(moments):
        hairpins = [mark for mark in moment.marks if mark.kind is Kind.HAIRPIN]
        second = next((m for m in hairpins if m.value * hairpins[0].value < 0), None)
        if second is None:
            parted.append(moment)
            continue
        marks, first = moment.marks, moment.marks.index(hairpins[0])
        ends = (n for n in range(first, marks.index(second)) if marks[n].kind is Kind.HAIRPIN_END)
        split = next(ends, marks.index(second))
        end, _ = _reach(moment.tick, second, moments[at + 1 : at + _LOOKAHEAD])
        middle = (moment.tick + min([end, *(m.tick for m in moments[at + 1 : at + 2])])) // 2
        parted += [
            replace(moment, marks=marks[:split]),
            Moment(middle, moment.visit, marks[split:]),
        ]
    return parted


def _reach(start: int, hairpin: Mark, later: Sequence[Moment]) -> tuple[int, float | None]:
    """Where a hairpin ends, and the level that it leads to."""
    end, goal = None, hairpin.goal
    for moment in later:
        stops = [m for m in moment.marks if m.kind is Kind.HAIRPIN_END and m.text == hairpin.text]
        if end is None and stops:
            end, goal = moment.tick, goal if stops[0].goal is None else stops[0].goal
        if moment.tick > (end + 2 * QUARTER if end else start + 4 * _OPEN_ENDED):
            break
        level, stress = moment.first(Kind.LEVEL), moment.first(Kind.STRESS)
        if goal is None and _is_niente(moment):
            goal = SILENCE
        elif goal is None and stress and stress.goal is not None:
            goal = stress.goal
        elif goal is None and level and level.text != SUBITO:
            goal = level.value
        if moment.recalls is not None or moment.first(
            Kind.LEVEL, Kind.LEVEL_STEP, Kind.NIENTE, Kind.HAIRPIN
        ):
            return end or moment.tick, goal
    return end or start + _OPEN_ENDED, goal
