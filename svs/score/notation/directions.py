"""Marks from the elements between the notes: directions, sounds and barlines."""

import math
import re
import unicodedata
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from svs.score.notation.lyrics import numbers_in
from svs.score.notation.model import Kind, Mark
from svs.score.notation.terms import read_words

_LEVELS_DB = {
    "pppp": -15, "ppp": -12, "pp": -9, "p": -6, "mp": -3, "mf": 0, "f": 3, "ff": 6, "fff": 8,
    "fp": -6, "sfp": -6, "sfzp": -6, "sfpp": -9, "pf": 1.5,
}  # fmt: skip
_MEZZO_FORTE = 89  # MusicXML counts dynamics in percent of a forte
_SOUND_JUMPS = {
    "segno": Kind.SEGNO,
    "coda": Kind.CODA,
    "tocoda": Kind.TO_CODA,
    "dacapo": Kind.DA_CAPO,
    "dalsegno": Kind.DAL_SEGNO,
    "fine": Kind.FINE,
    "forward-repeat": Kind.FORWARD,
}


def number(text: str | None) -> float | None:
    """A finite number, also with a decimal comma."""
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def read_direction(direction: Element, at: int, shifted: int) -> Iterator[Mark]:
    """``shifted`` is where it is drawn, which for a hairpin is also where it is meant."""
    words = ""
    for item in direction.iterfind("direction-type/*"):
        if item.tag in ("words", "symbol"):
            words += " " + (item.text or "")
        elif item.tag == "dynamics":
            yield from read_dynamics(item, at)
        elif item.tag == "metronome":
            yield from _metronome(item, at)
        elif item.tag == "wedge":
            key, kind = item.get("number", "1"), item.get("type")
            if kind == "stop":
                yield Mark(Kind.HAIRPIN_END, shifted, text=key)
            elif kind in ("crescendo", "diminuendo"):
                yield Mark(Kind.HAIRPIN, shifted, 1 if kind == "crescendo" else -1, key)
        elif item.tag in ("segno", "coda"):
            words += " " + item.tag
    if (plain := words.strip()) in _LEVELS_DB:
        yield Mark(Kind.LEVEL, at, _LEVELS_DB[plain])
    elif plain:
        marks = list(read_words(plain, at))
        yield from marks
        if not any(mark.kind in _SOUND_JUMPS.values() for mark in marks):
            yield from _signs(direction, at)
    for sound in direction.iterfind("sound"):
        yield from read_sound(sound, at, levels=direction.find("*/dynamics") is None)


def read_sound(sound: Element, at: int, *, levels: bool = True) -> Iterator[Mark]:
    if (tempo := sound.get("tempo")) is not None:
        yield Mark(Kind.SOUND_TEMPO, at, number(tempo) or 0.0)
    if levels and (percent := number(sound.get("dynamics")) or 0) > 0:
        yield Mark(Kind.LEVEL, at, min(max(12 * math.log10(percent / _MEZZO_FORTE), -15), 8))
    for attribute, kind in _SOUND_JUMPS.items():
        if (name := sound.get(attribute, "no")) != "no":
            yield Mark(kind, at, text=name)


def read_dynamics(dynamics: Element, at: int) -> Iterator[Mark]:
    for item in dynamics:
        name = (item.text or "").strip() if item.tag == "other-dynamics" else item.tag
        name = re.sub(r"^(pppp)p+$|^(fff)f+$", r"\1\2", name)
        if name in _LEVELS_DB:
            yield Mark(Kind.LEVEL, at, _LEVELS_DB[name])
        if re.match("[sr]f|fz|fp", name):
            yield Mark(Kind.STRESS, at)


def read_barline(barline: Element, at: int) -> Iterator[Mark]:
    for item in barline:
        if item.tag == "repeat" and item.get("direction") == "forward":
            yield Mark(Kind.FORWARD, at)
        elif item.tag == "repeat":
            yield Mark(Kind.BACKWARD, at, number(item.get("times")) or 0)
        elif item.tag == "ending" and item.get("type") == "start":
            # Where the printed label lists more passes than the attribute, the label is right.
            label = max(item.get("number", ""), item.text or "", key=lambda t: len(numbers_in(t)))
            yield Mark(Kind.ENDING, at, text=label)
        elif item.tag == "ending":
            yield Mark(Kind.ENDING_END, at)
        elif item.tag == "fermata":
            yield Mark(Kind.FERMATA, at)
    yield from _signs(barline, at)


def _signs(element: Element, at: int) -> Iterator[Mark]:
    for tag, kind in (("segno", Kind.SEGNO), ("coda", Kind.CODA)):
        if element.find(f".//{tag}") is not None:
            yield Mark(kind, at, text=element.get(tag, ""))


def _metronome(metronome: Element, at: int) -> Iterator[Mark]:
    units: list[str] = []
    for item in metronome:
        if item.tag == "beat-unit":
            units.append((item.text or "").strip())
        elif item.tag == "beat-unit-dot" and units:
            units[-1] += "."
    text = unicodedata.normalize("NFKC", metronome.findtext("per-minute", "")[:100])
    rates = [number(rate) or 0.0 for rate in re.findall(r"\d+(?:[.,]\d+)?", text)[:2]]
    if units and rates:  # "ca 72" is 72, and "60-66" is 63
        yield Mark(Kind.METRONOME, at, sum(rates) / len(rates), units[0])
    elif len(units) == 2:
        yield Mark(Kind.MODULATION, at, text="=".join(units))
