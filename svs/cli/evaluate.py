"""``svs eval``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import say


def register(app: typer.Typer) -> None:
    app.command("eval", rich_help_panel=o.RESEARCH)(evaluate)


def evaluate(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="Its test.txt names the test.")],
    voice: Annotated[str, typer.Option(metavar="NAME|DIR", help="The voice to measure.")],
    recipe: o.Recipe = None,
    vocoder: o.Vocoder = None,
    keys: o.Keys = None,
    language: o.Language = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a row for each recording.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a page with curves and sound.")
    ] = None,
    whisper: Annotated[
        bool, typer.Option("--whisper", help="Measure how much of the words Whisper misses.")
    ] = False,
    whisper_model: Annotated[
        str | None, typer.Option(metavar="NAME|DIR", help="In place of openai/whisper-small.")
    ] = None,
) -> None:
    """Measure a voice against recordings that it never learned from."""
    from svs.core.progress import progress
    from svs.evaluation import run
    from svs.metrics import tables
    from svs.metrics.whisper import DEFAULT_MODEL

    figures = run.evaluate(
        corpus, voice=voice, recipe=recipe, vocoder=vocoder, keys=o.recipe_keys(keys), seed=seed,
        language=language, csv=csv, report=report, progress=progress, say=say,
        whisper=whisper_model or (DEFAULT_MODEL if whisper else None),
    )  # fmt: skip
    if as_json:
        print(json.dumps(figures, indent=2))
    else:
        header = [f"Test recordings: {figures['recordings']}", "Value"]
        print(tables.markdown(header, tables.labelled(figures)))
    for path in filter(None, (csv, report and report / "index.html")):
        say(f"wrote {path}")
