"""Mel spectrograms of ``Acoustics``, for vocoders that were trained on mel spectrograms."""

import numpy as np
import soxr

from svs.core import registry
from svs.dsp.acoustics import HOP, RATE, Acoustics
from svs.dsp.mel import MelScale, mel_filter_bank
from svs.native.layers import Dense

__all__ = ["MelSpectrogram"]

_CHUNK = 256  # frames transformed at a time


class MelSpectrogram:
    """The linear magnitudes of a Hann-windowed STFT, through mel filters of equal area.

    Frame ``i`` is centred on sample ``(i + 0.5) * hop``, as in HiFi-GAN. With ``centred`` it is on
    sample ``i * hop``, as in librosa. There is one frame for each started hop. One instance may
    be used from several threads.
    """

    def __init__(
        self,
        *,
        rate: int,
        hop: int,
        bands: int,
        fft_size: int,
        window_size: int | None = None,
        low_hz: float = 0.0,
        high_hz: float | None = None,
        scale: MelScale = "slaney",
        centred: bool = False,
    ) -> None:
        window_size = fft_size if window_size is None else window_size
        high_hz = rate / 2 if high_hz is None else high_hz
        if min(rate, hop, bands) < 1 or not 1 < window_size <= fft_size:
            raise ValueError("the sizes must be positive, and the window no longer than the FFT")
        if not 0 <= low_hz < high_hz <= rate / 2:
            raise ValueError("the mel bands must lie between 0 Hz and half of the sample rate")
        if scale not in ("slaney", "htk"):
            raise ValueError(f"the mel scale must be 'slaney' or 'htk', and not {scale!r}")
        self.rate, self.hop = rate, hop
        self._fft_size, self._centre = fft_size, 0 if centred else hop // 2
        self._window = np.hanning(window_size + 1)[:-1].astype(np.float32)
        hz = np.fft.rfftfreq(fft_size, 1 / rate)
        self._filters = Dense(mel_filter_bank(hz, bands, low_hz, high_hz, scale))
        world = registry.load("vocoder", "world")
        self._world = world(world.Options(), {})

    def of_acoustics(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """(frames, bands), float32. The acoustics are synthesized, and the sound is analysed.

        So the harmonics, the smearing by vibrato and the fluctuation of noise are all as in the
        spectrogram of a recording.
        """
        samples = soxr.resample(self._world.synthesize(acoustics, rng), RATE, self.rate)
        return self.of_samples(np.pad(samples, (0, max(self._length(acoustics) - len(samples), 0))))

    def of_samples(self, samples: np.ndarray) -> np.ndarray:
        """(frames, bands), float32, for mono sound at ``rate``. The ends are mirrored."""
        size, count = len(self._window), -(-len(samples) // self.hop)
        magnitudes = np.empty((count, self._filters.outputs), np.float32)
        if not count:
            return magnitudes
        padded = np.pad(samples.astype(np.float32), (size // 2, size + self.hop), "reflect")
        windows = np.lib.stride_tricks.sliding_window_view(padded, size)
        frames = windows[self._centre :: self.hop][:count]
        for first in range(0, count, _CHUNK):
            spectra = np.fft.rfft(frames[first : first + _CHUNK] * self._window, self._fft_size)
            magnitudes[first : first + _CHUNK] = self._filters(np.abs(spectra))
        return magnitudes

    def resample(self, values: np.ndarray) -> np.ndarray:
        """One value per frame of ``Acoustics``, such as ``f0_hz``, interpolated to our frames."""
        centres = np.arange(0, self._length(values), self.hop) + self._centre
        at = centres / self.rate * (RATE / HOP)
        return np.interp(at, np.arange(len(values)), values).astype(np.float32)

    def _length(self, frames: Acoustics | np.ndarray) -> int:
        """The samples at ``rate`` that cover so many frames of ``Acoustics``."""
        return -(-len(frames) * HOP * self.rate // RATE)
