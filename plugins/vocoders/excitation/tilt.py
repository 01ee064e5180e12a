"""Networks work on the excitation tilted towards the bass, and on a guide tilted likewise.

The noise in a voice is some 20 dB weaker among the first harmonics than in the treble. A network
with a short memory cannot cut so deep a notch, and would make every note hoarse. Tilted, that
noise is about white.
"""

import numpy as np

_POLE = 0.85
_TAPS = 64  # by then the response is down 90 dB


def tilt(signal: np.ndarray) -> np.ndarray:
    return np.convolve(signal, _POLE ** np.arange(_TAPS, dtype=np.float32))[: len(signal)]


def untilt(signal: np.ndarray) -> np.ndarray:
    return np.convolve(signal, np.array([1, -_POLE], np.float32))[: len(signal)]
