"""The test verses of verses.toml."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from inputs.melody import Note, write_melody

TEMPO = 104  # a syllable is a beat
LINE_BEATS = 12
TRANSPOSITIONS = {"soprano": 5, "alto": -3, "tenor": -10, "bass": -17}  # from F4, A3, D3 and G2
_MIDI = dict(zip("CDEFGABc", (60, 62, 64, 65, 67, 69, 71, 72), strict=True))


@dataclass(frozen=True)
class Verse:
    language: str
    words: list[str]
    tune: list[str]

    def write(self, path: Path) -> Path:
        """The score, with its words beside it in a .txt file."""
        lines = map(_line, self.words, self.tune, strict=True)
        write_melody(path, [[Note(beats=4)], *lines], TEMPO)
        text = " ".join(self.words).replace("-", "")
        text = text.replace(" ", "") if self.language == "ja" else text
        path.with_suffix(".txt").write_text(text + "\n", "utf-8")
        return path


def read_verses() -> dict[str, list[Verse]]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {code: [Verse(code, **verse) for verse in verses] for code, verses in tables.items()}


def _syllables(words: str) -> Iterator[tuple[str, str]]:
    for word in words.split():
        pieces = word.split("-")
        places = ["begin", *["middle"] * (len(pieces) - 2), "end"] if "-" in word else ["single"]
        yield from zip(pieces, places, strict=True)


def _line(words: str, tune: str) -> list[Note]:
    """The last note takes two beats, where that leaves one to breathe in."""
    pairs = zip(tune, _syllables(words), strict=True)
    *notes, last = (Note(_MIDI[step], 1, *syllable) for step, syllable in pairs)
    held = min(2, LINE_BEATS - len(notes) - 1)
    return [*notes, last._replace(beats=held), Note(beats=LINE_BEATS - len(notes) - held)]
