"""The articulations, fermatas and caesuras of MusicXML 4.0."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.markings import Articulation
from svs.score.notation.model import Kind, Mark, WrittenNote

# The plain mark that each is a kind of, and what sets it apart.
_ARTICULATIONS = {
    "staccato": ("staccato", Articulation.NONE),
    "staccatissimo": ("staccato", Articulation.STACCATISSIMO),
    "spiccato": ("staccato", Articulation.SPICCATO),
    "detached-legato": (None, Articulation.PORTATO),
    "tenuto": (None, Articulation.TENUTO),
    "accent": ("accent", Articulation.NONE),
    "strong-accent": ("accent", Articulation.MARCATO),
    "stress": (None, Articulation.STRESS),
    "unstress": (None, Articulation.UNSTRESS),
    "soft-accent": (None, Articulation.SOFT_ACCENT),
    "breath-mark": ("breath", Articulation.NONE),
    "caesura": ("breath", Articulation.NONE),
}
_GLYPH = late_pattern(r"artic(\w+?)(?:Wedge|Stroke)?(?:Above|Below)")
_GLYPH_WORDS = {"Marcato": "strong-accent", "SoftAccent": "soft-accent"}
# The time that each adds, as a multiple of a plain fermata's on a note or on a barline.
_FERMATAS = {
    "double-angled": 0.25, "angled": 0.5, "half-curve": 0.6, "curlew": 1.5, "double-dot": 1.75,
    "square": 2.0, "double-square": 3.0,
}  # fmt: skip
_CAESURAS = {"short": 0.4, "single": 0.5, "curved": 0.6, "normal": 0.75, "thick": 1.25}


def read_articulations(articulations: Element, note: WrittenNote) -> Iterator[Mark]:
    """Sets them on the note. A caesura stops all parts, so it also gives a mark for the bar."""
    for item in articulations:
        for tag in named_by_glyph(item) or [item.tag]:
            plain, kind = _ARTICULATIONS.get(tag, (None, Articulation.NONE))
            note.articulations |= kind
            if plain:
                setattr(note, plain, True)
        if item.tag == "caesura" and note.end > note.start:
            yield caesura(note.end, (item.text or "").strip())


def named_by_glyph(item: Element) -> list[str]:
    """The marks that an ``<other-articulation>`` combines, by its SMuFL name."""
    match = _GLYPH.fullmatch(item.get("smufl", "")) if item.tag == "other-articulation" else None
    words = re.findall("SoftAccent|[A-Z][a-z]+", match[1]) if match else []
    tags = [_GLYPH_WORDS.get(word, word.lower()) for word in words]
    return tags if _ARTICULATIONS.keys() >= set(tags) else []


def caesura(at: int, shape: str = "normal") -> Mark:
    return Mark(Kind.FERMATA, at, _CAESURAS.get(shape, _CAESURAS["normal"]))


def read_fermata(fermata: Element, at: int, length: int = 0) -> Mark:
    """``length`` is that of its note. On a barline it has none."""
    return Mark(Kind.FERMATA, at, _FERMATAS.get((fermata.text or "").strip(), 1.0), length=length)
