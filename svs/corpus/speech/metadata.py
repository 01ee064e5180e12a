"""A speech corpus's ``metadata.csv``: which column names the audio, and which is the text."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from svs.audio.read import AUDIO_SUFFIXES
from svs.core.errors import SvsError
from svs.core.files import read_text
from svs.corpus.importers.file_index import FileIndex
from svs.corpus.recording import Problem, name_key

_DELIMITERS = "|\t;,"  # the first is LJSpeech's; spreadsheets choose the others
_NAME_HEADING = re.compile(
    "(?:audio|wav|clip|utt(?:erance)?|recording)?(?:file)?(?:name|path|id)?|datei|fichier|archivo"
)
_TEXT_HEADING = re.compile(
    "(normali[sz]ed|norm|spoken)?(?:texte?|texto|testo|transcri\\w+|sentence|prompt|words|satz)"
    "(normali[sz]ed|norm)?"
)
_SAMPLE = 200  # rows from which the layout is told
_MOST_TITLE_ROWS = 10
_MOST_LINES_OF_A_CELL = 10


class Row(NamedTuple):
    place: str
    name: str
    audio: Path
    text: str


class _Line(NamedTuple):
    number: int
    cells: list[str]  # not stripped


class _Columns(NamedTuple):
    name: int
    texts: list[int]  # the first of these that a row has filled is its text
    width: int


def read_table(table: Path, index: FileIndex, problems: list[Problem]) -> Iterator[Row]:
    """The rows that have a recording. What is wrong with the others is added to ``problems``."""
    recordings = _Recordings(index, table.parent)
    texts = read_text(table).split("\n")
    delimiter = _delimiter(texts, recordings)
    lines = list(_lines(texts, delimiter, recordings))
    first = next((at for at, line in enumerate(lines) if recordings.named_in(line.cells)), 0)
    header = _header(lines[: min(first + 1, _MOST_TITLE_ROWS)], recordings)
    if header:
        lines = lines[header[0] + 1 :]
    else:
        lines = [_Line(number, _with_sentence_commas(cells, delimiter)) for number, cells in lines]
        lines = [x for x in lines[:1] if not _is_heading(x.cells[0], recordings)] + lines[1:]
    columns = header[1] if header else _guessed_columns(table, lines, recordings, problems)
    for number, cells in lines:
        place = f"{table}, line {number}"
        if header and delimiter in ",;":
            cells = _within(cells, columns, delimiter)
        name, *own = (_cell(cells, at) for at in (columns.name, *columns.texts))
        try:
            audio = recordings.only(name)
            if delimiter == "," and any(cell.strip() for cell in cells[columns.width :]):
                raise SvsError(
                    "it has more cells than the others. Put its text in quotation marks."
                )
        except SvsError as error:
            if not (header and _header([_Line(number, cells)], recordings)):  # it may be repeated
                problems.append(Problem(name, f"{place}: {error}"))
        else:
            yield Row(place, name, audio, next(filter(None, own), ""))


class _Recordings:
    """The audio under a table's folder, by the names that rows give it."""

    def __init__(self, index: FileIndex, folder: Path) -> None:
        self._index, self._folder = index, folder

    def named_in(self, cells: Sequence[str]) -> bool:
        return any(map(self.all, cells))

    def all(self, name: str) -> list[Path]:
        last = name_key(name).rpartition("/")[2]
        stem, dot, suffix = last.rpartition(".")
        found = self._index.find(stem if dot + suffix in AUDIO_SUFFIXES else last, AUDIO_SUFFIXES)
        return [path for path in found if path.is_relative_to(self._folder)]

    def only(self, name: str) -> Path:
        """Of several with that name, the one whose folders match the most of those in ``name``."""
        folders = [each for each in name_key(name).split("/")[:-1] if each not in ("", ".")]

        def likeness(path: Path) -> tuple[int, bool]:
            own = [name_key(each) for each in path.relative_to(self._folder).parts[:-1]]
            pairs = zip(reversed(own), reversed(folders), strict=False)
            same = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))
            return same, own[: len(own) - same] in ([], ["wavs"])

        found = sorted(self.all(name), key=likeness, reverse=True)
        # A row may keep the path of another machine, but not name another folder of this one.
        elsewhere = found and folders and not likeness(found[0])[0]
        if not found or (elsewhere and self._folder.joinpath(*folders).is_dir()):
            raise SvsError("its audio is not in wavs/. Add it, or delete the row.")
        for other in found[1:]:
            if other.parent != found[0].parent and likeness(other) == likeness(found[0]):
                both = (path.relative_to(self._folder).as_posix() for path in (found[0], other))
                raise SvsError(f"{' and '.join(both)} both have its name. Give its folder too.")
        return found[0]


