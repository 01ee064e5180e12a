"""``svs train``."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from svs.cli import options as o
from svs.core.console import plain, say
from svs.core.errors import SvsError, require

if TYPE_CHECKING:
    from svs.training.request import Request


def register(app: typer.Typer) -> None:
    app.command()(train)


def train(
    corpus: Annotated[
        Path,
        typer.Argument(metavar="CORPUS", help="Songs with their scores, or speech with its text."),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="VOICE", help="The voice's folder.")
    ] = None,
    parent: Annotated[
        str | None,
        typer.Option("--from", metavar="VOICE", help="Start from this voice, such as alto."),
    ] = None,
    minutes: Annotated[float, typer.Option(metavar="N", help="The time to train for.")] = 30,
    recipe: o.Recipe = None,
    vocoder: Annotated[
        str | None, typer.Option(metavar="NAME", help="Train this vocoder for the voice.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STAGE", help="Train only this stage of a voice.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Use the .lab or Audacity .txt files here.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Report on the recordings, and do not train.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="With --check: list every fault, and sum none up.")
    ] = False,
    keys: o.Keys = None,
    language: o.Language = None,
    credit: Annotated[str | None, typer.Option(help="Who sang, for the voice's card.")] = None,
    terms: Annotated[str | None, typer.Option(help="How the voice may be used.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seeds the run.")] = 0,
    threads: o.Threads = None,
    device: Annotated[str, typer.Option(help="A torch device, such as cuda.")] = "cpu",
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Analyse on this Dask cluster.")
    ] = None,
) -> None:
    """Train a voice from recordings. The same command resumes after a stop."""
    from svs.core.progress import progress
    from svs.training.request import Request

    if output is None and not check:
        raise SvsError("There is nowhere to put the voice. Add -o my-voice.")
    if verbose and not check:
        raise SvsError("--verbose lists the faults that --check finds. Add --check.")
    request = Request(
        corpus, output or Path(), recipe, parent, minutes, vocoder, only or (), o.recipe_keys(keys),
        language, credit, terms, seed, threads, device, labels, cluster,
    )  # fmt: skip
    if check:
        with resumable():
            _check(request, verbose)
        return
    require("torch", "train", "Training")
    with resumable():
        from svs.training.train import train_voice

        train_voice(request, progress=progress, say=say)


@contextlib.contextmanager
def resumable() -> Iterator[None]:
    """For work whose results so far are on disk."""
    try:
        yield
    except KeyboardInterrupt:
        say("Stopped. Run the same command again, and it resumes from here.")
        raise typer.Exit(130) from None


def _check(request: "Request", verbose: bool) -> None:
    from svs.core.progress import progress
    from svs.core.threads import count_threads
    from svs.training.dataset import gather
    from svs.training.survey import survey
    from svs.voice.manifest import open_voice

    parent = open_voice(request.parent) if request.parent else None
    language, workers = request.asked_recipe().language, count_threads(request.threads)
    with progress("Analysing") as report:
        dataset = gather(request, language, workers, report)
    for line in survey(dataset, parent, every=verbose):
        print(plain(line))
    if not dataset.train:
        raise SvsError(f"{request.corpus}: no recording can be learned from. Mend those named.")
