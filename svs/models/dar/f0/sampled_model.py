"""F0 that is drawn step by step, so that vibrato, drift and overshoot come from the feedback.

Each step's offset from the notes is drawn from a mixture of Gaussians round the last one. The
context says how wide a vibrato is wanted; its rate and phase are the feedback's alone.
"""

from collections.abc import Callable

import numpy as np

from svs import native
from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import upsampled
from svs.models.dar.f0.options import F0Options
from svs.models.dar.trunk.model import NativeEncoder, NativeLoop
from svs.native.layers import Dense
from svs.voice.stages import Pitch, Weights

MIXTURE = 3
DEPTH_GAIN = 4.0  # brings a vibrato's depth, in semitones, to about unit size
_DELAY_S, _RISE_S, _FALL_S = 0.2, 0.3, 0.08


def vibrato_room(context: Context) -> np.ndarray:
    """From 0 to 1 for each frame: how far into the held part of a vowel it is."""
    room = np.zeros(len(context))
    for run in context.vowel_runs():
        since = np.arange(run.stop - run.start) * FRAME_S
        room[run] = np.clip((since - _DELAY_S) / _RISE_S, 0, 1) * np.minimum(
            since[::-1] / _FALL_S, 1
        )
    return room


def step_centres(frames: int, size: int) -> np.ndarray:
    """The frame that stands for each step."""
    return np.minimum(np.arange(0, frames, size) + size // 2, frames - 1)


class SampledF0:
    """``sampled_network.SampledF0Network``."""

    def __init__(self, options: F0Options, weights: Weights) -> None:
        self._options, self._encoder = options, NativeEncoder(options, weights)
        widths = (options.dense_units + 1, options.history, 3 * MIXTURE)
        self._loop = NativeLoop(options, weights, "loop", widths)
        self._mean = Dense.named(weights, "mean").shaped(options.dense_units, 1)

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        return self.takes(context)(rng)

    def takes(self, context: Context) -> Callable[[np.random.Generator], Pitch]:
        """The context is encoded once. Each take runs only the feedback loop."""
        options, size = self._options, self._options.frames_per_step
        x = self._encoder.encode(
            context, _mixed(self._encoder.styles, options.shares(context.style))
        )

        def pitch(offsets: np.ndarray) -> Pitch:
            midi = context.glide_midi + upsampled(offsets, size, len(context))
            return Pitch(midi, context.voiceable)

        if not options.feedback:
            return lambda rng: pitch(self._mean(x)[:, 0])
        room = vibrato_room(context)[step_centres(len(context), size)]
        loop = self._loop.arguments(
            np.column_stack([x, DEPTH_GAIN * options.vibrato_cents / 100 * room.astype(np.float32)])
        )

        def draw(rng: np.random.Generator) -> Pitch:
            offsets = np.empty(len(x), np.float32)
            chance = np.column_stack([rng.random(len(x)), rng.standard_normal(len(x))])
            native.call(
                "dar_contour", *loop, chance.astype(np.float32), float(options.temperature), offsets
            )
            return pitch(offsets)

        return draw


def _mixed(rows: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return (rows * shares[:, None]).sum(axis=0)
