"""What a user may ask of a score."""

import unicodedata
from dataclasses import dataclass
from numbers import Real
from string import ascii_lowercase

from svs.core.errors import Message, Option, SvsError
from svs.core.lazy import late_pattern
from svs.score.limits import MAX_VERSES

_RANGE = late_pattern(r"(\d{1,6})(?:\s*([-–])\s*(\d{1,6})?)?")
_BARS = late_pattern(r"((\d{1,6})[a-z]?)(?:\s*([-–])\s*((\d{1,6})[a-z]?)?)?")
_OCTAVES = late_pattern(r"(.*\S)\s*=\s*([-+−–]?)\s*([0-3])")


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
        for option, names, noun in (
            ("part", self.parts, "part"),
            ("sing", self.sing, "staff"),
            ("play", self.play, "staff"),
        ):
            if not _are_names(names):
                raise _wrong(
                    option, f"{names!r} names no {noun}. Give names or numbers, such as Alto or 2."
                )
        if not _within(self.transpose, -48, 48):
            raise _wrong(
                "transpose", f"{self.transpose} is out of range. Give -48 to 48 semitones."
            )
        if self.tempo is not None and not _within(self.tempo, 10, 1000):
            raise _wrong(
                "tempo", f"{self.tempo} is out of range. Give 10 to 1000 quarter notes a minute."
            )
        self.verse_numbers(1)
        self.bar_range()
        self.octave_shifts()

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
                raise _wrong(
                    "verses",
                    f"'{self.verses}' is not a list of verses. "
                    "Write all, or numbers from 1 such as 1,3 or 2-4.",
                )
            numbers += range(first, last + 1)
        return tuple(numbers)

    def bar_range(self) -> tuple[int, int | None] | None:
        """The first and the last bar's numbers; no last bar means to the end."""
        labels = self.bar_labels()
        if labels is None:
            return None
        first, last = (label and int(label.rstrip(ascii_lowercase)) for label in labels)
        return int(first or 0), None if last is None else int(last)

    def bar_labels(self) -> tuple[str, str | None] | None:
        """The same as they are printed, such as 12a."""
        if self.bars is None:
            return None
        match = _BARS.fullmatch(_plain(self.bars))
        if match is None or (match[5] and int(match[5]) < int(match[2])):
            raise _wrong(
                "bars",
                f"'{self.bars}' is not a range of bars. "
                "Write the first and the last, such as 9-16, or 9- to go on to the end.",
            )
        return match[1], match[4] if match[3] else match[1]

    def octave_shifts(self) -> list[tuple[str, int]]:
        """Each part that is named, with its octaves."""
        shifts = []
        for item in self.octaves if _are_names(self.octaves) else [repr(self.octaves)]:
            match = _OCTAVES.fullmatch(unicodedata.normalize("NFKC", item).strip())
            if match is None:
                raise _wrong(
                    "octave",
                    f"'{item}' is not a part and a number of octaves from -3 to 3. "
                    "Write, for instance, Tenor=-1.",
                )
            shifts.append((match[1], int(match[3]) * (1 if match[2] in "+" else -1)))
        return shifts


def _wrong(option: str, problem: str) -> SvsError:
    return SvsError(Message(Option(option), " ", problem))


def _are_names(names: object) -> bool:
    return isinstance(names, tuple | list) and all(isinstance(n, str) and n.strip() for n in names)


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
