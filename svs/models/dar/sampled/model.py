"""The sampled DAR models on the native kernels.

**F0.** Each step's offset from the notes is sampled from a Gaussian mixture, centred near the
previous offset. The vibrato's depth is an input; its rate and phase come from the feedback.

**Spectrum.** The context gives a speaker-independent spectrum. A timbre network adds one speaker's
difference from it, at the sung pitch and dynamics. The feedback loop samples a slow residual.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from svs import native
from svs.context.features import Context
from svs.context.inputs import FEATURES
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import upsampled
from svs.models.dar.layers.content import (
    COARSE,
    PITCH_KNOTS,
    NativeContent,
    NativeResidual,
    always_voiced,
    pitch_basis,
    rows_of,
    rows_to_spectrum,
)
from svs.models.dar.layers.model import NativeEncoder, NativeLoop
from svs.models.dar.layers.options import F0Options, SamplingOptions, SpectrumOptions, TimbreOptions
from svs.models.frames import WIDTH, step_centres
from svs.native.layers import Dense
from svs.voice.stages import (
    LATER,
    ControlledF0Model,
    ControlledSpectrumModel,
    Controls,
    F0Sampler,
    Pitch,
    Spectrum,
    SpectrumSampler,
    Weights,
)

SPEAKERS = 16  # rows of the speaker embeddings
MIXTURE = 3
DEPTH_GAIN = 4.0  # scales a vibrato's depth, in semitones, to about unit size
CONTENT_WIDTH = COARSE + 1 + len(FEATURES)  # the coarse spectrum, the voicing and the position
PITCH_AND_LEVEL_WIDTH = len(PITCH_KNOTS) + 2
_DELAY_S, _RISE_S, _FALL_S = 0.2, 0.3, 0.08  # of the vibrato's envelope
_MOST_DYNAMICS_DB = 10


class SampledF0Options(F0Options, SamplingOptions):
    vibrato_cents: Annotated[float, LATER] = Field(35.0, ge=0, le=150)  # the input in long notes


class SampledSpectrumOptions(SpectrumOptions, SamplingOptions, TimbreOptions):
    pass


def vibrato_envelope(context: Context) -> np.ndarray:
    """From 0 to 1 for each frame: it rises after a vowel's attack, and falls at its end."""
    envelope = np.zeros(len(context))
    for run in context.vowel_runs():
        since = np.arange(run.stop - run.start) * FRAME_S
        rise, fall = np.clip((since - _DELAY_S) / _RISE_S, 0, 1), since[::-1] / _FALL_S
        envelope[run] = rise * np.minimum(fall, 1)
    return envelope


def position_inputs(context: Context) -> np.ndarray:
    """Each row's position in its phoneme and its note."""
    return rows_of(np.column_stack([context.features[name] for name in FEATURES]))


def pitch_and_level_inputs(
    midi: np.ndarray, dynamics_db: np.ndarray, pitch_range: np.ndarray
) -> np.ndarray:
    """(rows, PITCH_AND_LEVEL_WIDTH). The pitch is clipped to the speaker's ``pitch_range``."""
    midi = np.clip(midi, *pitch_range)
    level = np.clip(dynamics_db, -_MOST_DYNAMICS_DB, _MOST_DYNAMICS_DB) / 5
    columns = [pitch_basis(midi), (midi - pitch_range.mean()) / 6, level]
    return np.column_stack(columns).astype(np.float32)


