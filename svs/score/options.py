"""What a user may ask of a score."""

import re
import unicodedata
from dataclasses import dataclass
from numbers import Real

from svs.core.errors import SvsError
from svs.score.limits import MAX_VERSES

_RANGE = re.compile(r"(\d{1,6})(?:\s*([-–])\s*(\d{1,6})?)?")


@dataclass(frozen=True, slots=True)
class ScoreOptions:
    """Checked when made; whether the score has such parts, verses and bars, when it is read."""

    parts: tuple[str, ...] = ()  # singers' names, or their numbers from 1
    verses: str | None = None  # "all", "1,3" or "2-4"
    transpose: float = 0  # semitones
    tempo: float | None = None  # the opening tempo, in quarter notes a minute
    bars: str | None = None  # "9-16", "9-" or "9", as printed
    tune: str | None = None  # of a file with several: its number or its title
    sing: tuple[str, ...] = ()  # staves to sing, by name or by number from 1
    play: tuple[str, ...] = ()  # staves to play
    octaves: tuple[str, ...] = ()  # "Tenor=-1": octaves from the pitches that the file gives
    ornaments: bool = True  # whether trills, turns, mordents and glissandos are performed
    as_written: bool = False  # no guesses at which verses and passes a passage belongs to

    def __post_init__(self) -> None:
        if not isinstance(self.parts, tuple | list) or not all(
            isinstance(part, str) and part.strip() for part in self.parts
        ):
            raise SvsError(
                f"--part {self.parts!r} names no part. Give names or numbers, such as Alto or 2."
            )
        if not _within(self.transpose, -48, 48):
            raise SvsError(
                f"--transpose {self.transpose} is out of range. Give -48 to 48 semitones."
            )
        if self.tempo is not None and not _within(self.tempo, 10, 1000):
            raise SvsError(
                f"--tempo {self.tempo} is out of range. Give 10 to 1000 quarter notes a minute."
            )
        self.verse_numbers(1)
        self.bar_range()

    def verse_numbers(self, count: int) -> tuple[int, ...] | None:
        """The verses to sing, in order, where "all" means ``count`` of them."""
        if self.verses is None:
            return None
        text = _plain(self.verses)
        if text == "all":
            return tuple(range(1, count + 1))
        numbers: list[int] = []
        for item in text.split(","):
            first, last = _span(item) or (0, 0)
            if last is None or not 1 <= first <= last <= MAX_VERSES:
                raise SvsError(
                    f"--verses '{self.verses}' is not a list of verses. "
                    "Write all, or numbers from 1 such as 1,3 or 2-4."
                )
            numbers += range(first, last + 1)
        return tuple(numbers)

    def bar_range(self) -> tuple[int, int | None] | None:
        """The first and the last bar's numbers; no last bar means to the end."""
        if self.bars is None:
            return None
        span = _span(_plain(self.bars))
        if span is None or (span[1] is not None and span[1] < span[0]):
            raise SvsError(
                f"--bars '{self.bars}' is not a range of bars. "
                "Write the first and the last, such as 9-16, or 9- to go on to the end."
            )
        return span


def _within(value: float, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high


def _plain(value: object) -> str:
    return unicodedata.normalize("NFKC", str(value)).strip().lower()


def _span(text: str) -> tuple[int, int | None] | None:
    match = _RANGE.fullmatch(text.strip())
    if not match:
        return None
    first, dash, last = match.groups()
    return int(first), int(last) if last else None if dash else int(first)
