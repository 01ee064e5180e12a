"""``svs play``."""

from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import say


def register(app: typer.Typer) -> None:
    app.command()(play)


def play(
    score: Annotated[Path, typer.Argument(metavar="SCORE", help="A MusicXML file.")],
    part: o.Parts = None, verses: o.Verses = None, bars: o.Bars = None,
    language: o.Language = None, lexicon: o.Lexicon = None, transpose: o.Transpose = 0,
    tempo: o.Tempo = None, lead_in: o.LeadIn = 0.3,
    voice: o.Voice = None, recipe: o.Recipe = None, vocoder: o.Vocoder = None, keys: o.Keys = None,
    accompaniment: o.Accompaniment = False, reverb: o.Reverb = False, seed: o.Seed = 0,
    threads: o.Threads = None, no_cache: o.NoCache = False,
) -> None:  # fmt: skip
    """Sing a score through the speakers, while it renders."""
    from svs.core.progress import progress
    from svs.render import playback
    from svs.render.job import announce
    from svs.synthesis.performance import Performance
    from svs.synthesis.settings import Settings

    settings = Settings(
        voice=voice, recipe=recipe, vocoder=vocoder, keys=o.recipe_keys(keys), parts=part or (),
        verses=verses, bars=bars, language=language, lexicon=lexicon, transpose=transpose,
        tempo=tempo, lead_in=lead_in, accompaniment=accompaniment, reverb=reverb, seed=seed,
        threads=threads, cache=not no_cache,
    )  # fmt: skip
    performance = Performance(score, settings)
    for line in announce(score, performance):
        say(line)
    with progress("Playing") as report:
        playback.play(performance, report)
