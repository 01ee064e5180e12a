"""A spectrum in three parts, so that any singer can sing any speaker's phonemes.

1. The context gives a *common* spectrum, which belongs to nobody: everyone's vocal tract was
   brought to one length, and everyone's mean was taken out.
2. A small *tone* network turns that into one person's, at the sung pitch and effort. It never
   sees the phonemes, so it cannot replace a foreign one by one that the person has.
3. The feedback loop, through the self-attention prenet, draws the *detail* that a mean lacks.

All three work on rows of two frames.
"""

import numpy as np

from svs import native
from svs.context.features import Context
from svs.context.inputs import FEATURES
from svs.dsp.acoustics import COEFFICIENTS
from svs.dsp.formants import formant_shifter
from svs.dsp.smoothing import moving_average, upsampled
from svs.lyrics.phonetics.inventory import MANNER, SYMBOLS, VOWELS
from svs.models.dar.spectrum.frames import WIDTH
from svs.models.dar.spectrum.options import SpectrumOptions
from svs.models.dar.spectrum.prenet_model import NativePrenet
from svs.models.dar.trunk.model import NativeEncoder, NativeLoop, whole_steps
from svs.native.layers import Dense
from svs.voice.stages import Spectrum, Weights

# The trunk's styles. Row 0 is for any other language; Latin is sung as Italian.
ACCENTS = {"de": 1, "en": 2, "es": 3, "fr": 4, "it": 5, "la": 5, "ja": 6, "zh": 7}
OUTLINE = 28  # coefficients of the common spectrum that the tone and the detail are told
_PITCH_KNOTS = np.arange(36, 90, 3.0)
_MOST_EFFORT_DB = 10
_RELEASE_FRAMES = 12
_SONORANTS = np.array([
    p in VOWELS or (MANNER.get(p) in ("nasal", "liquid", "glide") and p != "ʁ") for p in SYMBOLS
])  # fmt: skip
SHAPE_WIDTH = OUTLINE + 1 + len(FEATURES)  # with the voicing
DELIVERY_WIDTH = len(_PITCH_KNOTS) + 2


