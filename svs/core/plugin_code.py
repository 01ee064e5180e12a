"""Finds a plugin's source files, so that cached results are invalidated when they change."""

import ast
import contextlib
import functools
import importlib.util
import os
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from svs.core.registry import is_built_in

Stamp = tuple[str, int, int]  # a file, its size, and the time of its last change
_CODE = (".py", ".so", ".pyd", ".dylib", ".dll")
_OURS = ("svs", "cantilena_plugins")
_INSTALLED = {"site-packages", "dist-packages"}


def stamps(point: metadata.EntryPoint) -> frozenset[Stamp]:
    """Stamps of Cantilena's modules, of the plugin's, and of the modules that the plugin imports.

    Each is read once, because a running process does not reload edited code.
    """
    ours = frozenset().union(*map(_package_stamps, _OURS))
    if is_built_in(point):
        return ours
    listed = (point.dist.files if point.dist else None) or ()
    names = {_top(file.parts[0]) for file in listed if file.name.endswith(_CODE)}
    return ours | _with_imports(frozenset({_top(point.module), *names}))


def _top(module: str) -> str:
    return module.partition(".")[0]


@functools.cache
def _with_imports(own: frozenset[str]) -> frozenset[Stamp]:
    found: set[Stamp] = set()
    waiting, seen = list(own), {*_OURS, *sys.stdlib_module_names}
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        places = _places(name)
        if name not in own and all(_INSTALLED.intersection(place.parts) for place in places):
            # An installed package may be large. One file will do: an upgrade rewrites them all.
            found.update(*(_stamp(p / "__init__.py" if p.is_dir() else p) for p in places))
            continue
        found |= _package_stamps(name)
        waiting += (other for file, *_ in _package_stamps(name) for other in _imported(file))
    return frozenset(found)


def _places(name: str) -> list[Path]:
    """A top-level package's folders, or a module's file. Nothing is imported."""
    try:
        spec = importlib.util.find_spec(name)
    except ImportError, ValueError:
        return []
    places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    return [Path(place) for place in places if place]


@functools.cache
def _package_stamps(name: str) -> frozenset[Stamp]:
    found: set[Stamp] = set()
    for place in _places(name):
        walked = [f"{at}{os.sep}{each}" for at, _, names in os.walk(place) for each in names]
        found.update(*(_stamp(file) for file in walked or [str(place)] if file.endswith(_CODE)))
    return frozenset(found)


def _stamp(file: str | Path) -> list[Stamp]:
    try:
        status = os.stat(file)  # noqa: PTH116 (making a Path takes longer than the call)
    except OSError:
        return []
    return [(str(file), status.st_size, status.st_mtime_ns)]


def _imported(file: str) -> Iterator[str]:
    """Read from the text, since an import within a function may not have run yet."""
    if file.endswith(".py"):
        with contextlib.suppress(OSError, SyntaxError, ValueError):
            for node in ast.walk(ast.parse(Path(file).read_bytes())):
                if isinstance(node, ast.Import):
                    yield from (_top(alias.name) for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    yield _top(node.module)
