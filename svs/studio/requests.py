"""What the page asks for, checked at the edge."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from svs.core import registry
from svs.core.errors import SvsError
from svs.lyrics.plugins import languages
from svs.synthesis.curves import PitchCurve
from svs.synthesis.settings import MOST_COUNT_IN_BARS, MOST_SINGERS, PathLike, Settings
from svs.voice.folders import own_voices
from svs.voice.manifest import voice_names

Text = Annotated[str, Field(max_length=400)]
Count = Annotated[int, Field(ge=0, le=10**6)]
Form = Literal["forward", "alone", "without", "left"]
Control = Literal[
    "vibrato_cents", "vibrato_hz", "tremolo_db", "breathiness", "formant_shift", "breaths",
    "phrasing",
]  # fmt: skip
MOST_LETTERS = 50_000  # of a user's own words


class _Checked(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    pass


class BarName(_Checked, frozen=True):
    """A pass through a written bar. ``turn`` counts the earlier ones in the same verse."""

    index: Count
    verse: Count
    turn: Count


class Stroke(_Checked, frozen=True):
    """Drawn pitch. A point is in bars from the start of ``bar``, and a MIDI pitch as written."""

    part: Text
    bar: BarName
    points: Annotated[
        list[
            tuple[Annotated[float, Field(ge=-100, le=1000)], Annotated[float, Field(ge=0, le=127)]]
        ],
        Field(min_length=2),
    ]
    id: Text = ""  # an edit of the score may cut a stroke into pieces, which share it


class Choices(_Checked, frozen=True):
    """How the score is sung. None leaves a choice to the score and the voice."""

    voice: Text | None = None
    vocoder: Text | None = None
    language: Text | None = None
    verses: Text | None = None
    tempo: int | float | None = None
    transpose: int = 0
    accompaniment: bool = True
    lexicon: dict[Text, Text] = {}
    voices: dict[Text, Text] = {}  # by part, in place of ``voice``
    singers: dict[Text, Annotated[int, Field(ge=1, le=MOST_SINGERS)]] = {}
    expression: dict[Control, float] = {}
    strokes: list[Stroke] = []
    mode: Text | None = None  # ``expression.mode``
    as_written: bool = False
    roles: dict[Text, Literal["sing", "play"]] = {}  # by a staff's number from 1
    octaves: dict[Text, Annotated[int, Field(ge=-3, le=3)]] = {}  # by part
    lyrics: dict[Text, Annotated[str, Field(max_length=MOST_LETTERS)]] = {}  # by part; "" for all

    def settings(
        self,
        *,
        has_instruments: bool,
        lead_in: float,
        tune: int | None = None,
        parts: Collection[str] = (),
        curves: Mapping[str, PitchCurve] | None = None,
        lyrics: Mapping[str, Path] | None = None,
    ) -> Settings:
        """What is chosen for single parts holds only for ``parts``: a verse may lack one."""
        for kind, names, known in (
            ("voice", (self.voice, *self.voices.values()), voice_names()),
            ("vocoder", (self.vocoder,), registry.plugins("vocoder")),
            ("language", (self.language,), languages() if self.language else ()),
        ):
            if any(name is not None and name not in known for name in names):
                raise SvsError(f"There is no such {kind}. Choose one from the list.")
        cast = {part: name for part in parts if (name := self.voices.get(part, self.voice))}
        sheets: dict[str | int | None, PathLike] = {
            part or None: file for part, file in (lyrics or {}).items() if part in ("", *parts)
        }
        expression = [*self.expression.items(), *([("mode", self.mode)] if self.mode else [])]
        return Settings(
            as_written=self.as_written,
            sing=[staff for staff, role in self.roles.items() if role == "sing"],
            play=[staff for staff, role in self.roles.items() if role == "play"],
            octaves={part: by for part, by in self.octaves.items() if part in parts},
            lyrics=sheets or None,
            voice={part: _voice(name) for part, name in cast.items()}
            or (_voice(self.voice) if self.voice else None),
            singers={part: self.singers.get(part, 1) for part in parts} or 1,
            vocoder=self.vocoder,
            language=self.language,
            verses=self.verses,
            tempo=self.tempo,
            transpose=self.transpose,
            tune=f"#{tune}" if tune else None,
            accompaniment=self.accompaniment and has_instruments,
            lexicon=self.lexicon,
            keys={f"expression.{key}": value for key, value in expression},
            pitch_curve=curves or None,
            lead_in=lead_in,
        )


def _voice(name: str) -> str | Path:
    """By its name alone, a folder where the studio was started could take a voice's place."""
    return own_voices().get(name, name)


class _Cued(_Checked, frozen=True):
    count_in: Annotated[int, Field(ge=0, le=MOST_COUNT_IN_BARS)] = 0
    click: bool = False
    starting_notes: bool = False


class Focus(_Checked, frozen=True):
    part: Text
    form: Form


class DownloadRequest(_Cued, frozen=True):
    """A download. ``levels`` are the mix's gains: one for each part, then the piano's."""

    choices: Choices = Choices()
    kind: Literal["mix", "stems", "practice", "player", "video", "practice-videos"] = "mix"
    format: Literal["wav", "mp3", "flac"] = "wav"
    levels: list[Annotated[float, Field(ge=0, le=4)]] | None = None
    focus: Focus | None = None  # of the mix
    forms: list[Form] = ["forward"]  # of the rehearsal tracks


class Strip(_Checked, frozen=True):
    name: Text
    sung: bool
    db: float = 0
    mute: bool = False
    solo: bool = False


class Loop(_Checked, frozen=True):
    on: bool
    first: Count
    last: Count


class Listening(_Cued, frozen=True):
    """How the page plays the score. The server only keeps it."""

    mine: Text | None = None
    form: Form | None = None
    mix: list[Strip] = []
    speed: Annotated[float, Field(ge=0.25, le=2)] = 1
    zoom: Annotated[float, Field(ge=0.25, le=4)] = 1
    loop: Loop | None = None
    place: BarName | None = None


class Work(_Checked, frozen=True):
    """Whole settings, which replace those of a recent score. The page sends ``Changes``."""

    choices: Choices | None = None
    listening: Listening | None = None


class Changes(_Checked, frozen=True):
    """What one tab has changed. ``choices`` and ``listening`` are JSON merge patches.

    In them ``mix`` is an object, with a part's name or "" for the piano as each key.
    """

    choices: dict[Text, Any] = {}
    listening: dict[Text, Any] = {}
    strokes: dict[Text, list[Stroke] | None] = {}  # by id; None removes one


class Corrections(_Checked, frozen=True):
    words: dict[Text, Text]


class Respelling(_Checked, frozen=True):
    text: Text
    language: Text
    word: Text = ""  # it tells a spelling from phonemes, where plain letters could be either
