"""``svs list``."""

import json

import typer

from svs._errors import SvsError
from svs.cli import options as o
from svs.cli.console import plain


def register(app: typer.Typer) -> None:
    app.command("list")(list_all)


def list_all(as_json: o.Json = False) -> None:
    """Show the voices, recipes, plugins and example scores."""
    from svs import _registry
    from svs._places import bundled
    from svs._recipe import read_recipe, recipe_names
    from svs._voice import voice_names

    sections = {
        "voices": {name: _describe_voice(name) for name in voice_names()},
        "recipes": {name: read_recipe(name).description for name in recipe_names()},
        **{
            kind: {name: _describe_plugin(kind, name) for name in _registry.plugins(kind)}
            for kind in _registry.KINDS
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
    from svs._acoustics import note_name
    from svs._voice import open_voice

    try:
        manifest = open_voice(name).manifest
    except SvsError as error:
        return f"BROKEN: {error}"
    return f"{manifest.language}, {'-'.join(map(note_name, manifest.range))}. {manifest.credit}"


def _describe_plugin(kind: str, name: str) -> str:
    """Another package's plugin is not loaded: it may be slow, or broken."""
    from svs import _registry

    point = _registry.plugins(kind)[name]
    if point.dist is not None and not _registry.is_built_in(point):
        return f"from {point.dist.name} {point.dist.version}"
    try:
        return (_registry.load(kind, name).__doc__ or "").partition("\n")[0].replace("``", "")
    except SvsError as error:
        return f"BROKEN: {error}"
