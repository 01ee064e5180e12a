"""Finding what was said: ``x.txt`` beside ``x.wav``, or an LJSpeech ``metadata.csv``."""

from dataclasses import dataclass, field
from pathlib import Path

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.labels.files import holds_labels
from svs.corpus.recording import Labels, Problem
from svs.corpus.speech.metadata import read_table

_SONG_SUFFIXES = (".musicxml", ".mxl", ".xml")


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
        for row in read_table(table, index, problems):
            if row.audio in found:
                reason = f"{row.place}: an earlier row has the same name. Delete one of them."
                problems.append(Problem(row.name, reason, False))
            elif row.audio not in sung:
                found[row.audio] = Utterance(row.audio.stem, row.audio, row.text)
    for audio in spare:
        beside = [path for path in index.find(audio.stem, [".txt"]) if path.parent == audio.parent]
        if audio in found or not beside or holds_labels(beside[0]):
            continue
        try:
            found[audio] = Utterance(audio.stem, audio, read_text(beside[0]))
        except SvsError as error:
            problems.append(Problem(audio.stem, str(error)))
    return list(found.values()), problems
