"""All that a user may ask of training, checked once."""

import math
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from svs.core.errors import SvsError
from svs.core.threads import count_threads
from svs.voice.recipe import Recipe, from_keys, read_recipe


@dataclass(frozen=True, slots=True)
class Request:
    corpus: Path
    output: Path
    recipe: str | os.PathLike[str] | None = None
    parent: str | os.PathLike[str] | None = None
    minutes: float = 30
    vocoder: str | None = None
    only: Sequence[str] = ()
    keys: Mapping[str, Any] = field(default_factory=dict)
    language: str | None = None
    credit: str | None = None
    terms: str | None = None
    seed: int = 0
    threads: int | None = None
    device: str = "cpu"
    labels: str | os.PathLike[str] | None = None  # a folder of label files
    cluster: str | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.minutes, Real) and 0 < self.minutes < math.inf):
            raise SvsError(f"--minutes {self.minutes}: give a time above zero.")
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**63):
            raise SvsError(f"--seed {self.seed} is out of range. Give a whole number from 0.")
        count_threads(self.threads)
        if isinstance(self.only, str):
            object.__setattr__(self, "only", (self.only,))

    def asked_recipe(self) -> Recipe:
        chosen = {"vocoder.name": self.vocoder} if self.vocoder else {}
        base = read_recipe(self.recipe) if self.recipe else Recipe()
        return from_keys({**self.keys, **chosen}).over(base)

    def command(self) -> str:
        """The command that does this, without the folders that lead to its files."""
        words = ["svs", "train", self.corpus.resolve().name, "-o", self.output.resolve().name]
        files = {"--recipe": self.recipe, "--from": self.parent, "--labels": self.labels}
        flags = [
            *((flag, Path(value).name) for flag, value in files.items() if value),
            ("--vocoder", self.vocoder),
            *(("--only", kind) for kind in self.only),
            *(("--set", f"{key}={value}") for key, value in self.keys.items()),
            ("--language", self.language),
            ("--minutes", f"{self.minutes:g}"),
            ("--threads", self.threads),
            ("--seed", self.seed),
            ("--device", self.device != "cpu" and self.device),
        ]
        return shlex.join([*words, *(str(word) for flag in flags if flag[1] for word in flag)])