def rows_of(frames: np.ndarray) -> np.ndarray:
    """The mean of each two frames."""
    pairs = whole_steps(frames.astype(np.float32).reshape(len(frames), -1), 2)
    return (pairs[:, : pairs.shape[1] // 2] + pairs[:, pairs.shape[1] // 2 :]) / 2


def place_inputs(context: Context) -> np.ndarray:
    """Where each row lies in its phoneme and note."""
    return rows_of(np.column_stack([context.features[name] for name in FEATURES]))


def delivery_inputs(midi: np.ndarray, effort_db: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """(rows, DELIVERY_WIDTH). Pitch is held inside the ``limits`` of what the person sang."""
    midi = np.clip(midi, *limits)
    nearness = np.maximum(1 - np.abs(midi[:, None] - _PITCH_KNOTS) / 4.5, 0)
    effort = np.clip(effort_db, -_MOST_EFFORT_DB, _MOST_EFFORT_DB) / 5
    return np.column_stack([nearness, (midi - limits.mean()) / 6, effort]).astype(np.float32)


class SampledSpectrum:
    """``sampled_network.SampledSpectrumNetwork``."""

    def __init__(self, options: SpectrumOptions, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, name).shaped(inputs, outputs).rounded()

        self._options, self._encoder = options, NativeEncoder(options, weights)
        dense, tone, drawn = options.dense_units, options.tone_units, options.components
        self._hidden = layer("hidden", dense, dense)
        self._common = layer("common", dense, options.frames_per_step // 2 * (WIDTH + 1))
        self._tone = (
            layer("tone.first", SHAPE_WIDTH + DELIVERY_WIDTH, tone),
            layer("tone.second", tone, tone),
            layer("tone.output", tone, WIDTH),
        )
        self._prenet = NativePrenet(options, weights, drawn)
        self._loop = NativeLoop(
            options, weights, "loop", (SHAPE_WIDTH, options.prenet_units, 2 * drawn)
        )
        self._basis = Dense(weights["basis"].T).shaped(drawn, WIDTH)
        self._carry = 1 / (1 + np.exp(-weights["carry"].astype(np.float32).reshape(drawn)))
        self._people = weights["tone.people.weight"].astype(np.float32).reshape(-1, 3, tone)
        self._deviation = weights["deviation"]
        self._means, self._gains = weights["means"], weights["gains"]
        self._tracts, self._ranges = weights["tracts"], weights["ranges"]

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        options, frames = self._options, len(context)
        x = self._encoder.encode(context, self._encoder.styles[ACCENTS.get(context.language, 0)])
        common = self._common(self._hidden(x, "relu")).reshape(-1, WIDTH + 1)[: -(-frames // 2)]
        voicing = np.tanh(common[:, WIDTH] / 2)
        shape = np.column_stack([common[:, :OUTLINE], voicing, place_inputs(context)])

        voicing = np.maximum(voicing, 2 * rows_of(_sonorous(context))[:, 0] - 1)

        shares = options.shares(context.style)
        tract = float((shares * self._tracts).sum()) + options.tract
        midi = rows_of(context.glide_midi if context.sung_midi is None else context.sung_midi)[:, 0]
        effort = rows_of(np.zeros(frames) if context.effort_db is None else context.effort_db)[:, 0]
        rows = np.zeros((len(common), WIDTH), np.float32)
        for person in np.flatnonzero(shares).tolist():
            delivery = delivery_inputs(midi - tract, options.effort * effort, self._ranges[person])
            own = common[:, :WIDTH] + self._own_tone(np.column_stack([shape, delivery]), person)
            # A mean is flatter than any one performance: give back what vowels lost.
            gain = 1 + (self._gains[person] ** options.variance - 1) * (voicing[:, None] + 1) / 2
            rows += shares[person] * (own * gain * self._deviation + self._means[person])
        if options.feedback:
            rows += self._detail(shape, rng) * (voicing[:, None] + 1) / 2
        rows[:, :COEFFICIENTS] = formant_shifter(tract)(rows[:, :COEFFICIENTS])
        made = upsampled(np.column_stack([rows, voicing]), 2, frames)
        aperiodicity = np.minimum(made[:, COEFFICIENTS:WIDTH], 0)
        return Spectrum(made[:, :COEFFICIENTS], aperiodicity, made[:, WIDTH] > 0)

    def _own_tone(self, inputs: np.ndarray, person: int) -> np.ndarray:
        (first, second, output), (bias, later_bias, gain) = self._tone, self._people[person]
        x = np.maximum(first(inputs) + bias, 0)
        return output(np.maximum(second(x) + later_bias, 0) * (1 + gain))

    def _detail(self, shape: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        drawn = rng.standard_normal((len(shape), self._options.components), np.float32)
        drawn *= np.float32(self._options.temperature)
        native.call(
            "dar_detail", *self._loop.arguments(shape), *self._prenet.arguments, self._carry, drawn
        )
        return self._basis(_smoothed(drawn))


def _sonorous(context: Context) -> np.ndarray:
    """Frames that a singer always voices, though a speaker's voice gives out at a phrase's end."""
    last, own, _ = context.phonemes.T
    dying = ~context.sung & (moving_average(context.sung, _RELEASE_FRAMES) > 0)
    return _SONORANTS[own] | (dying & _SONORANTS[last] & (context.features["phoneme_position"] < 0))


def _smoothed(rows: np.ndarray) -> np.ndarray:
    """Without the noise that training adds to the history."""
    wide = np.pad(rows, ((2, 2), (0, 0)), "edge")
    return (wide[:-4] + 2 * wide[1:-3] + 3 * wide[2:-2] + 2 * wide[3:-1] + wide[4:]) / 9
