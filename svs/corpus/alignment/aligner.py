"""Forced alignment for one corpus: trains an acoustic model on the singer, then labels songs."""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator

import numpy as np

from svs.core.errors import SvsError
from svs.core.paths import cache_folder
from svs.corpus.alignment.acoustic_model import AcousticModel
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures, extract_features
from svs.corpus.alignment.given_labels import follow_labels
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.alignment.labelling import follows_tune
from svs.corpus.alignment.result import Alignment
from svs.corpus.alignment.routed_recording import RoutedRecording
from svs.corpus.alignment.verification import PassageAlignment, verify
from svs.corpus.alignment.viterbi_training import PassageKey, TrainedModels, viterbi_train
from svs.corpus.cache import CacheError, analysis_path, ensure_analysed, read_frames, remembered
from svs.corpus.recording import Corpus, Labels, Recording
from svs.corpus.sound_check import check_sound
from svs.corpus.split import drawn_order, is_test
from svs.dsp.acoustics import FRAME_S

_VERSION = 4  # raise it when the aligner gives other results
_TRAINING_S = 600.0  # more would add time and memory, and no accuracy
_FEWEST_VOICED = round(0.1 / FRAME_S)


class Aligner:
    """Test recordings are labelled like any other, but nothing is learned from them."""

    def __init__(self, corpus: Corpus) -> None:
        usable = [r for r in corpus.recordings if (r.labels or r.notes) and not is_test(corpus, r)]
        # Recordings with labels come first: a person made or corrected those.
        self._training_set = sorted(usable, key=lambda r: (r.labels is None, drawn_order(r.name)))

    def label(self, recording: Recording) -> Labels:
        return self.align(recording).labels

    def align(self, recording: Recording) -> Alignment:
        """Raises an error that says why, if nothing in the recording matches its score."""
        ensure_analysed(recording.audio)  # first, so that an unreadable file is not cached
        if labels := recording.labels:
            name = _digest(_VERSION, _identity(recording))
            return _cached(name, lambda: follow_labels(recording, labels, _features(recording)))
        name = _digest(_VERSION, self._training_set_identity, _identity(recording))
        return _cached(name, lambda: self._align(recording))

    def _align(self, recording: Recording) -> Alignment:
        routed, trained, identity = _routed(recording), self._trained, _identity(recording)
        aligned = {
            at: PassageAlignment(bounds, trained.wrong_lyric_odds((identity, at), search, bounds))
            for at, search, bounds in _searched(routed, trained.model, 3)
        }
        return verify(routed, aligned)

    @functools.cached_property
    def _training_set_identity(self) -> str:
        identities = []
        for recording in self._training_set:
            with contextlib.suppress(SvsError):
                identities.append(_identity(recording))
        return _digest(identities)

    @functools.cached_property
    def _trained(self) -> TrainedModels:
        given: list[tuple[Labels, AlignmentFeatures]] = []
        aligned: dict[PassageKey, tuple[PhonemeSearch, np.ndarray]] = {}
        seconds = 0.0
        for recording in self._training_set:
            try:
                check_sound(recording.audio)
                if recording.labels:
                    given.append((recording.labels, features := _features(recording)))
                    seconds += len(features) * STEP_S
                else:
                    routed, identity = _routed(recording), _identity(recording)
                    for at, search, bounds in _searched(routed, AcousticModel(), 2):
                        if follows_tune(search, bounds, by_note=not routed.usual):
                            aligned[identity, at] = search, bounds
                            seconds += len(search.features) * STEP_S
            except CacheError:
                raise
            except SvsError:
                continue  # the error is reported when this recording is aligned
            if seconds > _TRAINING_S:
                break
        return viterbi_train(given, aligned)


def _searched(
    routed: RoutedRecording, model: AcousticModel, passes: int
) -> Iterator[tuple[int, PhonemeSearch, np.ndarray]]:
    """Each passage that can be aligned: its index, its search and its phoneme boundaries."""
    for at, search in routed.searches.items():
        with contextlib.suppress(SvsError):
            bounds = search.run(model)
            for _ in range(passes - 1):
                bounds = search.run(model, bounds)
            yield at, search, bounds


def _cached(name: str, make: Callable[[], Alignment]) -> Alignment:
    """Failures are cached too. Otherwise one bad recording would retrain the model on every run."""

    def result() -> object:
        try:
            return make().to_json()
        except CacheError:
            raise
        except SvsError as error:
            return str(error)

    saved = remembered(cache_folder("alignment") / f"{name}.json", result)
    if isinstance(saved, str):
        raise SvsError(saved)
    return Alignment.from_json(saved)


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:32]


def _identity(recording: Recording) -> str:
    labels = recording.labels
    given = labels and (labels.phonemes, labels.bounds.tolist(), labels.left_out)
    return _digest(analysis_path(recording.audio).name, recording.notes, recording.score, given)


def _features(recording: Recording) -> AlignmentFeatures:
    acoustics = read_frames(ensure_analysed(recording.audio))
    if acoustics.voiced[1::2].sum() < _FEWEST_VOICED / 2:
        raise SvsError("nothing is sung in it")
    return extract_features(acoustics)


def _routed(recording: Recording) -> RoutedRecording:
    if not recording.notes:
        raise SvsError("it has neither labels nor a score")
    return RoutedRecording.of(recording, _features(recording))
