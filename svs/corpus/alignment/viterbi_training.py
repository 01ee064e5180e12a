"""Viterbi training: aligns with the current acoustic model, and estimates the model again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from svs.corpus.alignment.acoustic_model import AcousticModel, estimate_model
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.alignment.labelling import labels_of
from svs.corpus.alignment.lyric_check import AlignedPhonemes, LyricCheck, flag_runs
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import PAUSES

PassageKey = tuple[str, int]
"""A recording's identity, and the index of a passage in its route."""

_ROUNDS = 3


@dataclass(frozen=True, slots=True)
class TrainedModels:
    model: AcousticModel
    check: LyricCheck | None  # None if there was no training data
    log_odds: Mapping[PassageKey, np.ndarray] = field(default_factory=dict)  # of training data

    def wrong_lyric_odds(
        self, key: PassageKey, search: PhonemeSearch, bounds: np.ndarray
    ) -> np.ndarray:
        """The log odds of wrong words, for each note."""
        if key in self.log_odds:  # scored again, a training passage would match its own examples
            return self.log_odds[key]
        phonemes = AlignedPhonemes.of(search, bounds)
        return (self.check or LyricCheck([phonemes])).log_odds(phonemes)


def viterbi_train(
    given: Sequence[tuple[Labels, AlignmentFeatures]],
    aligned: Mapping[PassageKey, tuple[PhonemeSearch, np.ndarray]],
) -> TrainedModels:
    """Trains on recordings with labels, and on passages aligned with the phonetic priors."""
    known = [example for each in given for example in _examples(*each)]
    model = AcousticModel()
    for number in range(_ROUNDS):
        if number:
            aligned = {key: (s, s.run(model, bounds)) for key, (s, bounds) in aligned.items()}
        found = (_examples(labels_of(s, bounds), s.features) for s, bounds in aligned.values())
        model = estimate_model([*known, *(example for each in found for example in each)])
    if not given and not aligned:
        return TrainedModels(model, None)

    trusted = [AlignedPhonemes.of_labels(*each) for each in given]
    phonemes = {key: AlignedPhonemes.of(*each) for key, each in aligned.items()}
    check = LyricCheck([*trusted, *phonemes.values()])
    log_odds = {key: check.log_odds(each) for key, each in phonemes.items()}
    correct = {key: ~flag_runs(each) for key, each in log_odds.items()}
    if all(each.all() for each in correct.values()):
        return TrainedModels(model, check, log_odds)

    # Estimate again without the flagged notes. The sharper model detects more wrong words.
    check = LyricCheck([*trusted, *(each.only(correct[key]) for key, each in phonemes.items())])
    for key, each in phonemes.items():
        log_odds[key] = np.where(correct[key], check.log_odds(each), log_odds[key])
        known += _correct_examples(*aligned[key], correct[key])
    return TrainedModels(estimate_model(known), check, log_odds)


def _examples(labels: Labels, features: AlignmentFeatures) -> Iterator[tuple[str, np.ndarray]]:
    steps = np.round(labels.bounds / STEP_S).astype(int)
    for at, phoneme in enumerate(labels.phonemes):
        start, end = labels.bounds[at : at + 2]
        if not any(
            first < end and start < last for first, last in labels.left_out if phoneme in PAUSES
        ):
            yield phoneme, features.observations[steps[at] : steps[at + 1]]


def _correct_examples(
    search: PhonemeSearch, bounds: np.ndarray, correct: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    labels = labels_of(search, bounds)
    segments = np.searchsorted(bounds, np.round(labels.bounds[:-1] / STEP_S), "right") - 1
    for at, example in zip(segments, _examples(labels, search.features), strict=True):
        if correct[min(search.segments[at].note, len(correct) - 1)]:
            yield example
