"""Viterbi training: label with the sounds so far, and learn them again from that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.labelling import labels_of
from svs.corpus.alignment.segments import Search
from svs.corpus.alignment.sounds import Sounds, learn
from svs.corpus.alignment.words import Heard, WordCheck, wrong_passages
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import PAUSES

Key = tuple[str, int]
"""A recording's identity, and the index of a passage in its route."""

_ROUNDS = 3


@dataclass(frozen=True, slots=True)
class Teaching:
    sounds: Sounds
    check: WordCheck | None  # none if there was nothing to learn from
    evidence: Mapping[Key, np.ndarray] = field(default_factory=dict)  # against what taught

    def evidence_against(self, key: Key, search: Search, bounds: np.ndarray) -> np.ndarray:
        """Of wrong words, for each note."""
        if key in self.evidence:  # aligned anew, it would be compared with itself
            return self.evidence[key]
        heard = Heard.of(search, bounds)
        return (self.check or WordCheck([heard])).evidence(heard)


def teach(
    given: Sequence[tuple[Labels, Cues]], guessed: Mapping[Key, tuple[Search, np.ndarray]]
) -> Teaching:
    """From recordings with labels, and from passages that were aligned by phonetics alone."""
    known = [example for each in given for example in _examples(*each)]
    sounds = Sounds()
    for number in range(_ROUNDS):
        if number:
            guessed = {key: (s, s.run(sounds, bounds)) for key, (s, bounds) in guessed.items()}
        found = (_examples(labels_of(s, bounds), s.cues) for s, bounds in guessed.values())
        sounds = learn([*known, *(example for each in found for example in each)])
    if not given and not guessed:
        return Teaching(sounds, None)

    trusted = [Heard.of_labels(*each) for each in given]
    heard = {key: Heard.of(*each) for key, each in guessed.items()}
    check = WordCheck([*trusted, *heard.values()])
    evidence = {key: check.evidence(each) for key, each in heard.items()}
    right = {key: ~wrong_passages(each) for key, each in evidence.items()}
    if all(each.all() for each in right.values()):
        return Teaching(sounds, check, evidence)

    # Without the wrong words that blurred them, the sounds are clearer, and show up more.
    check = WordCheck([*trusted, *(each.only(right[key]) for key, each in heard.items())])
    for key, each in heard.items():
        evidence[key] = np.where(right[key], check.evidence(each), evidence[key])
        known += _right_examples(*guessed[key], right[key])
    return Teaching(learn(known), check, evidence)


def _examples(labels: Labels, cues: Cues) -> Iterator[tuple[str, np.ndarray]]:
    steps = np.round(labels.bounds / STEP_S).astype(int)
    for at, phoneme in enumerate(labels.phonemes):
        start, end = labels.bounds[at : at + 2]
        if not any(
            first < end and start < last for first, last in labels.left_out if phoneme in PAUSES
        ):
            yield phoneme, cues.timbre[steps[at] : steps[at + 1]]


def _right_examples(
    search: Search, bounds: np.ndarray, right: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    labels = labels_of(search, bounds)
    segments = np.searchsorted(bounds, np.round(labels.bounds[:-1] / STEP_S), "right") - 1
    for at, example in zip(segments, _examples(labels, search.cues), strict=True):
        if right[min(search.segments[at].note, len(right) - 1)]:
            yield example
