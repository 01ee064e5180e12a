"""The notes and rests of one staff in one measure."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.mei.elements import ID, children, note_value, number, read_lyrics
from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.notation import STEPS, Event, Pitch, signature, transposed
from cantilena_plugins.readers.shared.timeline import TimedStaff
from svs.plugin import SvsError

_ACCIDENTALS = {
    "n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "ns": 1, "nf": -1, "xs": 3, "ts": 3,
    "tf": -3, "sd": 0.5, "fu": -0.5, "su": 1.5, "fd": -1.5, "1qs": 0.5, "1qf": -0.5,
}  # fmt: skip
_ARTICULATIONS = {
    "stacc": "staccato", "stacciss": "staccatissimo", "spicc": "spiccato", "ten": "tenuto",
    "acc": "accent", "marc": "strong-accent",
}  # fmt: skip
_EVENTS = ("note", "chord", "rest", "space")


@dataclass(slots=True)
class StaffState:
    timed: TimedStaff
    fifths: int = 0
    semitones: int = 0  # from written to sounding pitch
    default_value: str = "4"
    tied: dict[tuple[str, int], float] = field(default_factory=dict)  # by written step and octave


@dataclass(slots=True)
class Placed:
    """An event, with its time from the start of its measure."""

    offset: Fraction
    layer: int
    event: Event
    notes: list[Element]  # one for each of its pitches
    ids: list[str]
    fills_bar: bool  # it is a whole-bar rest

    def is_timed(self) -> bool:
        return not (self.event.grace or self.fills_bar)


class MeasureContext:
    """What a measure's layers need to know of the elements that stand beside them."""

    def __init__(self, measure: Element, full: Fraction, ties: Collection[str]) -> None:
        self.full = full  # the length of its meter
        self.ties = ties  # the ids of the notes that a <tie> starts from
        self.tuplets = {
            span.get("startid", "").lstrip("#"): (span.get("endid", "").lstrip("#"), _ratio(span))
            for span in children(measure)
            if span.tag == "tupletSpan" and span.get("startid") and span.get("endid")
        }


def read_staff(staff: Element, state: StaffState, context: MeasureContext) -> list[Placed]:
    placed = []
    layers = [layer for layer in children(staff) if layer.tag == "layer"]
    for index, layer in enumerate(layers):
        now, span_end, span_ratio = Fraction(0), "", Fraction(1)
        for element, ratio, grace in _contents(layer, Fraction(1), grace=False):
            notes = [n for n in children(element) if n.tag == "note"] or [element]
            ids = [key for each in (element, *notes) if (key := each.get(ID))]
            for key in context.tuplets.keys() & ids if ratio == 1 else ():
                span_end, span_ratio = context.tuplets[key]
            event = _event(element, notes, state, context, ratio * span_ratio)
            event.grace |= grace
            if span_end in ids:
                span_end, span_ratio = "", Fraction(1)
            notes = [note for note in notes if note.tag == "note"]
            if element.tag == "chord" and "tie" in element.attrib:
                for note in notes:
                    note.attrib.setdefault("tie", element.attrib["tie"])
            placed.append(Placed(now, index, event, notes, ids, element.tag not in _EVENTS))
            now += 0 if event.grace else event.length
    _read_pitches(sorted(placed, key=lambda each: each.offset), state, context)
    return placed


def _contents(
    element: Element, ratio: Fraction, *, grace: bool
) -> Iterator[tuple[Element, Fraction, bool]]:
    """Each event, with the factor of its tuplets and whether it is in a group of grace notes."""
    for child in children(element):
        if child.tag in _EVENTS or child.tag in ("mRest", "mSpace", "multiRest"):
            yield child, ratio, grace
        elif child.tag == "tuplet":
            yield from _contents(child, ratio * _ratio(child), grace=grace)
        elif child.tag == "fTrem":  # each of its two notes is written with the whole length
            yield from _contents(child, ratio / 2, grace=grace)
        elif child.tag == "graceGrp":
            yield from _contents(child, ratio, grace=True)
        elif child.tag in ("mRpt", "mRpt2", "multiRpt", "beatRpt", "halfmRpt"):
            raise SvsError(f"<{child.tag}> is not read. Write the repeated notes out.")


def _ratio(tuplet: Element) -> Fraction:
    count = int(number(tuplet, "num", 3, 1, 99))
    usual = 3 if count in (2, 4) else 2 ** (count.bit_length() - 1)
    return Fraction(int(number(tuplet, "numbase", usual, 1, 99)), count)


def _event(
    element: Element,
    notes: list[Element],
    state: StaffState,
    context: MeasureContext,
    ratio: Fraction,
) -> Event:
    hidden = element.tag in ("space", "mSpace")
    if element.tag not in _EVENTS:
        return Event(context.full * int(number(element, "num", 1, 1, 999)), hidden=hidden)
    timed = element if element.get("dur") else notes[0]
    dots = int(number(timed, "dots", sum(c.tag == "dot" for c in children(timed)), 0, 4))
    event = Event(note_value(timed.get("dur", state.default_value), dots) * ratio, hidden=hidden)
    if ratio != 1:
        event.tuplet = ratio.denominator, ratio.numerator
    kind = element.get("grace") or notes[0].get("grace")
    event.grace, event.slashed = bool(kind), kind == "unacc"
    for each in dict.fromkeys((element, *notes)):
        event.lyrics = read_lyrics(each) | event.lyrics
        signs = [each, *(child for child in children(each) if child.tag == "artic")]
        names = [_ARTICULATIONS.get(w) for sign in signs for w in sign.get("artic", "").split()]
        names += ["fermata"] * ("fermata" in each.attrib)
        event.notations += [marks.notation(name) for name in names if name]
    return event


def _read_pitches(placed: list[Placed], state: StaffState, context: MeasureContext) -> None:
    """A note without an accidental takes that of its tie, its bar or its key."""
    in_bar: dict[tuple[str, int], float] = {}
    for each in placed:
        for note in each.notes:
            step = note.get("pname", note.get("pname.ges", "")).upper()
            if step not in STEPS:
                if "loc" in note.attrib:  # unpitched percussion
                    continue
                raise SvsError("a <note> has no pname. Give it one from a to g.")
            place = step, int(number(note, "oct", number(note, "oct.ges", 4, 0, 9), 0, 9))
            signs = [note, *(child for child in children(note) if child.tag == "accid")]
            written, sounding = (
                next((_ACCIDENTALS.get(s.attrib[name]) for s in signs if name in s.attrib), None)
                for name in ("accid", "accid.ges")
            )
            if written is not None:
                in_bar[place] = written
            usual = in_bar.get(place, signature(state.fifths)[step])
            held = state.tied.pop(place, usual)
            alter = next(value for value in (sounding, written, held) if value is not None)
            tied = note.get(ID) in context.ties or bool({"i", "m"} & set(note.get("tie", "")))
            if tied:
                state.tied[place] = alter
            pitch = Pitch(step, alter, int(number(note, "oct.ges", place[1], 0, 9)))
            each.event.pitches.append(transposed(pitch, state.semitones, state.fifths))
            each.event.pitches[-1].tie_start = tied
