"""One tempo for all parts, from numbers where there are any and otherwise from words."""

from collections.abc import Sequence

from svs.core.errors import Advice, Message
from svs.score.form.unrolled import Moment, Unrolled
from svs.score.notation import music21
from svs.score.notation.model import QUARTER, Kind
from svs.score.song import Notice
from svs.score.time.ramp import Ramp

_DEFAULT = 100.0
_RAMP = 8 * QUARTER  # the longest that a rit. or an accel. takes
_LINGER = 16 * QUARTER  # how long past that it may wait for the next tempo mark
_NUMBERS = (Kind.SOUND_TEMPO, Kind.METRONOME)
_RESETS = (Kind.FIRST_TEMPO, Kind.A_TEMPO)
_BENDS = (Kind.HELD_BACK, Kind.TEMPO_RAMP)
_KINDS = {*_NUMBERS, *_RESETS, *_BENDS, Kind.MODULATION, Kind.TEMPO_WORD, Kind.TEMPO_STEP}


def tempo_curve(unrolled: Unrolled, opening: float | None, notices: list[Notice]) -> Ramp:
    """Quarter notes a minute. A given ``opening`` tempo scales all the others."""
    moments = unrolled.moments(lambda index: unrolled.grid[index].marks, _KINDS)
    stated: dict[int, float] = {}
    for moment in moments:
        if tempo := _stated(moment, unrolled, notices, first=not stated):
            stated[moment.tick] = tempo
    # A tempo printed over the first full bar holds for the pickup too.
    early = unrolled.starts[min(2, len(unrolled.visits))]
    first = next((tempo for tick, tempo in stated.items() if tick < early), None)
    if first is None and opening is None:
        message = f"The score opens with no tempo, so it is {_DEFAULT:g} a minute. "
        notices.append(Notice(Message(message, Advice("tempo", "Set it with {}."))))
    curve = _follow(moments, stated, first or _DEFAULT, unrolled.end)
    scale = opening / curve.at(0) if opening else 1.0
    curve.values = [value * scale for value in curve.values]
    return curve


def _stated(
    moment: Moment, unrolled: Unrolled, notices: list[Notice], *, first: bool
) -> float | None:
    for kind in _NUMBERS:
        for mark in moment.marks:
            if mark.kind is kind:
                tempo = mark.value * (music21.quarters(mark.text or "quarter") or 0)
                if 1e-3 <= tempo <= 2000:
                    return tempo
                message = "The tempo mark has no usable number, and is ignored."
                notices.append(Notice(message, bar=unrolled.number(moment.visit)))
    # Further on, a word in lower case is a manner of singing rather than a new tempo.
    word = moment.first(Kind.TEMPO_WORD)
    if word and (first or word.value) and not moment.first(*_RESETS):
        return music21.tempo_of(word.text)
    return None


def _follow(moments: Sequence[Moment], stated: dict[int, float], first: float, end: int) -> Ramp:
    curve, steady = Ramp(first), Ramp(first)  # the latter is what "a tempo" goes back to
    bent_until, slowing = -1, False
    anchors = _next_anchors(moments, stated)
    for moment, anchor in zip(moments, anchors, strict=True):
        tick = moment.tick
        if moment.recalls is not None:
            steady.step(tick, steady.at(moment.recalls, before=True))
            curve.step(tick, steady.at(tick))
            bent_until = -1
        bend = moment.first(*_BENDS)
        tempo = stated.get(tick) or _relative(moment, steady.at(tick), first)
        if tempo:
            # Exporters play a rit. by a row of hidden tempos, none of which is the real one.
            passing = bend or (tick < bent_until and (tempo < curve.at(tick)) == slowing)
            if not (passing and tick) or moment.first(*_RESETS, Kind.METRONOME, Kind.TEMPO_WORD):
                steady.step(tick, tempo)
                bent_until = -1
            changed = tempo != curve.at(tick)
            curve.step(tick, tempo)
            if bend and changed:
                bent_until, slowing = tick + _RAMP, bend.value < 1
                continue
        # Parts often print one rit. a beat apart.
        if bend and not (tick < min(bent_until, curve.ticks[-1]) and slowing == (bend.value < 1)):
            limit = anchor.tick if anchor else end
            stop = min(tick + _RAMP, limit)
            base = steady.at(tick)
            target = min(max(curve.at(tick) * bend.value, 0.5 * base), 1.6 * base)
            coming = stated.get(limit, base)
            if stop == limit and min(target, base) < coming < max(target, base):
                target = coming
            curve.ramp(tick, stop if bend.kind is Kind.TEMPO_RAMP else tick, target)
            if limit > stop + _LINGER and not (anchor and anchor.first(*_RESETS)):
                curve.step(stop, base)  # the "a tempo" was left to the singer's sense
            bent_until, slowing = stop + 1, bend.value < 1
    return curve


def _next_anchors(moments: Sequence[Moment], stated: dict[int, float]) -> list[Moment | None]:
    """For each moment, the next one that sets a tempo outright."""
    anchors: list[Moment | None] = []
    anchor = None
    for moment in reversed(moments):
        anchors.append(anchor)
        sets = moment.first(*_RESETS, Kind.TEMPO_STEP, Kind.MODULATION)
        if sets or moment.tick in stated or moment.recalls is not None:
            anchor = moment
    return anchors[::-1]


def _relative(moment: Moment, steady: float, first: float) -> float | None:
    mark = moment.first(Kind.MODULATION, *_RESETS, Kind.TEMPO_STEP)
    if mark is None:
        return None
    if mark.kind is Kind.FIRST_TEMPO:
        return first
    factor = mark.value or 1.0
    if mark.kind is Kind.MODULATION:
        old, _, new = mark.text.partition("=")
        factor = (music21.quarters(new) or 1) / (music21.quarters(old) or 1)
    return min(max(steady * factor, first / 8), first * 8)
