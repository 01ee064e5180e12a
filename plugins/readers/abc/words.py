"""The w: lines of one voice, laid under its notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared.notation import Event, Lyric
from cantilena_plugins.readers.shared.words import SUNG
from svs.plugin import SvsError

_TOKEN = re.compile(r"(?:\\-|[^\s_*|-])+|[_*|-]|\s+")
_TYPED_HYPHEN = re.compile(r"[‐‑]|(?<=\w)–(?=\s|\w)")
_LABEL = re.compile(r"(?<![^\s|])\d{1,2}[.)]\s+")
_MOST_VERSES = 200


class Slot(NamedTuple):
    """A note that can take a syllable."""

    event: Event
    bar: int


class Start(NamedTuple):
    """Where a line of music begins."""

    slot: int = 0
    bar: int = 0
    with_barline: bool = False


@dataclass(slots=True)
class Underlay:
    slots: list[Slot] = field(default_factory=list)
    _lines: list[Start] = field(default_factory=list)  # those since the last w:
    _start: Start = field(default_factory=Start)  # of the notes that the latest w: lines are for
    _verse: int = 0
    _open: dict[int, Lyric] = field(default_factory=dict)  # each verse's last syllable

    def start_line(self, bar: int, *, with_barline: bool) -> None:
        self._lines.append(Start(len(self.slots), bar, with_barline))

    def add(self, text: str, bar: int, *, strict: bool) -> str:
        """Lay one line under the music up to ``bar``. Gives the syllables that find no notes."""
        text = _TYPED_HYPHEN.sub("-", unescape(text.removesuffix("\\")))
        # A verse's number is joined to its first word by ~, but that is often forgotten.
        bare = _LABEL.sub("", text)
        open_notes = len(self.slots) - (self._lines[-1] if self._lines else self._start).slot
        needed = _notes(bare)
        tokens = _TOKEN.findall(text if needed + 1 == open_notes and "|" not in text else bare)
        signs = tokens.count("|")
        if self._lines:
            # Version 2.1 goes back to the last note with words. Older files mean the line above.
            last = self._lines[-1]
            fits = needed <= open_notes + 1 and signs <= bar - last.bar + 1
            self._start = last if fits and not strict else self._lines[0]
            self._lines, self._verse = [], 0
        self._verse += 1
        if self._verse > _MOST_VERSES:
            raise SvsError(f"there are over {_MOST_VERSES} verses. Remove some.")
        # An opening | may only copy the barline with which the music opens.
        closes_each = tokens[-1:] == ["|"] and signs == bar - self._start.bar
        copied = tokens[:1] == ["|"] and self._start.with_barline and not closes_each
        return self._lay(tokens[copied:])

    def _lay(self, tokens: Sequence[str]) -> str:
        slots, (at, bar, _), lost = self.slots, self._start, []
        for before, token in zip(["", *tokens], tokens, strict=False):
            last = self._open.get(self._verse)
            if token == "|":
                bar += 1
                while at < len(slots) and slots[at].bar < bar:
                    at += 1
                continue
            if last and token == "-":
                last.ends_word = False
            if last and token == "_":
                last.extended = True
            # A hyphen takes a note of its own only where it follows no syllable.
            if token.isspace() or (token == "-" and before.strip(" \t-|") != ""):
                continue
            text = token.replace("~", " ").replace("\\-", "-").strip()
            if at >= len(slots):
                lost.append(text)
                continue
            if SUNG.search(text):
                lyric = Lyric(text.rstrip("-"), last is None or last.ends_word)
                slots[at].event.lyrics[self._verse] = self._open[self._verse] = lyric
            at, bar = at + 1, slots[at].bar
        return " ".join(text for text in lost if SUNG.search(text))


def _notes(text: str) -> int:
    """About how many notes a line takes."""
    return sum(not token.isspace() and token not in "-|" for token in _TOKEN.findall(text))
