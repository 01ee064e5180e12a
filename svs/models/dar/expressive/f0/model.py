"""The DAR model of F0 and loudness, on the native kernels.

It extends Figure 1 of Yi et al. (2019) to two streams. The context gives the expected loudness:
the attack, the swell, the release, and the rise with pitch. At each step the feedback loop samples
F0's offset from the notes and the loudness residual together, so the level varies with the
vibrato. The vibrato's depth is an input; its rate and phase come from the feedback.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from svs import native
from svs.context.features import Context
from svs.dsp.smoothing import moving_average, upsampled
from svs.models.dar.expressive.options import SectionOptions
from svs.models.dar.layers.model import NativeEncoder, NativeLoop
from svs.models.dar.layers.options import F0Options
from svs.models.frames import step_centres
from svs.native.layers import Dense
from svs.voice.stages import LATER, ControlledF0Model, Controls, F0Sampler, Pitch, Weights

MIXTURE, PARAMETERS = 3, 6  # components, and outputs for each
LOUDNESS_UNIT_DB = 4.0  # in this unit, loudness varies about as much as F0 does in semitones
DEPTH_UNIT_CENTS = 25.0
PITCH_SPAN = np.array([-12.0, 12.0])  # the pitch input is relative to a reference, within this span
_DEPTH_CENTS = (12, 100)  # what the model is asked for; expression scales the result beyond it
_FULL_DEPTH_FROM_S = 0.7  # a shorter note has a narrower vibrato
_DRIFT_FRAMES = 100  # to each side, in the moving average of the loudness residual
_EXPECTED_LIMITS_DB, _RESIDUAL_LIMITS_DB = (-24.0, 9.0), (-10.0, 6.0)


class ExpressiveF0Options(F0Options, SectionOptions):
    # The MIDI pitch that is sung at mezzo-forte's level. 0: the speaker's median pitch.
    reference_pitch: Annotated[float, LATER] = Field(0.0, ge=0, le=108)


class ExpressiveF0(ControlledF0Model):
    """``network.ProsodyNetwork``."""

    Options = ExpressiveF0Options
    trainer = "svs.models.dar.expressive.f0.training:train"

    def __init__(self, options: ExpressiveF0Options, weights: Weights) -> None:
        super().__init__(options, weights)
        self._encoder = NativeEncoder(options, weights, int16=True)
        widths = (options.dense_units + 1, 2 * options.history, PARAMETERS * MIXTURE)
        self._loop = NativeLoop(options, weights, "loop", widths, int16=True)
        self._mean = Dense.named(weights, "mean").shaped(options.dense_units, 2)
        self._median_pitches = weights["median_pitches"]

    def prepare(self, context: Context) -> F0Sampler:
        options, frames = self.options, len(context)
        centres = step_centres(frames, options.frames_per_step)
        lengths_s = context.since_note_start_s + context.until_note_end_s
        narrowing = moving_average(np.clip(lengths_s / _FULL_DEPTH_FROM_S, 0.3, 1), 20)
        encodings: dict[int, np.ndarray] = {}

        def sample(controls: Controls, rng: np.random.Generator) -> Pitch:
            if controls.speaker not in encodings:
                encodings[controls.speaker] = self._encode(context, controls.speaker)
            x, cents = encodings[controls.speaker], np.clip(controls.vibrato_cents, *_DEPTH_CENTS)
            offset, expected = upsampled(self._mean(x), options.frames_per_step, frames).T
            loudness_db = _soft_limit(LOUDNESS_UNIT_DB * expected, _EXPECTED_LIMITS_DB)
            if options.feedback:
                steps = self._sample_steps(x, (cents * narrowing)[centres], rng)
                offset, residual = upsampled(steps, options.frames_per_step, frames).T
                # As the paper's post-process does for F0, the slow part of the sample is removed,
                # so that the music decides which notes are loud.
                residual = LOUDNESS_UNIT_DB * (residual - moving_average(residual, _DRIFT_FRAMES))
                loudness_db = loudness_db + _soft_limit(residual, _RESIDUAL_LIMITS_DB)
            return Pitch(
                context.glide_midi + offset,
                context.voiceable,
                options.feedback,
                cents if options.feedback else None,
                _between_vowels(loudness_db, context),
            )

        return sample

    def _encode(self, context: Context, member: int) -> np.ndarray:
        blend = self.options.member_weights(context.style, member)
        reference = self.options.reference_pitch or (blend * self._median_pitches).sum()
        embedding = (self._encoder.styles * blend[:, None]).sum(axis=0)
        return self._encoder.encode(context, embedding, reference + PITCH_SPAN)

    def _sample_steps(
        self, x: np.ndarray, cents: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """(steps, 2): F0's offset, and the loudness residual."""
        loop = self._loop.arguments(np.column_stack([x, (cents / DEPTH_UNIT_CENTS).astype("f4")]))
        random = np.column_stack([rng.random(len(x)), rng.standard_normal((len(x), 2))])
        steps, temperature = np.empty((len(x), 2), np.float32), float(self.options.temperature)
        native.call("dar_prosody", *loop, random.astype(np.float32), temperature, steps)
        return steps


def _soft_limit(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    limit = np.where(values < 0, *limits)
    return limit * np.tanh(values / limit)


def _between_vowels(values: np.ndarray, context: Context) -> np.ndarray:
    """Interpolated across consonants and pauses, as the training targets are."""
    cores = np.flatnonzero(context.vowel_cores())
    return np.interp(np.arange(len(context)), cores, values[cores]) if len(cores) else values
