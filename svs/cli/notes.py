"""``svs notes``."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from svs.cli import options as o
from svs.core.console import plain, say


def register(app: typer.Typer) -> None:
    app.command()(notes)


def notes(
    score: Annotated[Path, typer.Argument(metavar="SCORE", help="A MusicXML file.")],
    as_json: o.Json = False,
    part: o.Parts = None, verses: o.Verses = None, bars: o.Bars = None,
    language: o.Language = None, lexicon: o.Lexicon = None, transpose: o.Transpose = 0,
    tempo: o.Tempo = None, lead_in: o.LeadIn = 0, recipe: o.Recipe = None,
) -> None:  # fmt: skip
    """Show what will be sung: notes, syllables and phonemes."""
    from svs.dsp.acoustics import note_name
    from svs.synthesis.settings import Settings
    from svs.synthesis.sung_score import SungScore

    settings = Settings(
        parts=part or (), verses=verses, bars=bars, language=language, lexicon=lexicon,
        transpose=transpose, tempo=tempo, lead_in=lead_in, recipe=recipe,
    )  # fmt: skip
    listing = SungScore.read(score, settings).listing()
    for warning in listing["warnings"]:
        say(f"warning: {warning}")
    if as_json:
        print(json.dumps(listing, ensure_ascii=sys.stdout.encoding.lower() != "utf-8"))
        return
    for singer in listing["parts"]:
        print(plain(f"{singer['name']} ({singer['language']}), {listing['seconds']:.1f} s"))
        print(f"{'bar':>5} {'start':>8} {'end':>8}  {'note':<5} {'syllable':<12} phonemes")
        for note in singer["notes"]:
            place = f"{note['bar']:>5} {note['start']:8.2f} {note['end']:8.2f}"
            sound = f"{note['syllable'] or '_':<12} {' '.join(note['phonemes'])}"
            print(plain(f"{place}  {note_name(note['midi']):<5} {sound}"))
