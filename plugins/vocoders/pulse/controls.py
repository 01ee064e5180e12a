"""The pulse network's inputs and outputs, at one step in 20 ms. Stored weights fix their order."""

import functools

import numpy as np

from cantilena_plugins.vocoders.ddsp.controls import triangles
from svs.plugin import Acoustics, envelope_basis
from svs.plugin.signal import Dense, hz_to_midi

STEP = 4  # frames
DILATIONS = (1, 2, 1)
MARGIN = sum(DILATIONS)  # the receptive field to each side, in steps
SPEAKERS, SPEAKER_UNITS = 64, 16
HARMONICS = 30  # those with a phase and a gain of their own
NUMBERS = np.arange(1, HARMONICS + 1, dtype=np.float32)
TOP_HZ = 7000  # of all that is read or learned, so that recordings at 16 kHz serve too
# The knots of a piecewise-linear curve. It adds to the harmonics' phases what depends on their
# frequency and not on their number, such as the error of the envelope's minimum phase.
PHASE_HZ = 400 * np.expm1(np.linspace(0, np.log1p(TOP_HZ / 400), 32))
# The outputs, in order: the harmonics' real parts, imaginary parts and log gains, and the curve.
SPLITS = (HARMONICS, 2 * HARMONICS, 3 * HARMONICS)
OUTPUTS = SPLITS[-1] + len(PHASE_HZ)
GAIN_LIMIT = 0.7  # nepers

_GRID_HZ = np.linspace(0, TOP_HZ, 256)
_BAND_HZ = 700 * np.expm1(np.linspace(0, np.log1p(TOP_HZ / 700), 24))
_INPUT_HARMONICS = 16
_PITCHES = np.arange(40, 82, 3, dtype=np.float32)  # the knots of the pitch's encoding, in MIDI
SPECTRAL_CHANNELS = len(_BAND_HZ) + _INPUT_HARMONICS
PITCH = SPECTRAL_CHANNELS + len(_PITCHES)  # the channel that is linear in the pitch
CHANNELS = PITCH + 5
_QUIETEST = -12.0  # nepers; the floor makes digital silence look like room noise


def interpolate(rows: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Each row at its own fractional columns. A position beyond the end reads the last column."""
    position = np.minimum(position, np.float32(rows.shape[1] - 1.001))
    below = position.astype(np.intp)
    low, high = (np.take_along_axis(rows, below + step, 1) for step in (0, 1))
    return low + (high - low) * (position - np.floor(position))


def phase_knots(f0_hz: np.ndarray) -> np.ndarray:
    """(steps, HARMONICS): each harmonic's position among ``PHASE_HZ``."""
    scale = np.float32((len(PHASE_HZ) - 1) / np.log1p(TOP_HZ / 400))
    return np.log1p(f0_hz[:, None].astype(np.float32) * NUMBERS / 400) * scale


@functools.cache
def _envelope_layers() -> tuple[Dense, Dense]:
    basis, bands = envelope_basis(_GRID_HZ).real.T, triangles(_GRID_HZ, _BAND_HZ)
    bands /= bands.sum(axis=1, keepdims=True)
    return Dense(basis), Dense(np.einsum("bp,pm->bm", bands, basis))


def step_features(acoustics: Acoustics) -> np.ndarray:
    """(steps + 2 * MARGIN, CHANNELS), at every ``STEP``-th frame from the first.

    They do not depend on the recording's gain. The aperiodicity is left out, so that any measure of
    it will do, and the network cannot undo ``expression.breathiness``.
    """
    steps, last = acoustics[::STEP], len(acoustics) - 1
    on_grid, bands = (layer(steps.mel_cepstrum) for layer in _envelope_layers())
    position = steps.f0_hz[:, None] * NUMBERS[:_INPUT_HARMONICS] / _GRID_HZ[1]
    harmonics = interpolate(on_grid, position.astype(np.float32))
    envelope = np.maximum(np.hstack([bands, harmonics]), _QUIETEST)
    level = envelope[:, : len(_BAND_HZ)].mean(axis=1)
    frames, midi = np.arange(0, last + 1, STEP), hz_to_midi(acoustics.f0_hz)
    before, now, after = (midi[np.clip(frames + by, 0, last)] for by in (-2, 0, 2))
    pitch = np.clip(now, _PITCHES[0], _PITCHES[-1])
    columns = [
        (envelope - level[:, None]) / 1.5,
        2 * np.maximum(1 - np.abs(pitch[:, None] - _PITCHES) / 3, 0),
        (pitch - 60) / 8,
        np.tanh(2 * (after - before)),
        np.tanh(4 * (after - 2 * now + before)),
        np.tanh(2 * np.diff(level, prepend=level[:1])),
        2.0 * steps.voiced - 1,
    ]
    return np.pad(np.column_stack(columns).astype(np.float32), ((MARGIN, MARGIN), (0, 0)), "edge")