def _delimiter(texts: Sequence[str], recordings: _Recordings) -> str:
    """The one that sets the most names of recordings apart, and then the one in most lines."""
    sample = [text for text in texts if text.strip(_DELIMITERS + " ")][:_SAMPLE]

    def evidence(mark: str) -> tuple[int, bool]:
        rows = [text.replace('"', "").split(mark) for text in sample if mark in text]
        return sum(map(recordings.named_in, rows)), len(rows) > len(sample) / 2

    return max(_DELIMITERS, key=evidence)


def _lines(texts: Sequence[str], delimiter: str, recordings: _Recordings) -> Iterator[_Line]:
    at = 0
    while at < len(texts):
        text, number = texts[at], at + 1
        at += 1
        # A quoted cell may hold line breaks. But in LJSpeech a quotation may never close.
        if text.count('"') % 2 and f'{delimiter}"' in text:
            for end, more in enumerate(texts[at : at + _MOST_LINES_OF_A_CELL], at + 1):
                if recordings.all(more.partition(delimiter)[0].strip('"')):
                    break
                if more.count('"') % 2:
                    text, at = " ".join(texts[number - 1 : end]), end
                    break
        if text.strip(_DELIMITERS + ' "') and not text.startswith(("# ", "sep=")):
            yield _Line(number, _cells(text, delimiter))


def _cells(text: str, delimiter: str) -> list[str]:
    if delimiter == "|" and not text.startswith('"'):  # LJSpeech does not quote
        return text.split("|")
    mark = re.escape(delimiter)
    padded = re.match(rf'[^{mark}]*{mark} +"[^"]*"\s*(?:{mark}|$)', text)  # a, "Text"
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=bool(padded)))
    except csv.Error:  # a cell of absurd length
        return text.split(delimiter)


def _cell(cells: Sequence[str], at: int) -> str:
    return cells[at].strip() if at < len(cells) else ""


def _heading(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.casefold())


def _is_heading(cell: str, recordings: _Recordings) -> bool:
    return bool(_heading(cell) and _NAME_HEADING.fullmatch(_heading(cell))) and not recordings.all(
        cell
    )


def _header(lines: Sequence[_Line], recordings: _Recordings) -> tuple[int, _Columns] | None:
    """The place of the row that names the columns. A normalized text is preferred."""
    for at, (_, cells) in enumerate(lines):
        texts = [(_TEXT_HEADING.fullmatch(_heading(cell)), n) for n, cell in enumerate(cells)]
        ranked = sorted((not (match[1] or match[2]), n) for match, n in texts if match)
        if ranked and len(cells) > 1 and not recordings.named_in(cells):
            below = [line.cells for line in lines[at + 1 :]]
            naming = [n for row in below for n, cell in enumerate(row) if recordings.all(cell)]
            headed = [n for n, cell in enumerate(cells) if _is_heading(cell, recordings)]
            name = next((n for n in headed if n in naming), [*naming, *headed, 0][0])
            return at, _Columns(min(name, len(cells) - 1), [n for _, n in ranked], len(cells))
    return None


