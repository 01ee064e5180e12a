"""The aligner's acoustic and duration model: phonetic priors, plus Gaussians for one singer."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import (
    MANNER,
    PAUSES,
    SILENCE,
    TRAITS,
    VOWELS,
    is_voiced,
    traits,
)


class _ClassPrior(NamedTuple):
    db: tuple[float, float, float]  # the full, middle and high band, relative to vowels
    spread_db: float
    voiced: float  # the probability that a step is voiced
    steps: float  # the typical duration


_CLASS_PRIORS = {
    "vowel": _ClassPrior((-1, -2, -2), 6, 0.97, 20),
    "nasal": _ClassPrior((-6, -16, -16), 8, 0.97, 7),
    "liquid": _ClassPrior((-7, -10, -10), 8, 0.9, 4),
    "glide": _ClassPrior((-5, -9, -9), 8, 0.95, 7),
    "voiced stop": _ClassPrior((-16, -22, -18), 11, 0.7, 5),
    "stop": _ClassPrior((-28, -28, -20), 14, 0.2, 8),
    "voiced fricative": _ClassPrior((-16, -20, -14), 11, 0.7, 6),
    "fricative": _ClassPrior((-22, -22, -14), 12, 0.3, 9),
    "voiced sibilant": _ClassPrior((-14, -20, -2), 11, 0.6, 8),
    "sibilant": _ClassPrior((-18, -22, 2), 12, 0.12, 11),
    "inhaling": _ClassPrior((-30, -26, -22), 12, 0.04, 30),
    "pause": _ClassPrior((-42, -40, -32), 14, 0.04, 30),
}
_ANY = "any"  # the fallback for a broad class without examples
_PRIOR_STEPS = 30.0  # the weight of the class mean in a phoneme's MAP estimate
_PRIOR_COUNT = 5.0  # the same for its duration, in examples
_DEGREES_OF_FREEDOM = 12.0  # of Student's t, whose heavy tails tolerate a click or a cough
_CLASS_COVARIANCE_SHARE = 0.25  # the rest is the covariance pooled over all classes
# Acoustic scales. They are below one because neighbouring steps are strongly correlated.
_LEVEL_WEIGHT, _VOICING_WEIGHT, _OBSERVATION_WEIGHT = 0.25, 0.6, 0.2


def broad_class(phoneme: str) -> str:
    if phoneme in PAUSES:
        return "pause" if phoneme == SILENCE else "inhaling"
    if phoneme in VOWELS:
        return "vowel"
    manner = "sibilant" if traits(phoneme)[TRAITS.index("sibilant")] else MANNER[phoneme]
    voiced = is_voiced(phoneme) and f"voiced {manner}" in _CLASS_PRIORS
    return f"voiced {manner}" if voiced else manner


class PhonemeGaussian(NamedTuple):
    mean: np.ndarray
    whitening: np.ndarray
    log_scale: float
    log_steps: float


@dataclass(frozen=True, slots=True)
class AcousticModel:
    gaussians: Mapping[str, PhonemeGaussian] = field(default_factory=dict)  # by phoneme or class

    def log_likelihood(self, phoneme: str, features: AlignmentFeatures, span: slice) -> np.ndarray:
        """The weighted log likelihood of each step."""
        prior, voiced = _CLASS_PRIORS[broad_class(phoneme)], features.voiced[span]
        bands = features.level_db, features.mid_db, features.high_db
        db = np.column_stack([band[span] for band in bands]) - prior.db
        if phoneme == SILENCE:
            db = np.maximum(db, 0)  # nothing is too quiet for a pause
        distance = np.square(db / prior.spread_db).sum(axis=1)
        fit = _LEVEL_WEIGHT * (-4 * np.log1p(distance / 5) - 1.5 * np.log(prior.spread_db))
        fit += _VOICING_WEIGHT * np.log(np.where(voiced, prior.voiced, 1 - prior.voiced))
        candidates = map(self.gaussians.get, (phoneme, broad_class(phoneme), _ANY))
        if own := next(filter(None, candidates), None):
            whitened = (features.observations[span] - own.mean) @ own.whitening
            distance = np.square(whitened).sum(axis=1) / _DEGREES_OF_FREEDOM
            nll = (_DEGREES_OF_FREEDOM + len(own.mean)) / 2 * np.log1p(distance)
            fit += _OBSERVATION_WEIGHT * (own.log_scale - nll)
        return fit

    def log_steps(self, phoneme: str) -> float:
        own = self.gaussians.get(phoneme)
        return own.log_steps if own else np.log(_CLASS_PRIORS[broad_class(phoneme)].steps)


def estimate_model(examples: Iterable[tuple[str, np.ndarray]]) -> AcousticModel:
    """Each example is a phoneme and its rows of ``AlignmentFeatures.observations``.

    With few examples, a phoneme's mean shrinks towards that of its broad class, and a class's
    covariance towards the pooled one.
    """
    groups: dict[str, list[np.ndarray]] = defaultdict(list)
    for phoneme, observations in examples:
        if len(observations):
            groups[phoneme].append(observations)
    if not groups:
        return AcousticModel()
    steps = {phoneme: np.concatenate(group, dtype=float) for phoneme, group in groups.items()}
    scatter = {phoneme: np.cov(x.T, bias=True) * len(x) for phoneme, x in steps.items()}
    whole = np.concatenate(list(steps.values()))
    shared = sum(scatter.values()) / len(whole) + 1e-4 * np.eye(whole.shape[1])

    def gaussian(mean: np.ndarray, covariance: np.ndarray, log_steps: float = 0) -> PhonemeGaussian:
        whitening = np.linalg.cholesky(np.linalg.inv(covariance))
        return PhonemeGaussian(mean, whitening, np.log(np.diag(whitening)).sum(), log_steps)

    gaussians = {_ANY: gaussian(whole.mean(axis=0), np.cov(whole.T, bias=True) + shared)}
    for category in sorted({broad_class(phoneme) for phoneme in steps}):
        members = [phoneme for phoneme in steps if broad_class(phoneme) == category]
        x = np.concatenate([steps[phoneme] for phoneme in members])
        weight = 10 * _PRIOR_STEPS
        spread = (sum(scatter[p] for p in members) + weight * shared) / (len(x) + weight)
        spread = _CLASS_COVARIANCE_SHARE * spread + (1 - _CLASS_COVARIANCE_SHARE) * shared
        gaussians[category] = gaussian(x.mean(axis=0), spread)
        for phoneme in members:
            own, lengths = steps[phoneme], np.log([len(each) for each in groups[phoneme]])
            mean = (own.sum(axis=0) + _PRIOR_STEPS * x.mean(axis=0)) / (len(own) + _PRIOR_STEPS)
            usual = _PRIOR_COUNT * np.log(_CLASS_PRIORS[category].steps)
            gaussians[phoneme] = gaussian(
                mean, spread, (lengths.sum() + usual) / (len(lengths) + _PRIOR_COUNT)
            )
    return AcousticModel(gaussians)


PhonemeScorer = Callable[[str], np.ndarray]
"""Gives a phoneme's log likelihood at each step, relative to the best phoneme: 0 or less."""

