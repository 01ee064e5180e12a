"""From the strokes that were drawn in the Pitch view to a curve for each part."""

import math
from collections.abc import Sequence

import numpy as np

from svs.score.song import Song
from svs.studio.requests import Stroke
from svs.synthesis.curves import PitchCurve

_STEP_S = 0.01
_MIDI_RANGE = (16, 107)  # what a file of pitch curves may hold


def curves_of(
    strokes: Sequence[Stroke], song: Song, transpose: float, lead_in: float
) -> dict[str, PitchCurve]:
    """A later stroke covers an earlier one, and all cover what the score's own file draws.

    A stroke on a bar or a part that is not sung now waits until it is.
    """
    curves = {}
    for part in song.parts:
        own = [(s, times) for s in strokes if s.part == part.name if (times := _times(s, song))]
        if not own:
            continue
        pitches: dict[int, float] = {}
        if part.drawn_pitch:
            _draw(pitches, *zip(*part.drawn_pitch, strict=True))
        for stroke, times in own:
            _draw(pitches, times, [midi + transpose for _, midi in stroke.points])
        if len(pitches) < 2:
            continue
        steps = sorted({*pitches, *(step + 1 for step in pitches)})[:-1]  # a gap after each run
        curves[part.name] = PitchCurve(
            tuple(round(step * _STEP_S + lead_in, 6) for step in steps),
            tuple(pitches.get(step, math.nan) for step in steps),
        )
    return curves


def _times(stroke: Stroke, song: Song) -> list[float]:
    name, bars = stroke.bar, song.bars
    passes = [
        at for at, bar in enumerate(bars) if (bar.index, bar.verse) == (name.index, name.verse)
    ]
    if name.turn >= len(passes):
        return []
    times = []
    for along, _ in stroke.points:
        place = passes[name.turn] + along
        at = min(max(math.floor(place), 0), len(bars) - 1)
        time = bars[at].start + (place - at) * (bars[at].end - bars[at].start)
        times.append(min(max(time, -1), song.seconds + 1))
    return times


def _draw(pitches: dict[int, float], seconds: Sequence[float], midi: Sequence[float]) -> None:
    steps = np.arange(round(min(seconds) / _STEP_S), round(max(seconds) / _STEP_S) + 1)
    drawn = np.interp(steps * _STEP_S, seconds, midi).clip(*_MIDI_RANGE).round(3)
    pitches.update(
        zip(steps[~np.isnan(drawn)].tolist(), drawn[~np.isnan(drawn)].tolist(), strict=True)
    )
