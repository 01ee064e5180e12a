"""The acoustics of a held vowel, for the tests of vocoders."""

import functools

import numpy as np

from svs.dsp.acoustics import midi_to_hz
from svs.plugin import RATE, Acoustics, envelope_basis


@functools.cache
def vowel_cepstrum():
    """An open vowel, at about the level of the corpora."""
    hz = np.linspace(0, RATE / 2, 1000)
    formants = ((700, 130, 1), (1200, 150, 0.6), (2700, 250, 0.15), (3600, 300, 0.08))
    gain = sum(level / np.hypot(1, (hz - at) / width) for at, width, level in formants)
    gain = 0.5 * (gain + 0.5 / (1 + (hz / 400) ** 2)) / (1 + (hz / 4000) ** 2)
    return np.linalg.lstsq(envelope_basis(hz).real.T, np.log(gain))[0].astype(np.float32)


def vowel(frames, midi=57.0, *, voiced=True):
    return Acoustics(
        np.full(frames, midi_to_hz(midi), np.float32),
        np.full(frames, voiced),
        np.tile(vowel_cepstrum(), (frames, 1)),
        np.tile(np.float32([-25, -15, -8, -4, -2]), (frames, 1)),
    )
