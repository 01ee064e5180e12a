"""DiffSinger's layout: ``transcriptions.csv`` beside ``wavs/``, one folder for each colour."""

import csv
import io
from pathlib import Path

import numpy as np

from svs._errors import SvsError
from svs._files import read_text
from svs.corpus.audio import AUDIO_SUFFIXES
from svs.corpus.recording import Corpus, Problem, Recording
from svs.corpus.symbols import guess_language, to_labels

_COLUMNS = ("name", "ph_seq", "ph_dur")  # the notes are often automatic, so F0 gives them again


def read(folder: Path, language: str | None) -> Corpus | None:
    rows = [
        (table, row) for table in sorted(folder.rglob("transcriptions.csv")) for row in _rows(table)
    ]
    if not rows:
        return None
    language = language or guess_language([s for _, row in rows for s in row["ph_seq"].split()])
    recordings, problems = [], []
    for table, row in rows:
        try:
            recordings.append(_recording(table.parent, row, language))
        except SvsError as error:
            problems.append(Problem(row["name"], f"{table}: {error}"))
    return Corpus(folder, language, tuple(recordings), problems=tuple(problems))


def _rows(table: Path) -> list[dict[str, str]]:
    reader = csv.DictReader(io.StringIO(read_text(table)), restval="")
    if missing := [column for column in _COLUMNS if column not in (reader.fieldnames or ())]:
        raise SvsError(f"{table}, line 1: there is no column '{missing[0]}'. Add it.")
    return list(reader)


def _recording(folder: Path, row: dict[str, str], language: str) -> Recording:
    paths = (folder / "wavs" / (row["name"] + suffix) for suffix in AUDIO_SUFFIXES)
    audio = next((path for path in paths if path.is_file()), None)
    if audio is None:
        raise SvsError("its audio is not in wavs/. Add it, or delete the row.")
    symbols = row["ph_seq"].split()
    try:
        seconds = np.array(row["ph_dur"].split(), float)
    except ValueError:
        seconds = np.array([])
    if (
        not symbols
        or len(seconds) != len(symbols)
        or not (np.isfinite(seconds) & (seconds >= 0)).all()
    ):
        raise SvsError("ph_dur is not one length in seconds for each phoneme. Correct the row.")
    labels = to_labels(symbols, [0, *np.cumsum(seconds)], language)
    return Recording(row["name"], audio, labels, style=folder.resolve().name)