# Penalties for each step, in the units of `AcousticModel.log_likelihood`.
_MOST_PENALTY, _CLOSURE_PENALTY = 2.0, 0.25
_SAME_CLASS_PENALTY = 0.15  # the label and the score have different vowels, for example


def broad_class_scorer(features: AlignmentFeatures) -> PhonemeScorer:
    """Scores a phoneme by the prior of its broad class alone, so it needs no training."""
    by_class = {broad_class(phoneme): phoneme for phoneme in sorted((*VOWELS, *MANNER, *PAUSES))}
    fits = {
        category: AcousticModel().log_likelihood(phoneme, features, slice(None))
        for category, phoneme in by_class.items()
    }
    best = np.max(list(fits.values()), axis=0)
    fits["pause"] = np.where(features.voiced & ~features.singing, best, fits["pause"])
    for category in ("stop", "voiced stop"):  # a stop's closure is silent
        fits[category] = np.maximum(fits[category], fits["pause"] - _CLOSURE_PENALTY)
    fits = {category: np.maximum(fit - best, -_MOST_PENALTY) for category, fit in fits.items()}
    return lambda phoneme: fits[broad_class(phoneme)]


def label_scorer(labels: Labels, steps: int) -> PhonemeScorer:
    """Scores a phoneme by how well it agrees with the given label at each step."""
    phonemes = (SILENCE, *labels.phonemes, SILENCE)
    at = np.searchsorted(labels.bounds, (np.arange(steps) + 0.5) * STEP_S)

    def penalty(wanted: str, found: str) -> float:
        if wanted == found:
            return 0
        return _SAME_CLASS_PENALTY if broad_class(wanted) == broad_class(found) else _MOST_PENALTY

    return lambda wanted: -np.array([penalty(wanted, found) for found in phonemes])[at]
