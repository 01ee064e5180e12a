"""The paper's measures of a resynthesis (section 4), over examples of four seconds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cantilena_plugins.instruments.resing.contours import Contours
from svs.plugin.signal import FRAME_S

_EXAMPLE_S = 4.0  # as in NSynth
_OUTLIER_SEMITONES = 12


class Example(NamedTuple):
    loudness_l1_db: float
    f0_l1: float  # NaN if no frame has a pitch in both
    pitched: int  # frames that should have a pitch
    kept: int  # those of them that have one


@dataclass(frozen=True, slots=True)
class Measures:
    """A measure that has no frames to average over is NaN."""

    loudness_l1_db: float
    f0_l1_semitones: (
        float  # over the frames with a pitch in both, in examples that are not outliers
    )
    f0_outliers: float  # the share of examples with no pitch, or more than an octave off
    pitch_kept: float  # the share of pitched frames that stay pitched; F0 L1 ignores the others


def compare(wanted: Contours, found: Contours) -> list[Example]:
    count = max(round(len(wanted) * FRAME_S / _EXAMPLE_S), 1)
    loudness_db = np.abs(found.loudness_db - wanted.loudness_db)
    semitones, both = np.abs(found.midi - wanted.midi), wanted.voiced & found.voiced
    return [
        Example(
            _mean(loudness_db[at]),
            _mean(semitones[at][both[at]]),
            int(wanted.voiced[at].sum()),
            int(both[at].sum()),
        )
        for at in np.array_split(np.arange(len(wanted)), count)
    ]


def summarize(examples: Sequence[Example]) -> Measures:
    """An example without pitch counts for loudness only."""
    sung = [example for example in examples if example.pitched]
    tracked = [example.f0_l1 for example in sung if example.f0_l1 <= _OUTLIER_SEMITONES]
    return Measures(
        _mean(example.loudness_l1_db for example in examples),
        _mean(tracked),
        1 - len(tracked) / len(sung) if sung else np.nan,
        sum(e.kept for e in sung) / sum(e.pitched for e in sung) if sung else np.nan,
    )


def _mean(values: Iterable[float]) -> float:
    found = np.fromiter(values, float)
    return float(found.mean()) if len(found) else np.nan
