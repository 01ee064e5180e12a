"""From a corpus folder, in any layout that we know, to its recordings."""

import re
from dataclasses import replace
from pathlib import Path

from svs.core import registry
from svs.core.errors import SvsError, choices
from svs.core.files import read_text
from svs.corpus.importers import diffsinger, opencpop, songs
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.recording import Corpus, Problem, name_key
from svs.corpus.split import names_of


def read_corpus(
    folder: Path, *, language: str | None = None, labels: Path | None = None, realign: bool = False
) -> Corpus:
    """Label files in the folder ``labels`` win over the corpus's own.

    With ``realign``, a recording that has a score is given without its labels.
    """
    for wanted, what in ((folder, "recordings"), (labels, "label files")):
        if wanted is not None and not wanted.is_dir():
            raise SvsError(f"{wanted}: there is no such folder. Give the folder of the {what}.")
    if language is not None and language not in (known := registry.plugins("language")):
        raise SvsError(f"There is no language '{language}'. {choices(language, known)}")
    file_index, corrections = FileIndex(folder), FileIndex(labels) if labels else None
    if corpus := diffsinger.read(file_index, language) or opencpop.read(file_index):
        corpus = songs.corrected(corpus, corrections) if corrections else corpus
    else:
        corpus = songs.read(file_index, language, corrections, realign)
    if corpus is None:
        raise SvsError(
            f"{folder}: holds no recordings to learn from. Put each song.wav beside its "
            "song.musicxml, or give a corpus in a layout of docs/corpora.md."
        )
    return _with_tests(corpus, file_index.named("test.txt"))


def _with_tests(corpus: Corpus, listings: list[Path]) -> Corpus:
    """A name that fits nothing is reported, since its recording would be trained on unnoticed."""
    known = {name for recording in corpus.recordings for name in names_of(corpus, recording)}
    known |= {name_key(problem.name) for problem in corpus.problems}
    names, problems = set(), list(corpus.problems)
    for listing in listings:
        for number, line in enumerate(read_text(listing).split("\n"), 1):
            name = line.strip()
            if name_key(name) not in known:  # Opencpop lists whole rows, and spreadsheets quote
                name = re.split(r"\||\s#", name)[0].strip(" \t,;\"'").removeprefix("./")
            if not name or (name.startswith("#") and name_key(name) not in known):
                continue
            names.add(name)
            if name_key(name) not in known:
                place = f"{listing}, line {number}"
                problems.append(Problem(place, f"no recording is named '{name}'", False))
    return replace(corpus, test_names=frozenset(names), problems=tuple(problems))
