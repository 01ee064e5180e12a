"""A chord symbol's pitch classes."""

from xml.etree.ElementTree import Element

from svs.score.notation.directions import number
from svs.score.notation.model import ChordSymbol
from svs.score.notation.values import STEPS

_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_KINDS = {  # degrees of the root's major scale
    "major": "1 3 5", "minor": "1 b3 5", "augmented": "1 3 #5", "diminished": "1 b3 b5",
    "dominant": "1 3 5 b7", "dominant-seventh": "1 3 5 b7", "major-seventh": "1 3 5 7",
    "minor-seventh": "1 b3 5 b7", "diminished-seventh": "1 b3 b5 bb7",
    "augmented-seventh": "1 3 #5 b7", "half-diminished": "1 b3 b5 b7", "major-minor": "1 b3 5 7",
    "major-sixth": "1 3 5 6", "minor-sixth": "1 b3 5 6", "dominant-ninth": "1 3 5 b7 9",
    "major-ninth": "1 3 5 7 9", "minor-ninth": "1 b3 5 b7 9", "augmented-ninth": "1 3 #5 b7 9",
    "dominant-11th": "1 5 b7 9 11", "major-11th": "1 3 5 7 9 11", "minor-11th": "1 b3 5 b7 9 11",
    "dominant-13th": "1 3 b7 9 13", "major-13th": "1 3 7 9 13", "minor-13th": "1 b3 b7 9 13",
    "suspended-second": "1 2 5", "suspended-fourth": "1 4 5", "power": "1 5", "pedal": "1",
    "neapolitan": "1 3 5", "italian": "1 3 #6", "french": "1 3 #4 #6", "german": "1 3 5 #6",
    "tristan": "1 #4 #6 #9", "other": "",
}  # fmt: skip


def read_harmony(harmony: Element, at: int, transposition: float) -> ChordSymbol | None:
    """None if it is given as a numeral, or as a kind that is not known."""
    kind = harmony.findtext("kind", "").strip().lower() or "major"
    if kind == "none":
        return ChordSymbol(at, None, ())
    root = _pitch_class(harmony, "root", transposition)
    if root is None or kind not in _KINDS:
        return None
    degrees = {
        int(name.lstrip("b#")): name.count("#") - name.count("b") for name in _KINDS[kind].split()
    }
    for degree in harmony.iterfind("degree"):
        value = int(number(degree.findtext("degree-value")) or 0)
        alter = round(number(degree.findtext("degree-alter")) or 0)
        change = degree.findtext("degree-type", "").strip()
        if change == "subtract":
            degrees.pop(value, None)
        elif value > 0:  # what is added is counted from a dominant chord
            plain = -(value == 7)
            degrees[value] = alter + (degrees.get(value, plain) if change == "alter" else plain)
    if not degrees:
        return None
    tones = [
        (root + _MAJOR_SCALE[(value - 1) % 7] + alter) % 12
        for value, alter in sorted(({1: 0} | degrees).items())
    ]
    bass = _pitch_class(harmony, "bass", transposition)
    if bass is None:
        bass = tones[int(number(harmony.findtext("inversion")) or 0) % len(tones)]
    return ChordSymbol(at, bass, tuple(dict.fromkeys(tones)))


def _pitch_class(harmony: Element, tag: str, transposition: float) -> int | None:
    step = STEPS.get(harmony.findtext(f"{tag}/{tag}-step", "").strip().upper())
    alter = number(harmony.findtext(f"{tag}/{tag}-alter")) or 0
    return None if step is None else (step + round(alter) + round(transposition)) % 12
