"""What a user may ask of a score."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ScoreOptions:
    parts: tuple[str, ...] = ()
    verses: str | None = None
    transpose: float = 0
    tempo: float | None = None
    bars: str | None = None
