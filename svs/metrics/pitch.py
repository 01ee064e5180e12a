"""F0 error with gross pitch errors counted apart.

A pitch tracker now and then reads a few frames an octave or more off. One such frame outweighs
thousands of others in a plain RMSE, so it is counted as a gross error and left out of the RMSE.
"""

from typing import NamedTuple

import numpy as np

from svs.dsp.acoustics import Acoustics

_GROSS = 0.2  # a relative F0 error above this is gross


class PitchErrors(NamedTuple):
    """Sums over frames, which can be added up over recordings."""

    gross: float  # frames
    fine: float  # the other frames that are voiced on both sides
    squared_hz: float  # over the fine frames
    squared_cents: float


def pitch_errors(made: Acoustics, reference: Acoustics, counted: np.ndarray) -> PitchErrors:
    both = made.voiced & reference.voiced & counted
    made_hz, reference_hz = made.f0_hz[both].astype(float), reference.f0_hz[both].astype(float)
    ratio = made_hz / reference_hz
    fine = np.abs(ratio - 1) <= _GROSS
    hz, cents = (made_hz - reference_hz)[fine], 1200 * np.log2(ratio[fine])
    return PitchErrors(*map(float, ((~fine).sum(), fine.sum(), hz @ hz, cents @ cents)))


def pitch_measures(sums: np.ndarray) -> dict[str, np.ndarray]:
    """From ``PitchErrors`` that were added up, along the last axis. NaN where there is no frame."""
    gross, fine, squared_hz, squared_cents = sums.T
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "f0_rmse_hz": np.sqrt(squared_hz / fine),
            "f0_rmse_cents": np.sqrt(squared_cents / fine),
            "gross_pitch_error_percent": 100 * gross / (gross + fine),
        }