class SampledF0(ControlledF0Model):
    """``network.SampledF0Network``."""

    Options = SampledF0Options
    trainer = "svs.models.dar.sampled.training:train_f0"

    def __init__(self, options: SampledF0Options, weights: Weights) -> None:
        super().__init__(options, weights)
        self._encoder = NativeEncoder(options, weights, int16=True)
        widths = (options.dense_units + 1, options.history, 3 * MIXTURE)
        self._loop = NativeLoop(options, weights, "loop", widths, int16=True)
        self._mean = Dense.named(weights, "mean").shaped(options.dense_units, 1)

    def prepare(self, context: Context) -> F0Sampler:
        options, size = self.options, self.options.frames_per_step
        blend = options.speaker_weights(context.style, SPEAKERS)
        x = self._encoder.encode(context, (self._encoder.styles * blend[:, None]).sum(axis=0))

        def pitch(offsets: np.ndarray) -> Pitch:
            midi = context.glide_midi + upsampled(offsets, size, len(context))
            return Pitch(midi, context.voiceable, has_vibrato=options.feedback)

        if not options.feedback:
            return lambda controls, rng: pitch(self._mean(x)[:, 0])
        envelope = vibrato_envelope(context)[step_centres(len(context), size)].astype(np.float32)
        depth = DEPTH_GAIN * options.vibrato_cents / 100 * envelope
        loop = self._loop.arguments(np.column_stack([x, depth]))

        def sample(controls: Controls, rng: np.random.Generator) -> Pitch:
            offsets = np.empty(len(x), np.float32)
            random = np.column_stack([rng.random(len(x)), rng.standard_normal(len(x))])
            temperature = float(options.temperature)
            native.call("dar_contour", *loop, random.astype(np.float32), temperature, offsets)
            return pitch(offsets)

        return sample


class SampledSpectrum(ControlledSpectrumModel):
    """``network.SampledSpectrumNetwork``."""

    Options = SampledSpectrumOptions
    trainer = "svs.models.dar.sampled.training:train_spectrum"

    def __init__(self, options: SampledSpectrumOptions, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"tone.{name}").shaped(inputs, outputs).rounded()

        super().__init__(options, weights)
        units = options.tone_units
        self._content = NativeContent(options, weights)
        self._residual = NativeResidual(options, weights, CONTENT_WIDTH, options.components)
        self._timbre = (
            layer("first", CONTENT_WIDTH + PITCH_AND_LEVEL_WIDTH, units),
            layer("second", units, units),
            layer("output", units, WIDTH),
        )
        self._embeddings = weights["tone.people.weight"].astype(np.float32).reshape(-1, 3, units)
        self._deviation = weights["deviation"]
        self._means, self._gains = weights["means"], weights["gains"]
        self._tracts, self._ranges = weights["tracts"], weights["ranges"]

    def prepare(self, context: Context, rng: np.random.Generator) -> SpectrumSampler:
        options = self.options
        common, voicing = self._content(context)
        content = np.column_stack([common[:, :COARSE], voicing, position_inputs(context)])
        voicing = np.maximum(voicing, always_voiced(context))
        blend = options.speaker_weights(context.style, SPEAKERS)
        tract = float((blend * self._tracts).sum()) + options.tract

        def sample(pitch: Pitch, controls: Controls) -> Spectrum:
            midi = rows_of(pitch.midi)[:, 0] - tract
            dynamics_db = options.effort * rows_of(controls.dynamics_db)[:, 0]
            rows = np.zeros((len(common), WIDTH), np.float32)
            for speaker in np.flatnonzero(blend).tolist():
                inputs = pitch_and_level_inputs(midi, dynamics_db, self._ranges[speaker])
                own = common + self._speaker_difference(np.column_stack([content, inputs]), speaker)
                # Variance scaling, in voiced rows, counters the over-smoothing of a predicted mean.
                scaling = self._gains[speaker] ** options.variance - 1
                gain = 1 + scaling * (voicing[:, None] + 1) / 2
                rows += blend[speaker] * (own * gain * self._deviation + self._means[speaker])
            if options.feedback:
                components = _smoothed(self._residual.sample(content, options.temperature, rng))
                rows += self._residual.from_components(components) * (voicing[:, None] + 1) / 2
            return rows_to_spectrum(rows, voicing, tract, len(context))

        return sample

    def _speaker_difference(self, inputs: np.ndarray, speaker: int) -> np.ndarray:
        (first, second, output), (bias, second_bias, gain) = self._timbre, self._embeddings[speaker]
        x = np.maximum(first(inputs) + bias, 0)
        return output(np.maximum(second(x) + second_bias, 0) * (1 + gain))


def _smoothed(rows: np.ndarray) -> np.ndarray:
    """Removes the white noise that training adds to the residual, and so the samples have."""
    wide = np.pad(rows, ((2, 2), (0, 0)), "edge")
    return (wide[:-4] + 2 * wide[1:-3] + 3 * wide[2:-2] + 2 * wide[3:-1] + wide[4:]) / 9
