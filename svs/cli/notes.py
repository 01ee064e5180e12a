"""``svs notes``."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from svs.cli import options as o
from svs.cli.settings import takes_settings
from svs.core.console import plain, say

if TYPE_CHECKING:
    from svs.synthesis.settings import Settings

# Those that change the notes, their words, their times or the warnings.
_FLAGS = (
    "parts", "verses", "bars", "tune", "lyrics", "language", "lexicon", "transpose", "tempo",
    "lead_in", "recipe", "count_in", "starting_notes", "sing", "play", "octaves", "no_ornaments",
    "as_written", "verbose",
)  # fmt: skip


def register(app: typer.Typer) -> None:
    app.command()(notes)


@takes_settings(_FLAGS)
def notes(
    settings: "Settings",
    score: Annotated[Path, typer.Argument(metavar="SCORE", help=f"{o.SCORE_FORMATS}.")],
    as_json: o.Json = False,
) -> None:
    """Show what will be sung: notes, syllables and phonemes."""
    from svs.dsp.acoustics import note_name
    from svs.synthesis.sung_score import SungScore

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
