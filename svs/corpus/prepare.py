"""From recordings to clips: analysis, notes under the phonemes, and one common level."""

import functools
import multiprocessing
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from svs._acoustics import FRAME_S, Acoustics, hz_to_midi
from svs._errors import SvsError
from svs._loudness import VOWEL_DB, level_db
from svs.context.features import build_context
from svs.context.phonemes import PAUSES, SILENCE
from svs.context.timeline import Timeline
from svs.corpus.cache import analysis_path, count_frames, ensure_analysed, read_frames
from svs.corpus.clip import Clip
from svs.corpus.matching import match
from svs.corpus.recording import Corpus, Labels, Problem, Recording
from svs.corpus.transcription import transcribe

_MARGIN = 60  # frames of silence kept around the singing
_MOST_OFF_PITCH = 0.35  # of the sung frames, by more than a semitone and a half


def prepare(
    corpus: Corpus,
    recordings: Sequence[Recording],
    *,
    workers: int = 1,
    report: Callable[[float, str], None] = lambda done, note: None,
) -> tuple[list[Clip], list[Problem]]:
    """A bad recording is named among the problems, and never ends the run."""
    work = functools.partial(_prepare_one, corpus.styles)
    clips: list[Clip] = []
    problems: list[Problem] = []

    def collect(results: Iterable[tuple[Clip | None, list[Problem]]]) -> None:
        for done, (clip, found) in enumerate(results, 1):
            clips.extend([clip] if clip else [])
            problems.extend(found)
            report(done / len(recordings), f"{done} of {len(recordings)} recordings")

    if workers > 1 and sum(map(_needs_analysis, recordings)) > 2 * workers:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            collect(pool.map(work, recordings))
    else:
        collect(map(work, recordings))
    return clips, problems


def _needs_analysis(recording: Recording) -> bool:
    try:
        return not count_frames(analysis_path(recording.audio))
    except SvsError:
        return False


def _prepare_one(styles: Sequence[str], recording: Recording) -> tuple[Clip | None, list[Problem]]:
    try:
        return _clip(recording, styles.index(recording.style))
    except SvsError as error:
        return None, [Problem(recording.name, str(error))]


def _clip(recording: Recording, style: int) -> tuple[Clip, list[Problem]]:
    if recording.labels is None:
        raise SvsError("it has no labels")
    analysis = ensure_analysed(recording.audio)
    acoustics = read_frames(analysis)
    labels = _fitted(recording.labels, len(acoustics) * FRAME_S)
    problems, timeline, lags = [], None, None
    if recording.notes:
        try:
            written, lags = match(recording.notes, labels)
            timeline = _in_sung_key(written, acoustics)
        except SvsError as error:
            problems.append(Problem(recording.name, f"{error}, so F0 gives its notes", False))
    if timeline is None:
        timeline, lags = transcribe(labels, acoustics), None
    vowels = acoustics.voiced & build_context(timeline).nucleus
    if not vowels.any():
        raise SvsError("nothing is sung in it")
    gain = 10 ** ((VOWEL_DB - np.median(level_db(acoustics[np.flatnonzero(vowels)[::4]]))) / 20)
    sounds = [at for at, phoneme in enumerate(labels.phonemes) if phoneme not in PAUSES]
    first, last = (round(labels.bounds[at] / FRAME_S) for at in (sounds[0], sounds[-1] + 1))
    sung = max(first - _MARGIN, 0), min(last + _MARGIN, len(acoustics))
    timeline = replace(timeline, style=style)
    clip = Clip(recording.name, recording.audio, analysis, timeline, sung, float(gain), lags)
    return clip, problems


def _fitted(labels: Labels, seconds: float) -> Labels:
    """The labels over exactly the length of the audio."""
    phonemes, starts = list(labels.phonemes), list(labels.bounds[:-1])
    sounds = [at for at, phoneme in enumerate(phonemes) if phoneme not in PAUSES]
    if not sounds:
        raise SvsError("its labels hold nothing but silence")
    if starts[sounds[-1]] >= seconds:
        raise SvsError(f"its labels run to {labels.bounds[-1]:.1f} s, but it lasts {seconds:.1f} s")
    if starts[0] > 0:
        phonemes, starts = [SILENCE, *phonemes], [0, *starts]
    if phonemes[-1] not in PAUSES:
        phonemes, starts = [*phonemes, SILENCE], [*starts, labels.bounds[-1]]
    count = sum(start < seconds - FRAME_S for start in starts)
    return Labels(tuple(phonemes[:count]), np.array([*starts[:count], seconds]))


def _in_sung_key(timeline: Timeline, acoustics: Acoustics) -> Timeline:
    """The notes moved to the octave, or the key, that the singer took."""
    if not len(timeline.note_midi):
        raise SvsError("none of the notes of its score is sung")
    context = build_context(timeline)
    off = (hz_to_midi(acoustics.f0_hz) - context.note_midi)[context.nucleus & acoustics.voiced]
    shift = np.round(np.median(off)) if len(off) else 0
    wrong = np.mean(np.abs(off - shift) > 1.5) if len(off) else 1
    if wrong > _MOST_OFF_PITCH:
        raise SvsError(f"{wrong:.0%} of its singing is off the pitches of its score")
    return replace(timeline, note_midi=timeline.note_midi + shift)
