"""A Humdrum file's records, read spine by spine onto a timeline."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.humdrum import tokens
from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Event, Meter
from cantilena_plugins.readers.shared.timeline import TimedStaff, Timeline
from svs.plugin import SvsError

_TEXT_KINDS = ("text", "silbe", "sylb", "lyrics")
_REFERENCE = re.compile(r"!!!([A-Z]{3})\d*(@@?\w+)?\s*:\s*(.*)")
_PRINTED_TEXT = re.compile(r"!!?LO:TX:(?:.*:)?t=([^:]*)")
_WEDGES = {"<": "crescendo", ">": "diminuendo", "[": "stop", "]": "stop"}
_MOST_SPINES = 512
_MOST_RECORDS = 200_000

_Record = tuple[int, str]  # with its line number


@dataclass(slots=True)
class Piece:
    """From a line of exclusive interpretations to the end of its spines."""

    title: str = ""
    composers: list[str] = field(default_factory=list)
    records: list[_Record] = field(default_factory=list)
    ended: bool = False


@dataclass(slots=True)
class _Spine:
    kind: str  # "kern", "text" and so on
    staff: TimedStaff | None = None  # that of the nearest **kern spine, for the other kinds
    verse: int = 0
    now: Fraction = Fraction(0)  # when its latest note ends
    slurs: list[Event] = field(default_factory=list)  # the first notes of the open ones


def split_pieces(text: str) -> list[Piece]:
    """Files that were joined hold several. Text before a piece's first spines is skipped."""
    pieces, between = [Piece()], Piece()
    for number, raw in enumerate(text.split("\n"), 1):
        line, piece = raw.strip(), pieces[-1]
        if piece.ended and line.startswith("**"):
            pieces.append(piece := between)
            between = Piece()
        if match := _REFERENCE.match(line):
            # Some files put them last, so those after the final piece are its own.
            _read_reference(between if piece.ended else piece, match, number)
        elif line and not piece.ended and (line.startswith("**") or _has_begun(piece)):
            piece.records.append((number, line))
            piece.ended = set(line.split()) == {"*-"}
    pieces[-1].title = pieces[-1].title or between.title
    pieces[-1].composers = pieces[-1].composers or between.composers
    return pieces


def _has_begun(piece: Piece) -> bool:
    return bool(piece.records) and not piece.records[-1][1].startswith("!!!")


def _read_reference(piece: Piece, match: re.Match[str], number: int) -> None:
    key, language, value = match[1], match[2] or "", html.unescape(match[3])
    if key == "OTL" and (not piece.title or language.startswith("@@")):
        piece.title = value
    elif key == "COM" and not language:
        piece.composers.append(" ".join(reversed(value.split(", ", 1))))
    elif key == "OMD" and not language:  # a movement's tempo words
        begun = _has_begun(piece)
        piece.records.append((number, f"!!LO:TX:t={value}" if begun else f"!!!{value}"))


def read_piece(piece: Piece, warnings: list[str]) -> Timeline:
    if len(piece.records) > _MOST_RECORDS:
        check_counts(notes=len(piece.records))
    reader = _Reader(warnings)
    for number, line in piece.records:
        try:
            reader.read(number, line)
        except SvsError as error:
            raise SvsError(f"line {number}: {error}") from None
    if not piece.ended:
        warnings.append("The spines do not end with *-, so the file may have been cut short.")
    timeline = reader.finish()
    timeline.title, timeline.composers = piece.title, piece.composers
    return timeline


