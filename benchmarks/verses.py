"""The test verses of verses.toml as MusicXML, each beside its words.

python benchmarks/verses.py FOLDER    writes FOLDER/LANGUAGE/verseN.musicxml and .txt
"""

import argparse
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

TEMPO = 104  # a syllable is a quarter note
LINE_BEATS = 12
TRANSPOSITIONS = {"soprano": 5, "alto": -3, "tenor": -10, "bass": -17}  # from F4, A3, D3 and G2


@dataclass(frozen=True)
class Verse:
    language: str
    name: str
    lines: list[str]
    tune: list[str]

    @property
    def text(self) -> str:
        joined = " ".join(self.lines).replace("-", "")
        return joined.replace(" ", "") if self.language == "ja" else joined

    def write(self, folder: Path) -> Path:
        """One silent bar, then three bars a line."""
        folder.mkdir(parents=True, exist_ok=True)
        bars = [
            "<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type>"
            "</time><clef><sign>G</sign><line>2</line></clef></attributes>"
            f'<sound tempo="{TEMPO}"/><note><rest/><duration>4</duration></note>'
        ]
        for line, tune in zip(self.lines, self.tune, strict=True):
            beats = _beats(line, tune)
            bars += ["".join(beats[first : first + 4]) for first in range(0, LINE_BEATS, 4)]
        music = "\n".join(f'<measure number="{n}">{bar}</measure>' for n, bar in enumerate(bars, 1))
        score = folder / f"{self.name}.musicxml"
        score.write_text(
            '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n'
            '<part-list><score-part id="P1"><part-name>Voice</part-name></score-part></part-list>\n'
            f'<part id="P1">\n{music}\n</part>\n</score-partwise>\n',
            "utf-8",
        )
        score.with_suffix(".txt").write_text(self.text + "\n", "utf-8")
        return score


def read_verses() -> dict[str, list[Verse]]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        language: [
            Verse(language, f"verse{number}", verse["words"], verse["tune"])
            for number, verse in enumerate(verses, 1)
        ]
        for language, verses in tables.items()
    }


def _syllables(line: str) -> Iterator[tuple[str, str]]:
    for word in line.split():
        pieces = word.split("-")
        places = ["begin", *["middle"] * (len(pieces) - 2), "end"] if "-" in word else ["single"]
        yield from zip(pieces, places, strict=True)


def _beats(line: str, tune: str) -> list[str]:
    """What starts on each beat. The last note takes two, where that leaves one to breathe in."""
    beats: list[str] = []
    for (text, place), step in zip(_syllables(line), tune, strict=True):
        length = 2 if len(beats) == len(tune) - 1 < LINE_BEATS - 2 else 1
        pitch = f"<step>{step.upper()}</step><octave>{4 + step.islower()}</octave>"
        lyric = f"<syllabic>{place}</syllabic><text>{escape(text)}</text>"
        beats.append(
            f"<note><pitch>{pitch}</pitch><duration>{length}</duration>"
            f'<lyric number="1">{lyric}</lyric></note>'
        )
        beats += [""] * (length - 1)
    return beats + ["<note><rest/><duration>1</duration></note>"] * (LINE_BEATS - len(beats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for language, verses in read_verses().items():
        for verse in verses:
            print(verse.write(folder / language))


if __name__ == "__main__":
    main()
