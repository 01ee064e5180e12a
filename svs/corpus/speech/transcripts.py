"""Finding what was said: ``x.txt`` beside ``x.wav``, or an LJSpeech ``metadata.csv``."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.labels.files import holds_labels
from svs.corpus.recording import Labels, Problem, name_key

_SONG_SUFFIXES = (".musicxml", ".mxl", ".xml")
_DELIMITERS = "|\t;,"  # the first is LJSpeech's; spreadsheets choose the others
_HEADINGS = {"id", "file", "filename", "file_name", "name", "audio", "path", "wav"}


@dataclass(frozen=True, slots=True)
class Utterance:
    name: str
    audio: Path
    text: str
    labels: Labels | None = field(default=None, compare=False)  # from a file; not aligned again


def find_speech(index: FileIndex, sung: set[Path]) -> tuple[list[Utterance], list[Problem]]:
    """The recordings that have a text, apart from those that are known to be ``sung``."""
    found: dict[Path, Utterance] = {}
    problems: list[Problem] = []
    spare = [path for path in index.ending_in(AUDIO_SUFFIXES) if path not in sung]
    # A song whose score cannot be read is still a song, though its lyrics lie beside it.
    spare = [path for path in spare if not index.find(path.stem, _SONG_SUFFIXES)]
    for table in index.named("metadata.csv") if spare else ():
        for line, name, text in _rows(table):
            place = f"{table}, line {line}"
            audio = _audio_named(index, table.parent, name)
            if audio is None:
                if name_key(name) not in _HEADINGS:
                    reason = f"{place}: its audio is not in wavs/. Add it, or delete the row."
                    problems.append(Problem(name, reason))
            elif audio in found:
                reason = f"{place}: an earlier row has the same name. Delete one of them."
                problems.append(Problem(name, reason, False))
            elif audio not in sung:
                found[audio] = Utterance(audio.stem, audio, text)
    for audio in spare:
        beside = [path for path in index.find(audio.stem, [".txt"]) if path.parent == audio.parent]
        if audio in found or not beside or holds_labels(beside[0]):
            continue
        try:
            found[audio] = Utterance(audio.stem, audio, read_text(beside[0]))
        except SvsError as error:
            problems.append(Problem(audio.stem, str(error)))
    return list(found.values()), problems


def _rows(table: Path) -> Iterator[tuple[int, str, str]]:
    """Each row's line, name and text. That is the longest cell: it spells numbers out."""
    lines = read_text(table).split("\n")
    filled = [line for line in lines if line.strip(_DELIMITERS + " ")]
    usual = (mark for mark in _DELIMITERS if sum(mark in x for x in filled) > len(filled) / 2)
    delimiter = next(usual, "|")
    for number, line in enumerate(lines, 1):
        # LJSpeech does not quote, and its texts have quotation marks that never close.
        plain = delimiter == "|" and not line.startswith('"')
        cells = line.split("|") if plain else next(csv.reader([line], delimiter=delimiter), [])
        filled_cells = [cell.strip() for cell in cells if cell.strip()]
        if filled_cells and not line.startswith(("# ", "sep=")):
            name, *texts = filled_cells
            split_at_commas = delimiter == "," and '"' not in line
            longest = max(reversed(texts), key=len, default="")
            yield number, name, ", ".join(texts) if split_at_commas else longest


def _audio_named(index: FileIndex, folder: Path, name: str) -> Path | None:
    path = Path(name.replace("\\", "/"))
    stem = path.stem if path.suffix.lower() in AUDIO_SUFFIXES else path.name
    return next((p for p in index.find(stem, AUDIO_SUFFIXES) if p.is_relative_to(folder)), None)
