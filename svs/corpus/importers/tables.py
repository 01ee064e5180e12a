"""What the layouts with one table of transcriptions have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.recording import Corpus, Problem, Recording


@dataclass(frozen=True, slots=True)
class TranscriptionRow:
    table: Path
    line: int
    name: str
    cells: dict[str, str]

    def bounds(self, column: str, count: int) -> list[float]:
        """The times between ``count`` phonemes, from a column of their lengths."""
        try:
            seconds = np.array(self.cells[column].replace(",", ".").split(), float)
        except ValueError:
            seconds = np.array([])
        if not count or len(seconds) != count or not (np.isfinite(seconds) & (seconds >= 0)).all():
            raise SvsError(f"{column} is not one length in seconds for each phoneme. Correct it.")
        return [0, *np.cumsum(seconds)]


def gather(
    file_index: FileIndex,
    rows: Sequence[TranscriptionRow],
    language: str,
    make: Callable[[TranscriptionRow, Path], Recording],
) -> Corpus:
    """Each row with its audio, which lies somewhere under its table's folder."""
    recordings: dict[Path, Recording] = {}
    problems, listed = [], set()
    for row in rows:
        suffix = Path(row.name).suffix.lower()
        stem = Path(row.name).stem if suffix in AUDIO_SUFFIXES else row.name
        found = [
            p for p in file_index.find(stem, AUDIO_SUFFIXES) if p.is_relative_to(row.table.parent)
        ]
        found.sort(key=lambda path: path.parent != row.table.parent / "wavs")
        listed.update(found)
        try:
            if not found:
                raise SvsError("its audio is not in wavs/. Add it, or delete the row.")
            if found[0] in recordings:
                raise SvsError("an earlier row has the same name. Delete one of them.")
            recordings[found[0]] = make(row, found[0])
        except SvsError as error:
            problems.append(Problem(row.name, f"{row.table}, line {row.line}: {error}"))
    tables = {row.table.parent / "wavs": row.table for row in rows}
    problems += [
        Problem(path.stem, f"{tables[path.parent]} has no row for it. Add one.")
        for path in file_index.ending_in(AUDIO_SUFFIXES)
        if path.parent in tables and path not in listed
    ]
    if scores := file_index.ending_in((".musicxml", ".mxl")):
        reason = f"scores are not read in a corpus that has a {rows[0].table.name}"
        problems.append(Problem(scores[0].name, reason, False))
    return Corpus(file_index.folder, language, tuple(recordings.values()), problems=tuple(problems))
