"""The aligner of one corpus: it teaches itself the singer's sounds, and then labels any song."""

import contextlib
import functools
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from svs.core.errors import SvsError
from svs.core.paths import cache_folder
from svs.corpus.alignment.cues import STEP_S, Cues, hear
from svs.corpus.alignment.labelling import check_tune, labels_of
from svs.corpus.alignment.melody import find_melody
from svs.corpus.alignment.segments import Search
from svs.corpus.alignment.sounds import Sounds, learn
from svs.corpus.cache import CacheError, analysis_path, ensure_analysed, read_frames, remembered
from svs.corpus.recording import Corpus, Labels, Recording
from svs.corpus.sound_check import check_sound
from svs.corpus.split import drawn_order, is_test
from svs.dsp.acoustics import FRAME_S

_VERSION = 2  # raise it when the aligner gives other labels
_TEACHING_S = 600.0  # more would add time and memory, and no accuracy
_ROUNDS = 3
_FEWEST_VOICED = round(0.1 / FRAME_S)


class Aligner:
    """Test recordings are labelled like any other, but nothing is learned from them."""

    def __init__(self, corpus: Corpus) -> None:
        usable = [r for r in corpus.recordings if (r.labels or r.notes) and not is_test(corpus, r)]
        # Labels that a person made or corrected are the best teachers.
        self._teachers = sorted(usable, key=lambda r: (r.labels is None, drawn_order(r.name)))

    def label(self, recording: Recording) -> Labels:
        """Raises an error that says why, if the recording does not match its score."""

        def align() -> dict[str, Any]:
            search, sounds = _search(recording), self._sounds
            bounds = search.run(sounds, search.run(sounds, search.run(sounds)))
            check_tune(search, bounds)
            labels = labels_of(search, bounds)
            return {"phonemes": labels.phonemes, "bounds": labels.bounds.tolist()}

        name = _digest(_VERSION, self._schooling, _identity(recording))
        saved = remembered(cache_folder("alignment") / f"{name}.json", align)
        return Labels(tuple(saved["phonemes"]), np.array(saved["bounds"]))

    @functools.cached_property
    def _schooling(self) -> str:
        identities = []
        for recording in self._teachers:
            with contextlib.suppress(SvsError):
                identities.append(_identity(recording))
        return _digest(identities)

    @functools.cached_property
    def _sounds(self) -> Sounds:
        """Viterbi training: label with the sounds so far, and learn them again from that."""
        given: list[tuple[Labels, Cues]] = []
        guessed: list[tuple[Search, np.ndarray]] = []
        sounds, seconds = Sounds(), 0.0
        for recording in self._teachers:
            try:
                check_sound(recording.audio)
                if recording.labels:
                    given.append((recording.labels, cues := _cues(recording)))
                else:
                    search = _search(recording)
                    bounds, cues = search.run(sounds, search.run(sounds)), search.cues
                    check_tune(search, bounds)
                    guessed.append((search, bounds))
            except CacheError:
                raise
            except SvsError:
                continue  # it is named when its own turn comes
            seconds += len(cues) * STEP_S
            if seconds > _TEACHING_S:
                break
        for number in range(_ROUNDS):
            if number:
                guessed = [(search, search.run(sounds, bounds)) for search, bounds in guessed]
            labelled = [*given, *((labels_of(s, bounds), s.cues) for s, bounds in guessed)]
            sounds = learn(example for each in labelled for example in _examples(*each))
        return sounds


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:32]


def _identity(recording: Recording) -> str:
    labels = recording.labels and (recording.labels.phonemes, recording.labels.bounds.tolist())
    return _digest(analysis_path(recording.audio).name, recording.notes, labels)


def _cues(recording: Recording) -> Cues:
    acoustics = read_frames(ensure_analysed(recording.audio))
    if acoustics.voiced[1::2].sum() < _FEWEST_VOICED / 2:
        raise SvsError("nothing is sung in it")
    return hear(acoustics)


def _search(recording: Recording) -> Search:
    if not recording.notes:
        raise SvsError("it has neither labels nor a score")
    cues = _cues(recording)
    return Search.of(recording.notes, cues, find_melody(recording.notes, cues))


def _examples(labels: Labels, cues: Cues) -> Iterator[tuple[str, np.ndarray]]:
    steps = np.round(labels.bounds / STEP_S).astype(int)
    for at, phoneme in enumerate(labels.phonemes):
        yield phoneme, cues.timbre[steps[at] : steps[at + 1]]
