"""A version of a score: the bytes of a file, and which of its tunes is meant."""

import contextlib
import functools
import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from svs.core.errors import SvsError
from svs.lyrics.loading import load_song
from svs.score import ScoreOptions
from svs.score.file.document import load_document
from svs.score.song import Song
from svs.score.titles import read_title
from svs.studio.work.outline import Outline

_ALIKE = 0.5  # the share of their bars that two versions of a piece have in common


def digest(*marks: bytes | int | None) -> str:
    found = hashlib.sha256()
    for mark in marks:
        found.update(mark if isinstance(mark, bytes) else f"\0{mark}".encode())
    return found.hexdigest()[:16]


@dataclass(frozen=True, slots=True)
class Version:
    name: str  # of the file
    data: bytes
    tune: int | None
    outline: Outline
    followed: str | None = None  # the digest of its path, for the file of ``svs studio SCORE``

    @property
    def id(self) -> str:
        return digest(self.data, self.tune)

    @property
    def title(self) -> str:
        return self.outline.title or Path(self.name).stem

    def likeness(self, other: Version, *, may_be_namesake: bool = False) -> float:
        """Above 0 if both are versions of one piece. Otherwise 0.

        The same file name and title are enough, unless the other is known to be another file.
        With only one of these, at least half of the bars must be the same.
        """
        if self.data == other.data:
            return 3.0 * (self.tune == other.tune)
        ours, theirs = self.outline.contents, other.outline.contents
        shared, sizes = len(ours & theirs), (len(ours) or 1, len(theirs) or 1)
        same_file = (self.name, self.tune) == (other.name, other.tune)
        same_title = bool(self.outline.title) and self.outline.title == other.outline.title
        share = shared / (min(sizes) if same_file else max(sizes))
        if share >= _ALIKE and (same_file or same_title):
            return 1 + share + same_file / 2
        return 0.5 * (same_file and same_title and not may_be_namesake)


def load_all_verses(score: Path, options: ScoreOptions, *words: Any) -> Song:
    """As ``load_song`` with every verse, unless together they are too long to perform."""
    try:
        return load_song(score, replace(options, verses="all"), *words)
    except SvsError:
        return load_song(score, options, *words)


def options_for(tune: int | None) -> ScoreOptions:
    return ScoreOptions(tune=f"#{tune}" if tune else None)


@contextlib.contextmanager
def _as_file(data: bytes) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="cantilena-version-") as folder:
        (file := Path(folder, "score")).write_bytes(data)
        yield file


def find_tune(data: bytes, number: int, title: str) -> int:
    """The number of the tune with that title, since a save may add or remove tunes before it."""
    with _as_file(data) as file:
        for tried in (number, 1):
            with contextlib.suppress(SvsError):
                tunes = load_document(file, options_for(tried).tune).tunes
                numbers = [at for at, each in enumerate(tunes, 1) if each == title]
                return min(numbers, key=lambda at: abs(at - number), default=number)
    return number


@functools.lru_cache(maxsize=32)
def outline_of(data: bytes, tune: int | None) -> Outline | None:
    """None if the score cannot be read."""
    options = options_for(tune)
    with _as_file(data) as file:
        try:
            title = read_title(load_document(file, options.tune).root)
            return Outline.of(load_all_verses(file, options), title)
        except SvsError:
            return None
