"""A time signature's length, and its beats as they are conducted."""

from xml.etree.ElementTree import Element

from svs.score.notation.directions import number
from svs.score.notation.model import QUARTER

_LONGEST = 1e6  # quarter notes
_MOST_BEATS = 64


def read_time(time: Element) -> tuple[int | None, tuple[int, ...]]:
    """A full bar's ticks, and each beat's. 6/8 has two beats, and 3+2/8 has two unequal ones."""
    quarters = 0.0
    beats: list[float] = []
    for upper, lower in zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False):
        terms = [number(term) or 0 for term in (upper.text or "").split("+")]
        count, unit = sum(terms), 4 / (number(lower.text) or 4)
        quarters += count * unit
        if len(terms) > 1 and unit < 1:
            beats += [term * unit for term in terms]
        elif 0 < count <= _MOST_BEATS:
            group = 3 if count > 3 and count % 3 == 0 else 1
            beats += [group * unit] * int(count // group) + [count % group * unit]
    if not 0 < quarters < _LONGEST:
        return None, ()
    ticks = [round(beat * QUARTER) for beat in beats if 1 / 16 <= beat <= quarters]
    return round(quarters * QUARTER), tuple(ticks[:_MOST_BEATS])
