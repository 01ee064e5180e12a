"""95 % intervals by the percentile bootstrap, over recordings: frames are not independent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svs.metrics.tally import Tally, rounded

_RESAMPLES = 2000


class Estimate(NamedTuple):
    value: float | None
    low: float | None
    high: float | None


def resamples(recordings: int) -> np.ndarray:
    """(resamples, recordings): how often each is sampled. The first row is the test set itself.

    Systems are measured on the same resamples, so that their differences are paired.
    """
    even = np.full(recordings, 1 / recordings)
    drawn = np.random.default_rng(0).multinomial(
        recordings, even, _RESAMPLES if recordings > 1 else 0
    )
    return np.vstack([np.ones(recordings, int), drawn])


def resampled_measures(tallies: Sequence[Tally], counts: np.ndarray) -> dict[str, np.ndarray]:
    return Tally(*(counts @ np.array(tallies)).T).measures()


def resampled_means(values: Sequence[float], counts: np.ndarray) -> np.ndarray:
    """The mean in each resample, of one value for each recording. A NaN is left out."""
    with np.errstate(invalid="ignore"):
        return counts @ np.nan_to_num(values) / (counts @ np.isfinite(values))


def resampled_medians(values: Sequence[Sequence[float]], counts: np.ndarray) -> np.ndarray:
    """The median in each resample, where a recording gives any number of ``values``."""
    owners = np.repeat(np.arange(len(values)), [len(each) for each in values])
    flat = np.concatenate(values)
    drawn = (np.repeat(flat, resample[owners]) for resample in counts)
    return np.array([np.median(each) if len(each) else np.nan for each in drawn])


def estimate(resampled: np.ndarray) -> Estimate:
    """From a figure for each resample. A single recording gives no interval."""
    known = resampled[1:][np.isfinite(resampled[1:])]
    low, high = np.percentile(known, (2.5, 97.5)) if len(known) else (np.nan, np.nan)
    return Estimate(rounded(resampled[0]), rounded(low), rounded(high))
