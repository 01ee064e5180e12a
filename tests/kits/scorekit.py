"""Small MusicXML scores for tests, from one line of text a part.

    write(tmp_path, part("C4=Twin- C4=-kle G4*2=star | r*4", name="Alto"))

A note is ``PITCH[+PITCH][*QUARTERS][FLAGS][=LYRIC[/LYRIC]]``, and ``r`` is a rest.

    flags    ~ tie   ( ) slur   ! staccato   > accent   ^ fermata   , breath
             ? slashed grace   ?? unslashed grace   % cue
    lyrics   one a verse; ``a-`` ``-b-`` ``-c`` are a word's syllables; ``·`` is a space;
             ``_`` alone is an extender with no text
    bars     |   |:   :|   :|:   :|3 (three times)   [1   [1,2 (endings)   ] (ends an ending)
    layers   & goes back to the barline for the next voice, && for the next staff
    other    {<xml/>} inside braces is copied, or put into the note that it touches;
             `words`, `sound`, `dynamic`, `wedge` and `direction` make such pieces
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from xml.sax.saxutils import escape

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
EXAMPLES = Path(__file__).resolve().parents[2] / "scores"
needs_shared = pytest.mark.skipif(not (SHARED / "scores").is_dir(), reason="needs ../shared")

DIVISIONS = 48
_NOTE = re.compile(
    r"(?P<pitches>r|[A-G][#b]?\d(?:\+[A-G][#b]?\d)*)(?:\*(?P<length>[\d./]+))?"
    r"(?P<flags>[~()!>^,?%]*)(?:=(?P<lyrics>[^{]*))?(?:\{(?P<xml>.*)\})?",
    re.DOTALL,
)
_TYPES = {"4": "whole", "2": "half", "1": "quarter", "1/2": "eighth", "1/4": "16th"}
_NOTATIONS = {
    ")": '<slur type="stop"/>',
    "(": '<slur type="start"/>',
    "!": "<articulations><staccato/></articulations>",
    ">": "<articulations><accent/></articulations>",
    ",": "<articulations><breath-mark/></articulations>",
    "^": "<fermata/>",
}
_CLEFS = {
    "G": "<sign>G</sign><line>2</line>",
    "G8": "<sign>G</sign><line>2</line><clef-octave-change>-1</clef-octave-change>",
    "F": "<sign>F</sign><line>4</line>",
}


def direction(xml: str, after: str = "") -> str:
    return f"{{<direction><direction-type>{xml}</direction-type>{after}</direction>}}"


def words(text: str) -> str:
    return direction(f"<words>{escape(text)}</words>")


def dynamic(mark: str) -> str:
    return direction(f"<dynamics><{mark}/></dynamics>")


def wedge(kind: str) -> str:
    return direction(f'<wedge type="{kind}"/>')


def sound(**attributes: object) -> str:
    return "{<sound " + " ".join(f'{key}="{value}"' for key, value in attributes.items()) + "/>}"


@dataclass(frozen=True)
class PartXml:
    name: str
    measures: tuple[str, ...]


def part(
    music: str,
    *,
    name: str = "Voice",
    tempo: float | None = 60,
    time: str | None = "4/4",
    clef: str = "G",
    key: int = 0,
    language: str | None = None,
    first_bar: int = 1,
) -> PartXml:
    """At the default tempo a quarter note lasts a second. ``clef="G F"`` makes two staves."""
    clefs = clef.split()
    head = f"<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{key}</fifths></key>"
    if time:
        head += "<time><beats>{}</beats><beat-type>{}</beat-type></time>".format(*time.split("/"))
    if len(clefs) > 1:
        head += f"<staves>{len(clefs)}</staves>"
    for number, sign in enumerate(clefs, 1):
        head += f'<clef number="{number}">{_CLEFS[sign]}</clef>'
    head += "</attributes>" + (f'<sound tempo="{tempo}"/>' if tempo else "")
    bodies = list(_Writer(language, len(clefs) > 1).bars(music))
    bodies[0] = head + bodies[0]
    measures = []
    for number, body in enumerate(bodies, first_bar):
        implicit = "" if number else ' implicit="yes"'
        measures.append(f'<measure number="{number}"{implicit}>{body}</measure>')
    return PartXml(name, tuple(measures))


def score(*parts: PartXml | str, title: str | None = None) -> str:
    """A partwise document. A string stands for ``part(string)``."""
    made = [part(item) if isinstance(item, str) else item for item in parts]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<score-partwise version="4.0">']
    if title:
        lines.append(f"<work><work-title>{escape(title)}</work-title></work>")
    lines.append("<part-list>")
    for at, item in enumerate(made, 1):
        name = f"<part-name>{escape(item.name)}</part-name>"
        lines.append(f'<score-part id="P{at}">{name}</score-part>')
    lines.append("</part-list>")
    for at, item in enumerate(made, 1):
        lines += [f'<part id="P{at}">', *item.measures, "</part>"]
    return "\n".join([*lines, "</score-partwise>", ""])


def write(
    folder: Path, *parts: PartXml | str, title: str | None = None, name: str = "song.musicxml"
) -> Path:
    path = folder / name
    path.write_text(score(*parts, title=title), encoding="utf-8")
    return path


@dataclass
class _Writer:
    language: str | None
    has_staves: bool
    voice: int = 1
    staff: int = 1
    position: int = 0
    tied: set[tuple[int, str]] = field(default_factory=set)

    def bars(self, music: str) -> Iterator[str]:
        body, ending, closes = "", "", False
        for token in [*re.findall(r"(?:\{[^}]*\}|[^\s{])+", music), "|"]:
            if barline := re.fullmatch(r"(:?)\|(\d*)(:?)", token):
                back, times, forward = barline.groups()
                right = ""
                if ending and (back or closes):
                    right = (
                        f'<ending number="{ending}" type="{"stop" if back else "discontinue"}"/>'
                    )
                    ending, closes = "", False
                if back:
                    right += '<repeat direction="backward"' + (times and f' times="{times}"') + "/>"
                if body:
                    yield body + (right and f'<barline location="right">{right}</barline>')
                body = (
                    forward and '<barline location="left"><repeat direction="forward"/></barline>'
                )
                self.voice, self.staff, self.position = 1, 1, 0
            elif token[0] == "[":
                ending = token[1:]
                body += (
                    f'<barline location="left"><ending number="{ending}" type="start"/></barline>'
                )
            elif token == "]":
                closes = True
            elif token in ("&", "&&"):
                body += f"<backup><duration>{self.position}</duration></backup>"
                self.staff += token == "&&"
                self.voice = 4 * self.staff - 3 if token == "&&" else self.voice + 1
                self.position = 0
            elif token[0] == "{":
                body += token[1:-1]
            else:
                body += self._note(token)

    def _note(self, token: str) -> str:
        match = _NOTE.fullmatch(token)
        assert match, f"not a note: {token}"
        flags, length = match["flags"], Fraction(match["length"] or 1)
        duration = 0 if "?" in flags else int(length * DIVISIONS)
        self.position += duration
        xml = ""
        for at, pitch in enumerate(match["pitches"].split("+")):
            key = self.voice, pitch
            ties = ["stop"] * (key in self.tied) + ["start"] * ("~" in flags)
            (self.tied.add if "~" in flags else self.tied.discard)(key)
            xml += "<note>"
            if "?" in flags:
                xml += "<grace/>" if "??" in flags else '<grace slash="yes"/>'
            xml += "<cue/>" * ("%" in flags) + "<chord/>" * bool(at) + _pitch(pitch)
            xml += f"<duration>{duration}</duration>" if duration else ""
            xml += "".join(f'<tie type="{kind}"/>' for kind in ties)
            xml += f"<voice>{self.voice}</voice>{_type(length)}"
            xml += f"<staff>{self.staff}</staff>" if self.has_staves else ""
            marks = "".join(f'<tied type="{kind}"/>' for kind in ties)
            if not at:
                marks += "".join(mark for flag, mark in _NOTATIONS.items() if flag in flags)
            xml += marks and f"<notations>{marks}</notations>"
            if not at:
                xml += "".join(self._lyrics(match["lyrics"] or "")) + (match["xml"] or "")
            xml += "</note>"
        return xml

    def _lyrics(self, lyrics: str) -> Iterator[str]:
        language = f' xml:lang="{self.language}"' if self.language else ""
        for number, text in enumerate(lyrics.split("/"), 1):
            if text == "_":
                yield f'<lyric number="{number}"><extend/></lyric>'
            elif text:
                kind = (("single", "begin"), ("end", "middle"))[text[0] == "-"][text[-1] == "-"]
                plain = escape(text.strip("-").replace("·", " "))
                yield (
                    f'<lyric number="{number}"><syllabic>{kind}</syllabic>'
                    f"<text{language}>{plain}</text></lyric>"
                )


def _pitch(name: str) -> str:
    if name == "r":
        return "<rest/>"
    alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>"}.get(name[1], "")
    return f"<pitch><step>{name[0]}</step>{alter}<octave>{name[-1]}</octave></pitch>"


def _type(length: Fraction) -> str:
    if name := _TYPES.get(str(length)):
        return f"<type>{name}</type>"
    if name := _TYPES.get(str(length * 2 / 3)):
        return f"<type>{name}</type><dot/>"
    return ""
