"""What the sample-level network learns beside the shaping network: a voice without its harmonics.

The shaping network sets that noise's level and colour, so both are taken out. What is left is its
course in time: puffs that follow the glottis, and the bursts of consonants.
"""

import numpy as np
import soxr
from scipy import ndimage, signal

from cantilena_plugins.vocoders.excitation.dataset import trimmed
from cantilena_plugins.vocoders.excitation.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE, hann
from cantilena_plugins.vocoders.excitation.sizes import PEAK
from cantilena_plugins.vocoders.excitation.truncated_bptt import Piece
from cantilena_plugins.vocoders.shaping.frames import cycle_guide
from cantilena_plugins.vocoders.shaping.pool import Stretch
from svs.plugin import RATE

_OVERSAMPLING = 4  # so that linear interpolation will do
_EDGE = 6  # frames at each end, which the filters spoil
_SPECTRA = signal.ShortTimeFFT(hann(4 * LOW_HOP), LOW_HOP, LOW_RATE)
_BLUR = (5, 2)  # bins and frames over which the power is made even


def piece_of(stretch: Stretch, envelope: EnvelopeFilter) -> Piece:
    sound, acoustics, turns, *_ = stretch
    excitation = envelope.remove(soxr.resample(sound, LOW_RATE, RATE), acoustics.mel_cepstrum)
    voiced = np.repeat(acoustics.voiced, LOW_HOP)
    breath = _whitened(excitation - voiced * _periodic(excitation, turns)).clip(-PEAK, PEAK)
    guide = cycle_guide(turns, acoustics.voiced)
    return trimmed(guide + breath, acoustics, guide, _EDGE)


def _periodic(sound: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """The mean of the cycle before and the cycle after."""
    fine = soxr.resample(sound, LOW_RATE, _OVERSAMPLING * LOW_RATE)
    knots = np.arange(len(turns)) * LOW_HOP
    phase = np.interp(np.arange(len(sound)), knots, turns)
    at = np.interp(phase + np.array([[-1], [1]]), turns, _OVERSAMPLING * knots)
    return np.interp(at, np.arange(len(fine)), fine).mean(axis=0)


def _whitened(sound: np.ndarray) -> np.ndarray:
    spectra = _SPECTRA.stft(np.pad(sound, (0, max(_SPECTRA.m_num - len(sound), 0))))
    power = ndimage.gaussian_filter(np.abs(spectra) ** 2, _BLUR) / np.square(_SPECTRA.win).sum()
    return _SPECTRA.istft(spectra / np.sqrt(power + 1e-8))[: len(sound)].astype(np.float32)
