"""``test.txt``: the recordings that nothing may learn from."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath

from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.recording import TAKE, name_key

LISTING = "test.txt"
_FOLDERS_ABOVE = 2  # a user may well give CORPUS/singer/wavs


@dataclass(frozen=True, slots=True)
class TestList:
    __test__ = False  # or pytest would collect it

    tested: frozenset[Path]
    unknown: tuple[tuple[str, str], ...]  # the place of each name that fits nothing, and the name

    @property
    def warnings(self) -> tuple[str, ...]:
        """The recording that was meant would be trained on unnoticed."""
        return tuple(f"{place}: no recording is named '{name}'." for place, name in self.unknown)


def read_test_list(folder: Path, recordings: Collection[Path]) -> TestList:
    """Which of ``recordings``, all under ``folder``, a test.txt in it or just above it names.

    A name is sought under the listing's own folder first, and then among all the recordings.
    """
    root = folder.resolve()
    places = {path: root / path.relative_to(folder) for path in recordings}
    everywhere = _by_name(places.items(), root)
    own = FileIndex(folder).named(LISTING)
    above = [parent / LISTING for parent in root.parents[:_FOLDERS_ABOVE]]
    tested, unknown = set[Path](), []
    for listing in (*own, *filter(Path.is_file, above)):
        home = root / listing.parent.relative_to(folder) if listing in own else listing.parent
        known = everywhere | _by_name(places.items(), home)
        # A file of that name further up may be about anything, and must not stop the run.
        text = read_text(listing, fallback=None if listing in own else "latin-1")
        for number, line in enumerate(text.split("\n"), 1):
            name = line if name_key(line) in known else _bare(line)
            tested.update(known.get(name_key(name), ()))
            if name and name_key(name) not in known and listing in own:
                unknown.append((f"{listing}, line {number}", name))
    return TestList(frozenset(tested), tuple(unknown))


def _by_name(places: Iterable[tuple[Path, Path]], home: Path) -> dict[str, list[Path]]:
    known = defaultdict(list)
    for path, place in places:
        if place.is_relative_to(home):
            for name in _names(place.relative_to(home)):
                known[name].append(path)
    return dict(known)


def _names(path: PurePath) -> set[str]:
    """All that a listing may call a recording: by its name, its path or a folder that it is in."""
    short = path.parent / path.stem.removesuffix(TAKE)
    paths = (path, path.with_suffix(""), short, *path.parents[:-1])
    return {name_key(name) for each in paths for name in (each.name, each.as_posix())}


def _bare(line: str) -> str:
    """The name in a line that also holds a comment, quotes, or the rest of an Opencpop row."""
    name = re.split(r"\||(?:^|\s)#", line.strip().replace("\\", "/"))[0]
    return name.strip(" \t,;\"'").removeprefix("./").rstrip("/")
