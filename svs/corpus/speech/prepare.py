"""From one speaker's recordings and texts to clips."""

import hashlib
import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from svs.audio.read import open_audio
from svs.core.errors import SvsError
from svs.core.paths import cache_folder
from svs.core.progress import Report
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures, extract_features
from svs.corpus.alignment.speech_hmm import SpeechAligner, SpeechAlignment
from svs.corpus.batch import analyse_all
from svs.corpus.cache import CacheError, count_frames, ensure_analysed, read_frames, remembered
from svs.corpus.clip import Clip
from svs.corpus.recording import Labels, Problem
from svs.corpus.segmenting import sung_frames
from svs.corpus.sound_check import check_sound
from svs.corpus.speech.stretching import SpokenClip, spoken_timeline, stretch
from svs.corpus.speech.transcripts import Utterance
from svs.corpus.split import drawn_order
from svs.dsp.acoustics import FRAME_S
from svs.dsp.loudness import VOWEL_DB, level_db
from svs.lyrics.phonetics.inventory import SILENCE, VOWELS
from svs.lyrics.text import pronounce_text

_VERSION = 1  # raise it when the aligner gives other labels
_TRAINING_S = 600.0
_PASSAGE_S = 6.0  # a passage ends at the first pause after this
_PAUSE_S = 0.12
_USABLE_BAND = 0.45  # of the sample rate
_ANALYSIS_SHARE = 0.7  # of the progress
# A passage is left out when its mismatch is this many times the speaker's median.
_MOST_MISMATCH = 3.0
_MISMATCH_BOUNDS = (1.0, 3.0)  # that threshold is clipped to this range
Words = list[tuple[str, ...]]
Passage = dict[str, Any]  # phonemes, bounds in steps, and "misfit" (the mean mismatch); cached


def prepare_speech(
    utterances: Sequence[Utterance],
    language: str,
    *,
    tested: Collection[Path] = (),
    workers: int = 1,
    report: Report = lambda done, note: None,
    cluster: str | None = None,
) -> tuple[list[SpokenClip], list[Problem]]:
    """A clip for each passage that matches its text. The aligner is not trained on ``tested``."""
    aligned, problems = _align_all(utterances, language, tested, workers, report, cluster)
    clips = (
        _clip(utterance, passage["name"], passage)
        for utterance, passages in aligned.items()
        for passage in passages
        if passage["matches"]
    )
    return [clip for clip in clips if clip], problems


def label_speech(
    utterances: Sequence[Utterance],
    language: str,
    *,
    tested: Collection[Path] = (),
    workers: int = 1,
    report: Report = lambda done, note: None,
    cluster: str | None = None,
) -> tuple[dict[Utterance, Labels], list[Problem]]:
    """Labels for whole recordings. A passage that does not match its text is marked as left out."""
    aligned, problems = _align_all(utterances, language, tested, workers, report, cluster)
    return {
        utterance: utterance.labels or _joined(passages)
        for utterance, passages in aligned.items()
        if any(passage["matches"] for passage in passages)
    }, problems


def _joined(passages: Sequence[Passage]) -> Labels:
    phonemes, starts, left_out = list[str](), list[float](), []
    for passage in passages:
        bounds = [bound * STEP_S for bound in passage["bounds"]]
        if not passage["matches"]:
            left_out.append((bounds[0], bounds[-1]))
        own = passage["phonemes"] if passage["matches"] else [SILENCE]
        for phoneme, start in zip(own, bounds, strict=False):
            if phoneme != SILENCE or phonemes[-1:] != [SILENCE]:
                phonemes.append(phoneme)
                starts.append(start)
    return Labels(tuple(phonemes), np.array([*starts, bounds[-1]]), tuple(left_out))


def _align_all(
    utterances: Sequence[Utterance],
    language: str,
    tested: Collection[Path],
    workers: int,
    report: Report,
    cluster: str | None,
) -> tuple[dict[Utterance, list[Passage]], list[Problem]]:
    """Each utterance's passages, with a ``name`` and whether each ``matches`` its text."""
    paths = [utterance.audio for utterance in utterances]
    analyse_all(paths, workers, cluster, lambda done, note: report(_ANALYSIS_SHARE * done, note))
    problems: list[Problem] = []
    words: dict[Utterance, Words] = {}
    labelled: dict[Utterance, list[Passage]] = {}
    for utterance in sorted(utterances, key=lambda each: drawn_order(each.name)):
        try:
            if warning := check_sound(utterance.audio):
                problems.append(Problem(utterance.name, warning, False))
            frames = count_frames(ensure_analysed(utterance.audio))
            if utterance.labels:
                labelled[utterance] = list(_labelled_passages(utterance.labels, frames))
            else:
                words[utterance] = _words(utterance.text, language)
        except CacheError:
            raise
        except SvsError as error:
            problems.append(Problem(utterance.name, str(error)))

    inputs = [(ensure_analysed(u.audio).name, said, u.audio in tested) for u, said in words.items()]
    name = hashlib.sha256(repr((_VERSION, inputs)).encode()).hexdigest()[:32]
    passages = remembered(
        cache_folder("alignment") / f"speech-{name}.json", lambda: _align(words, tested, report)
    )
    usual = np.median([passage["misfit"] for row in passages for passage in row] or [0])
    limit = np.clip(_MOST_MISMATCH * usual, *_MISMATCH_BOUNDS)
    aligned = dict(zip(words, passages, strict=True)) | labelled
    for utterance, row in aligned.items():
        if not row:
            reason = "it holds too little speech for its text. Check that they belong together."
            problems.append(Problem(utterance.name, reason))
        for number, passage in enumerate(row, 1):
            label = utterance.name if len(row) == 1 else f"{utterance.name} #{number}"
            start, *_, end = np.array(passage["bounds"]) * STEP_S
            passage.update(name=label, matches=passage["misfit"] <= limit)
            if not passage["matches"]:
                reason = (
                    f"from {start:.1f} to {end:.1f} s it does not match its text. Correct that."
                )
                problems.append(Problem(label, reason))
    return aligned, problems


