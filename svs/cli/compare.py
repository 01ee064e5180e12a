"""``svs compare``."""

import enum
import json
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import say


class Input(enum.StrEnum):
    recording = "recording"
    models = "models"


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.RESEARCH)(compare)


def compare(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="Its test.txt names the test.")],
    voice: Annotated[
        list[str], typer.Option(metavar="NAME|DIR", help="A voice to measure; may be repeated.")
    ],
    vocoder: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="May be repeated. By default, each voice's own."),
    ] = None,
    recipe: Annotated[
        list[str] | None, typer.Option(metavar="NAME|FILE", help="May be repeated.")
    ] = None,
    only: Annotated[
        Input | None,
        typer.Option(
            "--input", help="Vocode only the recordings' analysis, or only the models' output."
        ),
    ] = None,
    keys: o.Keys = None,
    language: o.Language = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the sampling.")] = 0,
    likeness: Annotated[
        bool, typer.Option("--likeness", help="Also measure likeness; downloads a model.")
    ] = False,
    likeness_model: Annotated[
        str | None,
        typer.Option(metavar="NAME|DIR", help="In place of facebook/audiobox-aesthetics."),
    ] = None,
    as_json: o.Json = False,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table.")] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a page with the table and sounds.")
    ] = None,
) -> None:
    """Compare vocoders, voices and recipes on a corpus's test recordings, in one table."""
    from svs.core.progress import progress
    from svs.evaluation import comparison
    from svs.evaluation.systems import INPUTS, make_systems
    from svs.metrics.likeness import DEFAULT_MODEL
    from svs.metrics.tables import markdown

    inputs = [each for each in INPUTS if only in (None, each)]
    systems = make_systems(inputs, voice, recipe or (), vocoder or (), o.recipe_keys(keys))
    result = comparison.run_comparison(
        corpus, systems, language=language, seed=seed, csv=csv, report=report, progress=progress,
        say=say, likeness_model=likeness_model or (DEFAULT_MODEL if likeness else None),
    )  # fmt: skip
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        print(markdown(*comparison.as_table(result)), comparison.legend(result), sep="\n\n")
    for path in filter(None, (csv, report and report / "index.html")):
        say(f"wrote {path}")
