"""Vibrato in long notes: the model's own where it has learned one, and otherwise a made one."""

from typing import Literal

import numpy as np

from svs.context.features import Context
from svs.context.timeline import Timeline
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import moving_average

Source = Literal["auto", "model", "added"]
_RISE_S, _FALL_S = 0.3, 0.08
_CYCLE = 18  # frames to each side that hold one cycle
_SUNG_HZ = (4.5, 7.0)
_FAINTEST = 0.15  # semitones; anything less is a wobble


def swing(
    midi: np.ndarray,
    timeline: Timeline,
    context: Context,
    rng: np.random.Generator,
    *,
    source: Source,
    rate_hz: float,
    delay_s: float,
    drawn: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """The pitch without vibrato, and the vibrato's wave, from -1 to 1. One note never has both.

    A model that has ``drawn`` its pitch was asked for a vibrato, so its own is always taken.
    """
    if source == "model":
        return midi, np.zeros(len(midi))
    times = np.arange(len(context)) * FRAME_S
    since = times - timeline.note_starts[context.note] - delay_s
    until = timeline.note_ends[context.note] - times
    depth = np.clip(since / _RISE_S, 0, 1) * np.clip(until / _FALL_S, 0, 1)
    knots = np.arange(0, times[-1] + 1, 0.5)
    haste, width = (np.interp(times, knots, rng.uniform(-1, 1, len(knots))) for _ in range(2))
    turns = np.cumsum(rate_hz * (1 + 0.04 * haste) * FRAME_S) + rng.random()
    wave = (1 + 0.12 * width) * np.sin(2 * np.pi * turns)

    own = np.zeros(len(midi))
    for run in context.vowel_runs():
        if not depth[run].any():
            continue
        offset = (midi - context.glide_midi)[run]
        fading = np.minimum(np.arange(len(offset))[::-1] * FRAME_S / _FALL_S, 1)
        own[run] = fading * (offset - moving_average(np.clip(offset, -0.5, 0.5), _CYCLE))
        smooth = moving_average(own[run], 3)
        if source == "auto" and drawn:
            held = smooth[depth[run] == 1]
            size = max(np.sqrt(2 * np.square(held).sum() / max(len(held), 1)), 2 * _FAINTEST)
            wave[run] = np.clip(own[run] / size, -2, 2)
        elif source == "auto" and (size := _learned_size(smooth[depth[run] == 1])):
            wave[run] = np.clip(smooth / size, -1.2, 1.2)
    return midi - depth * own, depth * wave


def _learned_size(held: np.ndarray) -> float:
    """The amplitude of a swing that keeps a singer's rate and depth throughout; else 0."""
    cycles = np.flatnonzero(np.diff(np.sign(held)) > 0)
    if len(cycles) < 3:
        return 0.0
    rates = 1 / (np.diff(cycles) * FRAME_S)
    sizes = np.sqrt(2) * np.array([np.std(cycle) for cycle in np.split(held, cycles)[1:-1]])
    unbroken = max(cycles[0], len(held) - cycles[-1]) * FRAME_S < 1.5 / _SUNG_HZ[0]
    steady = _SUNG_HZ[0] <= rates.min() and rates.max() <= _SUNG_HZ[1]
    return float(sizes.mean()) if unbroken and steady and sizes.min() > _FAINTEST else 0.0
