"""Phase equalization: turns a recording's harmonics so that its pulses fall on the guide's.

F0 alone does not say where a recording's pulses are, and a network trained against a guide that
is out of step learns to ignore it. Moving the recording, and not the guide, means that the
network sees the same guide in training as in synthesis.
"""

import numpy as np

from cantilena_plugins.vocoders.excitation.guide import GUIDE_TOP_HZ, pitch_of
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE, hann, segments

_STRIDE = 2  # frames
_OVERLAP = 4
_HOP = _STRIDE * LOW_HOP
_SIZE = _OVERLAP * _HOP  # 40 ms; what changes faster than this stays in as noise
_DELAYS = 1024  # tried in a period; more than there can be harmonics
_RUMBLE = 250 / LOW_RATE  # turns a sample


def align(
    signal: np.ndarray, guide: np.ndarray, f0_hz: np.ndarray, voiced: np.ndarray
) -> np.ndarray:
    """``signal``, with each harmonic slowly brought to the phase and the power of the guide's."""
    count = -(-len(signal) // _HOP) + _OVERLAP - 1
    own, wanted = _spectra(signal, count), _spectra(guide, count)
    centres = (np.arange(count) - (_OVERLAP // 2 - 1)) * _STRIDE
    pitch = pitch_of(f0_hz).take(centres, mode="clip")[:, None]
    harmonic = np.rint(np.fft.rfftfreq(_SIZE) / pitch).astype(int)  # the nearest to each bin

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """(count, harmonics)."""
        sums = np.zeros((count, harmonic.max() + 1), np.complex64)
        np.add.at(sums, (np.arange(count)[:, None], harmonic), a * b.conj())
        return sums

    cross = product(own, wanted)
    numbers = np.arange(cross.shape[1])
    guided = (numbers > 0) & ((numbers + 1) * pitch < GUIDE_TOP_HZ / LOW_RATE)
    phase = np.where(guided, np.angle(cross), _pulse_phase(cross))
    # A harmonic that the envelope got wrong would be learned as noise around it.
    around = voiced.take(centres[:, None] + np.arange(-3, 4), mode="clip")
    steady = np.asarray(around.all(axis=1, keepdims=True))
    power = product(wanted, wanted).real / (product(own, own).real + 1e-9)
    gain = np.where(guided & steady, np.sqrt(power).clip(1 / 3, 3), 1)
    own *= np.take_along_axis(gain * np.exp(-1j * phase), harmonic, axis=1)
    own = _without_rumble(own, pitch, around.mean(axis=1, keepdims=True))
    return _overlap_add(own)[: len(signal)]


def _spectra(signal: np.ndarray, count: int) -> np.ndarray:
    return np.fft.rfft(segments(signal, _HOP - _SIZE, count, _SIZE, _HOP) * hann(_SIZE))


def _overlap_add(spectra: np.ndarray) -> np.ndarray:
    window = hann(_SIZE)
    grains = np.fft.irfft(spectra) * window * (_HOP / np.square(window).sum())
    hops = np.zeros((len(grains) + _OVERLAP - 1, _HOP), np.float32)
    for part in range(_OVERLAP):
        hops[part : part + len(grains)] += grains[:, part * _HOP : (part + 1) * _HOP]
    return hops.reshape(-1)[_SIZE - _HOP :]


def _without_rumble(spectra: np.ndarray, pitch: np.ndarray, voicing: np.ndarray) -> np.ndarray:
    """The envelope does not describe what lies under F0, so rumble comes out 30 dB too strong."""
    below = np.where(voicing > 0, pitch / 2, _RUMBLE)
    most = (0.5 - 0.4 * voicing) * np.linalg.norm(hann(_SIZE))
    excess = np.where(np.fft.rfftfreq(_SIZE) < below, np.abs(spectra) / most, 1)
    return spectra / np.maximum(excess, 1)


def _pulse_phase(cross: np.ndarray) -> np.ndarray:
    """The phases of the pulse's delay alone, which keep breath noise in its place in the cycle."""
    delay = np.abs(np.fft.fft(cross, _DELAYS)).argmax(axis=1) / _DELAYS
    return 2 * np.pi * delay[:, None] * np.arange(cross.shape[1])
