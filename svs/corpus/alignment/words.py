"""Whether the words that were sung are the score's, by how well each aligned phoneme fits.

A vowel or a consonant is ranked among the singer's others, as these sound elsewhere in the corpus:
under the right words it comes first, and under wrong ones anywhere. A consonant must also sound
like its broad class. One phoneme proves nothing, so the evidence is summed over passages.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.fits import heard_fit
from svs.corpus.alignment.segments import Search, Segment
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import PAUSES, SILENCE, VOWELS

_FEATURES = 16  # of `Cues.timbre`: the spectrum's shape and its levels, without their movement
_PRIOR_PHONEMES = 20  # how many examples the prior of the covariance is worth


@dataclass(frozen=True, slots=True)
class _Measure:
    """A misfit is sorted into grades, of which wrong words and a poor singer have these shares."""

    edges: tuple[float, ...]
    wrong: tuple[float, ...]
    poor: tuple[float, ...]
    weight: float


_VOWEL_RANK = _Measure((0.01, 0.2, 0.5), (0.2, 0.13, 0.28, 0.39), (0.47, 0.26, 0.18, 0.09), 1.0)
_CONSONANT_RANK = _Measure((0.01, 0.2, 0.5), (0.15, 0.24, 0.3, 0.31), (0.44, 0.29, 0.19, 0.08), 0.8)
_CLASS_MISFIT = _Measure((0.15, 0.5, 1.0), (0.13, 0.42, 0.24, 0.21), (0.24, 0.53, 0.16, 0.07), 0.6)
_MEASURES = (_VOWEL_RANK, _CONSONANT_RANK, _CLASS_MISFIT)
_PRIOR_GRADES = 30  # how many phonemes the poor singer's shares are worth
_MOST_ODDS = 4.0  # of one note, whose phonemes are wrong or misheard together
_SWITCH, _AT_EDGE = 7.5, 4.0  # log odds against a wrong passage's start or end


@dataclass(frozen=True, slots=True)
class Heard:
    """The phonemes of an aligned passage. A vowel that is held over several notes counts once."""

    phonemes: np.ndarray
    notes: np.ndarray
    steps: np.ndarray  # at which each starts
    timbre: np.ndarray  # (phonemes, features)
    misfit: np.ndarray  # of a consonant's broad class, for each step; NaN for what carries a note
    count: int  # of the passage's notes

    @classmethod
    def of(cls, search: Search, bounds: np.ndarray) -> "Heard":
        spans = [
            (segment, int(bounds[at]), int(bounds[at + 1]))
            for at, segment in enumerate(search.segments)
            if segment.phoneme != SILENCE
            and not (segment.nucleus and search.notes[segment.note].held)
        ]
        return cls._of(spans, search.cues, len(search.notes))

    @classmethod
    def of_labels(cls, labels: Labels, cues: Cues) -> "Heard":
        """Each vowel counts as a note."""
        steps = np.minimum(np.round(labels.bounds / STEP_S).astype(int), len(cues))
        spans, note = [], 0
        for at, phoneme in enumerate(labels.phonemes):
            if phoneme not in PAUSES and steps[at + 1] > steps[at]:
                segment = Segment(phoneme, note, phoneme in VOWELS or phoneme == "ɴ")
                spans.append((segment, steps[at], steps[at + 1]))
                note += phoneme in VOWELS
        return cls._of(spans, cues, spans[-1][0].note + 1 if spans else 0)

    @classmethod
    def _of(cls, spans: Sequence[tuple[Segment, int, int]], cues: Cues, count: int) -> "Heard":
        fit = heard_fit(cues)
        timbre, misfit = np.empty((len(spans), _FEATURES)), np.full(len(spans), np.nan)
        for at, (segment, start, end) in enumerate(spans):
            edge = (end - start) // 5 * segment.nucleus
            timbre[at] = cues.timbre[start + edge : end - edge, :_FEATURES].mean(axis=0)
            if not segment.nucleus:
                misfit[at] = -fit(segment.phoneme)[start:end].mean()
        phonemes = np.array([segment.phoneme for segment, _, _ in spans], str)
        notes = np.array([segment.note for segment, _, _ in spans], int)
        steps = np.array([start for _, start, _ in spans], int)
        return cls(phonemes, notes, steps, timbre, misfit, count)

    def only(self, notes: np.ndarray) -> "Heard":
        """``notes`` tells for each note whether it is kept."""
        rows = (self.phonemes, self.notes, self.steps, self.timbre, self.misfit)
        phonemes, numbers, steps, timbre, misfit = (row[notes[self.notes]] for row in rows)
        return Heard(phonemes, numbers, steps, timbre, misfit, self.count)


class _Inventory:
    """The mean timbre of each of a singer's vowels, or of each consonant."""

    def __init__(self, phonemes: np.ndarray, timbre: np.ndarray) -> None:
        self._known = {row.tobytes() for row in timbre}
        self._names, classes = np.unique(phonemes, return_inverse=True)
        self._counts = np.bincount(classes, minlength=len(self._names)).astype(float)
        self._sums = np.zeros((len(self._names), _FEATURES))
        np.add.at(self._sums, classes, timbre)
        left = timbre - (self._sums / self._counts[:, None])[classes]
        spread = 0.5 * timbre.var(axis=0).mean() if len(timbre) else 0
        scatter = left.T @ left + _PRIOR_PHONEMES * (spread + 1e-6) * np.eye(_FEATURES)
        covariance = scatter / (len(timbre) - len(self._names) + _PRIOR_PHONEMES)
        self._whitening = np.linalg.cholesky(np.linalg.inv(covariance))

    def rank(self, phoneme: str, timbre: np.ndarray) -> float:
        """The share of the other phonemes sung whose mean is nearer; NaN if it cannot be told.

        An example is taken out of its own mean, or any words would seem to fit.
        """
        own = self._names == phoneme
        taken = own * (timbre.tobytes() in self._known)
        counts, sums = self._counts - taken, self._sums - np.outer(taken, timbre)
        if not counts[own].any() or own.all():
            return np.nan
        doubt = 1 + 1 / counts
        apart = np.square((sums / counts[:, None] - timbre) @ self._whitening).sum(axis=1)
        distance = apart / doubt + _FEATURES * np.log(doubt)
        return counts[distance < distance[own]].sum() / counts[~own].sum()


