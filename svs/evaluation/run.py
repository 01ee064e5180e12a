"""Measuring a voice on a corpus's test recordings."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from svs.core.errors import SvsWarning
from svs.core.progress import Report, silent
from svs.corpus.speech.stretching import as_recorded
from svs.evaluation.outputs import checked_outputs
from svs.evaluation.per_recording import Trial, figures, try_clip
from svs.evaluation.reference_text import Words, words_of
from svs.evaluation.report.page import write_report
from svs.evaluation.test_set import read_test_set
from svs.evaluation.vocoded import sound
from svs.metrics.tables import write_csv
from svs.metrics.whisper import Transcripts, Whisper
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import Singer
from svs.voice.manifest import open_voice


def _warn(message: str) -> None:
    warnings.warn(message, SvsWarning, stacklevel=2)


def evaluate(
    folder: Path,
    *,
    voice: PathLike,
    csv: PathLike | None = None,
    report: PathLike | None = None,
    whisper: str | None = None,
    progress: Callable[[str], AbstractContextManager[Report]] = silent,
    say: Callable[[str], None] = _warn,
    **options: Any,
) -> dict[str, Any]:
    """The figures of ``svs eval --json``. ``whisper`` names a model; the rest is ``Settings``."""
    settings = Settings(**options)
    asked, seed = settings.asked_recipe(), settings.seed
    singer = Singer(open_voice(voice), asked)
    for warning in singer.warnings:
        say(warning)
    page, table = checked_outputs(
        Path(report) if report else None, Path(csv) if csv else None, folder, [singer],
        settings.files().values(),
    )  # fmt: skip
    listener = Whisper(whisper) if whisper else None
    with progress("Analysing") as tell:
        tested = read_test_set(folder, settings.language or asked.language, say, tell)
    if note := tested.other_person(singer.voice):
        say(note)

    trials: list[Trial] = []
    pieces = Counter(clip.path for clip in tested.clips)
    with progress("Measuring") as tell:
        for clip in tested.clips:
            styled = tested.for_voice(clip, singer.voice)
            trial = try_clip(singer, styled, vocoded="vocoder" in asked.tables, seed=seed)
            if page or table or listener:
                text = tested.texts.get(clip.path)
                title, lyrics = (
                    words_of(clip.path) if text is None else ("", " ".join(text.split()))
                )
                # A long recording comes in pieces, and it is not known which words are in which.
                trial = replace(trial, words=Words(title, lyrics if pieces[clip.path] == 1 else ""))
            if listener:
                recorded, language = as_recorded(clip), clip.timeline.language
                both = (
                    recorded.audio(*recorded.sung),
                    sound(singer, trial.rendered, seed, trial.comparison.context.style),
                )
                natural, made = (listener.transcribe(audio, language) for audio in both)
                trial = replace(
                    trial, transcripts=Transcripts(trial.words.lyrics, natural, made, language)
                )
            trials.append(trial)
            tell(len(trials) / len(tested.clips), clip.name)

    total = figures(trials) | {"recordings": len(pieces), "skipped": tested.skipped}
    total |= {"whisper_model": whisper} if whisper else {}
    if table:
        write_csv(table, _rows(trials))
    if page:
        write_report(page, singer, folder, trials, total, note, seed)
    return total


def _rows(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    rows = []
    for trial in trials:
        row = {"recording": trial.clip.name, **trial.words._asdict(), **figures([trial])}
        if trial.transcripts:
            row |= {"heard_from_singer": trial.transcripts.singer, "heard": trial.transcripts.voice}
        rows.append(row)
    return rows
