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
from svs.corpus.alignment.cues import STEP_S, Cues, hear
from svs.corpus.batch import analyse_all
from svs.corpus.cache import CacheError, ensure_analysed, read_frames, remembered
from svs.corpus.clip import Clip
from svs.corpus.recording import Labels, Problem
from svs.corpus.segmenting import sung_frames
from svs.corpus.sound_check import check_sound
from svs.corpus.speech.aligner import Alignment, SpeechAligner
from svs.corpus.speech.stretching import SpokenClip, spoken_timeline, stretch
from svs.corpus.speech.transcripts import Utterance
from svs.corpus.split import drawn_order
from svs.dsp.acoustics import FRAME_S
from svs.dsp.loudness import VOWEL_DB, level_db
from svs.lyrics.phonetics.inventory import SILENCE, VOWELS
from svs.lyrics.text import pronounce_text

_VERSION = 1  # raise it when the aligner gives other labels
_TEACHING_S = 600.0
_PASSAGE_S = 6.0  # a passage ends at the first pause after this
_PAUSE_S = 0.12
_USABLE_BAND = 0.45  # of the sample rate
_ANALYSIS_SHARE = 0.7  # of the progress
# A passage is taken for other words when its misfit is this many times the speaker's usual one.
_MOST_MISFIT = 3.0
_MISFIT_BOUNDS = (1.0, 3.0)  # whatever is usual, less is a fit and more is none
Words = list[tuple[str, ...]]


def prepare_speech(
    utterances: Sequence[Utterance],
    language: str,
    *,
    tested: Collection[Path] = (),
    workers: int = 1,
    report: Report = lambda done, note: None,
    cluster: str | None = None,
) -> tuple[list[SpokenClip], list[Problem]]:
    """A clip for each passage that matches its text. Nothing is learned from the ``tested``."""
    paths = [utterance.audio for utterance in utterances]
    analyse_all(paths, workers, cluster, lambda done, note: report(_ANALYSIS_SHARE * done, note))
    problems: list[Problem] = []
    words: dict[Utterance, Words] = {}
    for utterance in sorted(utterances, key=lambda each: drawn_order(each.name)):
        try:
            if warning := check_sound(utterance.audio):
                problems.append(Problem(utterance.name, warning, False))
            ensure_analysed(utterance.audio)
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
    limit = np.clip(_MOST_MISFIT * usual, *_MISFIT_BOUNDS)
    clips = []
    for utterance, row in zip(words, passages, strict=True):
        if not row:
            reason = "it holds too little speech for its text. Check that they belong together."
            problems.append(Problem(utterance.name, reason))
        for number, passage in enumerate(row, 1):
            label = utterance.name if len(row) == 1 else f"{utterance.name} #{number}"
            start, *_, end = np.array(passage["bounds"]) * STEP_S
            if passage["misfit"] > limit:
                reason = (
                    f"from {start:.1f} to {end:.1f} s it does not match its text. Correct that."
                )
                problems.append(Problem(label, reason))
            elif clip := _clip(utterance, label, passage):
                clips.append(clip)
    return clips, problems


def _words(text: str, language: str) -> Words:
    said = pronounce_text(text, language)
    if unread := [word for word, phonemes in said if phonemes is None]:
        raise SvsError(f"'{unread[0]}' cannot be pronounced. Spell it out as it was spoken.")
    words = [phonemes for _, phonemes in said if phonemes]
    if VOWELS.isdisjoint(itertools.chain(*words)):
        raise SvsError("its text has no words. Write down what is said.")
    return words


def _cues(utterance: Utterance) -> Cues | None:
    acoustics = read_frames(ensure_analysed(utterance.audio))
    return hear(acoustics) if acoustics.voiced[1::2].sum() > 4 else None


def _align(
    words: dict[Utterance, Words], tested: Collection[Path], report: Report
) -> list[list[dict[str, Any]]]:
    """Each utterance's passages."""
    aligner = SpeechAligner([p for said in words.values() for word in said for p in word])
    examples, seconds = [], 0.0
    for utterance, said in words.items():
        if seconds < _TEACHING_S and utterance.audio not in tested and (cues := _cues(utterance)):
            examples.append((said, cues))
            seconds += len(cues) * STEP_S
    report(_ANALYSIS_SHARE, "learning the speaker's sounds")
    aligner.learn(examples)
    found = []
    for done, (utterance, said) in enumerate(words.items(), 1):
        cues = _cues(utterance)
        alignment = aligner.align(said, cues) if cues else None
        found.append(list(_passages(alignment)) if alignment else [])
        share = _ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * done / len(words)
        report(share, f"{done} of {len(words)} matched to their words")
    return found


def _passages(alignment: Alignment) -> Iterator[dict[str, Any]]:
    """Cut in the middle of pauses, so that a wrong sentence costs only itself."""
    phonemes, bounds = list(alignment.phonemes), alignment.bounds.tolist()
    first, start = 0, 0
    for at, phoneme in enumerate(phonemes):
        last = at == len(phonemes) - 1
        paused = phoneme == SILENCE and (bounds[at + 1] - bounds[at]) * STEP_S > _PAUSE_S
        if last or (paused and (bounds[at] - start) * STEP_S > _PASSAGE_S):
            end = bounds[-1] if last else (bounds[at] + bounds[at + 1]) // 2
            yield {
                "phonemes": phonemes[first : at + 1],
                "bounds": [start, *bounds[first + 1 : at + 1], end],
                "misfit": float(alignment.misfit[start:end].mean()),
            }
            first, start = at, end


def _clip(utterance: Utterance, name: str, passage: dict[str, Any]) -> SpokenClip | None:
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
