"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from svs.core.errors import SvsError

RESEARCH = "Research and instruments"  # the panel of the help that keeps `render` in sight


def _option(panel: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


Parts = Annotated[
    list[str] | None,
    _option("Score", "Sing only this part; may be repeated.", "--part", metavar="NAME|N"),
]
Verses = Annotated[str | None, _option("Score", "Which verses to sing.", metavar="all|1,3")]
Bars = Annotated[str | None, _option("Score", "Sing only this passage.", metavar="9-16")]
Language = Annotated[
    str | None, _option("Score", "The language of the words; see svs list.", metavar="CODE")
]
Lexicon = Annotated[Path | None, _option("Score", "Your own pronunciations.", metavar="FILE")]
Transpose = Annotated[float, _option("Score", "Move the pitch.", metavar="SEMITONES")]
Tempo = Annotated[
    float | None, _option("Score", "The opening tempo, in quarter notes.", metavar="BPM")
]
LeadIn = Annotated[float, _option("Score", "Silence before the first beat.", metavar="S")]

Voice = Annotated[
    str | None, _option("Sound", "The voice; by default the language's.", metavar="NAME|DIR")
]
Recipe = Annotated[str | None, _option("Sound", "Swap stages and options.", metavar="NAME|FILE")]
Vocoder = Annotated[str | None, _option("Sound", "The vocoder; see svs list.", metavar="NAME")]
Keys = Annotated[
    list[str] | None,
    _option("Sound", "Set one recipe key; may be repeated.", "--set", metavar="TABLE.KEY=VALUE"),
]
Accompaniment = Annotated[
    bool, _option("Sound", "Play the instruments on a piano.", "--accompaniment")
]
Reverb = Annotated[bool, _option("Sound", "Add a room.", "--reverb")]
Seed = Annotated[int, _option("Sound", "Another take of the same song.", metavar="N")]

Vibrato = Annotated[float | None, _option("Expression", "Depth; 0 is none.", metavar="CENTS")]
VibratoRate = Annotated[float | None, _option("Expression", "Speed of vibrato.", metavar="HZ")]
Tremolo = Annotated[float | None, _option("Expression", "Swing in loudness.", metavar="DB")]
Breathiness = Annotated[float | None, _option("Expression", "From -1 to 1.", metavar="AMOUNT")]
FormantShift = Annotated[
    float | None, _option("Expression", "Darker below 0, brighter above.", metavar="SEMITONES")
]
PitchCurve = Annotated[
    Path | None, _option("Expression", "Rows of seconds and hertz to follow.", metavar="CSV")
]

Threads = Annotated[
    int | None, _option(None, "How many cores to use; by default all.", metavar="N")
]
NoCache = Annotated[bool, _option(None, "Neither read nor write cached phrases.", "--no-cache")]
Json = Annotated[bool, _option(None, "Print JSON.", "--json")]


def recipe_keys(pairs: list[str] | None, **expression: float | None) -> dict[str, Any]:
    """``--set`` and the expression flags, as dotted recipe keys."""
    from svs.voice.recipe import parse_value

    keys = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise SvsError(f"--set {pair}: write TABLE.KEY=VALUE, as in postprocess.window=15.")
        keys[key.strip()] = parse_value(value)
    return keys | {f"expression.{k}": value for k, value in expression.items() if value is not None}
