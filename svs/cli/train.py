"""``svs train``."""

from pathlib import Path
from typing import Annotated

import typer

from svs._errors import require
from svs.cli import options as o
from svs.cli.console import say


def register(app: typer.Typer) -> None:
    app.command()(train)


def train(
    corpus: Annotated[Path, typer.Argument(metavar="CORPUS", help="The folder of recordings.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="VOICE", help="Its folder.")],
    parent: Annotated[
        str | None, typer.Option("--from", metavar="VOICE", help="Start from this voice.")
    ] = None,
    minutes: Annotated[float, typer.Option(metavar="N", help="The time to train for.")] = 30,
    recipe: o.Recipe = None,
    vocoder: Annotated[
        str | None, typer.Option(metavar="NAME", help="Train this vocoder for the voice.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STAGE", help="Train only this stage of a voice.")
    ] = None,
    keys: o.Keys = None,
    language: o.Language = None,
    credit: Annotated[str | None, typer.Option(help="Who sang, for the voice's card.")] = None,
    terms: Annotated[str | None, typer.Option(help="How the voice may be used.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seeds the run.")] = 0,
    threads: o.Threads = None,
    device: Annotated[str, typer.Option(help="A torch device, such as cuda.")] = "cpu",
) -> None:
    """Train a voice from recordings. The same command carries on after a stop."""
    require("torch", "train", "Training")
    from svs._progress import progress
    from svs.training.voice import Request, train_voice

    request = Request(
        corpus, output, recipe, parent, minutes, vocoder, only or (), o.recipe_keys(keys), language,
        credit, terms, seed, threads, device,
    )  # fmt: skip
    train_voice(request, progress=progress, say=say)
    say(f"wrote {output}")
