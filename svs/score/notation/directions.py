"""Marks from the elements between the notes: directions, sounds and barlines."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.notation.markings.articulations import read_fermata
from svs.score.notation.markings.dynamics import dynamics_text, read_wedge
from svs.score.notation.model import QUARTER, Kind, Mark
from svs.score.notation.passes import numbers_in, time_only
from svs.score.notation.terms import read_words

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
_PEDALS = {"start": (1,), "resume": (1,), "change": (0, 1), "stop": (0,)}
_DOUBLE_BARS = {"light-light": 0, "light-heavy": 1, "heavy-heavy": 1, "heavy": 1}
_EXPRESSIVE = (
    Kind.LEVEL, Kind.LEVEL_STEP, Kind.NIENTE, Kind.STRESS, Kind.HAIRPIN, Kind.MANNER,
    Kind.ARTICULATION,
)  # fmt: skip
_SIGN = "\0"  # sets the dynamics off from the words beside them
_QUALIFIER = late_pattern(r"\b(?:sub(?:ito)?|pi[uù]|meno|poco|al)\b", re.IGNORECASE)
_FARTHEST = 1e6  # quarter notes


def number(text: str | None) -> float | None:
    """A finite number, also with a decimal comma."""
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def offset(element: Element, at: int, divisions: float) -> int:
    """The tick to which an element's ``<offset>`` moves it."""
    quarters = (number(element.findtext("offset")) or 0) / divisions
    return max(0, at + round(min(max(quarters, -_FARTHEST), _FARTHEST) * QUARTER))


def read_direction(direction: Element, at: int, divisions: float) -> list[Mark]:
    drawn = offset(direction, at, divisions)
    heard = drawn if direction.find("offset[@sound='yes']") is not None else at
    sounds = direction.findall("sound")
    # The printed marks stand for the sound, so they share its place and its passes.
    for sound in sounds:
        if sound.find("offset") is not None:
            heard = offset(sound, at, divisions)
    marks = list(_printed(direction, heard, drawn))
    for sound in sounds:
        marks += read_sound(sound, heard, levels=direction.find("*/dynamics") is None)
    staff = int(number(direction.findtext("staff")) or 1)
    marks = [replace(m, staff=staff) if m.kind is Kind.MANNER else m for m in marks]
    passes = next(filter(None, map(time_only, sounds)), None)
    only = next((mark for mark in marks if mark.kind is Kind.ONLY), None)
    if only and len(marks) > 1:  # the words are about the dynamic beside them
        marks.remove(only)
        passes = passes or only.passes
    elif only:
        return [replace(only, staff=staff)]
    elif passes is None:
        passes = next((mark.passes for mark in marks if mark.passes), None)
    return [replace(mark, passes=passes) for mark in marks] if passes else marks


def _printed(direction: Element, at: int, shifted: int) -> Iterator[Mark]:
    """``shifted`` is where it is drawn, which for a hairpin or a pedal is where it is meant."""
    # A small offset only tidies the page. A large one puts a marking inside a held note.
    meant = shifted if abs(shifted - at) >= QUARTER else at
    words, dashes = "", None
    for item in direction.iterfind("direction-type/*"):
        if item.tag in ("words", "symbol"):
            words += " " + (item.text or "")
        elif item.tag == "dynamics":
            words += f" {_SIGN}{dynamics_text(item)}{_SIGN}"
        elif item.tag == "metronome":
            yield from _metronome(item, at)
        elif item.tag == "wedge":
            yield from read_wedge(item, shifted)
        elif item.tag == "dashes" and item.get("type") == "stop":
            yield Mark(Kind.HAIRPIN_END, shifted, text=f"dashes {item.get('number', '1')}")
        elif item.tag == "dashes":
            dashes = f"dashes {item.get('number', '1')}"
        elif item.tag == "pedal":
            for down in _PEDALS.get(item.get("type", ""), ()):
                yield Mark(Kind.PEDAL, shifted, down)
        elif item.tag in ("segno", "coda"):
            words += " " + item.tag
    if words.strip():
        marks = _read_text(direction, words, at)
        for mark in marks:
            if mark.kind is Kind.HAIRPIN and dashes:
                mark = replace(mark, text=dashes)
            yield replace(mark, at=meant) if mark.kind in _EXPRESSIVE else mark
        if not any(mark.kind in _SOUND_JUMPS.values() for mark in marks):
            yield from _signs(direction, at)


