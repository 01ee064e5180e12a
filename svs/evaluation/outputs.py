"""Checks, before any work, that a page and a table can be written and replace no input."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from svs.core.files import check_writable, make_folder
from svs.core.outputs import check_outputs
from svs.corpus.importers.file_index import FileIndex
from svs.synthesis.singer import Singer
from svs.training.people import read_people
from svs.voice.manifest import MANIFEST

_OUR_HEADERS = (b'"recording","title","lyrics",', b'"input","voice","recipe","vocoder",')


def checked_outputs(
    report: Path | None,
    csv: Path | None,
    corpus: Path,
    singers: Iterable[Singer],
    other_inputs: Iterable[Path],
) -> tuple[Path | None, Path | None]:
    """The paths of the page and of the table."""
    page = check_writable(make_folder(report) / "index.html") if report else None
    table = check_writable(csv) if csv else None
    check_outputs([page, table], [*other_inputs, *_voice_files(singers)])
    if table and table.exists() and not _holds_figures(table):
        check_outputs([csv], _corpus_files(corpus))
    return page, table


def _voice_files(singers: Iterable[Singer]) -> Iterator[Path]:
    for voice in (singer.voice for singer in singers):
        yield voice.folder / MANIFEST
        yield from (voice.folder / model.file for model in voice.manifest.models.values())


def _corpus_files(corpus: Path) -> Iterator[Path]:
    """All of them, since each layout reads its own. ``FileIndex`` follows links to folders."""
    yield from corpus.rglob("*")
    for person in read_people(corpus):
        yield from FileIndex(person.folder).all()


def _holds_figures(table: Path) -> bool:
    """An earlier run's table may lie in the corpus, and is not an input."""
    with table.open("rb") as file:
        header = file.readline(100)
    return not header or any(ours in header for ours in _OUR_HEADERS)
