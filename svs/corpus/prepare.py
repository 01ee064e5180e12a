"""Makes clips by analysis, forced alignment, note matching and level normalization."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svs.context.features import build_context
from svs.context.timeline import Timeline
from svs.core.errors import SvsError
from svs.core.progress import Report
from svs.corpus.alignment.aligner import Aligner
from svs.corpus.alignment.result import Alignment
from svs.corpus.batch import analyse_all
from svs.corpus.cache import CacheError, count_frames, ensure_analysed, read_frames
from svs.corpus.clip import Clip
from svs.corpus.findings import findings
from svs.corpus.labels.matching import match, overlay
from svs.corpus.labels.transcription import transcribe
from svs.corpus.recording import Corpus, Labels, Problem, Recording
from svs.corpus.segmenting import cut, sung_frames
from svs.corpus.sound_check import check_sound
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi
from svs.dsp.loudness import VOWEL_DB, level_db
from svs.lyrics.phonetics.inventory import PAUSES, SILENCE

_MOST_OFF_PITCH = 0.35  # of the sung frames, by more than a semitone and a half
_ANALYSIS_SHARE = 0.8  # of the progress
_SHORTEST_SPAN = 0.02  # of a recording; labels that cover less use the wrong time unit


def prepare(
    corpus: Corpus,
    recordings: Sequence[Recording],
    *,
    workers: int = 1,
    report: Report = lambda done, note: None,
    cluster: str | None = None,
) -> tuple[list[Clip], list[Problem]]:
    """A bad recording is listed among the problems, and never ends the run.

    A recording without labels is aligned. It gives several clips if it is long, or if a region
    of it is left out.
    """
    paths = [recording.audio for recording in recordings]
    analyse_all(paths, workers, cluster, lambda done, note: report(_ANALYSIS_SHARE * done, note))
    aligner, styles = Aligner(corpus), corpus.styles
    clips: list[Clip] = []
    problems: list[Problem] = []
    for done, recording in enumerate(recordings, 1):
        try:
            warning = check_sound(recording.audio)
            if recording.labels:  # refuse a wrong time unit before the labels are used
                _fitted(recording.labels, count_frames(ensure_analysed(recording.audio)) * FRAME_S)
            alignment = aligner.align(recording)
            language = recording.language or corpus.language
            clip, remark = _clip(recording, alignment, styles.index(recording.style), language)
            pieces = cut(clip, alignment.labels.left_out)
        except CacheError:
            raise
        except SvsError as error:
            problems.append(Problem(recording.name, str(error)))
        else:
            clips += pieces
            problems += [Problem(recording.name, text, False) for text in (warning, remark) if text]
            problems += findings(recording, alignment)
        share = _ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * done / len(recordings)
        report(share, f"{done} of {len(recordings)} matched to their words")
    return clips, problems


def _clip(
    recording: Recording, alignment: Alignment, style: int, language: str
) -> tuple[Clip, str | None]:
    analysis = ensure_analysed(recording.audio)
    acoustics = read_frames(analysis)
    labels = _fitted(alignment.labels, len(acoustics) * FRAME_S)
    # Labels are used even where the score has no notes for them. F0 then gives the notes.
    unwritten = recording.labels and any(each.fault == "tune" for each in alignment.regions)
    remark, timeline, lags = None, None, None
    try:
        if recording.notes and not unwritten:
            written, lags = match(alignment.notes(recording) or recording.notes, labels)
            timeline = _in_sung_key(written, acoustics)
        elif recording.marks:
            timeline = _in_sung_key(overlay(recording.marks, labels), acoustics)
    except SvsError as error:
        remark = f"{error}, so F0 gives its notes"
    if timeline is None:
        timeline, lags = transcribe(labels, acoustics), None
    vowels = acoustics.voiced & build_context(timeline).nucleus
    if not vowels.any():
        raise SvsError("nothing is sung in it")
    gain = 10 ** ((VOWEL_DB - np.median(level_db(acoustics[np.flatnonzero(vowels)[::4]]))) / 20)
    timeline, sung = replace(timeline, style=style, language=language), sung_frames(timeline)
    return Clip(
        recording.name, recording.audio, analysis, timeline, sung, float(gain), lags
    ), remark


def _fitted(labels: Labels, seconds: float) -> Labels:
    """The labels, trimmed or padded with silence to the length of the audio."""
    phonemes, starts = list(labels.phonemes), list(labels.bounds[:-1])
    sounds = [at for at, phoneme in enumerate(phonemes) if phoneme not in PAUSES]
    if not sounds:
        raise SvsError("its labels hold nothing but silence")
    if starts[sounds[-1]] >= seconds:
        raise SvsError(f"its labels run to {labels.bounds[-1]:.1f} s, but it lasts {seconds:.1f} s")
    if labels.bounds[-1] < _SHORTEST_SPAN * seconds:
        raise SvsError(
            f"its labels end at {labels.bounds[-1]:.2g} s, but it lasts {seconds:.1f} s. "
            "Give their times in seconds, or in units of 100 ns."
        )
    if starts[0] > 0:
        phonemes, starts = [SILENCE, *phonemes], [0, *starts]
    if phonemes[-1] not in PAUSES:
        phonemes, starts = [*phonemes, SILENCE], [*starts, labels.bounds[-1]]
    count = sum(start < seconds - FRAME_S for start in starts)
    return Labels(tuple(phonemes[:count]), np.array([*starts[:count], seconds]))


def _in_sung_key(timeline: Timeline, acoustics: Acoustics) -> Timeline:
    """The notes moved to the octave, or the key, in which they were sung."""
    if not len(timeline.note_midi):
        raise SvsError("none of the notes of its score is sung")
    context = build_context(timeline)
    off = (hz_to_midi(acoustics.f0_hz) - context.note_midi)[context.nucleus & acoustics.voiced]
    shift = np.round(np.median(off)) if len(off) else 0
    wrong = np.mean(np.abs(off - shift) > 1.5) if len(off) else 1
    if wrong > _MOST_OFF_PITCH:
        raise SvsError(f"{wrong:.0%} of its singing is off the pitches of its score")
    return replace(timeline, note_midi=timeline.note_midi + shift)
