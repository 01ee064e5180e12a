"""From a recording to its acoustics, with WORLD's CheapTrick and D4C."""

import functools
from collections.abc import Iterator

import numpy as np

from svs.audio.f0_tracker import track_f0
from svs.audio.world import mel_cepstrum_matrix, pyworld
from svs.dsp.acoustics import ALPHA, BAND_HZ, COEFFICIENTS, FRAME_S, RATE, TOP_HZ, Acoustics

FFT_SIZE = 2048  # WORLD gives wrong values, and no error, unless this is a power of two
_LOWEST_HZ = 3 * RATE / (FFT_SIZE - 3) + 0.1  # CheapTrick takes anything lower for unvoiced
_CHUNK = 2000  # frames of full envelopes held at a time
_APERIODICITY_STEP = 4  # frames; D4C is the slowest part, and its result changes slowly
_FLOOR = 1e-12  # power; about the noise of 16-bit audio, less 20 dB


@functools.cache
def _cepstrum_matrix() -> np.ndarray:
    return mel_cepstrum_matrix(FFT_SIZE // 2 + 1, COEFFICIENTS, ALPHA)


def log_envelopes(audio: np.ndarray, f0_hz: np.ndarray) -> Iterator[np.ndarray]:
    """The log power envelope, in chunks of (frames, FFT_SIZE / 2 + 1). F0 is 0 where unvoiced."""
    x = audio.astype(np.float64)
    f0_hz = np.where(f0_hz > 0, np.maximum(f0_hz, _LOWEST_HZ), 0).astype(np.float64)
    times = np.arange(len(f0_hz)) * FRAME_S
    top = round(TOP_HZ / RATE * FFT_SIZE)
    for first in range(0, len(f0_hz), _CHUNK):
        chunk = slice(first, first + _CHUNK)
        power = pyworld.cheaptrick(x, f0_hz[chunk], times[chunk], RATE, fft_size=FFT_SIZE)
        log_power = np.log(power + _FLOOR)
        # The steep anti-aliasing edge of a 44.1 kHz recording would waste coefficients.
        log_power[:, top:] = log_power[:, top - 20 : top].mean(axis=1, keepdims=True)
        yield log_power


def mel_cepstra(audio: np.ndarray, f0_hz: np.ndarray) -> np.ndarray:
    """(frames, COEFFICIENTS): the envelope as ``Acoustics`` holds it. F0 is 0 where unvoiced."""
    cepstra = [chunk @ _cepstrum_matrix() for chunk in log_envelopes(audio, f0_hz)]
    return np.concatenate(cepstra).astype(np.float32)


def _aperiodicity_db(audio: np.ndarray, f0_hz: np.ndarray) -> np.ndarray:
    measured = np.flatnonzero(f0_hz)[::_APERIODICITY_STEP]
    if not len(measured):
        return np.zeros((len(f0_hz), len(BAND_HZ)))
    x = audio.astype(np.float64)
    bands = np.concatenate([
        pyworld.code_aperiodicity(pyworld.d4c(x, f0_hz[at], at * FRAME_S, RATE, threshold=0), RATE)
        for at in np.array_split(measured, -(-len(measured) // _CHUNK))
    ])  # fmt: skip
    frames = np.arange(len(f0_hz))
    return np.stack([np.interp(frames, measured, band) for band in np.nan_to_num(bands).T], axis=1)


def analyse(audio: np.ndarray, f0_hz: np.ndarray | None = None) -> Acoustics:
    """The acoustics of mono 48 kHz audio: one frame for each started hop.

    ``f0_hz``, which is 0 in unvoiced frames, replaces the result of the F0 tracker.
    """
    f0_hz = track_f0(audio) if f0_hz is None else f0_hz
    voiced = f0_hz > 0
    interpolated = np.full(len(f0_hz), 200.0)
    if voiced.any():
        frames = np.arange(len(f0_hz))
        interpolated = np.exp(np.interp(frames, frames[voiced], np.log(f0_hz[voiced])))
    return Acoustics(
        interpolated.astype(np.float32),
        voiced,
        mel_cepstra(audio, f0_hz),
        np.minimum(_aperiodicity_db(audio, f0_hz), 0).astype(np.float32),
    )
