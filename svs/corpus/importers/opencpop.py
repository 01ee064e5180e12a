"""Opencpop's layout: ``transcriptions.txt`` beside ``wavs/``, in pinyin initials and finals."""

from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.importers.tables import TranscriptionRow, gather
from svs.corpus.labels.symbols import note_number, to_labels
from svs.corpus.recording import Corpus, Recording
from svs.lyrics.phonetics.inventory import VOWELS

_COLUMNS = ("name", "text", "phonemes", "notes", "note lengths", "phoneme lengths", "slurs")


def read(file_index: FileIndex) -> Corpus | None:
    rows = [
        TranscriptionRow(table, number, cells[0].strip(), dict(zip(_COLUMNS, cells, strict=False)))
        for table in file_index.named("transcriptions.txt")
        for number, line in enumerate(read_text(table).split("\n"), 1)
        if (cells := line.split("|"))[0].strip()
    ]
    return (
        gather(file_index, rows, "zh", _recording) if any(len(r.cells) > 1 for r in rows) else None
    )


def _recording(row: TranscriptionRow, audio: Path) -> Recording:
    if len(row.cells) < len(_COLUMNS):
        raise SvsError(f"the row is not {'|'.join(_COLUMNS)}. Correct it.")
    symbols, notes, slurs = (row.cells[column].split() for column in ("phonemes", "notes", "slurs"))
    bounds = row.bounds("phoneme lengths", len(symbols))
    if not len(symbols) == len(notes) == len(slurs):
        raise SvsError("there is not one note and one slur for each phoneme. Correct the row.")
    # A slur repeats the final on a new note, but its glide and its nasal are sung only once.
    slurred = [
        at > 0 and slurs[at] == "1" and symbols[at] == symbols[at - 1] for at in range(len(slurs))
    ]
    fresh = np.flatnonzero(np.logical_not(slurred))
    labels = to_labels([symbols[at] for at in fresh], [bounds[at] for at in (*fresh, -1)], "zh")
    vowels = labels.bounds[:-1][[phoneme in VOWELS for phoneme in labels.phonemes]]
    marks = []
    for at, midi in enumerate(map(note_number, notes)):
        inside = vowels[(vowels >= bounds[at]) & (vowels < bounds[at + 1])]
        if midi is not None and (len(inside) or slurred[at]):
            marks.append((float(inside[0] if len(inside) else bounds[at]), midi))
    return Recording(row.name, audio, labels, marks=tuple(marks))
