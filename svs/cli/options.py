"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from svs.core.errors import SvsError

RESEARCH = "Research and instruments"  # the panel of the help that keeps `render` in sight
SCORE_FORMATS = "MusicXML, MuseScore, MIDI, ABC, UST, USTX, Humdrum, MEI, Capella or NoteWorthy"


def option(panel: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


Parts = Annotated[
    list[str] | None,
    option("Score", "Sing only this part; may be repeated.", "--part", metavar="NAME|N"),
]
Verses = Annotated[str | None, option("Score", "Which verses to sing.", metavar="all|1,3")]
Bars = Annotated[str | None, option("Score", "Sing only this passage.", metavar="9-16")]
Tune = Annotated[
    str | None, option("Score", "Which tune of an ABC file with several.", metavar="N|TITLE")
]
Sing = Annotated[
    list[str] | None,
    option("Score", "Sing this staff, though it seems to be an instrument's.", metavar="STAFF"),
]
Play = Annotated[
    list[str] | None,
    option("Score", "Play this staff, though it seems to be a singer's.", metavar="STAFF"),
]
Octaves = Annotated[
    list[str] | None,
    option("Score", "Move a part by octaves; 0 turns a guess off.", "--octave", metavar="PART=N"),
]
NoOrnaments = Annotated[
    bool, option("Score", "Leave out trills, turns, mordents and glissandos.", "--no-ornaments")
]
AsWritten = Annotated[
    bool,
    option(
        "Score",
        "Make no guesses: ignore prose such as '2nd time only' or 'Swing' and verses printed as "
        "text, keep each staff to its own words, sing an Amen every time, and add no breaths or "
        "phrasing.",
        "--as-written",
    ),
]
Lyrics = Annotated[
    list[str] | None,
    option(
        "Score",
        "Plain text to sing in place of the words. Repeat it for parts, as in Alto=alto.txt.",
        metavar="[PART=]FILE",
    ),
]
Language = Annotated[
    str | None,
    option(
        "Score",
        "Of all the words: one in svs list, or another such as pt, sv or fi.",
        metavar="CODE",
    ),
]
Lexicon = Annotated[
    Path | None,
    option("Score", "Your own pronunciations: a word and its sound on each line.", metavar="FILE"),
]
Transpose = Annotated[float, option("Score", "Move the pitch.", metavar="SEMITONES")]
Tempo = Annotated[
    float | None, option("Score", "The opening tempo, in quarter notes.", metavar="BPM")
]
LeadIn = Annotated[float, option("Score", "Silence before the first beat.", metavar="S")]

Voices = Annotated[
    list[str] | None,
    option(
        "Sound", "A voice's name or folder. Repeat it for single parts, as in Bass=pjs.",
        "--voice", metavar="[PART=]VOICE",
    ),
]  # fmt: skip
Singers = Annotated[
    list[str] | None,
    option(
        "Sound", "How many sing each part, up to 16. Repeat it for single parts, as in Bass=4.",
        "--singers", metavar="[PART=]N",
    ),
]  # fmt: skip
Recipe = Annotated[str | None, option("Sound", "Swap stages and options.", metavar="NAME|FILE")]
Vocoder = Annotated[str | None, option("Sound", "The vocoder; see svs list.", metavar="NAME")]
Keys = Annotated[
    list[str] | None,
    option("Sound", "Set one recipe key; may be repeated.", "--set", metavar="TABLE.KEY=VALUE"),
]
Accompaniment = Annotated[
    bool, option("Sound", "Play the instruments on a piano.", "--accompaniment")
]
Reverb = Annotated[bool, option("Sound", "Add reverberation.", "--reverb")]
Seed = Annotated[int, option("Sound", "Another take of the same song.", metavar="N")]
Retakes = Annotated[
    list[str] | None,
    option(
        "Sound", "Another take of the phrase in one bar, as in Alto:12=1; may be repeated.",
        "--retake", metavar="PART:BAR=N",
    ),
]  # fmt: skip

Vibrato = Annotated[float | None, option("Expression", "Depth; 0 is none.", metavar="CENTS")]
VibratoRate = Annotated[float | None, option("Expression", "Speed of vibrato.", metavar="HZ")]
Tremolo = Annotated[float | None, option("Expression", "Swing in loudness.", metavar="DB")]
Breathiness = Annotated[float | None, option("Expression", "From -1 to 1.", metavar="AMOUNT")]
FormantShift = Annotated[
    float | None, option("Expression", "Darker below 0, brighter above.", metavar="SEMITONES")
]
Curve = Annotated[
    Path | None,
    option(
        "Expression",
        "Pitch, level, breathiness, vibrato depth or formant shift over time.",
        metavar="CSV",
    ),
]
PitchCurve = Annotated[
    Path | None,
    option("Expression", "Seconds and hertz to follow, for one part or each.", metavar="CSV"),
]

Gains = Annotated[
    list[str] | None,
    option(
        "Mix",
        "The level of a part, or of Accompaniment, Backing or Click; may be repeated.",
        metavar="PART=DB",
    ),
]
Pans = Annotated[
    list[str] | None,
    option("Mix", "Its place, from -1 (left) to 1 (right); may be repeated.", metavar="PART=X"),
]
Backing = Annotated[
    Path | None, option("Mix", "A recording to mix in from time zero.", metavar="FILE")
]
Rate = Annotated[int, option("Mix", "Samples a second; 48000 by default.", metavar="HZ")]

CountIn = Annotated[int, option("Rehearsal", "Bars of clicks before the song.", metavar="BARS")]
Click = Annotated[bool, option("Rehearsal", "A click on every beat.", "--click")]
StartingNotes = Annotated[
    bool, option("Rehearsal", "First play each part's first note.", "--starting-notes")
]

Threads = Annotated[int | None, option(None, "How many cores to use; by default all.", metavar="N")]
NoCache = Annotated[bool, option(None, "Neither read nor write cached phrases.", "--no-cache")]
Verbose = Annotated[
    bool,
    option(None, "List every warning and routine decision, not one of each kind.", "--verbose"),
]
Json = Annotated[bool, option(None, "Print JSON.", "--json")]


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
