"""What music21 knows of musical terms. It takes half a second to import, so it is asked last."""

import re
from functools import lru_cache


@lru_cache(maxsize=64)
def quarters(value: str) -> float | None:
    """The length of a note value such as "half" or "quarter.", with a full stop for each dot.

    Tied values are joined by a plus sign.
    """
    if "+" in value:
        return sum(quarters(term) or 0 for term in value.split("+")[:16]) or None
    if value == "quarter":
        return 1.0
    from music21 import duration

    name = value.rstrip(".")
    plain = duration.typeToDuration.get({"long": "longa"}.get(name, name))
    return plain * (2 - 0.5 ** (len(value) - len(name))) if plain else None


@lru_cache(maxsize=256)
def tempo_of(words: str) -> float | None:
    """The usual tempo for words such as "Allegro moderato", in quarter notes a minute."""
    from music21 import tempo

    text = re.sub(r"\b(slow|moderate)ly\b", r"\1", words.lower())
    found = [
        (match.start(), -len(term), value)
        for term, value in tempo.defaultTempoValues.items()
        if (match := re.search(rf"\b{term}\b", text))
    ]
    return float(min(found)[2]) if found else None


@lru_cache(maxsize=64)
def alteration(accidental: str) -> float:
    """The semitones of a printed accidental, for notes that do not state them."""
    from music21 import pitch
    from music21.musicxml.xmlToM21 import MeasureParser

    name = MeasureParser.mxAccidentalNameToM21.get(accidental, accidental)
    return float(pitch.Accidental(name).alter) if pitch.isValidAccidentalName(name) else 0.0


@lru_cache(maxsize=256)
def is_instrument(name: str) -> bool:
    """Whether the name is an instrument's, and not a voice's, in any of seven languages."""
    if not name:
        return False
    from music21 import exceptions21, instrument

    try:
        return not isinstance(instrument.fromString(name[:80]), instrument.Vocalist)
    except exceptions21.Music21Exception:
        return False
