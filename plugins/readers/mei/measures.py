"""An MEI score's definitions, sections, measures and control events, read onto a timeline."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.mei.elements import ID, children, note_value, number, text_of
from cantilena_plugins.readers.mei.layers import MeasureContext, Placed, StaffState, read_staff
from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Clef, Event, Meter
from cantilena_plugins.readers.shared.timeline import Barline, TimedStaff, Timeline
from svs.plugin import SvsError

_NOTATIONS = {
    "fermata": "fermata", "trill": "trill-mark", "turn": "turn", "mordent": "mordent",
    "breath": "breath-mark", "caesura": "caesura",
}  # fmt: skip
_JUMPS = {"daCapo": "D.C.", "dalSegno": "D.S.", "segno": "segno", "coda": "coda"}
_STYLES = {"dbl": "light-light", "end": "light-heavy"}
_CONTROL_EVENTS = (*_NOTATIONS, "slur", "hairpin", "dynam", "dir", "tempo", "harm", "repeatMark")
_MOST_SEARCHED = 200  # notes of one staff in one bar
_MOST_COPIED = 1_000_000  # elements


@dataclass(slots=True)
class _Measure:
    start: Fraction
    end: Fraction
    beat: Fraction  # the unit of its time stamps
    name: str


def read_score(score: Element, warnings: list[str]) -> Timeline:
    _resolve_copies(score)
    reader = _Reader(score)
    reader.read_section(score)
    return reader.finish(warnings)


def _resolve_copies(score: Element) -> None:
    """An empty element with ``copyof`` takes the attributes and the children of an earlier one."""
    if score.find(".//*[@copyof]") is None:
        return
    finished: dict[str, tuple[Element, int]] = {}  # with the count of the elements in each

    def resolve(element: Element) -> int:
        source = finished.get(element.get("copyof", "").lstrip("#"))
        if source and source[0].tag == element.tag and not len(element):
            element.attrib = {k: v for k, v in source[0].items() if k != ID} | element.attrib
            element.extend(source[0])
            size = source[1]
        else:
            size = 1 + sum(map(resolve, element))
        if size > _MOST_COPIED:
            check_counts(notes=size)
        finished[element.get(ID, "#")] = element, size
        return size

    resolve(score)


class _Reader:
    def __init__(self, score: Element) -> None:
        self._timeline = Timeline()
        self._states: dict[str, StaffState] = {}
        self._meter: Meter | None = None
        self._measures: list[_Measure] = []
        self._now = Fraction(0)
        self._ties = {tie.get("startid", "").lstrip("#") for tie in score.iter("tie")}
        self._events: dict[str, tuple[TimedStaff, Fraction, Placed]] = {}  # by id
        self._controls: list[tuple[int, Element]] = []  # with the index of their measure
        self._struck: dict[tuple[TimedStaff, int], list[Placed]] = {}  # by staff and measure
        self._sections: dict[str, tuple[Fraction, Fraction]] = {}
        self._expansion: list[str] = []

    def read_section(self, section: Element) -> None:
        start = self._now
        for child in children(section):
            if child.tag in ("scoreDef", "staffDef"):
                self._define(child, "")
            elif child.tag == "measure":
                name = child.get("n") or str(len(self._measures) + 1)
                try:
                    self._read_measure(child, name)
                except SvsError as error:
                    raise SvsError(f"bar {name[:20]}: {error}") from None
            elif child.tag == "expansion" and not self._expansion:
                self._expansion = [key.lstrip("#") for key in child.get("plist", "").split()]
            elif child.tag in ("section", "ending"):
                self.read_section(child)
            elif child.tag == "div":  # verses that are printed as text
                self._timeline.printed_verses += [
                    "\n".join(map(text_of, stanza.findall("l")))
                    for stanza in child.iter("lg")
                    if stanza.find("l") is not None
                ]
        self._sections[section.get(ID, "")] = start, self._now
        label = section.get("label") or section.get("n", "")
        if section.tag == "ending" and (passes := re.search(r"\d\d?(?:\D{1,3}\d\d?)*", label)):
            self._timeline.endings[start] = self._now, re.sub(r"[^\d-]+", ",", passes[0])

    def _define(self, element: Element, group: str) -> None:
        """A scoreDef holds for every staff, and then each staffDef inside it for its own."""
        own = element.tag == "staffDef"
        name = element.get("label") or text_of(element.find("label"))
        if element.tag == "scoreDef":
            for staff in element.iter("staffDef"):
                self._state(staff.get("n", "1"))
        states = [self._state(element.get("n", "1"))] if own else list(self._states.values())
        if element.tag != "staffGrp":
            self._set_signatures(element, states)
        for state in states if own else ():
            state.timed.name = name or state.timed.name or group
            state.semitones = int(number(element, "trans.semi", state.semitones, -48, 48))
            for sound in element.findall("instrDef[@midi.instrnum]"):
                state.timed.program = min(int(number(sound, "midi.instrnum", 0, 0, 128)), 127)
        for child in children(element):
            if child.tag in ("staffGrp", "staffDef"):
                self._define(child, name or group)

    def _state(self, key: str) -> StaffState:
        if key not in self._states:
            self._states[key] = StaffState(self._timeline.new_staff())
        return self._states[key]

    def _set_signatures(self, element: Element, states: list[StaffState]) -> None:
        """Each is given either by attributes, such as ``meter.count``, or by a child element."""
        values = dict(element.attrib)
        for child in children(element):
            prefix = {"meterSig": "meter", "keySig": "key", "clef": "clef"}.get(child.tag)
            values |= {f"{prefix}.{name}": value for name, value in child.items() if prefix}
        meter = f"{values.get('meter.count')}/{values.get('meter.unit')}"
        if match := re.fullmatch(r"([1-9]\d?(?:\+\d\d?){0,9})/([1-9]\d?)", meter):
            self._meter = Meter(sum(map(int, match[1].split("+"))), int(match[2]))
        elif symbol := values.get("meter.sym"):
            self._meter = {"common": Meter(4, 4), "cut": Meter(2, 2)}.get(symbol)
        self._timeline.meters[self._now] = self._meter
        self._set_tempo(element, self._now)
        key = re.fullmatch(r"(\d)([sf]?)", values.get("keysig") or values.get("key.sig", ""))
        clef = re.fullmatch(
            r"([GFC])([1-5])", f"{values.get('clef.shape')}{values.get('clef.line')}"
        )
        for state in states:
            state.default_value = values.get("dur.default", state.default_value)
            state.timed.left_out |= values.get("clef.shape") == "perc"
            if key:
                state.fifths = int(key[1]) * (-1 if key[2] == "f" else 1)
                state.timed.keys[self._now] = state.fifths
            if clef:
                octaves = {"8": 1, "15": 2}.get(values.get("clef.dis", ""), 0)
                octaves *= 1 if values.get("clef.dis.place") == "above" else -1
                state.timed.clefs[self._now] = Clef(clef[1], int(clef[2]), octaves)

    def _set_tempo(self, element: Element, time: Fraction) -> None:
        if "mm" in element.attrib:
            unit = element.get("mm.unit") or str(self._meter.unit if self._meter else 4)
            beat = note_value(unit, int(number(element, "mm.dots", 0, 0, 4)))
            self._timeline.set_tempo(time, float(beat) * number(element, "mm", 0, 1, 2000))
        elif "midi.bpm" in element.attrib:
            self._timeline.set_tempo(time, number(element, "midi.bpm", 0, 1, 2000))

    def _read_measure(self, measure: Element, name: str) -> None:
        timeline, start, index = self._timeline, self._now, len(self._measures)
        check_counts(bars=index + 1)
        context = MeasureContext(
            measure, self._meter.length if self._meter else Fraction(4), self._ties
        )
        parts = list(children(measure))
        staves = []
        for at, staff in enumerate((part for part in parts if part.tag == "staff"), 1):
            state = self._state(staff.get("n", str(at)))
            for changed in staff.iterfind("layer/keySig"):
                self._set_signatures(
                    Element("staffDef", {"keysig": changed.get("sig", "")}), [state]
                )
            staves.append((state.timed, read_staff(staff, state, context)))
        # A whole-bar rest is as long as its bar, even a pickup.
        ends = [p.offset + p.event.length for _, own in staves for p in own if p.is_timed()]
        length = max(ends, default=0) or max(
            (p.event.length for _, own in staves for p in own), default=context.full
        )
        for timed, own in staves:
            self._struck[timed, index] = [placed for placed in own if placed.event.pitches]
            for placed in own:
                if placed.fills_bar:
                    placed.event.length = length
                timeline.add(timed, start + placed.offset, placed.event, placed.layer)
                self._events |= dict.fromkeys(placed.ids, (timed, start + placed.offset, placed))
        self._now = timeline.end = start + length
        if not any(ends):  # a rest of several bars
            for count in range(1, int(length / context.full)):
                timeline.barlines.setdefault(start + count * context.full, Barline())
            check_counts(bars=len(timeline.barlines))
        beat = Fraction(4, self._meter.unit) if self._meter else Fraction(1)
        self._measures.append(_Measure(start, self._now, beat, name))
        self._controls += [(index, part) for part in parts if part.tag in _CONTROL_EVENTS]
        check_counts(notes=len(self._controls))
        timeline.barlines[start].number = int(name) if re.fullmatch(r"\d{1,5}", name) else None
        for time, side in ((start, "left"), (self._now, "right")):
            kind, barline = measure.get(side, ""), timeline.barlines[time]
            barline.opens_repeat |= kind in ("rptstart", "rptboth")
            barline.passes = 2 if kind in ("rptend", "rptboth") else barline.passes
            barline.style = _STYLES.get(kind, barline.style)

    def finish(self, warnings: list[str]) -> Timeline:
        for index, element in self._controls:
            try:
                self._read_control(index, element)
            except SvsError as error:
                raise SvsError(f"bar {self._measures[index].name[:20]}: {error}") from None
        if all(key in self._sections for key in self._expansion):
            self._timeline.order = [self._sections[key] for key in self._expansion]
        else:
            warnings.append("The <expansion> names a section that is not there, and is ignored.")
        return self._timeline

    def _read_control(self, index: int, element: Element) -> None:
        """An element that stands beside the staves, and points to its notes or to a beat."""
        measure, tag, text = self._measures[index], element.tag, text_of(element)
        keys = [key for key in element.get("staff", "").split() if key in self._states]
        anchor = self._events.get(element.get("startid", "").lstrip("#"))
        staves = [self._states[key].timed for key in dict.fromkeys(keys)]
        if anchor and (not staves or tag in (*_NOTATIONS, "slur")):
            staves = [anchor[0]]
        time = anchor[1] if anchor else self._stamped(index, element.get("tstamp", "1"))
        last = self._events.get(element.get("endid", "").lstrip("#"))
        end = last[1] if last else self._stamped(index, element.get("tstamp2", ""))
        if time is None:
            return
        if tag == "tempo":
            self._set_tempo(element, time)
        for staff in staves or self._timeline.staves[:1]:
            first = anchor[2].event if anchor else self._event_at(staff, time)
            marked = staff.closing_directions if time >= measure.end else staff.directions
            if tag in _NOTATIONS and first:
                upper = tag == "mordent" and element.get("form") in ("upper", "inv")
                first.notations.append(marks.notation("inverted-" * upper + _NOTATIONS[tag]))
            elif tag == "slur" and first and end is not None:
                if final := last[2].event if last else self._event_at(staff, end):
                    marks.add_slur(first, final, anchor[2].layer if anchor else 0)
            elif tag == "hairpin" and end is not None:
                kind = "diminuendo" if element.get("form") == "dim" else "crescendo"
                staff.directions.append((time, marks.wedge(kind)))
                staff.closing_directions.append((end, marks.wedge("stop")))
            elif tag == "harm" and (symbol := marks.chord_symbol(text)) is not None:
                staff.directions.append((time, symbol))
            elif tag == "repeatMark":
                jump = text if re.search("[A-Za-z]", text) else _JUMPS.get(element.get("func", ""))
                marked += [(time, marks.direction(jump))] if jump else []
            elif tag in ("dynam", "dir", "tempo") and text:
                marked.append((time, marks.direction(text)))

    def _stamped(self, index: int, stamp: str) -> Fraction | None:
        """The time of a stamp such as "2.5", or "1m+3" for the third beat of the next bar."""
        if not (match := re.fullmatch(r"(?:(\d{1,4})m\s*\+\s*)?(\d{1,3}(?:\.\d{0,20})?)", stamp)):
            return None
        measure = self._measures[min(index + int(match[1] or 0), len(self._measures) - 1)]
        beats = max(Fraction(match[2]).limit_denominator(48) - 1, Fraction(0))
        return min(measure.start + beats * measure.beat, measure.end)

    def _event_at(self, staff: TimedStaff, time: Fraction) -> Event | None:
        """The staff's latest note that has begun by then."""
        index = bisect_right(self._measures, time, key=lambda measure: measure.start) - 1
        offset = time - self._measures[index].start
        begun = [
            p for p in self._struck.get((staff, index), [])[:_MOST_SEARCHED] if p.offset <= offset
        ]
        return max(begun, key=lambda placed: placed.offset).event if begun else None
