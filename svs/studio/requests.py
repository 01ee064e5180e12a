"""What the page asks for, checked at the edge."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from svs.core import registry
from svs.core.errors import SvsError
from svs.synthesis.settings import Settings
from svs.voice.manifest import voice_names

Text = Annotated[str, Field(max_length=400)]


class Choices(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    """How the score is sung. None leaves a choice to the score and the voice."""

    voice: Text | None = None
    vocoder: Text | None = None
    language: Text | None = None
    verses: Text | None = None
    tempo: int | float | None = None
    transpose: int = 0
    accompaniment: bool = True
    lexicon: dict[Text, Text] = {}

    def settings(self, *, has_instruments: bool, lead_in: float) -> Settings:
        for kind, name, known in (
            ("voice", self.voice, voice_names()),
            ("vocoder", self.vocoder, registry.plugins("vocoder")),
            ("language", self.language, registry.plugins("language")),
        ):
            if name is not None and name not in known:
                raise SvsError(f"There is no such {kind}. Choose one from the list.")
        return Settings(
            voice=self.voice,
            vocoder=self.vocoder,
            language=self.language,
            verses=self.verses,
            tempo=self.tempo,
            transpose=self.transpose,
            accompaniment=self.accompaniment and has_instruments,
            lexicon=self.lexicon,
            lead_in=lead_in,
        )


class DownloadRequest(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    """A download. ``levels`` are the mix's gains: one for each part, then the piano's."""

    choices: Choices = Choices()
    kind: Literal["mix", "stems", "practice"] = "mix"
    format: Literal["wav", "mp3", "flac"] = "wav"
    levels: list[Annotated[float, Field(ge=0, le=4)]] | None = None


class Respelling(BaseModel, frozen=True, extra="forbid"):
    text: Text
    language: Text
