"""95 % intervals by the percentile bootstrap, over recordings: frames are not independent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svs.metrics.tally import Tally, rounded

_DRAWS = 2000


class Estimate(NamedTuple):
    value: float | None
    low: float | None
    high: float | None


def mixes(recordings: int) -> np.ndarray:
    """(mixes, recordings): how often each is drawn. The first mix is the test set as it is.

    Systems are measured on the same mixes, so that their differences are paired.
    """
    even = np.full(recordings, 1 / recordings)
    drawn = np.random.default_rng(0).multinomial(recordings, even, _DRAWS if recordings > 1 else 0)
    return np.vstack([np.ones(recordings, int), drawn])


def mixed_measures(tallies: Sequence[Tally], counts: np.ndarray) -> dict[str, np.ndarray]:
    return Tally(*(counts @ np.array(tallies)).T).measures()


def mixed_means(values: Sequence[float], counts: np.ndarray) -> np.ndarray:
    """The mean in each mix, of one value for each recording. A NaN is left out."""
    with np.errstate(invalid="ignore"):
        return counts @ np.nan_to_num(values) / (counts @ np.isfinite(values))


def mixed_medians(values: Sequence[Sequence[float]], counts: np.ndarray) -> np.ndarray:
    """The median in each mix, where a recording gives any number of ``values``."""
    owners = np.repeat(np.arange(len(values)), [len(each) for each in values])
    flat = np.concatenate(values)
    drawn = (np.repeat(flat, mix[owners]) for mix in counts)
    return np.array([np.median(each) if len(each) else np.nan for each in drawn])


def estimate(mixed: np.ndarray) -> Estimate:
    """From a figure for each mix. A single recording gives no interval."""
    known = mixed[1:][np.isfinite(mixed[1:])]
    low, high = np.percentile(known, (2.5, 97.5)) if len(known) else (np.nan, np.nan)
    return Estimate(rounded(mixed[0]), rounded(low), rounded(high))
