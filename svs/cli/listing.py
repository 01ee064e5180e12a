"""``svs list``."""

import json

import typer

from svs.cli import options as o
from svs.core.console import plain
from svs.core.errors import SvsError


def register(app: typer.Typer) -> None:
    app.command("list")(list_all)


def list_all(as_json: o.Json = False) -> None:
    """Show the voices, recipes, plugins and example scores."""
    from svs.core import registry
    from svs.core.paths import bundled
    from svs.voice.manifest import voice_names
    from svs.voice.recipe import read_recipe, recipe_names

    sections = {
        "voices": {name: _describe_voice(name) for name in voice_names()},
        "recipes": {name: read_recipe(name).description for name in recipe_names()},
        **{
            kind: {name: _describe_plugin(kind, name) for name in registry.plugins(kind)}
            for kind in registry.KINDS
        },
        "scores": {path.stem: str(path) for path in sorted(bundled("scores").glob("*.musicxml"))},
    }
    if as_json:
        print(json.dumps(sections))
        return
    for title, rows in sections.items():
        print(title)
        for name, text in rows.items():
            print(plain(f"  {name:<16} {text}"))


def _describe_voice(name: str) -> str:
    from svs.dsp.acoustics import note_name
    from svs.voice.manifest import open_voice

    try:
        manifest = open_voice(name).manifest
    except SvsError as error:
        return f"BROKEN: {error}"
    return f"{manifest.language}, {'-'.join(map(note_name, manifest.range))}. {manifest.credit}"


def _describe_plugin(kind: str, name: str) -> str:
    """Another package's plugin is not loaded: it may be slow, or broken."""
    from svs.core import registry

    point = registry.plugins(kind)[name]
    if point.dist is not None and not registry.is_built_in(point):
        return f"from {point.dist.name} {point.dist.version}"
    try:
        return (registry.load(kind, name).__doc__ or "").partition("\n")[0].replace("``", "")
    except SvsError as error:
        return f"BROKEN: {error}"
