"""How each phoneme sounds, and how long it lasts: by phonetics first, then by this singer."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from svs.corpus.alignment.cues import Cues
from svs.lyrics.phonetics.inventory import (
    MANNER,
    PAUSES,
    SILENCE,
    TRAITS,
    VOWELS,
    is_voiced,
    traits,
)


class _Kind(NamedTuple):
    db: tuple[float, float, float]  # level, formants and hiss, against the vowels
    spread_db: float
    voiced: float  # the share of its steps
    steps: float  # a usual length


_KINDS = {
    "vowel": _Kind((-1, -2, -2), 6, 0.97, 20),
    "nasal": _Kind((-6, -16, -16), 8, 0.97, 7),
    "liquid": _Kind((-7, -10, -10), 8, 0.9, 4),
    "glide": _Kind((-5, -9, -9), 8, 0.95, 7),
    "voiced stop": _Kind((-16, -22, -18), 11, 0.7, 5),
    "stop": _Kind((-28, -28, -20), 14, 0.2, 8),
    "voiced fricative": _Kind((-16, -20, -14), 11, 0.7, 6),
    "fricative": _Kind((-22, -22, -14), 12, 0.3, 9),
    "voiced sibilant": _Kind((-14, -20, -2), 11, 0.6, 8),
    "sibilant": _Kind((-18, -22, 2), 12, 0.12, 11),
    "inhaling": _Kind((-30, -26, -22), 12, 0.04, 30),
    "pause": _Kind((-42, -40, -32), 14, 0.04, 30),
}
_ANY = "any"  # stands in for a kind that was never heard
_PRIOR_STEPS = 30.0  # a phoneme's own steps outweigh its kind's from this many on
_PRIOR_COUNT = 5.0  # the same for its lengths
_TAILS = 12.0  # degrees of freedom of Student's t, so that a click or a cough decides nothing
_OWN_SPREAD = 0.25  # how much of a kind's covariance is its own, and not that of all
# Neighbouring steps are far from independent, so each kind of evidence counts for less than one.
_LEVEL_WEIGHT, _VOICING_WEIGHT, _TIMBRE_WEIGHT = 0.25, 0.6, 0.2


def kind_of(phoneme: str) -> str:
    if phoneme in PAUSES:
        return "pause" if phoneme == SILENCE else "inhaling"
    if phoneme in VOWELS:
        return "vowel"
    manner = "sibilant" if traits(phoneme)[TRAITS.index("sibilant")] else MANNER[phoneme]
    voiced = is_voiced(phoneme) and f"voiced {manner}" in _KINDS
    return f"voiced {manner}" if voiced else manner


class Learned(NamedTuple):
    mean: np.ndarray
    whitening: np.ndarray
    log_scale: float
    log_steps: float


@dataclass(frozen=True, slots=True)
class Sounds:
    learned: Mapping[str, Learned] = field(default_factory=dict)  # by phoneme, and by kind

    def fit(self, phoneme: str, cues: Cues, span: slice) -> np.ndarray:
        """The weighted log likelihood of each step."""
        kind = _KINDS[kind_of(phoneme)]
        db = np.column_stack([cues.level[span], cues.formants[span], cues.hiss[span]]) - kind.db
        if phoneme == SILENCE:
            db = np.maximum(db, 0)  # nothing is too quiet for a pause
        distance = np.square(db / kind.spread_db).sum(axis=1)
        fit = _LEVEL_WEIGHT * (-4 * np.log1p(distance / 5) - 1.5 * np.log(kind.spread_db))
        fit += _VOICING_WEIGHT * np.log(np.where(cues.voiced[span], kind.voiced, 1 - kind.voiced))
        if own := next(
            filter(None, map(self.learned.get, (phoneme, kind_of(phoneme), _ANY))), None
        ):
            distance = np.square((cues.timbre[span] - own.mean) @ own.whitening).sum(axis=1)
            tails = (_TAILS + len(own.mean)) / 2 * np.log1p(distance / _TAILS)
            fit += _TIMBRE_WEIGHT * (own.log_scale - tails)
        return fit

    def log_steps(self, phoneme: str) -> float:
        own = self.learned.get(phoneme)
        return own.log_steps if own else np.log(_KINDS[kind_of(phoneme)].steps)


def learn(examples: Iterable[tuple[str, np.ndarray]]) -> Sounds:
    """From phonemes, each with its steps of ``Cues.timbre``.

    A phoneme leans on its kind, and a kind on the whole, as far as it lacks examples.
    """
    groups: dict[str, list[np.ndarray]] = defaultdict(list)
    for phoneme, timbre in examples:
        if len(timbre):
            groups[phoneme].append(timbre)
    if not groups:
        return Sounds()
    steps = {phoneme: np.concatenate(group, dtype=float) for phoneme, group in groups.items()}
    scatter = {phoneme: np.cov(x.T, bias=True) * len(x) for phoneme, x in steps.items()}
    whole = np.concatenate(list(steps.values()))
    shared = sum(scatter.values()) / len(whole) + 1e-4 * np.eye(whole.shape[1])

    def gaussian(mean: np.ndarray, covariance: np.ndarray, log_steps: float = 0) -> Learned:
        whitening = np.linalg.cholesky(np.linalg.inv(covariance))
        return Learned(mean, whitening, np.log(np.diag(whitening)).sum(), log_steps)

    learned = {_ANY: gaussian(whole.mean(axis=0), np.cov(whole.T, bias=True) + shared)}
    for kind in sorted({kind_of(phoneme) for phoneme in steps}):
        members = [phoneme for phoneme in steps if kind_of(phoneme) == kind]
        x = np.concatenate([steps[phoneme] for phoneme in members])
        weight = 10 * _PRIOR_STEPS
        spread = (sum(scatter[p] for p in members) + weight * shared) / (len(x) + weight)
        spread = _OWN_SPREAD * spread + (1 - _OWN_SPREAD) * shared
        learned[kind] = gaussian(x.mean(axis=0), spread)
        for phoneme in members:
            own, lengths = steps[phoneme], np.log([len(each) for each in groups[phoneme]])
            mean = (own.sum(axis=0) + _PRIOR_STEPS * x.mean(axis=0)) / (len(own) + _PRIOR_STEPS)
            usual = _PRIOR_COUNT * np.log(_KINDS[kind].steps)
            learned[phoneme] = gaussian(
                mean, spread, (lengths.sum() + usual) / (len(lengths) + _PRIOR_COUNT)
            )
    return Sounds(learned)
