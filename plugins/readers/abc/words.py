"""The w: lines of one voice, laid under its notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared.notation import Event, Lyric
from svs.plugin import SvsError

_TOKEN = re.compile(r"(?:\\-|[^\s_*|-])+|[_*|-]|\s+")
_TYPED_HYPHEN = re.compile(r"[‐‑]|(?<=\w)–(?=\s|\w)")
_MOST_VERSES = 200


class Slot(NamedTuple):
    """A note that can take a syllable."""

    event: Event
    bar: int
    opens_bar: bool  # no rest stands between it and the barline


@dataclass(slots=True)
class Underlay:
    slots: list[Slot] = field(default_factory=list)
    line_start: int = 0  # the first slot of the latest line of music
    _first: int = 0  # the slots that the latest w: lines belong to
    _end: int = 0
    _verse: int = 0
    _open: dict[int, Lyric] = field(default_factory=dict)  # each verse's last syllable

    def add(self, text: str, *, strict: bool) -> str:
        """Lay one line. Gives the syllables for which there are no notes."""
        tokens = _TOKEN.findall(_TYPED_HYPHEN.sub("-", unescape(text.removesuffix("\\"))))
        if self._end < len(self.slots):
            # Version 2.1 goes back to the last note with words. Older files mean the line above.
            notes = sum(not token.isspace() and token not in "-|" for token in tokens)
            fits = notes <= len(self.slots) - self.line_start + 1
            self._first = max(self._end, self.line_start if fits and not strict else 0)
            self._end, self._verse = len(self.slots), 0
        self._verse += 1
        if self._verse > _MOST_VERSES:
            raise SvsError(f"there are over {_MOST_VERSES} verses. Remove some.")
        return self._lay(tokens)

    def _lay(self, tokens: Sequence[str]) -> str:
        at, lost = self._first, []
        barred = at  # a bar sign moves on to the first barline after this slot
        for before, token in zip(["", *tokens], tokens, strict=False):
            last = self._open.get(self._verse)
            if token == "|":
                at = barred = self._next_bar(at, barred)
            elif token == "-":
                if last:
                    last.ends_word = False
                at += not before.strip(" \t-*_|") and before != "_"
            elif token in "_*":
                if last and token == "_":
                    last.extended = True
                at += 1
            elif not token.isspace():
                text = token.replace("~", " ").replace("\\-", "-").strip()
                if at >= self._end:
                    lost.append(text)
                elif re.search(r"[^\W\d_]", text):
                    lyric = Lyric(text.rstrip("-"), last is None or last.ends_word)
                    self.slots[at].event.lyrics[self._verse] = self._open[self._verse] = lyric
                at += 1
        return " ".join(text for text in lost if re.search(r"\w", text))

    def _next_bar(self, at: int, barred: int) -> int:
        slots = self.slots
        if at >= self._end or (at == barred == self._first and slots[at].opens_bar):
            return at
        if at == barred and at > self._first:
            at += 1  # two signs in a row pass over a whole bar
        while at < self._end and at > self._first and slots[at].bar == slots[at - 1].bar:
            at += 1
        return at
