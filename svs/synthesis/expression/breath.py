"""The breath before a phrase: noise in the shape that the corpora's singers give it."""

import numpy as np

from svs.dsp.acoustics import RATE
from svs.dsp.grains import polar
from svs.dsp.loudness import DB, VOWEL_DB

# Medians over 117 breaths of two singers. The lowest octaves were the rooms', and are left out.
_HZ = (0, 300, 600, 1200, 1700, 2200, 3000, 4000, 6000, 9000, 13_000, 20_000, 24_000)
_SPECTRUM_DB = (-30, -10, -3, -6, -2, 0, -4, -7, -19, -20, -26, -35, -70)
_SWELL_DB = (-40, -9, -2, 0, 0, -2, -7, -15, -40)
_BELOW_VOWEL_DB = 30
_LONGEST_S, _SHORTEST_S = 0.38, 0.12
_GAP_S = 0.04  # of silence on each side
_SHORTEST_PHRASE_S = 0.8  # nobody breathes before each staccato note


def breath(room_s: float, phrase_s: float, gain: float, rng: np.random.Generator) -> np.ndarray:
    """What fits the ``room_s`` before a phrase's first sound, and ends there. It may be empty."""
    seconds = min(room_s - 2 * _GAP_S, _LONGEST_S * rng.uniform(0.8, 1))
    if seconds < _SHORTEST_S or phrase_s < _SHORTEST_PHRASE_S or not gain:
        return np.zeros(0, np.float32)
    count = int(seconds * RATE) // 480 * 480
    hz = np.fft.rfftfreq(count, 1 / RATE) * rng.uniform(0.92, 1.08)
    log_gain = (DB * np.interp(hz, _HZ, _SPECTRUM_DB)).astype(np.float32)[None]
    spectrum = polar(log_gain, rng.random(log_gain.shape, np.float32), len(hz), count)
    noise = np.fft.irfft(spectrum[0])
    swell_db = np.interp(np.arange(count), np.linspace(0, count, len(_SWELL_DB)), _SWELL_DB)
    swell = np.exp(DB * (swell_db + VOWEL_DB - _BELOW_VOWEL_DB), dtype=np.float32)
    return np.pad(noise * swell * np.float32(gain / noise.std()), (0, round(_GAP_S * RATE)))
