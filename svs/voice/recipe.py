"""Recipes: TOML files that choose a plugin for each stage and set its options."""

import os
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

import pydantic

from svs.core import registry
from svs.core.errors import SvsError, choices
from svs.core.files import read_text
from svs.core.paths import bundled
from svs.voice.stages import FIXED, Options, Stage

FORMAT = 1
TABLES = (*registry.STAGES, "expression")
_STRAIGHT = str.maketrans("‘’“”„", '\'\'"""')


@dataclass(frozen=True, slots=True)
class Recipe:
    """Any table or key may be missing: a recipe is laid over the voice's own."""

    source: str = "the options"
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    language: str | None = None
    description: str = ""

    def over(self, base: Recipe) -> Recipe:
        """Our keys win. Naming another plugin drops the keys of the one that it replaces."""
        tables = dict(base.tables)
        for kind, table in self.tables.items():
            below = tables.get(kind, {})
            same = "name" not in table or below.get("name") in (None, table["name"])
            tables[kind] = {**below, **table} if same else table
        named = self.source if self.tables and self.source != Recipe().source else base.source
        return Recipe(named, tables, self.language or base.language)

    def name(self, kind: str) -> str:
        return self.tables[kind]["name"]

    def plugin(self, kind: str) -> type[Stage]:
        try:
            found = registry.load(kind, self.name(kind))
        except registry.PluginError:
            raise
        except SvsError as error:
            raise SvsError(f"{self.source}: {error}") from error
        if not (isinstance(found, type) and issubclass(found, Stage)):
            raise SvsError(
                f"The {kind} plugin '{self.name(kind)}' is not built on svs.plugin. "
                f"Tell its author, or choose another {kind}."
            )
        return found

    def keys(self, kind: str) -> dict[str, Any]:
        return {key: value for key, value in self.tables.get(kind, {}).items() if key != "name"}

    def options[AnyOptions: Options](
        self, kind: str, model: type[AnyOptions], below: Mapping[str, Any] | None = None
    ) -> AnyOptions:
        values = {**(below or {}), **self.keys(kind)}
        for key, info in model.model_fields.items():
            if isinstance(typed := values.get(key), str) and typed not in get_args(info.annotation):
                word = unicodedata.normalize("NFKC", typed).strip().lower()
                values[key] = word if word in get_args(info.annotation) else typed
        try:
            return model.model_validate(values)
        except pydantic.ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0]) if first["loc"] else ""
            if first["type"] == "extra_forbidden":
                problem = f"has no key '{key}'. {choices(key, model.model_fields)}"
            else:
                given = f"{key} = {first['input']!r}: " if key else ""
                problem = f"{given}{first['msg'].removeprefix('Value error, ')}. Correct the value."
            raise SvsError(f"{self.source}: [{kind}] {problem}") from None


def fixed_keys(model: type[Options]) -> list[str]:
    return [key for key, info in model.model_fields.items() if FIXED in info.metadata]


def recipe_names() -> list[str]:
    return sorted(path.stem for path in bundled("recipes").glob("*.toml"))


def read_recipe(wanted: str | os.PathLike[str]) -> Recipe:
    """A shipped recipe by name, or a file."""
    name, path = os.fspath(wanted), Path(wanted)
    if name in recipe_names():
        path = bundled("recipes") / f"{name}.toml"
    elif not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on overlong names)
        raise SvsError(
            f"There is no recipe '{name}', and no such file. {choices(name, recipe_names())}"
        )
    # Only Shift_JIS can hide a backslash in a letter; other code pages pass through it unharmed.
    document = _tidy(_parse(read_text(path, fallback="cp932"), name), name)
    if not document:
        raise SvsError(f"{name}: the recipe is empty. Add a table, such as [vocoder].")
    version = document.pop("format", FORMAT)
    if version != FORMAT:
        raise SvsError(f"{name}: format {version!r} is unknown. Set it to {FORMAT}, or upgrade.")
    texts = {key: document.pop(key, "") for key in ("language", "description")}
    for key, text in texts.items():
        if not isinstance(text, str):
            raise SvsError(f"{name}: {key} must be text. Put it in quotes.")
    language = texts["language"].strip().lower() or None
    return Recipe(name, _tables(document, name), language, texts["description"])


def from_keys(values: Mapping[str, Any]) -> Recipe:
    """From dotted keys, such as ``{"spectrum.heads": 4}``."""
    document: dict[str, dict[str, Any]] = {}
    for dotted, value in values.items():
        kind, _, key = dotted.partition(".")
        if not key:
            raise SvsError(f"'{dotted}' is not a recipe key. Write TABLE.KEY, as in f0.history.")
        document.setdefault(kind, {})[key] = value
    return Recipe(tables=_tables(document, Recipe().source))


def parse_value(text: str) -> Any:
    """A value as it is typed on the command line: TOML, or else plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def _parse(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        try:  # word processors curl quotes, and some keyboards type wide spaces
            return tomllib.loads(unicodedata.normalize("NFKC", text).translate(_STRAIGHT))
        except tomllib.TOMLDecodeError:
            raise SvsError(f"{source}: is not valid TOML: {error}. Correct that line.") from None


def _tidy(table: dict[str, Any], source: str) -> dict[str, Any]:
    """Capitals in keys do not matter."""
    tidy = {
        key.strip().lower(): _tidy(value, source) if isinstance(value, dict) else value
        for key, value in table.items()
    }
    if len(tidy) < len(table):
        raise SvsError(f"{source}: a key is given twice, in other capitals. Keep one.")
    return tidy


def _tables(document: Mapping[str, Any], source: str) -> dict[str, dict[str, Any]]:
    tables = {}
    for kind, given in document.items():
        if kind not in TABLES:
            raise SvsError(f"{source}: there is no table or key '{kind}'. {choices(kind, TABLES)}")
        table = dict(given) if isinstance(given, dict) else {"name": given}
        if "name" in table:
            if kind == "expression" or not isinstance(table["name"], str):
                raise SvsError(f"{source}: [{kind}] takes no name {table['name']!r}. Correct it.")
            name = table["name"].strip()
            table["name"] = name if name in registry.plugins(kind) else name.lower()
        tables[kind] = table
    return tables
