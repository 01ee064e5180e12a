"""What the multi-speaker spectral models share in synthesis.

Both predict a speaker-independent spectrum from the context, and both sample a residual through
the prenet. They work on *rows*: the means of two frames.
"""

import numpy as np

from svs import native
from svs.context.features import Context
from svs.dsp.acoustics import COEFFICIENTS
from svs.dsp.formants import formant_shifter
from svs.dsp.smoothing import moving_average, upsampled
from svs.lyrics.phonetics.inventory import MANNER, SYMBOLS, VOWELS
from svs.models.dar.layers.model import LANGUAGE_ROWS, NativeEncoder, NativeLoop, NativePrenet
from svs.models.dar.layers.options import SpectrumOptions
from svs.models.frames import WIDTH, whole_steps
from svs.native.layers import Dense
from svs.voice.stages import Spectrum, Weights

COARSE = 28  # low-order coefficients of the speaker-independent spectrum, which condition the rest
PITCH_KNOTS = np.arange(36, 90, 3.0)  # MIDI notes
SONORANTS = np.array([
    p in VOWELS or (MANNER.get(p) in ("nasal", "liquid", "glide") and p != "ʁ") for p in SYMBOLS
])  # fmt: skip
_RELEASE_FRAMES = 12


def rows_of(frames: np.ndarray) -> np.ndarray:
    """(rows, width): the mean of each two frames."""
    pairs = whole_steps(frames.astype(np.float32).reshape(len(frames), -1), 2)
    return (pairs[:, : pairs.shape[1] // 2] + pairs[:, pairs.shape[1] // 2 :]) / 2


def pitch_basis(midi: np.ndarray) -> np.ndarray:
    """(rows, len(PITCH_KNOTS)): triangular basis functions of pitch."""
    return np.maximum(1 - np.abs(midi[:, None] - PITCH_KNOTS) / 4.5, 0)


def always_voiced(context: Context) -> np.ndarray:
    """(rows,), 1 in sonorants and their release, and else -1. Speakers devoice these at times."""
    previous, current, _ = context.phonemes.T
    release = ~context.sung & (moving_average(context.sung, _RELEASE_FRAMES) > 0)
    release &= SONORANTS[previous] & (context.features["phoneme_position"] < 0)
    return 2 * rows_of(SONORANTS[current] | release)[:, 0] - 1


def rows_to_spectrum(
    rows: np.ndarray, voicing: np.ndarray, formant_shift: float, frames: int
) -> Spectrum:
    """Shifts the formants of ``rows`` in place, and interpolates to the frame rate."""
    rows[:, :COEFFICIENTS] = formant_shifter(formant_shift)(rows[:, :COEFFICIENTS])
    made = upsampled(np.column_stack([rows, voicing]), 2, frames)
    aperiodicity = np.minimum(made[:, COEFFICIENTS:WIDTH], 0)
    return Spectrum(made[:, :COEFFICIENTS], aperiodicity, made[:, WIDTH] > 0)


class NativeContent:
    """``network.ContentNetwork.content``."""

    def __init__(self, options: SpectrumOptions, weights: Weights) -> None:
        dense, outputs = options.dense_units, options.frames_per_step // 2 * (WIDTH + 1)
        self._encoder = NativeEncoder(options, weights, int16=True)
        self._hidden = Dense.named(weights, "hidden").shaped(dense, dense).rounded()
        self._output = Dense.named(weights, "common").shaped(dense, outputs).rounded()

    def __call__(self, context: Context) -> tuple[np.ndarray, np.ndarray]:
        """The normalized speaker-independent rows, and their voicing from -1 to 1."""
        language = self._encoder.styles[LANGUAGE_ROWS.get(context.language, 0)]
        x = self._output(self._hidden(self._encoder.encode(context, language), "relu"))
        rows = x.reshape(-1, WIDTH + 1)[: -(-len(context) // 2)]
        return rows[:, :WIDTH], np.tanh(rows[:, WIDTH] / 2)


class NativeResidual:
    """``network.ContentNetwork.residual``, sampled step by step."""

    def __init__(
        self, options: SpectrumOptions, weights: Weights, inputs: int, components: int
    ) -> None:
        widths = (inputs, options.prenet_units, 2 * components)
        self._prenet = NativePrenet(options, weights, components, int16=True)
        self._loop = NativeLoop(options, weights, "loop", widths, int16=True)
        self._decay = 1 / (1 + np.exp(-weights["carry"].astype(np.float32).reshape(components)))
        self.from_components = Dense(weights["basis"].T).shaped(components, WIDTH)

    def sample(self, x: np.ndarray, temperature: float, rng: np.random.Generator) -> np.ndarray:
        """(len(x), components), conditioned on ``x``."""
        samples = rng.standard_normal((len(x), len(self._decay)), np.float32)
        samples *= np.float32(temperature)
        loop, prenet = self._loop.arguments(x), self._prenet.arguments
        native.call("dar_residual", *loop, *prenet, self._decay, samples)
        return samples
