"""``svs render``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import say
from svs.core.errors import SvsError


def register(app: typer.Typer) -> None:
    app.command()(render)


def render(
    scores: Annotated[list[Path], typer.Argument(metavar="SCORE...", help="MusicXML files.")],
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="OUT",
            help="A .wav, .flac, .ogg or .mp3 file; a folder for several scores; - streams WAV.",
        ),
    ] = None,
    stems: Annotated[Path | None, typer.Option(metavar="DIR", help="Each part alone.")] = None,
    practice: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A rehearsal track for each part.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw F0 and spectrum.")] = None,
    part: o.Parts = None, verses: o.Verses = None, bars: o.Bars = None,
    language: o.Language = None, lexicon: o.Lexicon = None, transpose: o.Transpose = 0,
    tempo: o.Tempo = None, lead_in: o.LeadIn = 0,
    voice: o.Voice = None, recipe: o.Recipe = None, vocoder: o.Vocoder = None, keys: o.Keys = None,
    accompaniment: o.Accompaniment = False, reverb: o.Reverb = False, seed: o.Seed = 0,
    vibrato: o.Vibrato = None, vibrato_rate: o.VibratoRate = None, tremolo: o.Tremolo = None,
    breathiness: o.Breathiness = None, formant_shift: o.FormantShift = None,
    pitch_curve: o.PitchCurve = None,
    threads: o.Threads = None, no_cache: o.NoCache = False,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share the scores out to a Dask cluster.")
    ] = None,
) -> None:  # fmt: skip
    """Sing a score."""
    from svs.render.job import plan_jobs
    from svs.synthesis.settings import Settings

    settings = Settings(
        voice=voice, recipe=recipe, vocoder=vocoder, parts=part or (), verses=verses, bars=bars,
        language=language, lexicon=lexicon, transpose=transpose, tempo=tempo, lead_in=lead_in,
        accompaniment=accompaniment, reverb=reverb, pitch_curve=pitch_curve, seed=seed,
        threads=threads, cache=not no_cache,
        keys=o.recipe_keys(
            keys, vibrato_cents=vibrato, vibrato_hz=vibrato_rate, tremolo_db=tremolo,
            breathiness=breathiness, formant_shift=formant_shift,
        ),
    )  # fmt: skip
    if output == "-" and sys.stdout.isatty():
        raise SvsError("-o - writes WAV, which a terminal cannot show. Pipe it to a program.")
    jobs = plan_jobs(scores, output, stems, practice, plot, settings)
    if cluster is not None:
        from svs.render.cluster import render_on_cluster

        failures = render_on_cluster(cluster, jobs, say)
    else:
        from svs.core.progress import progress

        failures = []
        for job in jobs:
            try:
                with progress(job.score.name) as report:
                    job.run(say, report)
            except SvsError as error:
                failures.append(str(error))
    for failure in dict.fromkeys(failures):
        say(f"error: {failure}")
    if failures:
        raise typer.Exit(2)
