"""The inhalation before a phrase: noise with a singer's spectrum and envelope."""

from collections.abc import Sequence

import numpy as np

from svs.dsp.acoustics import RATE
from svs.dsp.grains import polar
from svs.dsp.loudness import DB, VOWEL_DB

# The default: medians over 117 breaths of two singers, without the room noise below 300 Hz.
BREATH_HZ = (0, 300, 600, 1200, 1700, 2200, 3000, 4000, 6000, 9000, 13_000, 20_000, 24_000)
BREATH_SPECTRUM_DB = (-30, -10, -3, -6, -2, 0, -4, -7, -19, -20, -26, -35, -70)
_ENVELOPE_DB = (-40, -9, -2, 0, 0, -2, -7, -15, -40)
BELOW_VOWEL_DB = 30
_LONGEST_S, _SHORTEST_S = 0.38, 0.12
_GAP_S = 0.04  # of silence on each side
_SHORTEST_PHRASE_S = 0.8  # a singer does not inhale before each staccato note


def inhalation(
    available_s: float,
    phrase_s: float,
    gain: float,
    spectrum_db: Sequence[float],
    rng: np.random.Generator,
) -> np.ndarray:
    """The samples that precede a phrase's first phoneme; empty if there is too little time."""
    seconds = min(available_s - 2 * _GAP_S, _LONGEST_S * rng.uniform(0.8, 1))
    if seconds < _SHORTEST_S or phrase_s < _SHORTEST_PHRASE_S or not gain:
        return np.zeros(0, np.float32)
    count = int(seconds * RATE) // 480 * 480
    hz = np.fft.rfftfreq(count, 1 / RATE) * rng.uniform(0.92, 1.08)
    log_gain = (DB * np.interp(hz, BREATH_HZ, spectrum_db)).astype(np.float32)[None]
    spectrum = polar(log_gain, rng.random(log_gain.shape, np.float32), len(hz), count)
    noise = np.fft.irfft(spectrum[0])
    envelope_db = np.interp(
        np.arange(count), np.linspace(0, count, len(_ENVELOPE_DB)), _ENVELOPE_DB
    )
    envelope = np.exp(DB * (envelope_db + VOWEL_DB - BELOW_VOWEL_DB), dtype=np.float32)
    return np.pad(noise * envelope * np.float32(gain / noise.std()), (0, round(_GAP_S * RATE)))
