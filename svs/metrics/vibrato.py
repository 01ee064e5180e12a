"""The rate and depth of vibrato in held notes."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi
from svs.dsp.smoothing import runs
from svs.metrics.tally import rounded

_RATES_HZ = np.arange(3.5, 9.01, 0.05)
_ATTACK, _RELEASE = 40, 10  # frames left out, since a scoop or a fall would look like vibrato
_SHORTEST, _LONGEST = 100, 250  # frames in a stretch: a singer's rate drifts in a longer one
_FAINTEST_CENTS = 10.0  # the rate of a shallower vibrato cannot be measured


class VibratoFit(NamedTuple):
    rate_hz: float
    depth_cents: float  # to each side


def held_stretches(context: Context, natural: Acoustics) -> list[slice]:
    """Where the singer holds one vowel on one note. All contours are measured there."""
    steady = context.nucleus & natural.voiced & (np.diff(context.note, append=-1) == 0)
    found = []
    for run in runs(steady):
        first, last = run.start + _ATTACK, run.stop - _RELEASE
        if last - first >= _SHORTEST:
            edges = np.linspace(first, last, -(-(last - first) // _LONGEST) + 1).astype(int)
            found += [slice(*pair) for pair in itertools.pairwise(edges)]
    return found


def fit_vibrato(f0_hz: np.ndarray) -> VibratoFit:
    """The sinusoid that, on top of a parabola for the drift, fits the pitch best."""
    cents = 100 * hz_to_midi(f0_hz.astype(float))
    times = (np.arange(len(cents)) - len(cents) / 2) * FRAME_S
    drift = np.vander(times, 3)
    fits = []
    for rate in _RATES_HZ:
        basis = np.column_stack([np.sin(turns := 2 * np.pi * rate * times), np.cos(turns), drift])
        weights, error, *_ = np.linalg.lstsq(basis, cents)
        fits.append((float(error[0]), VibratoFit(float(rate), float(np.hypot(*weights[:2])))))
    return min(fits)[1]


def vibrato_figures(name: str, vibratos: Sequence[VibratoFit]) -> dict[str, float | None]:
    """Medians over the stretches."""
    depths = [vibrato.depth_cents for vibrato in vibratos]
    rates = [vibrato.rate_hz for vibrato in vibratos if vibrato.depth_cents >= _FAINTEST_CENTS]
    return {
        f"vibrato_rate_hz_{name}": rounded(np.median(rates)) if rates else None,
        f"vibrato_depth_cents_{name}": rounded(np.median(depths)) if depths else None,
    }