def _within(cells: list[str], columns: _Columns, delimiter: str) -> list[str]:
    """Cells that are too many for the header come from commas in an unquoted text."""
    first, extra = min(columns.texts), len(cells) - columns.width
    if extra <= 0 or len(columns.texts) > 1 or not any(map(str.strip, cells[columns.width :])):
        return cells if extra <= 0 else _with_sentence_commas(cells, delimiter)
    end = first + extra + 1
    return [*cells[:first], delimiter.join(cells[first:end]), *cells[end:]]


def _with_sentence_commas(cells: list[str], delimiter: str) -> list[str]:
    """A comma before a space, or inside "1,000", is part of the text and does not end a cell."""
    if delimiter not in ",;":
        return cells
    joined = cells[:2]
    for cell in cells[2:]:
        in_number = re.search(r"(?:^|\s)\W?\d{1,3}$", joined[-1]) and re.match(r"\d{3}\b", cell)
        in_sentence = cell.startswith(" ") or (
            in_number and re.search(r"[^\W\d]", joined[-1] + cell)
        )
        if in_sentence and re.search(r"\w", joined[-1]) and not _are_alike(joined[-1], cell):
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined


def _are_alike(first: str, second: str) -> bool:
    """As a text and the same with its numbers spelled out. Single words may just be repeated."""
    one, other = (re.findall(r"\w+", text.casefold())[:50] for text in (first, second))
    return len(one) > 1 and first.rstrip()[-1] in ".?!" and _likeness(one, other) > 0.5


def _likeness(one: Sequence[str], other: Sequence[str]) -> float:
    return SequenceMatcher(None, one, other, autojunk=False).ratio()


def _guessed_columns(
    table: Path, lines: Sequence[_Line], recordings: _Recordings, problems: list[Problem]
) -> _Columns:
    """The text is the column with the most letters, of those that nearly every row fills."""
    rows = [line.cells for line in lines[:_SAMPLE]]
    rows = [row for row in rows if recordings.named_in(row)] or rows
    places = range(min(max(map(len, rows), default=2), 50))
    cells = [[_cell(row, at) for row in rows] for at in places]
    name = max(places, key=lambda at: len({*filter(recordings.all, cells[at])}))

    def weight(at: int) -> tuple[bool, int]:
        letters = [sum(map(str.isalpha, cell)) for cell in dict.fromkeys(cells[at])]
        filled = sum(any(map(str.isalpha, cell)) for cell in cells[at])
        return filled >= 0.9 * len(rows), sum(letters)

    def is_copy(at: int) -> bool:
        pairs = [(a[:300], b[:300]) for a, b in zip(cells[text], cells[at], strict=True) if b][:20]
        return bool(pairs) and sum(_likeness(*pair) for pair in pairs) > 0.6 * len(pairs)

    others = [at for at in places if at != name]
    text = max(others, key=weight, default=name + 1)
    copies = sorted((at for at in others if at == text or is_copy(at)), reverse=True) or [text]
    rivals = [
        at
        for at in others
        if at not in copies and 2 * weight(at)[1] > weight(text)[1]
        if any(" " in cell for cell in cells[at])
    ]
    distinct = len(set(cells[text]))
    repeats = distinct < len(rows) if len(others) > 1 else 3 * distinct <= len(rows)
    is_label = repeats and " " not in "".join(cells[text])
    if rivals or (is_label and "".join(cells[text]).isascii()):
        doubt = f"and column {rivals[0] + 1} is ignored" if rivals else "but looks like names"
        reason = (
            f"{table}: column {text + 1} is taken for the text, {doubt}. To choose, give the table "
            "a first row that names its columns, with one named text."
        )
        problems.append(Problem(table.name, reason, False))
    # Only a column that most rows have is a column, and not a piece of a text with commas.
    usual = [at + 1 for at in places if 2 * sum(at < len(row) for row in rows) > len(rows)]
    return _Columns(name, copies, max(*usual, copies[0] + 1, name + 1))
