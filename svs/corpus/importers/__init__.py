"""Finds the recordings in a corpus folder, in any supported layout."""

from dataclasses import replace
from pathlib import Path

from svs.core import registry
from svs.core.errors import SvsError, choices
from svs.corpus.importers import diffsinger, opencpop, songs
from svs.corpus.importers.corrections import corrected
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.importers.test_list import read_test_list
from svs.corpus.recording import Corpus, Problem


def read_corpus(
    folder: Path, *, language: str | None = None, labels: Path | None = None, realign: bool = False
) -> Corpus:
    """Label files in the folder ``labels`` override the corpus's own.

    With ``realign``, a recording that has a score is given without its labels.
    """
    for wanted, what in ((folder, "recordings"), (labels, "label files")):
        if wanted is not None and not wanted.is_dir():
            raise SvsError(f"{wanted}: there is no such folder. Give the folder of the {what}.")
    if language is not None and language not in (known := registry.plugins("language")):
        raise SvsError(f"There is no language '{language}'. {choices(language, known)}")
    file_index, corrections = FileIndex(folder), FileIndex(labels) if labels else None
    if corpus := diffsinger.read(file_index, language) or opencpop.read(file_index):
        corpus = corrected(corpus, corrections) if corrections else corpus
    else:
        corpus = songs.read(file_index, language, corrections, realign)
    if corpus is None:
        raise SvsError(
            f"{folder}: holds no recordings to learn from. Put each song.wav beside its "
            "song.musicxml, or beside its phoneme labels in song.lab."
        )
    return _with_tests(corpus)


def _with_tests(corpus: Corpus) -> Corpus:
    folder = corpus.folder
    names = {each.audio: each.audio.relative_to(folder).as_posix() for each in corpus.recordings}
    # A recording that is left out may be listed too, and is known only by its name.
    left_out = {folder / f"{each.name}.wav": each.name for each in corpus.problems if each.skipped}
    names = {path: name for path, name in left_out.items() if path.is_relative_to(folder)} | names
    listed = read_test_list(folder, names)
    unknown = [
        Problem(place, f"no recording is named '{name}'", False) for place, name in listed.unknown
    ]
    return replace(
        corpus,
        test_names=frozenset(
            [*map(names.__getitem__, listed.tested), *dict(listed.unknown).values()]
        ),
        problems=(*corpus.problems, *unknown),
    )
