"""A concert hall, by convolution with a synthesized stereo impulse response."""

import numpy as np

from svs.dsp.acoustics import RATE

_PARTITION = 24_000  # samples
_PARTITIONS = 5
_PRE_DELAY = 0.02  # seconds of dry sound, which keep consonants clear
_WET_DB = -9.0
# Air and walls absorb the treble first: seconds to fall by 60 dB, at each frequency in Hz.
_DECAY_SECONDS = {125: 2.0, 250: 1.9, 500: 1.8, 1000: 1.7, 2000: 1.5, 4000: 1.1, 8000: 0.7}


class Reverb:
    """Adds reverberation to one stream of stereo blocks at 48 kHz. It remembers the past ones."""

    tail_samples = _PARTITION * _PARTITIONS  # how long the hall rings after the last sound

    def __init__(self, seed: int = 0) -> None:
        response = _impulse_response(np.random.default_rng(seed), self.tail_samples)
        parts = response.reshape(2, _PARTITIONS, _PARTITION).swapaxes(0, 1)
        self._spectra = np.fft.rfft(parts.astype(np.float32), 2 * _PARTITION)
        self._pending = np.zeros((2, self.tail_samples + _PARTITION), np.float32)

    def process(self, block: np.ndarray) -> np.ndarray:
        """The next block, (samples, 2), dry plus wet. Multiples of 24000 samples cost least."""
        result = np.array(block, np.float32)
        for start in range(0, len(result), _PARTITION):
            piece = result[start : start + _PARTITION]
            piece += self._reverberate(piece.T).T
        return result

    def _reverberate(self, dry: np.ndarray) -> np.ndarray:
        count = dry.shape[1]
        if dry.any():
            # A singer on one side fills the whole hall.
            spectrum = np.fft.rfft(0.65 * dry + 0.35 * dry[::-1], 2 * _PARTITION)
            for at, wet in enumerate(np.fft.irfft(self._spectra * spectrum)):
                self._pending[:, at * _PARTITION : (at + 2) * _PARTITION] += wet
        ready = self._pending[:, :count]
        self._pending = np.pad(self._pending[:, count:], ((0, 0), (0, count)))
        return ready


def _impulse_response(random: np.random.Generator, length: int) -> np.ndarray:
    """Noise that decays band by band, after a few distinct reflections, as (2, length)."""
    seconds = np.arange(length) / RATE - _PRE_DELAY
    # Echoes arrive singly at first, and ever more densely.
    density = np.clip((seconds / 0.09) ** 2, 0.004, 1.0)
    noise = random.standard_normal((2, length)) * (random.random((2, length)) < density)
    spectrum = np.fft.rfft(noise / np.sqrt(density) * (seconds > 0))
    hz = np.maximum(np.fft.rfftfreq(length, 1 / RATE), 1.0)
    spectrum *= hz**2 / (hz**2 + 90**2) / np.hypot(1, hz / 6000)  # neither boom nor hiss

    response = np.zeros((2, length))
    centres = np.log(list(_DECAY_SECONDS))
    for peak, decay in zip(np.eye(len(centres)), _DECAY_SECONDS.values(), strict=True):
        band = np.fft.irfft(spectrum * np.interp(np.log(hz), centres, peak), length)
        response += band * 10 ** (-3 * seconds / decay)
    response *= seconds > 0

    # The level is set where singing has its energy.
    power = np.abs(np.fft.rfft(response))[:, (hz > 200) & (hz < 2000)] ** 2
    return response * 10 ** (_WET_DB / 20) / np.sqrt(power.mean(axis=1, keepdims=True))
