"""The paper's measure of how far a resynthesis is from its source."""

import numpy as np
from scipy import fft

from svs.plugin.signal import mel_filter_bank

_FFT, _HOP, _BANDS, _COEFFICIENTS = 2048, 64, 128, 20
_RANGE_DB = 80


def mfcc(sound: np.ndarray, rate: int) -> np.ndarray:
    """(frames, 19): without the first coefficient, which holds only the level."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound, _FFT // 2), _FFT)[::_HOP]
    power = np.abs(np.fft.rfft(frames * np.hanning(_FFT + 1)[:-1])) ** 2
    filters = mel_filter_bank(np.fft.rfftfreq(_FFT, 1 / rate), _BANDS, 0, rate / 2)
    level_db = 10 * np.log10(np.maximum(power @ filters.T, 1e-10))
    level_db = np.maximum(level_db, level_db.max() - _RANGE_DB)
    return fft.dct(level_db, norm="ortho")[:, 1:_COEFFICIENTS]


def mfcc_error(source: np.ndarray, made: np.ndarray, rate: int) -> float:
    """The NRMSE between the MFCCs of two sounds: 0 for a copy, about 1 for silence."""
    wanted = mfcc(source, rate)
    return float(np.sqrt(np.mean((mfcc(made, rate) - wanted) ** 2) / max(wanted.var(), 1e-12)))
