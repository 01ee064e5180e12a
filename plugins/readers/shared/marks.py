"""Articulations, dynamics, slurs and words as MusicXML elements, by their MusicXML names."""

import re
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.shared.musicxml import add, make
from cantilena_plugins.readers.shared.notation import Event

_ORNAMENTS = ("trill-mark", "turn", "inverted-turn", "mordent", "inverted-mordent")
_DYNAMIC = re.compile("p{1,5}|f{1,5}|m[pf]|sf{1,2}z?|sfp{1,2}|rfz?|f[pz]")
_CHORD = re.compile(r"([A-G])([#b♯♭]?)([\w+]*)(?:/([A-Ga-g])([#b♯♭]?))?\s*(?:\(.*\))?")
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


def notation(name: str) -> Element:
    """A fermata, an ornament or an articulation."""
    if name == "fermata":
        return make(name)
    return make(f"{'ornaments' if name in _ORNAMENTS else 'articulations'}/{name}")


def direction(text: str) -> Element:
    """A dynamic such as "mf", the sign "segno" or "coda", or else words."""
    if _DYNAMIC.fullmatch(text):
        return make(f"direction/direction-type/dynamics/{text}")
    return make(f"direction/direction-type/{text}") if text in ("segno", "coda") else words(text)


def words(text: str) -> Element:
    return make("direction/direction-type/words", text[:1000])


def wedge(kind: str) -> Element:
    """The start of a "crescendo" or a "diminuendo", or its "stop"."""
    return make("direction/direction-type/wedge", type=kind)


def add_slur(first: Event, last: Event, layer: int = 0) -> None:
    if first is not last:
        first.notations.append(make("slur", type="start", number=str(layer % 16 + 1)))
        last.notations.insert(0, make("slur", type="stop", number=str(layer % 16 + 1)))


def chord_symbol(text: str) -> Element | None:
    match = _CHORD.fullmatch(text.strip())
    if not match or match[3] not in _KINDS:
        return None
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
