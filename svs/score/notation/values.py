"""A note's pitch and length."""

from xml.etree.ElementTree import Element

from svs.core.errors import SvsError
from svs.score.notation import music21
from svs.score.notation.directions import number

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


def read_pitch(item: Element, transposition: float) -> float | None:
    """As it sounds; None for a rest."""
    pitch = item.find("pitch")
    if pitch is None:
        return None
    step, octave = pitch.findtext("step", "").strip(), pitch.findtext("octave", "").strip()
    height = number(octave)
    if text := pitch.findtext("alter", "").strip():
        alter = number(text)
    else:
        accidental = item.findtext("accidental", "").strip()
        alter = 0.0 if accidental in ("", "natural") else music21.alteration(accidental)
    if step.upper() in STEPS and height is not None and alter is not None:
        midi = 12 * (height + 1) + STEPS[step.upper()] + alter
        midi += transposition
        if 0 <= midi < 144:
            return midi
    altered = f" altered by '{text[:20]}'" if text else ""
    raise SvsError(f"'{step[:20]}{octave[:20]}'{altered} is not a pitch that can be sounded.")


def printed_length(note: Element) -> float:
    """In quarter notes, from the note's shape."""
    shape = note.findtext("type", "").strip()
    length = music21.quarters(shape + "." * len(note.findall("dot"))) if shape else None
    actual = number(note.findtext("time-modification/actual-notes")) or 1
    normal = number(note.findtext("time-modification/normal-notes")) or 1
    return (length or 0.0) * min(max(normal / actual, 0.01), 100)


def read_divisions(text: str | None) -> float | None:
    value = number(text)
    return value if value and 1e-3 < value < 1e12 else None


def first_divisions(part: Element) -> float:
    """The divisions for notes that come before any are stated."""
    for element in part.iter("divisions"):
        if value := read_divisions(element.text):
            return value
    for note in part.iter("note"):
        if (duration := read_divisions(note.findtext("duration"))) and (
            length := printed_length(note)
        ):
            return duration / length
    return 1.0
