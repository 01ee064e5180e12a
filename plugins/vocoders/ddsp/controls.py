"""The frame network's input features and output controls. Stored weights fix their order.

In voiced frames the network controls only the low harmonics and the noise. When it was given all
the harmonics, it replaced them with noise wherever the pitch was unsteady, and the voice became
hoarse.
"""

import functools
from typing import NamedTuple

import numpy as np

from cantilena_plugins.vocoders.framing import LOW_HOP, normalized_f0
from svs.plugin import Acoustics, envelope_basis
from svs.plugin.signal import COEFFICIENTS, DB, aperiodicity_basis, frames_from, warped_hz

DILATIONS = (1, 2, 4, 8)
MARGIN = sum(DILATIONS)  # the network's receptive field to each side, in frames
LOW_HARMONICS = 8  # harmonics with their own gain and phase; also in kernels/harmonics.c
# The knots of two piecewise-linear gain curves, too coarse to move a formant. One filters the
# harmonics as they decay in unvoiced frames, and the other filters the noise.
_DECAY_HZ = (0, 250, 500, 900, 1500, 2500, 4500, 8000)
_NOISE_HZ = (300, 450, 650, 900, 1200, 1600, 2100, 2800, 3800, 5000, 6500, 8500, 11_000)
# The controls, in order: both curves in nepers, the low harmonics' gains in nepers, and their
# phases in radians. LIMITS bounds each.
DECAY_KNOTS, KNOTS = len(_DECAY_HZ), len(_DECAY_HZ) + len(_NOISE_HZ)
LIMITS = np.repeat([2.5, 0.1, 4.0], [KNOTS, LOW_HARMONICS, LOW_HARMONICS]).astype(np.float32)
# The input bands end at 7 kHz, so that recordings at 16 kHz give the same features as others.
_BAND_HZ = np.array([
    0, 120, 240, 360, 500, 650, 820, 1000, 1250, 1500, 1800, 2200, 2600, 3100, 3700, 4400, 5200,
    6000, 7000,
])  # fmt: skip
LEVEL, VOICING, CHANNELS = len(_BAND_HZ), len(_BAND_HZ) + 1, len(_BAND_HZ) + 4
_DECAY_FRAMES, _DECAY_RATE = 6, 0.6  # frames from the nearest voiced one; nepers per frame
_QUIETEST = -12.0  # nepers; the floor makes digital silence look like room noise
_RUMBLE_HZ = 300
_UNTRAINED_HZ = (550, 750)  # the training recordings have few notes in this range, and none above
UNDER_F0 = 0.75  # times F0; anything lower in a recording is room noise


class Projections(NamedTuple):
    """Linear maps, applied as ``rows @ matrix``."""

    bands: np.ndarray  # mel-cepstrum -> the log envelope in the input bands
    decay: np.ndarray  # knots -> an offset to the harmonics' mel-cepstrum
    noise: np.ndarray  # knots -> an offset to the noise's mel-cepstrum
    aperiodic: np.ndarray  # (band aperiodicity, 1) -> the same offset, in voiced frames


@functools.cache
def projections() -> Projections:
    hz = warped_hz(2 * COEFFICIENTS)
    basis = envelope_basis(hz).real
    to_cepstrum = (basis / np.square(basis).sum(axis=1, keepdims=True)).T
    curves = np.zeros((2, KNOTS, len(hz)))
    curves[0, :DECAY_KNOTS], curves[1, DECAY_KNOTS:] = (
        triangles(hz, _DECAY_HZ),
        triangles(hz, _NOISE_HZ),
    )
    filters = triangles(hz, _BAND_HZ) * (hz <= _BAND_HZ[-1])
    bands = np.einsum("mp,bp->mb", basis, filters / filters.sum(axis=1, keepdims=True))
    aperiodic = DB * np.vstack(aperiodicity_basis(hz))
    smooth = (np.einsum("gp,pm->gm", each, to_cepstrum) for each in (*curves, aperiodic))
    return Projections(*(each.astype(np.float32) for each in (bands, *smooth)))


def triangles(hz: np.ndarray, knots: tuple[int, ...] | np.ndarray) -> np.ndarray:
    """(knots, len(hz)): the basis of linear interpolation."""
    return np.array([np.interp(hz, knots, row) for row in np.eye(len(knots))])


def log_high_pass(hz: np.ndarray) -> np.ndarray:
    """The log response of a fourth-order Butterworth filter that removes rumble from the noise."""
    s = 1j * np.maximum(hz, 1) / _RUMBLE_HZ
    return np.log(s**4 / ((s**2 + 0.7654 * s + 1) * (s**2 + 1.8478 * s + 1)))


def trained_share(acoustics: Acoustics) -> np.ndarray:
    """(frames, KNOTS): a weight from 0 to 1 that disables the gains that were not trained.

    The loss ignores frequencies below F0, and the recordings lack the highest notes. There the
    noise gain is arbitrary, and could mask the note.
    """
    knots = np.append(np.full(DECAY_KNOTS, np.inf), _NOISE_HZ)
    share = np.clip((knots / acoustics.f0_hz[:, None] - UNDER_F0) / (1 - UNDER_F0), 0, 1)
    share *= np.interp(acoustics.f0_hz, _UNTRAINED_HZ, (1, 0))[:, None]
    return np.where(acoustics.voiced[:, None], share, 1).astype(np.float32)


def decay_gain(voiced: np.ndarray) -> np.ndarray:
    """The harmonics' log gain. They fade beside voiced frames, where WORLD cuts them off."""
    away = np.minimum(*frames_from(voiced))
    return np.where(away > _DECAY_FRAMES, -np.inf, -_DECAY_RATE * away).astype(np.float32)


def frame_features(acoustics: Acoustics, envelope: np.ndarray) -> np.ndarray:
    """(frames + 2 * MARGIN, CHANNELS). ``envelope`` is ``mel_cepstrum @ projections().bands``.

    The aperiodicity is left out, so that the network cannot undo ``expression.breathiness``.
    """
    envelope = np.maximum(envelope, _QUIETEST)
    level = envelope.mean(axis=1, keepdims=True)
    octaves = np.log2(np.clip(acoustics.f0_hz / 220, 0.3, 3))
    columns = [
        (envelope - level) / 1.5,
        level / 2 + 2,
        2.0 * acoustics.voiced - 1,
        1.5 * octaves,
        np.sqrt(np.minimum(np.abs(np.diff(octaves, append=octaves[-1:])), 0.1)) * 8,
    ]
    return np.pad(np.column_stack(columns).astype(np.float32), ((MARGIN, MARGIN), (0, 0)), "edge")


def glottal_phase(f0_hz: np.ndarray) -> np.ndarray:
    """(frames + 1,): the unwrapped phase of F0 at each frame boundary, in cycles."""
    pitch = normalized_f0(np.append(f0_hz, f0_hz[-1]))
    return np.append(0, np.cumsum(pitch[1:] + pitch[:-1]) * LOW_HOP / 2)


def cycle_guide(cycles: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """The noise model's guide: a sawtooth that crosses zero at each glottal closure.

    ``cycles`` is the unwrapped phase at each frame boundary.
    """
    start, advance = (x.astype(np.float32)[:, None] for x in (cycles[:-1] % 1, np.diff(cycles)))
    phase = start + advance * (np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP)
    phase -= np.rint(phase)
    return (phase * (np.float32(8) * voiced[:, None])).reshape(-1)
