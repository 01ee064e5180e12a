"""Measuring a voice on a corpus's test recordings."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from svs.core.errors import SvsWarning
from svs.core.files import check_writable, make_folder
from svs.core.outputs import check_outputs
from svs.core.progress import Report, silent
from svs.corpus.importers import read_corpus
from svs.corpus.recording import Corpus
from svs.evaluation.per_recording import Trial, figures, try_clip
from svs.evaluation.reference_text import Words, words_of
from svs.evaluation.report.page import write_report
from svs.evaluation.test_set import clips_for_test
from svs.evaluation.vocoded import sound
from svs.metrics.tables import write_csv
from svs.metrics.whisper import Hearing, Whisper
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import Singer
from svs.voice.manifest import MANIFEST, open_voice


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
    corpus = read_corpus(folder, language=settings.language or asked.language)
    page = check_writable(make_folder(Path(report)) / "index.html") if report else None
    table = check_writable(Path(csv)) if csv else None
    check_outputs([page, table], _own_inputs(singer, settings))
    if table and table.exists() and not _holds_figures(table):
        check_outputs([Path(csv or table)], _corpus_files(corpus))
    listener = Whisper(whisper) if whisper else None
    clips, skipped = clips_for_test(corpus, say)

    trials: list[Trial] = []
    pieces = Counter(clip.path for clip in clips)
    with progress("Measuring") as tell:
        for clip in clips:
            trial = try_clip(singer, clip, vocoded="vocoder" in asked.tables, seed=seed)
            if page or table or listener:
                title, lyrics = words_of(clip.path)
                # A long recording comes in pieces, and which words are whose is not known.
                trial = replace(trial, words=Words(title, lyrics if pieces[clip.path] == 1 else ""))
            if listener:
                both = clip.audio(*clip.sung), sound(singer, trial.rendered, seed)
                heard = (listener.transcribe(audio, corpus.language) for audio in both)
                trial = replace(trial, hearing=Hearing(trial.words.lyrics, *heard))
            trials.append(trial)
            tell(len(trials) / len(clips), clip.name)

    total = figures(trials, corpus.language) | {"recordings": len(pieces), "skipped": skipped}
    total |= {"whisper_model": whisper} if whisper else {}
    if table:
        write_csv(table, _rows(trials, corpus.language))
    if page:
        write_report(page, singer, corpus, trials, total, seed)
    return total


def _own_inputs(singer: Singer, settings: Settings) -> list[Path]:
    names = [MANIFEST, *(model.file for model in singer.voice.manifest.models.values())]
    return [*(singer.voice.folder / name for name in names), *settings.files().values()]


def _corpus_files(corpus: Corpus) -> Iterator[Path]:
    """All of them, since each layout reads its own. The recordings' folders may be links."""
    named = (path for each in corpus.recordings for path in (each.audio, each.label_file) if path)
    for folder in {path.parent for path in named}:
        yield from folder.iterdir()
    yield from corpus.folder.rglob("*")


def _holds_figures(table: Path) -> bool:
    """An earlier run's table may lie in the corpus, and is no input."""
    with table.open("rb") as file:
        header = file.readline(100)
    return not header or b'"recording","title","lyrics",' in header


def _rows(trials: Sequence[Trial], language: str) -> list[dict[str, Any]]:
    rows = []
    for trial in trials:
        row = {"recording": trial.clip.name, **trial.words._asdict(), **figures([trial], language)}
        if trial.hearing:
            row |= {"heard_from_singer": trial.hearing.singer, "heard": trial.hearing.voice}
        rows.append(row)
    return rows
