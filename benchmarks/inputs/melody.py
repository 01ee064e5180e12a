"""A tune with words, as MusicXML."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

_STEPS = "CCDDEFFGGAAB"


class Note(NamedTuple):
    midi: int | None = None  # a rest
    beats: int = 1
    text: str = ""
    syllabic: str = "single"

    def xml(self) -> str:
        length = f"<duration>{self.beats}</duration>"
        if self.midi is None:
            return f"<note><rest/>{length}</note>"
        octave, step = divmod(self.midi, 12)
        sharp = "<alter>1</alter>" * (_STEPS[step] == _STEPS[step - 1])
        pitch = f"<pitch><step>{_STEPS[step]}</step>{sharp}<octave>{octave - 1}</octave></pitch>"
        lyric = f"<syllabic>{self.syllabic}</syllabic><text>{escape(self.text)}</text>"
        return f"<note>{pitch}{length}<lyric>{lyric}</lyric></note>"


def write_melody(
    path: Path, bars: Sequence[Sequence[Note]], tempo: float, dynamic: str = ""
) -> Path:
    """There is no metre: a bar is as long as its notes."""
    music = ["".join(note.xml() for note in bar) for bar in bars]
    start = f'<attributes><divisions>1</divisions></attributes><sound tempo="{tempo}"/>'
    if dynamic:
        mark = f"<dynamics><{dynamic}/></dynamics>"
        start += f"<direction><direction-type>{mark}</direction-type></direction>"
    music[0] = start + music[0]
    measures = "\n".join(f'<measure number="{n}">{bar}</measure>' for n, bar in enumerate(music, 1))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n'
        '<part-list><score-part id="P1"><part-name>Voice</part-name></score-part></part-list>\n'
        f'<part id="P1">\n{measures}\n</part>\n</score-partwise>\n',
        "utf-8",
    )
    return path
