"""DiffSinger's layout: ``transcriptions.csv`` beside ``wavs/``, one folder for each style."""

import csv
import io
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.importers.tables import TranscriptionRow, gather
from svs.corpus.labels.symbols import guess_language, to_labels
from svs.corpus.recording import Corpus, Recording

_COLUMNS = ("name", "ph_seq", "ph_dur")  # its notes are often automatic, and are not used
_DELIMITERS = ",;\t|"  # spreadsheets choose by locale


def read(file_index: FileIndex, language: str | None) -> Corpus | None:
    rows = [row for table in file_index.named("transcriptions.csv") for row in _rows(table)]
    if not rows:
        return None
    spoken = language or guess_language([s for row in rows for s in row.cells["ph_seq"].split()])

    def recording(row: TranscriptionRow, audio: Path) -> Recording:
        symbols = row.cells["ph_seq"].split()
        labels = to_labels(symbols, row.bounds("ph_dur", len(symbols)), spoken)
        return Recording(row.name, audio, labels, style=row.table.parent.resolve().name)

    return gather(file_index, rows, spoken, recording)


def _rows(table: Path) -> list[TranscriptionRow]:
    lines = read_text(table).split("\n")
    top = next((at for at, line in enumerate(lines) if "ph_seq" in line.lower()), 0)
    delimiter = max(_DELIMITERS, key=lines[top].count)
    reader = csv.reader(
        io.StringIO("\n".join(lines[top:])), delimiter=delimiter, skipinitialspace=True
    )
    try:
        header = [cell.strip().lower() for cell in next(reader, [])]
        if missing := [column for column in _COLUMNS if column not in header]:
            raise SvsError(f"{table}, line {top + 1}: there is no column '{missing[0]}'. Add it.")
        rows = []
        for cells in reader:
            named = dict.fromkeys(header, "") | dict(
                zip(header, map(str.strip, cells), strict=False)
            )
            if any(named.values()) and named["ph_seq"].lower() != "ph_seq":
                rows.append(TranscriptionRow(table, top + reader.line_num, named["name"], named))
    except csv.Error as error:
        raise SvsError(f"{table}, line {top + reader.line_num}: {error}. Correct it.") from error
    if not rows:
        raise SvsError(f"{table}: has no rows. Export it again, or delete it.")
    return rows
