"""``svs render``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from svs.cli import options as o
from svs.cli.settings import takes_settings
from svs.core.console import say
from svs.core.errors import OUT_OF_MEMORY, SvsError, is_out_of_memory, require

if TYPE_CHECKING:
    from svs.rendering.job import RenderJob
    from svs.synthesis.settings import Settings


def register(app: typer.Typer) -> None:
    app.command()(render)


@takes_settings()
def render(
    settings: "Settings",
    scores: Annotated[list[Path], typer.Argument(metavar="SCORE...", help=f"{o.SCORE_FORMATS}.")],
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="OUT",
            help="A .wav, .flac, .ogg or .mp3 file; a folder for several scores; - streams WAV.",
        ),
    ] = None,
    stems: Annotated[Path | None, typer.Option(metavar="DIR", help="Each part alone.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw F0 and spectrum.")] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Sing again each time the score is saved.")
    ] = False,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share the scores out to a Dask cluster.")
    ] = None,
    bits: Annotated[
        int, o.option("Mix", "16 by default; 24; or 32, as floating point.", metavar="N")
    ] = 16,
    practice: Annotated[
        Path | None, o.option("Rehearsal", "A rehearsal track for each part.", metavar="DIR")
    ] = None,
    practice_form: Annotated[
        list[str] | None,
        o.option(
            "Rehearsal",
            "The part forward (the default), alone, left out (without), or left with the rest "
            "right; or all. May be repeated.",
            metavar="FORM",
        ),
    ] = None,
    player: Annotated[
        Path | None,
        o.option("Rehearsal", "One page for phones, with score and mixer.", metavar="FILE.html"),
    ] = None,
    video: Annotated[
        Path | None,
        o.option(
            "Rehearsal", "Score and cursor over the mix; with --practice, each part's too.",
            metavar="FILE.mp4",
        ),
    ] = None,
) -> None:  # fmt: skip
    """Sing a score."""
    from svs.rendering.job import plan_jobs

    if output == "-" and sys.stdout.isatty():
        raise SvsError("-o - writes WAV, which a terminal cannot show. Pipe it to a program.")
    if watch and (output == "-" or cluster is not None):
        raise SvsError("--watch writes files on this machine. Leave out --cluster and -o -.")
    if (player or video) and cluster is not None:
        flag = "--player" if player else "--video"
        raise SvsError(f"{flag} is made on this machine. Leave out --cluster.")
    if player:
        require("verovio", "studio", "--player")
    for module in ("verovio", "resvg_py", "brotli") if video else ():
        require(module, "studio", "--video")
    forms = _forms(practice_form or [])
    jobs = plan_jobs(
        scores, output, stems, practice, plot, settings, forms=forms, player=player, bits=bits,
        video=video,
    )  # fmt: skip
    failures = []
    if watch:
        from svs.rendering.watch import render_on_save

        render_on_save(jobs, _run, say)
    elif cluster is not None:
        from svs.rendering.cluster import render_on_cluster

        failures = render_on_cluster(cluster, jobs, say)
    else:
        for job in jobs:
            try:
                _run(job)
            except SvsError as error:
                failures.append(OUT_OF_MEMORY if is_out_of_memory(error) else str(error))
    for failure in dict.fromkeys(failures):
        say(f"error: {failure}")
    if failures:
        raise typer.Exit(2)


def _forms(given: list[str]) -> list[str]:
    from svs.mixing.mixer import PRACTICE_FORMS

    words = [word.strip().lower() for each in given for word in each.split(",")]
    return [form for word in words for form in (PRACTICE_FORMS if word == "all" else [word])]


def _run(job: "RenderJob") -> None:
    from svs.core.progress import progress

    with progress(job.score.name) as report:
        job.run(say, report)
    if job.player:
        from svs.studio.player import export_player

        with progress(job.player.name) as report:
            export_player(job.score, job.settings, job.player, report)
        say(f"wrote {job.player}")
    if job.video:
        from svs.studio.video import export_videos

        with progress(job.video.name) as report:
            export_videos(job, report)
        say(f"wrote {job.video}" + (f", and videos in {job.practice}" if job.practice else ""))