def _read_text(direction: Element, words: str, at: int) -> list[Mark]:
    """Words and dynamics are read apart, unless the words qualify a dynamic, as in "più f"."""
    pieces = words.split(_SIGN)
    texts = [*pieces[1::2], " ".join(pieces[::2])]
    if _QUALIFIER.search(texts[-1]) and len(texts[-1].split()) <= 3:
        texts = [" ".join(pieces)]
    marks = [mark for text in texts if text.strip() for mark in read_words(text.strip(), at)]
    states_tempo = any(
        direction.find(path) is not None for path in (".//metronome", "sound[@tempo]")
    )
    return [mark for mark in marks if not (states_tempo and mark.kind is Kind.UNKNOWN)]


def read_sound(sound: Element, at: int, *, levels: bool = True) -> list[Mark]:
    return [replace(mark, passes=time_only(sound)) for mark in _sounded(sound, at, levels)]


def _sounded(sound: Element, at: int, levels: bool) -> Iterator[Mark]:
    if (tempo := sound.get("tempo")) is not None:
        yield Mark(Kind.SOUND_TEMPO, at, number(tempo) or 0.0)
    if levels and (percent := number(sound.get("dynamics")) or 0) > 0:
        yield Mark(Kind.LEVEL, at, min(max(12 * math.log10(percent / _MEZZO_FORTE), -15), 8))
    for attribute, kind in _SOUND_JUMPS.items():
        if (name := sound.get(attribute, "no")) != "no":
            yield Mark(kind, at, text=name)
    if pedal := sound.get("damper-pedal"):
        yield Mark(Kind.PEDAL, at, pedal == "yes" or (number(pedal) or 0) >= 50)
    if (swing := sound.find("swing")) is not None:
        first, second = (max(number(swing.findtext(tag)) or 1, 1) for tag in ("first", "second"))
        pair = QUARTER // 2 if swing.findtext("swing-type", "").strip() == "16th" else QUARTER
        yield Mark(Kind.SWING, at, min(max(first / (first + second), 0.1), 0.9), length=pair)


def read_dynamics(dynamics: Element, at: int) -> list[Mark]:
    """It may hold words too, as in "p dolce"."""
    return read_words(dynamics_text(dynamics), at)


def read_barline(barline: Element, at: int) -> Iterator[Mark]:
    for item in barline:
        if item.tag == "repeat" and item.get("direction") == "forward":
            yield Mark(Kind.FORWARD, at)
        elif item.tag == "repeat":
            yield Mark(Kind.BACKWARD, at, number(item.get("times")) or 0)
            if item.get("after-jump") == "yes":
                yield Mark(Kind.AFTER_JUMP, at)
        elif item.tag == "bar-style" and (style := (item.text or "").strip()) in _DOUBLE_BARS:
            yield Mark(Kind.DOUBLE_BAR, at, _DOUBLE_BARS[style])
        elif item.tag == "ending" and item.get("type") == "start":
            # Where the printed label lists more passes than the attribute, the label is right.
            label = max(item.get("number", ""), item.text or "", key=lambda t: len(numbers_in(t)))
            yield Mark(Kind.ENDING, at, text=label)
        elif item.tag == "ending":
            yield Mark(Kind.ENDING_END, at)
        elif item.tag == "fermata":
            yield read_fermata(item, at)
    yield from _signs(barline, at)


def _signs(element: Element, at: int) -> Iterator[Mark]:
    for tag, kind in (("segno", Kind.SEGNO), ("coda", Kind.CODA)):
        if element.find(f".//{tag}") is not None or element.get(tag):
            yield Mark(kind, at, text=element.get(tag, ""))


def _metronome(metronome: Element, at: int) -> Iterator[Mark]:
    if metronome.find("metronome-note/metronome-tuplet") is not None:  # two notes as a triplet
        sixteenths = metronome.findtext("metronome-note/metronome-type", "").strip() == "16th"
        yield Mark(Kind.SWING, at, 2 / 3, length=QUARTER // 2 if sixteenths else QUARTER)
        return
    units: list[str] = []
    tied = False
    for item in metronome.iter():
        if item.tag in ("beat-unit", "metronome-type"):
            name = (item.text or "").strip()
            units.append(f"{units.pop()}+{name}" if tied and units else name)
            tied = item.tag == "metronome-type"
        elif item.tag in ("beat-unit-dot", "metronome-dot") and units:
            units[-1] += "."
        elif item.tag in ("beat-unit-tied", "metronome-relation"):
            tied = item.tag == "beat-unit-tied"
    text = unicodedata.normalize("NFKC", metronome.findtext("per-minute", "")[:100])
    rates = [number(rate) or 0.0 for rate in re.findall(r"\d+(?:[.,]\d+)?", text)[:2]]
    if units and rates:  # "ca 72" is 72, and "60-66" is 63
        yield Mark(Kind.METRONOME, at, sum(rates) / len(rates), units[0])
    elif len(units) == 2:
        yield Mark(Kind.MODULATION, at, text="=".join(units))
