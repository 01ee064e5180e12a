"""Forced alignment of speech, with a monophone HMM that is trained on the one speaker.

Each phoneme has three states, with one Gaussian each. The first pass uses only the priors of broad
phonetic classes, and Viterbi training follows. So it needs no weights, and works in any language.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.corpus.alignment.acoustic_model import AcousticModel, broad_class
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.lyrics.phonetics.inventory import SILENCE

_STATES = 3
_ROUNDS = 7
_PRIOR_STEPS = 8.0  # the weight of the class mean in a state's MAP estimate
_SHARED_STEPS = 150.0  # the weight of the pooled covariance in a state's covariance
_OBSERVATION_WEIGHT = 0.3  # the acoustic scale: neighbouring steps are strongly correlated
_REACH = round(25 / STEP_S)  # how far a phoneme may lie from where an even pace would put it
_PAUSE_DB = -30


@dataclass(frozen=True, slots=True)
class SpeechAlignment:
    phonemes: tuple[str, ...]  # with the pauses that were made
    bounds: np.ndarray  # (phonemes + 1,), in steps
    mismatch: np.ndarray  # for each step, the best state's log likelihood minus the aligned one's
    states: np.ndarray  # for each step, its row of the model


class SpeechAligner:
    def __init__(self, phonemes: Sequence[str]) -> None:
        self._phonemes = (SILENCE, *sorted(set(phonemes) - {SILENCE}))
        self._rows = {phoneme: _STATES * at for at, phoneme in enumerate(self._phonemes)}
        self._gaussians: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def train(self, examples: Sequence[tuple[Sequence[Sequence[str]], AlignmentFeatures]]) -> None:
        """From recordings, each with the phonemes of its words."""
        for _ in range(_ROUNDS):
            aligned = [(self.align(words, features), features) for words, features in examples]
            if not (found := [(each, features) for each, features in aligned if each]):
                return
            # The worst tenth may have the wrong text.
            limit = np.percentile([each.mismatch.mean() for each, _ in found], 90)
            found = [(each, features) for each, features in found if each.mismatch.mean() <= limit]
            self._estimate(
                np.concatenate([self._state_labels(each) for each, _ in found]),
                np.concatenate([features.observations for _, features in found], dtype=float),
            )

    def align(
        self, words: Sequence[Sequence[str]], features: AlignmentFeatures
    ) -> SpeechAlignment | None:
        """None if the recording is too short for its words. A pause may follow any word."""
        phonemes = [SILENCE, *(phoneme for word in words for phoneme in (*word, SILENCE))]
        pausing = np.array([phoneme == SILENCE for phoneme in phonemes])
        counts = np.where(pausing, 1, _STATES)
        firsts = np.cumsum(counts) - counts
        states = np.repeat([self._rows[p] for p in phonemes] - firsts, counts)
        states += np.arange(len(states))
        scores = self._scores(features)
        starts = left_to_right_path(
            scores, states, np.repeat(pausing, counts), _windows(len(states), features)
        )
        if starts is None:
            return None
        bounds = starts[np.append(firsts, -1)]
        for at in np.flatnonzero([a == b for a, b in itertools.pairwise(phonemes)]):
            bounds[at + 1] = (bounds[at] + bounds[at + 2]) // 2  # halve a geminate
        made = np.flatnonzero(np.diff(bounds))
        path = np.repeat(states, np.diff(starts))
        mismatch = scores.max(axis=0) - scores[path, np.arange(len(path))]
        return SpeechAlignment(
            tuple(phonemes[at] for at in made), bounds[np.append(made, -1)], mismatch, path
        )

    def _state_labels(self, alignment: SpeechAlignment) -> np.ndarray:
        """Each step's state. In the first round, a phoneme is divided evenly among its states."""
        if self._gaussians is not None:
            return alignment.states
        return np.concatenate([
            self._rows[phoneme] + (phoneme != SILENCE) * (np.arange(steps) * _STATES // steps)
            for phoneme, steps in zip(alignment.phonemes, np.diff(alignment.bounds), strict=True)
        ])  # fmt: skip

    def _scores(self, features: AlignmentFeatures) -> np.ndarray:
        """(states, steps). The class priors are always added, so that boundaries do not drift."""
        examples = {broad_class(phoneme): phoneme for phoneme in self._phonemes}
        by_class = {
            category: AcousticModel().log_likelihood(p, features, slice(None))
            for category, p in examples.items()
        }
        scores = np.array([by_class[broad_class(p)] for p in self._phonemes], np.float32)
        scores = scores.repeat(_STATES, axis=0)
        if self._gaussians is None:
            return scores
        whitening, centres, log_scales = self._gaussians
        for first in range(0, len(features), 2000):
            white = features.observations[first : first + 2000] @ whitening - centres
            white = white.reshape(len(white), len(log_scales), -1)
            likelihood = log_scales - np.einsum("tsd,tsd->ts", white, white) / 2
            scores[:, first : first + 2000] += _OBSERVATION_WEIGHT * likelihood.T
        return scores

    def _estimate(self, states: np.ndarray, observations: np.ndarray) -> None:
        classes = np.repeat([broad_class(phoneme) for phoneme in self._phonemes], _STATES)
        groups = [observations[states == row] for row in range(len(classes))]
        class_means = {
            category: (
                observations[(classes == category)[states]].sum(axis=0) + observations.mean(axis=0)
            )
            / ((classes == category)[states].sum() + 1)
            for category in set(classes)
        }
        means = np.array([
            (x.sum(axis=0) + _PRIOR_STEPS * class_means[category]) / (len(x) + _PRIOR_STEPS)
            for x, category in zip(groups, classes, strict=True)
        ])  # fmt: skip
        scatters = np.array([(x - m).T @ (x - m) for x, m in zip(groups, means, strict=True)])
        shared = scatters.sum(axis=0) / len(observations) + 1e-4 * np.eye(observations.shape[1])
        counts = np.array([len(x) for x in groups])[:, None, None]
        covariances = (scatters + _SHARED_STEPS * shared) / (counts + _SHARED_STEPS)
        whitening = np.linalg.cholesky(np.linalg.inv(covariances))
        self._gaussians = (
            np.concatenate(list(whitening), axis=1, dtype=np.float32),
            np.einsum("sd,sde->se", means, whitening).ravel().astype(np.float32),
            np.log(np.einsum("sdd->sd", whitening)).sum(axis=1).astype(np.float32),
        )


def _windows(states: int, features: AlignmentFeatures) -> np.ndarray:
    """(states, 2): the steps that each state may take. The pace is that of the sounding steps."""
    sounding = np.cumsum(features.level_db > _PAUSE_DB)
    even = np.linspace(0, sounding[-1], states)
    first = np.searchsorted(sounding, even - _REACH)
    last = np.searchsorted(sounding, even + _REACH)
    return np.column_stack([first, last])


def left_to_right_path(
    scores: np.ndarray, states: np.ndarray, skips: np.ndarray, windows: np.ndarray
) -> np.ndarray | None:
    """The step at which each state starts, and the end. None if no path fits.

    Viterbi decoding of a left-to-right HMM, a state at a time.

    ``scores`` is (rows, steps) of log likelihoods, and ``states`` gives each state's row. A
    state takes a step or more, within its row of ``windows`` (first, last); one that ``skips``
    marks may take none. The windows keep a long recording within bounded time and memory.
    """
    steps = scores.shape[1]
    sums = np.zeros((len(scores), steps + 1))
    np.cumsum(scores, axis=1, dtype=float, out=sums[:, 1:])
    done = np.full(steps + 1, -np.inf)  # the best score with the states so far ended at each step
    done[0] = 0
    trail, cleared = [], 0
    for category, skip, (first, last) in zip(states, skips, windows, strict=True):
        done[cleared:first], cleared = -np.inf, first
        entering, gathered = done[first : last + 1], sums[category, first : last + 1]
        offers = entering - gathered
        best = np.maximum.accumulate(offers)
        leaving = gathered.copy()
        leaving[0], leaving[1:] = -np.inf, leaving[1:] + best[:-1]
        passed = entering >= leaving if skip else None
        entering[:] = np.maximum(entering, leaving) if skip else leaving
        trail.append(
            (np.packbits(offers == best), passed if passed is None else np.packbits(passed))
        )
    if not np.isfinite(done[steps]):
        return None
    starts = np.full(len(states) + 1, steps)
    for at in range(len(states) - 1, -1, -1):
        records, passes = trail[at]
        first, end = windows[at, 0], starts[at + 1] - windows[at, 0]
        if passes is not None and np.unpackbits(passes)[end]:
            starts[at] = starts[at + 1]
        else:
            starts[at] = first + np.flatnonzero(np.unpackbits(records, count=end))[-1]
    return starts
