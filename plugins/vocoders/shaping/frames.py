"""What the shaping network reads in each frame, and what its outputs mean.

In voiced frames it may move only the low harmonics, and the noise. Given a say over all the
harmonics, it trades them for noise wherever the pitch is unsteady, and the voice turns hoarse.
"""

import functools
from typing import NamedTuple

import numpy as np

from cantilena_plugins.vocoders.excitation.guide import pitch_of
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from svs.plugin import Acoustics, envelope_basis
from svs.plugin.signal import COEFFICIENTS, DB, aperiodicity_basis, frames_from, warped_hz

DILATIONS = (1, 2, 4, 8)
MARGIN = sum(DILATIONS)  # frames that the network reads to each side
LOW = 8  # harmonics that have a gain and a phase of their own; also in kernels/harmonics.c
# Two gain curves, straight between these frequencies, and too coarse to move a formant.
_TAIL_HZ = (0, 250, 500, 900, 1500, 2500, 4500, 8000)
_NOISE_HZ = (300, 450, 650, 900, 1200, 1600, 2100, 2800, 3800, 5000, 6500, 8500, 11_000)
# The outputs: the curves in nepers, and then the low harmonics' gains and their phases in radians.
TAIL_KNOTS, KNOTS = len(_TAIL_HZ), len(_TAIL_HZ) + len(_NOISE_HZ)
LIMITS = np.repeat([2.5, 0.1, 4.0], [KNOTS, LOW, LOW]).astype(np.float32)
# The envelope is read up to 7 kHz, so that recordings at 16 kHz look like any other.
_READ_HZ = np.array([
    0, 120, 240, 360, 500, 650, 820, 1000, 1250, 1500, 1800, 2200, 2600, 3100, 3700, 4400, 5200,
    6000, 7000,
])  # fmt: skip
LEVEL, VOICING, CHANNELS = len(_READ_HZ), len(_READ_HZ) + 1, len(_READ_HZ) + 4
_TAIL_FRAMES, _TAIL_DECAY = 6, 0.6  # from a voiced frame; nepers a frame
_QUIETEST = -12.0  # nepers; a gated pause is read as a quiet room
_RUMBLE_HZ = 300
_UNSUNG_HZ = (550, 750)  # over these pitches the recordings give out
UNDER_F0 = 0.75  # what lies lower in a recording is the room's


class Maps(NamedTuple):
    """Matrices that rows are multiplied by."""

    read: np.ndarray  # mel-cepstrum -> the log envelope that the network reads
    tail: np.ndarray  # knots -> what the harmonics' mel-cepstrum gains
    noise: np.ndarray  # likewise for the noise
    breath: np.ndarray  # aperiodicity, and a one -> what a voiced frame's noise gains


@functools.cache
def maps() -> Maps:
    hz = warped_hz(2 * COEFFICIENTS)
    basis = envelope_basis(hz).real
    to_cepstrum = (basis / np.square(basis).sum(axis=1, keepdims=True)).T
    curves = np.zeros((2, KNOTS, len(hz)))
    curves[0, :TAIL_KNOTS], curves[1, TAIL_KNOTS:] = _hats(hz, _TAIL_HZ), _hats(hz, _NOISE_HZ)
    bands = _hats(hz, _READ_HZ) * (hz <= _READ_HZ[-1])
    read = np.einsum("mp,bp->mb", basis, bands / bands.sum(axis=1, keepdims=True))
    breath = DB * np.vstack(aperiodicity_basis(hz))
    smooth = (np.einsum("gp,pm->gm", each, to_cepstrum) for each in (*curves, breath))
    return Maps(*(each.astype(np.float32) for each in (read, *smooth)))


def _hats(hz: np.ndarray, knots: tuple[int, ...] | np.ndarray) -> np.ndarray:
    return np.array([np.interp(hz, knots, own) for own in np.eye(len(knots))])


def log_high_pass(hz: np.ndarray) -> np.ndarray:
    """Butterworth's, of the fourth order. Noise under it is a room's rumble, and not a voice's."""
    s = 1j * np.maximum(hz, 1) / _RUMBLE_HZ
    return np.log(s**4 / ((s**2 + 0.7654 * s + 1) * (s**2 + 1.8478 * s + 1)))


def heard_knots(acoustics: Acoustics) -> np.ndarray:
    """(frames, KNOTS): from 1 to 0, how far each gain rests on what the loss heard.

    It hears nothing under a voiced frame's pitch, and no singer on the highest notes. There the
    noise's gain is arbitrary, and would drown the note.
    """
    knots = np.append(np.full(TAIL_KNOTS, np.inf), _NOISE_HZ)
    share = np.clip((knots / acoustics.f0_hz[:, None] - UNDER_F0) / (1 - UNDER_F0), 0, 1)
    share *= np.interp(acoustics.f0_hz, _UNSUNG_HZ, (1, 0))[:, None]
    return np.where(acoustics.voiced[:, None], share, 1).astype(np.float32)


def tail_gain(voiced: np.ndarray) -> np.ndarray:
    """The harmonics' log gain before shaping: a voice dies away, where WORLD switches it off."""
    away = np.minimum(*frames_from(voiced))
    return np.where(away > _TAIL_FRAMES, -np.inf, -_TAIL_DECAY * away).astype(np.float32)


def describe(acoustics: Acoustics, envelope: np.ndarray) -> np.ndarray:
    """(frames + margins, CHANNELS), given ``mel_cepstrum @ maps().read``.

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


def turns_of(f0_hz: np.ndarray) -> np.ndarray:
    """The glottal cycles gone by at each frame, and at one past them."""
    pitch = pitch_of(np.append(f0_hz, f0_hz[-1]))
    return np.append(0, np.cumsum(pitch[1:] + pitch[:-1]) * LOW_HOP / 2)


def cycle_guide(turns: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """A sawtooth that tells the sample-level network where in the glottal cycle it is.

    ``turns`` is the phase at each frame and one past them. A closure is a zero of the guide.
    """
    start, advance = (x.astype(np.float32)[:, None] for x in (turns[:-1] % 1, np.diff(turns)))
    phase = start + advance * (np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP)
    phase -= np.rint(phase)
    return (phase * (np.float32(8) * voiced[:, None])).reshape(-1)