class _Reader:
    def __init__(self, warnings: list[str]) -> None:
        self._timeline, self._warnings = Timeline(), warnings
        self._spines: list[_Spine] = []
        # A record without notes has the time of the next with notes, and waits for it.
        self._waiting: list[tuple[TimedStaff | None, str]] = []
        self._labels: list[tuple[Fraction, str]] = []
        self._order: list[str] = []
        self._named: set[TimedStaff] = set()
        self._now = Fraction(0)

    def read(self, number: int, line: str) -> None:
        if line.startswith("!!"):
            self._waiting.append((None, f"!!LO:TX:t={line[3:]}" if line[2:3] == "!" else line))
            return
        fields = [token.strip() for token in re.split(r"\t+", line)]
        if len(fields) != len(self._spines) and "\t" not in line:
            fields = re.split(" {2,}" if line[0] not in "*=" else " +", line)  # tabs became spaces
        if not self._spines:
            self._spines = [_Spine("") for _ in fields]
        if len(fields) != len(self._spines):
            raise SvsError(
                f"there are {len(fields)} fields for {len(self._spines)} spines. "
                "Part them with tabs, and write . where a spine has nothing."
            )
        if line[0] not in "!=*":
            self._read_data(number, fields)
            return
        for spine, token in zip(self._spines, fields, strict=True):
            if spine.kind == "kern" and len(token) > 1:
                self._waiting.append((spine.staff, token))
        if line[0] == "*":
            self._change_spines(fields)

    def _change_spines(self, fields: Sequence[str]) -> None:
        spines: list[_Spine] = []
        exchanged = []
        for token, run in groupby(zip(self._spines, fields, strict=True), lambda pair: pair[1]):
            own = [spine for spine, _ in run]
            for spine in own:
                if token == "*v" and spine is not own[0] and spine.staff is spines[-1].staff:
                    spines[-1].now = max(spines[-1].now, spine.now)
                    continue
                if token.startswith("**") and not spine.kind:
                    spine.kind = token[2:].lower()
                exchanged += [len(spines)] * (token == "*x")
                spines += [spine] * (token != "*-")
                spines += [replace(spine, slurs=[])] * (token == "*^")
                spines += [_Spine("", now=self._now)] * (token == "*+")
        for one, other in zip(exchanged[::2], exchanged[1::2], strict=False):
            spines[one], spines[other] = spines[other], spines[one]
        if len(spines) > _MOST_SPINES:
            raise SvsError(f"there are over {_MOST_SPINES} spines. Remove some.")
        self._spines = spines
        if any(token.startswith("**") for token in fields):
            self._assign_staves()

    def _assign_staves(self) -> None:
        """Words and dynamics belong to the **kern spine on their left, or else to the first."""
        notes = [spine for spine in self._spines if spine.kind == "kern"]
        if not notes:
            raise SvsError(
                "there is no **kern spine. Mensural notation (**mens) is not read: convert it "
                "with the Humdrum filter mens2kern."
            )
        for spine in notes:
            spine.staff = spine.staff or self._timeline.new_staff()
        staff, verses = notes[0].staff, 0
        for spine in self._spines:
            if spine.kind == "kern" and spine.staff is not staff:
                staff, verses = spine.staff, 0
            verses += spine.kind in _TEXT_KINDS
            if spine.kind and not spine.staff:
                spine.staff, spine.verse = staff, verses

    def _read_data(self, number: int, fields: Sequence[str]) -> None:
        pairs = [(s, token) for s, token in zip(self._spines, fields, strict=True) if token != "."]
        times = [spine.now for spine, _ in pairs if spine.kind == "kern"]
        if times:
            if len(set(times)) > 1:
                self._warnings.append(
                    f"Line {number}: the spines' rhythms do not add up, and the others wait for "
                    "the longest. Check the note lengths above it."
                )
            self._now = max(times)
            self._apply_waiting(self._now)
        struck: dict[TimedStaff, Event] = {}  # the upper note of each staff
        layers: dict[TimedStaff, int] = {}
        for spine, token in zip(self._spines, fields, strict=True):
            if spine.kind == "kern" and spine.staff:
                layer = layers[spine.staff] = layers.get(spine.staff, -1) + 1
                if token != ".":
                    event = tokens.read_event(token)
                    spine.now = self._timeline.add(spine.staff, self._now, event, layer)
                    _read_slurs(spine, token, event, layer)
                    if event.pitches:
                        struck.setdefault(spine.staff, event)
        for spine, token in pairs:
            if spine.kind == "dynam" and spine.staff:
                spine.staff.directions += [(self._now, mark) for mark in _dynamics(token)]
            elif spine.kind in _TEXT_KINDS and (lyric := tokens.read_syllable(token, spine.kind)):
                if spine.staff in struck:
                    struck[spine.staff].lyrics[spine.verse] = lyric
                else:
                    problem = f"'{lyric.text[:20]}' has no note, and is not sung."
                    self._warnings.append(f"Line {number}: {problem}")

    def _apply_waiting(self, time: Fraction) -> None:
        for staff, token in self._waiting:
            if token[0] == "=":
                self._read_barline(token, time)
            elif token[0] == "*" and staff:
                self._interpret(staff, token, time)
            elif (match := _PRINTED_TEXT.match(token)) and self._timeline.staves:
                text = html.unescape(match[1].replace("&colon;", ":").replace("\\n", " "))
                (staff or self._timeline.staves[-1]).directions.append((time, marks.words(text)))
        self._waiting.clear()

    def _read_barline(self, token: str, time: Fraction) -> None:
        barline = self._timeline.barlines[time]
        if match := re.match(r"=+(\d{1,5})", token):
            barline.number = int(match[1])
        barline.passes = 2 if re.search(r":[|!]", token) else barline.passes
        barline.opens_repeat |= bool(re.search(r"[|!]:", token))
        if token.startswith("==") or "|!" in token:
            barline.style = "light-heavy"
        elif "||" in token:
            barline.style = "light-light"

    def _interpret(self, staff: TimedStaff, token: str, time: Fraction) -> None:
        if clef := tokens.read_clef(token):
            staff.clefs[time] = clef
        elif token.startswith("*clefX"):
            staff.left_out = True
        elif token.startswith("*k["):
            staff.keys[time] = token.count("#") - token.count("-")
        elif match := re.fullmatch(r"\*M([1-9]\d?)/(\d{1,2})", token):
            beats, unit = int(match[1]), int(match[2])  # a unit of 0 is a breve
            self._timeline.meters[time] = Meter(beats, unit) if unit else Meter(2 * beats, 1)
        elif match := re.match(r"\*MM(\d{1,9}(?:[.,]\d{1,9})?)", token):
            self._timeline.set_tempo(time, float(match[1].replace(",", ".")))
        elif match := re.fullmatch(r"\*I(?:\"|:\[)([^\]]+)\]?", token):
            staff.name = html.unescape(match[1]).replace("\\n", " ").strip()
            self._named.add(staff)
        elif (match := re.fullmatch(r"\*I([a-z]+)", token)) and staff not in self._named:
            staff.name = tokens.instrument_name(match[1])
        elif token == "*ICvox":
            staff.name = staff.name or "Voice"
        elif match := re.fullmatch(r"\*>\[(.*)\]", token):
            self._order = [label.strip() for label in match[1].split(",")]
        elif (match := re.fullmatch(r"\*>([^\[]+)", token)) and (
            self._labels[-1:] != [(time, match[1])]
        ):
            self._labels.append((time, match[1]))

    def finish(self) -> Timeline:
        timeline = self._timeline
        self._apply_waiting(timeline.end)
        timeline.staves.reverse()  # the lowest staff is the first spine
        ends = [*(time for time, _ in self._labels[1:]), timeline.end]
        sections = {name: (start, end) for (start, name), end in zip(self._labels, ends)}  # noqa: B905
        for name, (start, end) in sections.items():
            # A1 and A2 are the endings of A, if a repeat sign closes the first.
            if (match := re.fullmatch(r"(.+)(\d)", name)) and match[1] in sections:
                closing = timeline.barlines.get(sections.get(f"{match[1]}1", (start, start))[1])
                if closing and closing.passes:
                    timeline.endings[start] = end, match[2]
        if missing := [name for name in self._order if name not in sections]:
            self._warnings.append(
                f"The expansion list names '{missing[0][:20]}', which is no section, so the list "
                "is ignored."
            )
        else:
            timeline.order = [sections[name] for name in self._order]
        return timeline


def _read_slurs(spine: _Spine, token: str, event: Event, layer: int) -> None:
    if ")" in token and spine.slurs:
        marks.add_slur(spine.slurs.pop(), event, layer)
    if "(" in token:
        spine.slurs.append(event)


def _dynamics(token: str) -> list[Element]:
    signs = re.findall(r"[<>\[\]]|[pmfsrz]+", token)
    return [marks.wedge(_WEDGES[s]) if s in _WEDGES else marks.direction(s) for s in signs[:4]]
