"""Decorations, chord symbols and annotations, as MusicXML."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared.musicxml import add, make

SHORTHANDS = {
    ".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda",
    "P": "uppermordent", "S": "segno", "T": "trill", "u": "upbow", "v": "downbow",
}  # fmt: skip
_NOTATIONS = {
    "fermata": "fermata", "invertedfermata": "fermata", "staccato": "articulations/staccato",
    "wedge": "articulations/staccatissimo", "tenuto": "articulations/tenuto",
    "accent": "articulations/accent", "emphasis": "articulations/accent",
    ">": "articulations/accent", "^": "articulations/strong-accent",
    "marcato": "articulations/strong-accent", "breath": "articulations/breath-mark",
    "trill": "ornaments/trill-mark", "trill(": "ornaments/trill-mark", "turn": "ornaments/turn",
    "invertedturn": "ornaments/inverted-turn", "mordent": "ornaments/mordent",
    "lowermordent": "ornaments/mordent", "uppermordent": "ornaments/inverted-mordent",
    "pralltriller": "ornaments/inverted-mordent",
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
_KINDS = {
    "": "major", "maj": "major", "m": "minor", "min": "minor", "7": "dominant",
    "m7": "minor-seventh", "min7": "minor-seventh", "maj7": "major-seventh",
    "M7": "major-seventh", "dim": "diminished", "o": "diminished", "dim7": "diminished-seventh",
    "aug": "augmented", "+": "augmented", "6": "major-sixth", "m6": "minor-sixth",
    "9": "dominant-ninth", "m9": "minor-ninth", "maj9": "major-ninth", "11": "dominant-11th",
    "13": "dominant-13th", "sus": "suspended-fourth", "sus4": "suspended-fourth",
    "7sus4": "suspended-fourth", "sus2": "suspended-second", "m7b5": "half-diminished",
    "5": "power", "add9": "major",
}  # fmt: skip
_CHORD = re.compile(r"([A-G])([#b♯♭]?)([\w+]*)(?:/([A-Ga-g])([#b♯♭]?))?\s*(?:\(.*\))?")


def notations(decorations: Sequence[str]) -> list[Element]:
    """What they put on their note. As the standard asks, unknown ones are passed over."""
    return [make(_NOTATIONS[name]) for name in decorations if name in _NOTATIONS]


def directions(decorations: Sequence[str]) -> list[Element]:
    """What they put over the staff."""
    return [element for element in map(_direction, decorations) if element is not None]


def _direction(name: str) -> Element | None:
    if re.fullmatch("p{1,4}|f{1,4}|m[pf]|sfz?|fp", name):
        return make(f"direction/direction-type/dynamics/{name}")
    if name in _WEDGES:
        return make("direction/direction-type/wedge", type=_WEDGES[name])
    if name in ("segno", "coda"):
        return make(f"direction/direction-type/{name}")
    return words(_JUMPS[name]) if name in _JUMPS else None


def words(text: str) -> Element:
    return make("direction/direction-type/words", unescape(text))


def quoted(text: str) -> Element:
    """A chord symbol, or else words such as "^rit."."""
    match = _CHORD.fullmatch(text.strip())
    if not match or match[3] not in _KINDS:
        return words(text.lstrip("^_<>@"))
    harmony = Element("harmony")
    _chord_note(harmony, "root", match[1], match[2])
    add(harmony, "kind", _KINDS[match[3]], text=match[3])
    if match[4]:
        _chord_note(harmony, "bass", match[4].upper(), match[5])
    return harmony


def _chord_note(harmony: Element, role: str, step: str, sign: str) -> None:
    element = add(harmony, role)
    add(element, f"{role}-step", step)
    if sign:
        add(element, f"{role}-alter", 1 if sign in "#♯" else -1)
