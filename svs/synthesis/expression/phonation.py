"""Whispers, sustained hums and sustained fricatives, which the training data lacks.

Each function changes acoustics in place, before the dynamics are added.
"""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from svs.dsp.acoustics import COEFFICIENTS, Acoustics, envelope_basis, warped_hz
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.dsp.smoothing import moving_average, runs

_WHISPER_DB, _WHISPERED_CONSONANT_DB = -12.0, -4.0  # relative to the sung phoneme
# The source spectrum of a whisper is nearly white, while the glottal source falls with frequency.
_WHISPER_HZ = (0, 250, 600, 1200, 2400, 4000, 8000, 24_000)
_WHISPER_SHAPE_DB = (-30, -22, -10, -3, 0, 0, -5, -25)
# Its formants are broadened and flattened, since noise through a narrow resonance has a pitch.
_WHISPER_ORDER, _WHISPER_CONTRAST = 40, 0.5
_HUSH_DB = VOWEL_DB - 10
_LONGEST_DIP = 45  # frames to each side


@functools.cache
def _whisper_filter() -> np.ndarray:
    """As a mel-cepstrum."""
    hz = warped_hz(2 * COEFFICIENTS)
    basis, log_gain = envelope_basis(hz).real, DB * np.interp(hz, _WHISPER_HZ, _WHISPER_SHAPE_DB)
    return ((basis * log_gain).sum(axis=1) / np.square(basis).sum(axis=1)).astype(np.float32)


def whisper(acoustics: Acoustics, frames: np.ndarray) -> None:
    """Replaces the periodic excitation by noise, and keeps the formant frequencies."""
    acoustics.mel_cepstrum[frames & ~acoustics.voiced, 0] += DB * _WHISPERED_CONSONANT_DB
    if not (at := np.flatnonzero(frames & acoustics.voiced)).size:
        return
    wanted_db = level_db(acoustics[at]) + _WHISPER_DB
    acoustics.voiced[at], acoustics.aperiodicity_db[at] = False, 0
    lifter = np.cos(np.pi / 2 * np.minimum(np.arange(COEFFICIENTS) / _WHISPER_ORDER, 1))
    flattened = _WHISPER_CONTRAST * lifter * acoustics.mel_cepstrum[at]
    acoustics.mel_cepstrum[at] = flattened + _whisper_filter()
    acoustics.mel_cepstrum[at, 0] += DB * (wanted_db - level_db(acoustics[at]))


def join_hums(acoustics: Acoustics, frames: np.ndarray) -> None:
    """Fills the level dips that the models predict at each change of note in a hum.

    A morphological closing does that, and leaves the attack and the release as they are.
    """
    for run in runs(frames):
        level = level_db(acoustics[run])
        window = 2 * _LONGEST_DIP + 1
        padded = np.pad(level, window - 1, constant_values=level.min())
        peaks = sliding_window_view(padded, window).max(axis=1)
        closed = sliding_window_view(peaks, window).min(axis=1)
        acoustics.mel_cepstrum[run, 0] += DB * (closed - level)


def hush(acoustics: Acoustics, frames: np.ndarray) -> None:
    """A steady, unvoiced fricative, with the mean spectrum of its louder predicted frames."""
    for run in runs(frames):
        cepstrum = acoustics.mel_cepstrum[run]
        acoustics.voiced[run], acoustics.aperiodicity_db[run] = False, 0
        level = level_db(acoustics[run])
        cepstrum[:] = cepstrum[level >= np.median(level)].mean(axis=0)
        rise = moving_average(np.minimum(np.arange(len(level)) - 8.0, 0), 2)
        cepstrum[:, 0] += DB * (_HUSH_DB - level_db(acoustics[run]) + 2 * rise)
