"""An aligner without notes. It learns one speaker's sounds from their text alone.

Each phoneme is three states of a hidden Markov model, with a Gaussian each. The first pass has
only phonetics to go by (vowels are loud and voiced, sibilants hiss), and Viterbi training does
the rest. So it needs no weights, and works in any language.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.sounds import Sounds, kind_of
from svs.corpus.speech.viterbi import best_path
from svs.lyrics.phonetics.inventory import SILENCE

_STATES = 3
_ROUNDS = 7
_PRIOR_STEPS = 8.0  # a state's own mean outweighs its kind's from this many steps on
_SHARED_STEPS = 150.0  # the same for its covariance, against that of all
_TIMBRE_WEIGHT = 0.3  # neighbouring steps are far from independent
_REACH = round(25 / STEP_S)  # how far a phoneme may lie from where an even pace would put it
_PAUSE_DB = -30


@dataclass(frozen=True, slots=True)
class Alignment:
    phonemes: tuple[str, ...]  # with the pauses that were made
    bounds: np.ndarray  # (phonemes + 1,), in steps
    misfit: np.ndarray  # for each step, how much better some other sound would fit it
    states: np.ndarray  # for each step, its row of the model


class SpeechAligner:
    def __init__(self, phonemes: Sequence[str]) -> None:
        self._phonemes = (SILENCE, *sorted(set(phonemes) - {SILENCE}))
        self._rows = {phoneme: _STATES * at for at, phoneme in enumerate(self._phonemes)}
        self._gaussians: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def learn(self, examples: Sequence[tuple[Sequence[Sequence[str]], Cues]]) -> None:
        """From recordings, each with the phonemes of its words."""
        for _ in range(_ROUNDS):
            aligned = [(self.align(words, cues), cues) for words, cues in examples]
            if not (found := [(each, cues) for each, cues in aligned if each]):
                return
            # The worst tenth may have the wrong text.
            limit = np.percentile([each.misfit.mean() for each, _ in found], 90)
            found = [(each, cues) for each, cues in found if each.misfit.mean() <= limit]
            self._estimate(
                np.concatenate([self._teaching(each) for each, _ in found]),
                np.concatenate([cues.timbre for _, cues in found], dtype=float),
            )

    def align(self, words: Sequence[Sequence[str]], cues: Cues) -> Alignment | None:
        """None if the recording is too short for its words. A pause may follow any word."""
        phonemes = [SILENCE, *(phoneme for word in words for phoneme in (*word, SILENCE))]
        pausing = np.array([phoneme == SILENCE for phoneme in phonemes])
        counts = np.where(pausing, 1, _STATES)
        firsts = np.cumsum(counts) - counts
        states = np.repeat([self._rows[p] for p in phonemes] - firsts, counts)
        states += np.arange(len(states))
        scores = self._scores(cues)
        starts = best_path(scores, states, np.repeat(pausing, counts), _windows(len(states), cues))
        if starts is None:
            return None
        bounds = starts[np.append(firsts, -1)]
        for at in np.flatnonzero([a == b for a, b in itertools.pairwise(phonemes)]):
            bounds[at + 1] = (bounds[at] + bounds[at + 2]) // 2  # a double consonant has no seam
        made = np.flatnonzero(np.diff(bounds))
        path = np.repeat(states, np.diff(starts))
        misfit = scores.max(axis=0) - scores[path, np.arange(len(path))]
        return Alignment(
            tuple(phonemes[at] for at in made), bounds[np.append(made, -1)], misfit, path
        )

    def _teaching(self, alignment: Alignment) -> np.ndarray:
        """Until a phoneme's states differ, its steps are shared evenly among them."""
        if self._gaussians is not None:
            return alignment.states
        return np.concatenate([
            self._rows[phoneme] + (phoneme != SILENCE) * (np.arange(steps) * _STATES // steps)
            for phoneme, steps in zip(alignment.phonemes, np.diff(alignment.bounds), strict=True)
        ])  # fmt: skip

    def _scores(self, cues: Cues) -> np.ndarray:
        """(states, steps). Phonetics always has a say, which keeps boundaries from drifting."""
        examples = {kind_of(phoneme): phoneme for phoneme in self._phonemes}
        by_kind = {kind: Sounds().fit(p, cues, slice(None)) for kind, p in examples.items()}
        scores = np.array([by_kind[kind_of(p)] for p in self._phonemes], np.float32)
        scores = scores.repeat(_STATES, axis=0)
        if self._gaussians is None:
            return scores
        whitening, centres, log_scales = self._gaussians
        for first in range(0, len(cues), 2000):
            white = cues.timbre[first : first + 2000] @ whitening - centres
            white = white.reshape(len(white), len(log_scales), -1)
            likelihood = log_scales - np.einsum("tsd,tsd->ts", white, white) / 2
            scores[:, first : first + 2000] += _TIMBRE_WEIGHT * likelihood.T
        return scores

    def _estimate(self, states: np.ndarray, timbre: np.ndarray) -> None:
        kinds = np.repeat([kind_of(phoneme) for phoneme in self._phonemes], _STATES)
        groups = [timbre[states == row] for row in range(len(kinds))]
        kind_means = {
            kind: (timbre[(kinds == kind)[states]].sum(axis=0) + timbre.mean(axis=0))
            / ((kinds == kind)[states].sum() + 1)
            for kind in set(kinds)
        }
        means = np.array([
            (x.sum(axis=0) + _PRIOR_STEPS * kind_means[kind]) / (len(x) + _PRIOR_STEPS)
            for x, kind in zip(groups, kinds, strict=True)
        ])  # fmt: skip
        scatters = np.array([(x - m).T @ (x - m) for x, m in zip(groups, means, strict=True)])
        shared = scatters.sum(axis=0) / len(timbre) + 1e-4 * np.eye(timbre.shape[1])
        counts = np.array([len(x) for x in groups])[:, None, None]
        covariances = (scatters + _SHARED_STEPS * shared) / (counts + _SHARED_STEPS)
        whitening = np.linalg.cholesky(np.linalg.inv(covariances))
        self._gaussians = (
            np.concatenate(list(whitening), axis=1, dtype=np.float32),
            np.einsum("sd,sde->se", means, whitening).ravel().astype(np.float32),
            np.log(np.einsum("sdd->sd", whitening)).sum(axis=1).astype(np.float32),
        )


def _windows(states: int, cues: Cues) -> np.ndarray:
    """(states, 2): the steps that each state may take. The pace is that of the sounding steps."""
    sounding = np.cumsum(cues.level > _PAUSE_DB)
    even = np.linspace(0, sounding[-1], states)
    first = np.searchsorted(sounding, even - _REACH)
    last = np.searchsorted(sounding, even + _REACH)
    return np.column_stack([first, last])
