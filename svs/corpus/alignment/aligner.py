"""The aligner of one corpus: it teaches itself the singer's sounds, and then labels any song."""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator

import numpy as np

from svs.core.errors import SvsError
from svs.core.paths import cache_folder
from svs.corpus.alignment.cues import STEP_S, Cues, hear
from svs.corpus.alignment.labelled import follow_labels
from svs.corpus.alignment.labelling import follows_tune
from svs.corpus.alignment.result import Alignment
from svs.corpus.alignment.segments import Search
from svs.corpus.alignment.sounds import Sounds
from svs.corpus.alignment.take import Take
from svs.corpus.alignment.teaching import Key, Teaching, teach
from svs.corpus.alignment.verdict import Aligned, judge
from svs.corpus.cache import CacheError, analysis_path, ensure_analysed, read_frames, remembered
from svs.corpus.recording import Corpus, Labels, Recording
from svs.corpus.sound_check import check_sound
from svs.corpus.split import drawn_order, is_test
from svs.dsp.acoustics import FRAME_S

_VERSION = 4  # raise it when the aligner gives other results
_TEACHING_S = 600.0  # more would add time and memory, and no accuracy
_FEWEST_VOICED = round(0.1 / FRAME_S)


class Aligner:
    """Test recordings are labelled like any other, but nothing is learned from them."""

    def __init__(self, corpus: Corpus) -> None:
        usable = [r for r in corpus.recordings if (r.labels or r.notes) and not is_test(corpus, r)]
        # Labels that a person made or corrected are the best teachers.
        self._teachers = sorted(usable, key=lambda r: (r.labels is None, drawn_order(r.name)))

    def label(self, recording: Recording) -> Labels:
        return self.align(recording).labels

    def align(self, recording: Recording) -> Alignment:
        """Raises an error that says why, if nothing in the recording matches its score."""
        ensure_analysed(recording.audio)  # a fault of the file is not one to remember
        if labels := recording.labels:
            name = _digest(_VERSION, _identity(recording))
            return _remembered(name, lambda: follow_labels(recording, labels, _cues(recording)))
        name = _digest(_VERSION, self._teachers_identity, _identity(recording))
        return _remembered(name, lambda: self._align(recording))

    def _align(self, recording: Recording) -> Alignment:
        take, teaching, identity = _take(recording), self._teaching, _identity(recording)
        aligned = {
            at: Aligned(bounds, teaching.evidence_against((identity, at), search, bounds))
            for at, search, bounds in _searched(take, teaching.sounds, 3)
        }
        return judge(take, aligned)

    @functools.cached_property
    def _teachers_identity(self) -> str:
        identities = []
        for recording in self._teachers:
            with contextlib.suppress(SvsError):
                identities.append(_identity(recording))
        return _digest(identities)

    @functools.cached_property
    def _teaching(self) -> Teaching:
        given: list[tuple[Labels, Cues]] = []
        guessed: dict[Key, tuple[Search, np.ndarray]] = {}
        seconds = 0.0
        for recording in self._teachers:
            try:
                check_sound(recording.audio)
                if recording.labels:
                    given.append((recording.labels, cues := _cues(recording)))
                    seconds += len(cues) * STEP_S
                else:
                    take, identity = _take(recording), _identity(recording)
                    for at, search, bounds in _searched(take, Sounds(), 2):
                        if follows_tune(search, bounds, by_note=not take.usual):
                            guessed[identity, at] = search, bounds
                            seconds += len(search.cues) * STEP_S
            except CacheError:
                raise
            except SvsError:
                continue  # it is named when its own turn comes
            if seconds > _TEACHING_S:
                break
        return teach(given, guessed)


def _searched(take: Take, sounds: Sounds, times: int) -> Iterator[tuple[int, Search, np.ndarray]]:
    """The passages into which their words fit, each with its index and its bounds."""
    for at, search in take.searches.items():
        with contextlib.suppress(SvsError):
            bounds = search.run(sounds)
            for _ in range(times - 1):
                bounds = search.run(sounds, bounds)
            yield at, search, bounds


def _remembered(name: str, make: Callable[[], Alignment]) -> Alignment:
    """A refusal is kept too, or one bad recording would have the aligner learn on every run."""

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


def _cues(recording: Recording) -> Cues:
    acoustics = read_frames(ensure_analysed(recording.audio))
    if acoustics.voiced[1::2].sum() < _FEWEST_VOICED / 2:
        raise SvsError("nothing is sung in it")
    return hear(acoustics)


def _take(recording: Recording) -> Take:
    if not recording.notes:
        raise SvsError("it has neither labels nor a score")
    return Take.of(recording, _cues(recording))
