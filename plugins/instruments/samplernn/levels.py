"""Linear quantization to 8 bits (section 2.2.1), and the values that the network knows them by."""

import numpy as np

from cantilena_plugins.vocoders.excitation.sizes import LEVELS, PEAK

SILENCE = LEVELS // 2  # zero is the middle of a level; on an edge, silence would cost a bit
_STEP = 2 * PEAK / LEVELS


def to_levels(sound: np.ndarray) -> np.ndarray:
    """The peak takes the last level. The sound must not be all zero."""
    return (SILENCE + np.rint(sound * ((SILENCE - 1) / np.abs(sound).max()))).astype(np.uint8)


def to_values(levels: np.ndarray) -> np.ndarray:
    return (levels.astype(np.float32) + 0.5) * _STEP - PEAK


def to_sound(values: np.ndarray) -> np.ndarray:
    """Within ±1."""
    return (values - _STEP / 2) / PEAK