def _labelled_passages(labels: Labels, frames: int) -> Iterator[Passage]:
    """The passages of a label file, without the spans that it leaves out."""
    steps = int(frames * FRAME_S / STEP_S)
    bounds = np.round(labels.bounds / STEP_S).astype(int)
    if any(p != SILENCE for p, at in zip(labels.phonemes, bounds, strict=False) if at >= steps):
        raise SvsError(
            f"its labels run to {labels.bounds[-1]:.1f} s, but it lasts {frames * FRAME_S:.1f} s"
        )
    edges = [0, *(round(time / STEP_S) for time in itertools.chain(*labels.left_out)), steps]
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        inside = bounds.clip(min(first, steps), min(last, steps))
        if len(kept := np.flatnonzero(np.diff(inside))):
            phonemes = tuple(labels.phonemes[at] for at in kept)
            own = np.append(inside[kept], inside[-1])
            yield from _passages(SpeechAlignment(phonemes, own, np.zeros(steps), np.zeros(0, int)))


def _words(text: str, language: str) -> Words:
    said = pronounce_text(text, language)
    if unread := [word for word, phonemes in said if phonemes is None]:
        raise SvsError(f"'{unread[0]}' cannot be pronounced. Spell it out as it was spoken.")
    words = [phonemes for _, phonemes in said if phonemes]
    if VOWELS.isdisjoint(itertools.chain(*words)):
        raise SvsError("its text has no words. Write down what is said.")
    return words


def _features(utterance: Utterance) -> AlignmentFeatures | None:
    acoustics = read_frames(ensure_analysed(utterance.audio))
    return extract_features(acoustics) if acoustics.voiced[1::2].sum() > 4 else None


def _align(
    words: dict[Utterance, Words], tested: Collection[Path], report: Report
) -> list[list[Passage]]:
    """Each utterance's passages."""
    aligner = SpeechAligner([p for said in words.values() for word in said for p in word])
    examples, seconds = [], 0.0
    for utterance, said in words.items():
        if (
            seconds < _TRAINING_S
            and utterance.audio not in tested
            and (features := _features(utterance))
        ):
            examples.append((said, features))
            seconds += len(features) * STEP_S
    report(_ANALYSIS_SHARE, "training the aligner")
    aligner.train(examples)
    found = []
    for done, (utterance, said) in enumerate(words.items(), 1):
        features = _features(utterance)
        alignment = aligner.align(said, features) if features else None
        found.append(list(_passages(alignment)) if alignment else [])
        share = _ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * done / len(words)
        report(share, f"{done} of {len(words)} matched to their words")
    return found


def _passages(alignment: SpeechAlignment) -> Iterator[Passage]:
    """Cut in the middle of pauses, so that only a wrong sentence is left out."""
    phonemes, bounds = list(alignment.phonemes), alignment.bounds.tolist()
    first, start = 0, bounds[0]
    for at, phoneme in enumerate(phonemes):
        last = at == len(phonemes) - 1
        paused = phoneme == SILENCE and (bounds[at + 1] - bounds[at]) * STEP_S > _PAUSE_S
        if last or (paused and (bounds[at] - start) * STEP_S > _PASSAGE_S):
            end = bounds[-1] if last else (bounds[at] + bounds[at + 1]) // 2
            yield {
                "phonemes": phonemes[first : at + 1],
                "bounds": [start, *bounds[first + 1 : at + 1], end],
                "misfit": float(alignment.mismatch[start:end].mean()),
            }
            first, start = at, end


def _clip(utterance: Utterance, name: str, passage: Passage) -> SpokenClip | None:
    if VOWELS.isdisjoint(passage["phonemes"]):
        return None
    analysis = ensure_analysed(utterance.audio)
    frames = np.round(np.array(passage["bounds"]) * STEP_S / FRAME_S).astype(int)
    acoustics = read_frames(analysis, int(frames[0]), int(frames[-1]))
    labels = Labels(tuple(passage["phonemes"]), (frames - frames[0]) * FRAME_S)
    timeline = spoken_timeline(labels, acoustics)
    nuclei = np.array([phoneme in VOWELS for phoneme in labels.phonemes])
    middles = ((frames[:-1] + frames[1:]) // 2 - frames[0])[nuclei]
    gain = 10 ** ((VOWEL_DB - np.median(level_db(acoustics[middles]))) / 20)
    clip = Clip(name, utterance.audio, analysis, timeline, sung_frames(timeline), float(gain))
    with open_audio(utterance.audio) as file:
        top_hz = _USABLE_BAND * file.samplerate
    rng = np.random.default_rng(list(drawn_order(name)))
    return stretch(replace(clip, offset=int(frames[0])), top_hz, rng)
