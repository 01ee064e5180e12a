"""The baseline of Yi et al. (2019), section 3.2.1: bidirectional GRUs, delta features, MLPG.

The paper has one network for all features. Here F0 and the spectrum have one each, so that either
can be swapped for its DAR model. They are given the same inputs as those.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from svs.context.features import Context
from svs.context.inputs import STYLES, numeric_inputs
from svs.dsp.acoustics import hz_to_midi
from svs.models.frames import from_frames, whole_steps
from svs.native.layers import BiGru, Dense
from svs.voice.stages import (
    FIXED,
    F0Model,
    Pitch,
    Spectrum,
    SpectrumModel,
    TrainingOptions,
    Weights,
)

WINDOWS = np.array([(0, 1, 0), (-0.5, 0, 0.5), (1, -2, 1)])  # static, delta and delta-delta
_WIDEST_OFFSET = 12  # semitones from the note, as in the DAR model


def with_deltas(frames: np.ndarray) -> np.ndarray:
    """(frames, width) -> (frames, len(WINDOWS), width). The edges are padded by repetition."""
    held = np.concatenate([frames[:1], frames, frames[-1:]])
    return np.einsum("wk,ktd->twd", WINDOWS, np.stack([held[:-2], held[1:-1], held[2:]]))


def mlpg(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Maximum-likelihood parameter generation: the frames whose deltas best fit ``means``.

    Solves (W' P W) c = W' P m for each dimension, where W is ``with_deltas`` as a matrix and P
    holds the inverse ``variances``, which are (len(WINDOWS), width) and the same in every frame.
    """
    from scipy import linalg, sparse

    count = len(means)
    rows = np.repeat(np.arange(count), 3)
    columns = np.clip(rows + np.tile((-1, 0, 1), count), 0, count - 1)
    bands = np.zeros((len(WINDOWS), 3, count))  # the lower half of each window's W'W
    right = np.zeros((count, means.shape[2]))
    for at, window in enumerate(WINDOWS):
        matrix = sparse.csr_array((np.tile(window, count), (rows, columns)), (count, count))
        square = matrix.T @ matrix
        for below in range(min(3, count)):
            bands[at, below, : count - below] = square.diagonal(-below)
        right += matrix.T @ (means[:, at] / variances[at])
    systems = np.einsum("wd,wbt->dbt", 1 / variances, bands[:, :count])
    solved = [linalg.solveh_banded(a, b, lower=True) for a, b in zip(systems, right.T, strict=True)]
    return np.stack(solved, axis=1, dtype=np.float32)


class BaselineOptions(TrainingOptions):
    layers: Annotated[int, FIXED] = Field(3, ge=1, le=16)
    units: Annotated[int, FIXED] = Field(128, ge=16, le=2048, multiple_of=16)  # each way
    frames_per_step: Annotated[int, FIXED] = Field(4, ge=1, le=16)
    phoneme_units: Annotated[int, FIXED] = Field(24, ge=1, le=512)
    dropout: float = Field(0.1, ge=0, lt=1)
    crop_frames: int = Field(160, ge=16, le=4000)


class _Network:
    """``network.BaselineNetwork`` on the native kernels, and MLPG after it."""

    def __init__(self, options: BaselineOptions, weights: Weights) -> None:
        self._size = options.frames_per_step
        self._pitch_range = weights["pitch_range"]
        self._mean, self._deviation = weights["mean"], weights["deviation"]
        from_traits = Dense.named(weights, "from_traits")(weights["traits"])
        self._phonemes = from_traits + weights["phonemes.weight"]
        self._styles = weights["styles.weight"].astype(np.float32)
        self._layers = [BiGru(weights, "bigru", at) for at in range(options.layers)]
        self._output = Dense.named(weights, "output")

    def outputs(self, context: Context) -> np.ndarray:
        """A row for each frame: the normalized features with their deltas, then any flags."""
        frames = np.column_stack([
            self._phonemes[context.phonemes].reshape(len(context), -1),
            numeric_inputs(context, self._pitch_range),
        ])  # fmt: skip
        x = whole_steps(frames, self._size) + self._styles[context.style % STYLES]
        for layer in self._layers:
            x = layer(x)
        return self._output(x).reshape(len(x) * self._size, -1)[: len(context)]

    def trajectories(self, outputs: np.ndarray) -> np.ndarray:
        normalized = outputs[:, : self._mean.size].reshape(-1, *self._mean.shape)
        return mlpg(normalized * self._deviation + self._mean, self._deviation**2)


def f0_feature(f0_hz: np.ndarray, context: Context, scale: str) -> np.ndarray:
    """(frames, 1) semitones: from the note, or as in the paper the log of F0 itself."""
    midi = hz_to_midi(f0_hz)
    if scale == "note":
        midi = np.clip(midi - context.glide_midi, -_WIDEST_OFFSET, _WIDEST_OFFSET)
    return midi[:, None]


class BaselineF0(F0Model):
    """Bidirectional GRUs give F0 with its deltas, and a voicing flag."""

    class Options(BaselineOptions):
        scale: Annotated[Literal["note", "log"], FIXED] = "note"
        units: Annotated[int, FIXED] = Field(64, ge=16, le=2048, multiple_of=16)
        time_share: float = Field(0.3, gt=0)

    trainer = "svs.models.baseline.training:train_f0"

    def __init__(self, options: Options, weights: Weights) -> None:
        super().__init__(options, weights)
        self._network = _Network(options, weights)

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        outputs = self._network.outputs(context)
        voiced = outputs[:, -1] > 0.5
        # F0 is not learned in unvoiced frames, so MLPG must not smooth across them.
        runs = np.split(outputs, np.flatnonzero(np.diff(voiced)) + 1)
        semitones = np.concatenate([self._network.trajectories(run)[:, 0] for run in runs])
        origin = context.glide_midi if self.options.scale == "note" else 0
        return Pitch(origin + semitones, voiced)


class BaselineSpectrum(SpectrumModel):
    """Bidirectional GRUs give the spectrum with its deltas."""

    Options = BaselineOptions

    trainer = "svs.models.baseline.training:train_spectrum"

    def __init__(self, options: BaselineOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self._network = _Network(options, weights)

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        return from_frames(self._network.trajectories(self._network.outputs(context)))
