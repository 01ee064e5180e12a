"""Moving all the formants of a mel-cepstrum, as a longer or shorter vocal tract would."""

import functools

from svs.dsp.acoustics import ALPHA, COEFFICIENTS, RATE, resampling_matrix
from svs.native.layers import Dense


@functools.lru_cache(maxsize=64)
def formant_shifter(semitones: float) -> Dense:
    return Dense(resampling_matrix(2 ** (semitones / 12), RATE / 2, COEFFICIENTS, ALPHA).T)
