"""How far a vocoder's copy is from its recording."""

import numpy as np
from pystoi import stoi

from measures.pitch import LOW_RATE, STEP_S, downsampled, track_midi
from svs.audio.world import pyworld
from svs.dsp.acoustics import midi_to_hz, warp

COLUMNS = {"MCD, dB": ".2f", "F0 within 50 cents": ".1%", "STOI": ".3f"}
_ORDER, _ALPHA, _POINTS = 40, 0.42, 1024
_SOUNDING_DB = 30  # below the loud frames


class Original:
    """A recording, analysed once for all its copies."""

    def __init__(self, samples: np.ndarray) -> None:
        self._length, self._low = len(samples), downsampled(samples)
        self._midi = track_midi(samples)
        envelope = self._envelope(self._low)
        power = envelope.sum(axis=1)
        self._sounding = power > np.percentile(power, 95) * 10 ** (-_SOUNDING_DB / 10)
        self._cepstra = _mel_cepstra(envelope[self._sounding])

    def compare(self, copy: np.ndarray) -> dict[str, float]:
        """The figures of ``COLUMNS``, over the frames in which the recording sounds."""
        copy = np.pad(copy[: self._length], (0, max(self._length - len(copy), 0)))
        low = downsampled(copy)
        apart = _mel_cepstra(self._envelope(low)[self._sounding]) - self._cepstra
        mcd_db = 10 / np.log(10) * 2**0.5 * np.linalg.norm(apart, axis=1).mean()
        semitones = (track_midi(copy) - self._midi)[self._sounding & np.isfinite(self._midi)]
        figures = mcd_db, np.mean(np.abs(semitones) < 0.5), stoi(self._low, low, LOW_RATE)
        return dict(zip(COLUMNS, map(float, figures), strict=True))

    def _envelope(self, low: np.ndarray) -> np.ndarray:
        """WORLD's, always at the recording's own pitch."""
        hz, times = np.nan_to_num(midi_to_hz(self._midi)), STEP_S * np.arange(len(self._midi))
        return pyworld.cheaptrick(low, hz, times, LOW_RATE) + 1e-12


def mean_figures(compared: list[dict[str, float]]) -> list[str]:
    """Over recordings, as the cells of a table."""
    return [f"{np.nanmean([each[key] for each in compared]):{COLUMNS[key]}}" for key in COLUMNS]


def _mel_cepstra(power: np.ndarray) -> np.ndarray:
    """Coefficients 1 to 40: the cosine series of the log amplitude along the warped axis."""
    warped = np.pi * (np.arange(_POINTS) + 0.5) / _POINTS
    bins = warp(warped, -_ALPHA) / np.pi * (power.shape[1] - 1)
    log, below = np.log(power) / 2, bins.astype(int)
    curve = log[:, below] + (bins - below) * np.diff(log)[:, below]
    return curve @ np.cos(np.outer(warped, np.arange(1, _ORDER + 1))) * 2 / _POINTS
