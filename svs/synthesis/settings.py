"""All that a user may ask of a performance, checked once."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from svs.core.errors import SvsError
from svs.core.threads import count_threads
from svs.lyrics.lexicon import Lexicon, read_lexicon
from svs.score import ScoreOptions
from svs.voice.recipe import Recipe, from_keys, read_recipe

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """The keywords of ``svs.render``; docs/python.md describes them."""

    voice: PathLike | None = None
    recipe: PathLike | None = None
    vocoder: str | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    parts: str | int | Sequence[str | int] = ()
    verses: str | int | None = None
    bars: str | int | None = None
    language: str | None = None
    lexicon: PathLike | Mapping[str, str] | None = None
    transpose: float = 0
    tempo: float | None = None
    lead_in: float = 0
    accompaniment: bool = False
    reverb: bool = False
    pitch_curve: PathLike | None = None
    seed: int = 0
    threads: int | None = None
    cache: bool = True

    def __post_init__(self) -> None:
        if not (isinstance(self.lead_in, Real) and 0 <= self.lead_in <= 600):
            raise SvsError(f"--lead-in {self.lead_in} is out of range. Give 0 to 600 seconds.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise SvsError(f"--seed {self.seed} is out of range. Give a whole number from 0.")
        count_threads(self.threads)

    def score_options(self) -> ScoreOptions:
        parts = [self.parts] if isinstance(self.parts, str | int) else self.parts
        verses, bars = (None if value is None else str(value) for value in (self.verses, self.bars))
        return ScoreOptions(tuple(map(str, parts)), verses, self.transpose, self.tempo, bars)

    def asked_recipe(self) -> Recipe:
        """What is laid over the voice's own recipe."""
        chosen = {"vocoder.name": self.vocoder} if self.vocoder is not None else {}
        base = Recipe() if self.recipe is None else read_recipe(self.recipe)
        return from_keys({**self.keys, **chosen}).over(base)

    def corrections(self) -> Lexicon:
        if self.lexicon is None or isinstance(self.lexicon, Mapping):
            return Lexicon.from_words(self.lexicon or {})
        return read_lexicon(Path(self.lexicon))
