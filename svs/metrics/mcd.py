"""The paper's measures, frame by frame."""

import numpy as np

from svs.dsp.acoustics import resampling_matrix
from svs.native.layers import Dense


def distortion_db(made: np.ndarray, natural: np.ndarray) -> np.ndarray:
    """Each frame's MCD, on coefficients 1-40 (alpha 0.42) of the envelope up to 8 kHz."""
    difference = Dense(resampling_matrix(1.0, 8000, 41, 0.42).T)(made - natural)[:, 1:]
    return 10 / np.log(10) * np.sqrt(2 * np.square(difference).sum(axis=1))
