"""The notation that would change the sound, and that is not performed."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from svs.score.notation.directions import number
from svs.score.notation.markings.articulations import named_by_glyph
from svs.score.notation.model import Kind, Mark

_ELEMENTS = {
    "tremolo": "tremolos",
    "other-ornament": "unnamed ornaments",
    "other-articulation": "unnamed articulations",
    "other-technical": "unnamed techniques",
    "stopped": "stopped-note signs",
    "half-muted": "mutes",
    "flip": "flips",
    "smear": "smears",
    "bend": "bends",
    "harmonic": "harmonics",
    "figured-bass": "bass figures",
    "beat-repeat": "beat-repeat signs",
    "laughing": "laughs",
    "ipa": "<ipa> pronunciations",
    "mute": "mutes",
    "harmon-mute": "mutes",
    "string-mute": "mutes",
    "semi-pitched": "semi-pitched sounds",
    "damp": "damping signs",
    "damp-all": "damping signs",
}
_ATTRIBUTES = {
    "note": {
        "attack": "shifted attacks and releases",
        "release": "shifted attacks and releases",
        "dynamics": "the velocities of single notes",
        "pizzicato": "pizzicatos",
    },
    "grace": {"make-time": "pauses for grace notes"},
    "sound": {
        "pizzicato": "pizzicatos",
        "soft-pedal": "soft pedal marks",
        "sostenuto-pedal": "sostenuto pedal marks",
    },
}
_TAGS = {*_ELEMENTS, *_ATTRIBUTES, "pedal", "tied"}


def unperformed(measure: Element, marks: Iterable[Mark]) -> list[str]:
    """What the bar has of it: kinds of notation in the plural, and words in quotes."""
    found = [f"'{mark.text}'" for mark in marks if mark.kind is Kind.UNKNOWN]
    for item in measure.iter():
        if item.tag not in _TAGS or named_by_glyph(item):
            continue
        if item.tag in _ELEMENTS:
            if item.get("type") not in ("stop", "off") and (item.text or "").strip() != "off":
                found.append(_ELEMENTS[item.tag])
        elif item.get("type") == "sostenuto":
            found.append("sostenuto pedal marks")
        elif item.get("type") == "let-ring":
            found.append("let-ring ties")
        elif item.attrib:
            for name, plural in _ATTRIBUTES.get(item.tag, {}).items():
                if (value := item.get(name, "no")) != "no" and number(value) != 0:
                    found.append(plural)
    return found
