"""Decorations, chord symbols and annotations, as MusicXML."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared import marks

SHORTHANDS = {
    ".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda",
    "P": "uppermordent", "S": "segno", "T": "trill", "u": "upbow", "v": "downbow",
}  # fmt: skip
_NOTATIONS = {
    "fermata": "fermata", "invertedfermata": "fermata", "staccato": "staccato",
    "wedge": "staccatissimo", "tenuto": "tenuto", "accent": "accent", "emphasis": "accent",
    ">": "accent", "^": "strong-accent", "marcato": "strong-accent", "breath": "breath-mark",
    "trill": "trill-mark", "trill(": "trill-mark", "turn": "turn", "invertedturn": "inverted-turn",
    "mordent": "mordent", "lowermordent": "mordent", "uppermordent": "inverted-mordent",
    "pralltriller": "inverted-mordent",
}  # fmt: skip
_WEDGES = {
    "crescendo(": "crescendo", "<(": "crescendo", "diminuendo(": "diminuendo", ">(": "diminuendo",
    "crescendo)": "stop", "<)": "stop", "diminuendo)": "stop", ">)": "stop",
}  # fmt: skip
_JUMPS = {
    "D.C.": "D.C.", "dacapo": "D.C.", "D.S.": "D.S.", "dacoda": "To Coda", "fine": "Fine",
    "D.C.alfine": "D.C. al Fine", "D.C.alcoda": "D.C. al Coda", "D.S.alfine": "D.S. al Fine",
    "D.S.alcoda": "D.S. al Coda",
}  # fmt: skip


def notations(decorations: Sequence[str]) -> list[Element]:
    """What they put on their note. As the standard asks, unknown ones are ignored."""
    return [marks.notation(_NOTATIONS[name]) for name in decorations if name in _NOTATIONS]


def directions(decorations: Sequence[str]) -> list[Element]:
    """What they put over the staff."""
    return [element for element in map(_direction, decorations) if element is not None]


def _direction(name: str) -> Element | None:
    if re.fullmatch("p{1,4}|f{1,4}|m[pf]|sfz?|fp|segno|coda", name):
        return marks.direction(name)
    if name in _WEDGES:
        return marks.wedge(_WEDGES[name])
    return words(_JUMPS[name]) if name in _JUMPS else None


def words(text: str) -> Element:
    return marks.words(unescape(text))


def quoted(text: str) -> Element:
    """A chord symbol, or else words such as "^rit."."""
    symbol = marks.chord_symbol(text)
    return words(text.lstrip("^_<>@")) if symbol is None else symbol
