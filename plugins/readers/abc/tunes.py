"""A file's tunes, each as its fields and lines of music."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cantilena_plugins.readers.abc.signs import RETYPED, is_music, resembles_music
from cantilena_plugins.readers.abc.text import unescape
from svs.plugin import SvsError

UNREAD = "?"  # in place of a field's letter, for a line that is left out with a warning
_FIELD = re.compile(r"([A-Za-zＡ-Ｚｗ+])[^\S\n]{0,3}[:：](?![|:\]])(.*)|(w):(.*)")
_NUMBERED = re.compile(r"(?m)^[^\S\n]*[XＸ][^\S\n]{0,3}[:：]")
_COMMENT = re.compile(r"(?<!\\)%.*")
_FOR_ALL_TUNES = "CILMUm"  # the fields of a file's header that bear on its tunes
_MOST_TUNES = 50_000


class Line(NamedTuple):
    number: int
    field: str  # its letter; none for music. A %% directive counts as I:
    text: str


@dataclass(slots=True)
class Tune:
    reference: str  # its X: number
    lines: list[Line] = field(default_factory=list)
    title: str = ""
    has_key: bool = False


def split_tunes(text: str) -> list[Tune]:
    """By the standard an empty line ends a tune. Here the tune goes on if music follows."""
    header: list[Line] = []
    tunes: list[Tune] = []
    paused = False
    numbered = bool(_NUMBERED.search(text))
    for line in _lines(text):
        if not line.field and not line.text:
            paused = True
            continue
        untitled = not tunes or (paused and tunes[-1].has_key)
        opens = line.field == "T" or (line.field == "K" and not tunes)
        if line.field == "X" or (untitled and opens and not (numbered and not tunes)):
            reference = line.text.translate(RETYPED).lstrip("0") if line.field == "X" else ""
            tunes.append(Tune(reference or str(len(tunes) + 1), header[-200:]))
            if len(tunes) > _MOST_TUNES:
                raise SvsError(f"the file has over {_MOST_TUNES:,} tunes. Split it.")
        elif not tunes:
            if line.field and (line.field in _FOR_ALL_TUNES or not numbered):
                header.append(line)
            continue
        elif not line.field and (paused or not tunes[-1].has_key) and not is_music(line.text):
            # Prose may follow a tune, but its header holds only fields.
            if not (tunes[-1].has_key or paused) or resembles_music(line.text):
                tunes[-1].lines.append(line._replace(field=UNREAD))
            continue
        tune, paused = tunes[-1], paused and line.field in ("I", "W")
        tune.lines.append(line)
        tune.has_key |= line.field == "K"
        if line.field == "T":
            tune.title = tune.title or unescape(line.text)
    tunes = [tune for tune in tunes if tune.has_key or (tune.reference and numbered)]
    if not tunes:
        raise SvsError(
            "there is no tune in it. An ABC tune begins with X:1, and K: ends its header."
        )
    return tunes


def _lines(text: str) -> Iterator[Line]:
    """Without comments and PostScript, and with continued fields joined."""
    held: Line | None = None
    for line in _raw_lines(text):
        goes_on = held and held.field == line.field == "w" and held.text.endswith("\\")
        if held and held.field and (line.field == "+" or goes_on):
            held = held._replace(text=f"{held.text[:100_000].removesuffix(chr(92))} {line.text}")
            continue
        if held:
            yield held
        held = line
    if held:
        yield held


def _raw_lines(text: str) -> Iterator[Line]:
    block = 0  # the line on which a block of text or PostScript began
    in_text = False
    for number, raw in enumerate(text.split("\n"), 1):
        raw = raw.strip()
        if block or raw.startswith("%%begin"):
            in_text = raw.startswith("%%begintext") or (in_text and bool(block))
            edge = raw.startswith(("%%begin", "%%end"))
            block = 0 if raw.startswith("%%end") else block or number
            if in_text:  # hymnals print their further verses so
                yield Line(number, "W", "" if edge else raw.removeprefix("%%").strip()[:1000])
        elif raw.startswith("%%"):
            yield Line(number, "I", _COMMENT.sub("", raw[2:]).strip())
        elif (bare := _COMMENT.sub("", raw).strip()) or not raw:
            match = _FIELD.fullmatch(bare)
            if match:
                letter = (match[1] or match[3]).translate(RETYPED)
                yield Line(number, letter, (match[2] or match[4] or "").strip())
            else:
                yield Line(number, "", bare)
    if block:
        raise SvsError(f"line {block}: this %%begin has no %%end. The file may be cut short.")