class WordCheck:
    def __init__(self, examples: Sequence[Heard]) -> None:
        phonemes = np.concatenate([np.array([], str), *(each.phonemes for each in examples)])
        timbre = np.concatenate([np.empty((0, _FEATURES)), *(each.timbre for each in examples)])
        vowels = np.isin(phonemes, list(VOWELS))
        self._vowels, self._consonants = (
            _Inventory(phonemes[kind], timbre[kind]) for kind in (vowels, ~vowels)
        )
        misfits = np.concatenate([np.empty((0, 3)), *map(self._misfits, examples)])
        self._odds = [_odds(*pair) for pair in zip(_MEASURES, misfits.T, strict=True)]

    def evidence(self, heard: Heard) -> np.ndarray:
        """For each note, the log odds of wrong words against right ones."""
        total = np.zeros(heard.count)
        for measure, odds, misfits in zip(
            _MEASURES, self._odds, self._misfits(heard).T, strict=True
        ):
            known = np.isfinite(misfits)
            np.add.at(total, heard.notes[known], odds[np.digitize(misfits[known], measure.edges)])
        return np.minimum(total, _MOST_ODDS)

    def _misfits(self, heard: Heard) -> np.ndarray:
        """(phonemes, measures), with NaN where a measure does not apply."""
        rows = [
            (self._vowels.rank(phoneme, timbre), np.nan, np.nan)
            if phoneme in VOWELS
            else (np.nan, self._consonants.rank(phoneme, timbre), misfit)
            for phoneme, timbre, misfit in zip(
                heard.phonemes, heard.timbre, heard.misfit, strict=True
            )
        ]
        return np.array(rows).reshape(-1, len(_MEASURES))


def _odds(measure: _Measure, misfits: np.ndarray) -> np.ndarray:
    """Of each grade. The clearer a singer, the more a misfit means.

    Nobody counts as worse than the poor singer, or a corpus of wrong words would pass.
    """
    grades = np.arange(len(measure.wrong))
    found = np.digitize(misfits[np.isfinite(misfits)], measure.edges)
    right = np.bincount(found, minlength=len(grades)) + _PRIOR_GRADES * np.array(measure.poor)
    right /= right.sum()
    if right @ grades > measure.poor @ grades:
        right = np.array(measure.poor)
    return measure.weight * np.log(measure.wrong / right)


def wrong_passages(evidence: np.ndarray) -> np.ndarray:
    """For each note, whether it has other words: the likeliest path through two states."""
    total, switched = np.array([0, -_AT_EDGE]), []
    for odds in evidence:
        other = total[::-1] - _SWITCH
        switched.append(other > total)
        total = np.maximum(other, total) + np.array([0, odds])
    wrong, path = bool(total[1] - _AT_EDGE > total[0]), []
    for switch in reversed(switched):
        path.append(wrong)
        wrong ^= bool(switch[int(wrong)])
    return np.array(path[::-1], bool)
