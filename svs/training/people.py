"""``people.toml``: a corpus of several people, each in a folder and a language of their own."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from svs.core.errors import SvsError, choices
from svs.core.files import read_text

FORMAT = 1
LISTING = "people.toml"
_KEYS = ("folder", "language")
_EXAMPLE = 'as in [anna] and, under it, language = "de"'


@dataclass(frozen=True, slots=True)
class Person:
    name: str  # empty for the only one
    folder: Path
    language: str | None = None


def read_people(corpus: Path) -> list[Person]:
    """Without a listing, the whole corpus is one person's."""
    path = corpus / LISTING
    if not path.is_file():
        return [Person("", corpus)]
    try:
        document = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise SvsError(f"{path}: is not valid TOML: {error}. Correct that line.") from None
    if (version := document.pop("format", FORMAT)) != FORMAT:
        raise SvsError(f"{path}: format {version!r} is unknown. Set it to {FORMAT}, or upgrade.")
    if not document:
        raise SvsError(f"{path}: names nobody. Give each person a table, {_EXAMPLE}.")
    return [_person(path, name, table) for name, table in document.items()]


def _person(path: Path, name: str, table: object) -> Person:
    if not isinstance(table, dict):
        raise SvsError(f"{path}: '{name}' is not a person. Give each a table, {_EXAMPLE}.")
    values = {key.strip().lower(): value for key, value in table.items()}
    for key, value in values.items():
        if key not in _KEYS:
            raise SvsError(f"{path}: [{name}] has no key '{key}'. {choices(key, _KEYS)}")
        if not isinstance(value, str):
            raise SvsError(f"{path}: [{name}] {key} must be text. Put it in quotes.")
    folder = path.parent / values.get("folder", name)
    if not folder.is_dir():
        raise SvsError(f"{path}: [{name}] has no folder {folder}. Make it, or set folder.")
    return Person(name, folder, values.get("language", "").strip().lower() or None)
