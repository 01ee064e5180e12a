"""The plugin registry: entry points in the groups ``svs.<kind>``, loaded only when chosen."""

import functools
from importlib import metadata
from typing import Any

from svs.core.errors import SvsError, choices

STAGES = ("timing", "f0", "postprocess", "spectrum", "vocoder")
KINDS = ("reader", "language", *STAGES)


class PluginError(SvsError):
    """A plugin's own code is at fault, and not the voice or the recipe that names it."""


@functools.cache
def _entry_points() -> metadata.EntryPoints:
    return metadata.entry_points()  # type: ignore[return-value,unused-ignore]


def is_built_in(point: metadata.EntryPoint) -> bool:
    return point.module.startswith(("svs.", "cantilena_plugins."))


def plugins(kind: str) -> dict[str, metadata.EntryPoint]:
    """The installed plugins of one kind, by name. Nothing is imported."""
    group = f"svs.{kind}"
    found = [point for point in _entry_points() if point.group == group]  # select() is much slower
    # Ours come last, so that another package cannot take over a built-in name.
    ordered = sorted(found, key=is_built_in)
    return dict(sorted({point.name: point for point in ordered}.items()))


def load(kind: str, name: str) -> Any:
    """The class that a plugin names."""
    known = plugins(kind)
    if name not in known:
        raise SvsError(f"There is no {kind} '{name}'. {choices(name, known)}")
    try:
        return known[name].load()
    except SvsError as error:
        raise PluginError(f"The {kind} plugin '{name}' does not load: {error}") from error
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"The {kind} plugin '{name}' ({known[name].value}) does not load: "
            f"{type(error).__name__}: {error}. Reinstall its package, or choose another {kind}."
        ) from error
