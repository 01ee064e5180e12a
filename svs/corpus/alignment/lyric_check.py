"""Utterance verification: the log odds that the sung words are not those of the score.

Each aligned vowel or consonant is compared with the singer's mean of every phoneme of that type.
With correct lyrics the written phoneme tends to rank first, and with wrong lyrics anywhere. A
consonant is also scored against its broad class. The log odds are summed over runs of notes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.corpus.alignment.acoustic_model import broad_class_scorer
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.hsmm import PhonemeSearch, Segment
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import PAUSES, SILENCE, VOWELS

_FEATURES = 16  # the static part of `AlignmentFeatures.observations`, without the deltas
_PRIOR_PHONEMES = 20  # how many examples the prior of the covariance is worth


@dataclass(frozen=True, slots=True)
class _MismatchHistogram:
    """Bins of a mismatch score, with each bin's probability for wrong and for correct lyrics.

    ``correct`` is that of an indistinct singer. It is the prior for each singer's own histogram.
    """

    edges: tuple[float, ...]
    wrong: tuple[float, ...]
    correct: tuple[float, ...]
    weight: float


_VOWEL_RANK = _MismatchHistogram(
    (0.01, 0.2, 0.5), (0.2, 0.13, 0.28, 0.39), (0.47, 0.26, 0.18, 0.09), 1.0
)
_CONSONANT_RANK = _MismatchHistogram(
    (0.01, 0.2, 0.5), (0.15, 0.24, 0.3, 0.31), (0.44, 0.29, 0.19, 0.08), 0.8
)
_CLASS_MISMATCH = _MismatchHistogram(
    (0.15, 0.5, 1.0), (0.13, 0.42, 0.24, 0.21), (0.24, 0.53, 0.16, 0.07), 0.6
)
_HISTOGRAMS = (_VOWEL_RANK, _CONSONANT_RANK, _CLASS_MISMATCH)
_PRIOR_COUNT = 30  # the weight of that prior, in phonemes
_MOST_ODDS = 4.0  # for one note, since the errors of its phonemes are correlated
_SWITCH, _AT_EDGE = 7.5, 4.0  # transition penalties: within a passage, and at its ends


@dataclass(frozen=True, slots=True)
class AlignedPhonemes:
    """The phonemes of an aligned passage. A vowel that is held over several notes counts once."""

    phonemes: np.ndarray
    notes: np.ndarray
    steps: np.ndarray  # at which each starts
    observations: np.ndarray  # (phonemes, features)
    mismatch: np.ndarray  # a consonant's mean penalty against its broad class; NaN for a nucleus
    count: int  # of the passage's notes

    @classmethod
    def of(cls, search: PhonemeSearch, bounds: np.ndarray) -> AlignedPhonemes:
        spans = [
            (segment, int(bounds[at]), int(bounds[at + 1]))
            for at, segment in enumerate(search.segments)
            if segment.phoneme != SILENCE
            and not (segment.nucleus and search.notes[segment.note].held)
        ]
        return cls._of(spans, search.features, len(search.notes))

    @classmethod
    def of_labels(cls, labels: Labels, features: AlignmentFeatures) -> AlignedPhonemes:
        """Each vowel counts as a note."""
        steps = np.minimum(np.round(labels.bounds / STEP_S).astype(int), len(features))
        spans, note = [], 0
        for at, phoneme in enumerate(labels.phonemes):
            if phoneme not in PAUSES and steps[at + 1] > steps[at]:
                segment = Segment(phoneme, note, phoneme in VOWELS or phoneme == "ɴ")
                spans.append((segment, steps[at], steps[at + 1]))
                note += phoneme in VOWELS
        return cls._of(spans, features, spans[-1][0].note + 1 if spans else 0)

    @classmethod
    def _of(
        cls, spans: Sequence[tuple[Segment, int, int]], features: AlignmentFeatures, count: int
    ) -> AlignedPhonemes:
        fit = broad_class_scorer(features)
        observations, mismatch = np.empty((len(spans), _FEATURES)), np.full(len(spans), np.nan)
        for at, (segment, start, end) in enumerate(spans):
            edge = (end - start) // 5 * segment.nucleus
            observations[at] = features.observations[start + edge : end - edge, :_FEATURES].mean(
                axis=0
            )
            if not segment.nucleus:
                mismatch[at] = -fit(segment.phoneme)[start:end].mean()
        phonemes = np.array([segment.phoneme for segment, _, _ in spans], str)
        notes = np.array([segment.note for segment, _, _ in spans], int)
        steps = np.array([start for _, start, _ in spans], int)
        return cls(phonemes, notes, steps, observations, mismatch, count)

    def only(self, notes: np.ndarray) -> AlignedPhonemes:
        """``notes`` tells for each note whether it is kept."""
        rows = (self.phonemes, self.notes, self.steps, self.observations, self.mismatch)
        phonemes, numbers, steps, observations, mismatch = (row[notes[self.notes]] for row in rows)
        return AlignedPhonemes(phonemes, numbers, steps, observations, mismatch, self.count)


class _PhonemeMeans:
    """The mean features of each of a singer's vowels, or of each consonant."""

    def __init__(self, phonemes: np.ndarray, observations: np.ndarray) -> None:
        self._known = {row.tobytes() for row in observations}
        self._names, classes = np.unique(phonemes, return_inverse=True)
        self._counts = np.bincount(classes, minlength=len(self._names)).astype(float)
        self._sums = np.zeros((len(self._names), _FEATURES))
        np.add.at(self._sums, classes, observations)
        left = observations - (self._sums / self._counts[:, None])[classes]
        spread = 0.5 * observations.var(axis=0).mean() if len(observations) else 0
        scatter = left.T @ left + _PRIOR_PHONEMES * (spread + 1e-6) * np.eye(_FEATURES)
        covariance = scatter / (len(observations) - len(self._names) + _PRIOR_PHONEMES)
        self._whitening = np.linalg.cholesky(np.linalg.inv(covariance))

    def rank(self, phoneme: str, observations: np.ndarray) -> float:
        """The share of other phonemes, by frequency, whose mean is nearer. NaN without examples.

        It is leave-one-out: with an example in its own mean, any lyrics would seem to fit.
        """
        own = self._names == phoneme
        taken = own * (observations.tobytes() in self._known)
        counts, sums = self._counts - taken, self._sums - np.outer(taken, observations)
        if not counts[own].any() or own.all():
            return np.nan
        variance_factor = 1 + 1 / counts
        apart = np.square((sums / counts[:, None] - observations) @ self._whitening).sum(axis=1)
        distance = apart / variance_factor + _FEATURES * np.log(variance_factor)
        return counts[distance < distance[own]].sum() / counts[~own].sum()


