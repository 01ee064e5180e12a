"""``svs eval``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.cli.console import say


def register(app: typer.Typer) -> None:
    app.command("eval", rich_help_panel=o.RESEARCH)(evaluate)


def evaluate(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="Its test.txt names the test.")],
    voice: Annotated[str, typer.Option(metavar="NAME|DIR", help="The voice to measure.")],
    recipe: o.Recipe = None,
    vocoder: o.Vocoder = None,
    keys: o.Keys = None,
    as_json: o.Json = False,
) -> None:
    """Measure a voice against recordings that it never learned from."""
    from svs.evaluation.run import evaluate as run

    figures = run(
        corpus, voice=voice, say=say, recipe=recipe, vocoder=vocoder, keys=o.recipe_keys(keys)
    )
    lines = (f"{key}: {value}" for key, value in figures.items())
    print(json.dumps(figures, indent=2) if as_json else "\n".join(lines))
