"""From a corpus folder, in any layout that we know, to its recordings."""

from dataclasses import replace
from pathlib import Path

from svs._errors import SvsError
from svs._files import read_text
from svs.corpus.importers import diffsinger, musicxml
from svs.corpus.recording import Corpus


def read_corpus(folder: Path, *, language: str | None = None) -> Corpus:
    if not folder.is_dir():
        raise SvsError(f"{folder}: there is no such folder. Give the folder of the recordings.")
    corpus = diffsinger.read(folder, language) or musicxml.read(folder, language)
    if corpus is None:
        raise SvsError(
            f"{folder}: holds no recordings to learn from. "
            "Put each song.wav beside its song.musicxml, or give a DiffSinger corpus."
        )
    listing = folder / "test.txt"
    lines = read_text(listing).splitlines() if listing.is_file() else []
    return replace(corpus, test_names=frozenset(filter(None, map(str.strip, lines))))