class LyricCheck:
    def __init__(self, examples: Sequence[AlignedPhonemes]) -> None:
        phonemes = np.concatenate([np.array([], str), *(each.phonemes for each in examples)])
        observations = np.concatenate(
            [np.empty((0, _FEATURES)), *(each.observations for each in examples)]
        )
        vowels = np.isin(phonemes, list(VOWELS))
        self._vowels, self._consonants = (
            _PhonemeMeans(phonemes[kind], observations[kind]) for kind in (vowels, ~vowels)
        )
        mismatches = np.concatenate([np.empty((0, 3)), *map(self._mismatches, examples)])
        self._bin_log_odds = [
            _bin_log_odds(*pair) for pair in zip(_HISTOGRAMS, mismatches.T, strict=True)
        ]

    def log_odds(self, aligned: AlignedPhonemes) -> np.ndarray:
        """For each note, the log odds of wrong words against right ones."""
        total = np.zeros(aligned.count)
        for histogram, odds, mismatches in zip(
            _HISTOGRAMS, self._bin_log_odds, self._mismatches(aligned).T, strict=True
        ):
            known = np.isfinite(mismatches)
            np.add.at(
                total, aligned.notes[known], odds[np.digitize(mismatches[known], histogram.edges)]
            )
        return np.minimum(total, _MOST_ODDS)

    def _mismatches(self, aligned: AlignedPhonemes) -> np.ndarray:
        """(phonemes, measures), with NaN where a measure does not apply."""
        rows = [
            (self._vowels.rank(phoneme, observations), np.nan, np.nan)
            if phoneme in VOWELS
            else (np.nan, self._consonants.rank(phoneme, observations), mismatch)
            for phoneme, observations, mismatch in zip(
                aligned.phonemes, aligned.observations, aligned.mismatch, strict=True
            )
        ]
        return np.array(rows).reshape(-1, len(_HISTOGRAMS))


def _bin_log_odds(histogram: _MismatchHistogram, mismatches: np.ndarray) -> np.ndarray:
    """The log odds of wrong lyrics for each bin, given this singer's distribution of scores.

    That distribution is never worse than the prior, or a corpus of wrong lyrics would pass.
    """
    bins = np.arange(len(histogram.wrong))
    found = np.digitize(mismatches[np.isfinite(mismatches)], histogram.edges)
    right = np.bincount(found, minlength=len(bins)) + _PRIOR_COUNT * np.array(histogram.correct)
    right /= right.sum()
    if right @ bins > histogram.correct @ bins:
        right = np.array(histogram.correct)
    return histogram.weight * np.log(histogram.wrong / right)


def flag_runs(log_odds: np.ndarray) -> np.ndarray:
    """A mask of the wrong notes: Viterbi decoding of a two-state HMM, correct or wrong."""
    total, switched = np.array([0, -_AT_EDGE]), []
    for odds in log_odds:
        other = total[::-1] - _SWITCH
        switched.append(other > total)
        total = np.maximum(other, total) + np.array([0, odds])
    wrong, path = bool(total[1] - _AT_EDGE > total[0]), []
    for switch in reversed(switched):
        path.append(wrong)
        wrong ^= bool(switch[int(wrong)])
    return np.array(path[::-1], bool)
