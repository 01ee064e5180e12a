"""``svs align``."""

from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.cli.train import resumable
from svs.core.console import say


def register(app: typer.Typer) -> None:
    app.command()(align)


def align(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Recordings, with scores or texts.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="LABELS", help="A folder for the .lab files.")
    ],
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Align afresh, and replace the label files in LABELS."),
    ] = False,
    audacity: Annotated[
        bool, typer.Option("--audacity", help="Write NAME.txt, which Audacity imports as labels.")
    ] = False,
    language: o.Language = None,
    threads: o.Threads = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Analyse on this Dask cluster.")
    ] = None,
) -> None:
    """Find each phoneme's times, and write labels to correct. Training does not need this."""
    from svs.core.progress import progress
    from svs.core.threads import count_threads
    from svs.corpus.export import write_labels
    from svs.training.people import read_people

    workers, written = count_threads(threads), []
    for person in read_people(folder):  # each in the subfolder that `svs train --labels` reads
        with resumable(), progress(f"Aligning {person.name}".strip()) as report:
            written += write_labels(
                person.folder, output / person.name, language=person.language or language,
                overwrite=overwrite, workers=workers, audacity=audacity, cluster=cluster,
                report=report, say=say,
            )  # fmt: skip
    say(f"wrote {len(written)} label files in {output}")
