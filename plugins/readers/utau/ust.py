"""UST: sections of keys and values, one section for each note or rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from cantilena_plugins.readers.shared.limits import check_counts, check_duration
from cantilena_plugins.readers.shared.notation import Meter
from cantilena_plugins.readers.utau.project import (
    QUARTER,
    TEMPOS,
    Bend,
    Point,
    Project,
    UtauNote,
    UtauTrack,
    Vibrato,
    read_number,
    read_ticks,
)
from svs.plugin import SvsError
from svs.plugin.reader import Advice, Message

_AGAIN = "Save the project again."
_SHAPES = {"s": "l", "r": "o", "j": "i"}
_MODE_1_STEP = 5  # ticks
_MOST_POINTS = 10_000
_DEFAULT_TEMPO = 120.0
_CHECKED_EVERY = 1000  # notes


@dataclass(slots=True)
class _Section:
    name: str
    line: int
    values: dict[str, tuple[str, int]] = field(default_factory=dict)  # with their lines

    def text(self, key: str) -> str:
        return self.values.get(key.lower(), ("", 0))[0]

    def _required(self, key: str) -> tuple[str, str, int]:
        if not self.text(key):
            raise SvsError(
                f"line {self.line}: [#{self.name}] has no {key}, so the file is damaged or cut "
                f"short. {_AGAIN}"
            )
        text, line = self.values[key.lower()]
        return text, key, line

    def number(self, key: str, low: float, high: float) -> float:
        return read_number(*self._required(key), low, high)

    def ticks(self, key: str) -> int:
        return read_ticks(*self._required(key))

    def numbers(self, key: str, separators: str = ",") -> list[float]:
        """An empty item is zero."""
        text, line = self.values.get(key.lower(), ("", 0))
        items = re.split(f"[{separators}]", text)[:_MOST_POINTS] if text else []
        items = ["0" if item.strip().lower() in ("", "null", "nan") else item for item in items]
        return [read_number(item, key, line, -1e6, 1e6) for item in items]


def read_ust(text: str) -> Project:
    project, settings = Project(), _Section("SETTING", 1)
    track: UtauTrack | None = None
    tempos: dict[int, float] = {}
    damaged: dict[int, int] = {}  # by tick, the lines of tempos that cannot be meant
    start = now = checked = 0
    for section in _sections(text):
        if section.name == "SETTING":
            settings = section
            _read_tempo(section, 0, tempos, damaged)
        elif section.name == "TRACKEND":
            track, start, now = None, 0, 0
        elif section.name not in ("VERSION", "PREV", "NEXT", "DELETE"):
            if track is None:
                project.tracks.append(track := UtauTrack(""))
            if section.text("Delta") and section.text("Duration"):  # version 2.0 has no rests
                start += section.ticks("Delta")
                now = start + section.ticks("Duration")
            else:
                start, now = now, now + section.ticks("Length")
            _read_tempo(section, start, tempos, damaged)
            _add_note(track, section, start, now, settings, tempos.get(0, _DEFAULT_TEMPO))
            if not len(track.notes) % _CHECKED_EVERY and len(track.notes) > checked:
                checked, fastest = len(track.notes), max(tempos.values(), default=_DEFAULT_TEMPO)
                check_duration(60 * now / QUARTER / fastest, checked)
    if track is not None:
        project.warnings.append("The file has no [#TRACKEND], so it may have been cut short.")
    _set_tempos(project, tempos, damaged)
    meters = re.findall(r"\(([1-9]\d?)/([1-9]\d?)/(\d{1,5})\)", settings.text("TimeSignatures"))
    project.timing.set_meters_by_bar({int(bar): Meter(int(n), int(d)) for n, d, bar in meters})
    project.title = settings.text("ProjectName")
    return project


def _read_tempo(
    section: _Section, tick: int, tempos: dict[int, float], damaged: dict[int, int]
) -> None:
    """After importing a MIDI file, UTAU often leaves a tempo such as 500000."""
    if not section.text("Tempo"):
        return
    tempo = section.number("Tempo", 0, 1e12)
    if TEMPOS[0] <= tempo <= TEMPOS[1]:
        tempos[tick] = tempo
    else:
        damaged[tick] = section.values["tempo"][1]


def _set_tempos(project: Project, tempos: dict[int, float], damaged: dict[int, int]) -> None:
    """As in OpenUtau, the first tempo of a note stands in for a damaged one at the start."""
    first = min(tempos, default=None)
    opening = tempos[first] if damaged and first is not None else _DEFAULT_TEMPO
    project.timing.tempos = {0: opening} | tempos
    singing = min((note.start for track in project.tracks for note in track.notes[:1]), default=0)
    if damaged and (first is None or first > singing):
        problem = f"Line {damaged[min(damaged)]}: the tempo is damaged, so the song begins at "
        advice = Advice("tempo", " Give the right one with {}.")
        project.warnings.append(Message(problem, f"{opening:g} quarter notes a minute.", advice))
    elif later := [line for tick, line in damaged.items() if tick > singing]:
        project.warnings.append(f"Line {later[0]}: the tempo is damaged, and is ignored.")


def _sections(text: str) -> Iterator[_Section]:
    section, count = None, 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        key, equals, value = line.partition("=")
        if match := re.fullmatch(r"\[#(\w{1,20})\]\s*(?:[;#].*)?", line):
            if section:
                yield section
            section, count = _Section(match[1].upper(), number), count + 1
            check_counts(notes=count)
        elif not section or not line or line[0] in ";#" or section.name in ("VERSION", "TRACKEND"):
            continue
        elif not equals:
            raise SvsError(f"line {number}: '{line[:30]}' is not KEY=VALUE. {_AGAIN}")
        elif (key := key.strip().lower()) == "notenum" and key in section.values:
            raise SvsError(f"line {number}: two notes stand under one heading. {_AGAIN}")
        else:
            value = value.strip()
            quoted = len(value) > 1 and value[0] == value[-1] == '"'
            section.values[key] = value[1:-1] if quoted else value, number
    if section:
        yield section


def _add_note(
    track: UtauTrack, section: _Section, start: int, end: int, settings: _Section, tempo: float
) -> None:
    if "lyric" not in section.values:
        raise SvsError(f"line {section.line}: [#{section.name}] has no Lyric. {_AGAIN}")
    lyric = section.text("Lyric")
    if lyric in ("R", "r", ""):
        return
    note = UtauNote(start, end, section.number("NoteNum", 0, 127), lyric)
    if section.text("Intensity"):
        note.loudness = section.number("Intensity", 0, 1000) / 100
    track.notes.append(note)
    # A project is in one of two modes, and keeps the other's pitch without using it.
    cents = next(filter(None, map(section.numbers, ("PitchBend", "Pitches", "Piches"))), [])
    if settings.text("Mode2").lower() not in ("true", "1", "yes", "on") and cents:
        lead_ms = (section.numbers("PBStart", ";") or [0])[0]
        first = start + lead_ms * tempo / 125
        ticks = [first + _MODE_1_STEP * at for at in range(len(cents))]
        track.bends.append(Bend(ticks, [value / 100 for value in cents]))
    else:
        note.points = _points(section)
        note.vibrato = Vibrato(*section.numbers("VBR")[: len(Vibrato._fields)])


def _points(section: _Section) -> list[Point]:
    """PBS is the first point. PBW, PBY and PBM are the others' distances, heights and shapes."""
    widths = section.numbers("PBW")
    if not widths:
        return []
    ms, height, *_ = *section.numbers("PBS", ";" if ";" in section.text("PBS") else ","), 0, 0
    heights = [height, *section.numbers("PBY"), *[0] * len(widths)]
    shapes = [*section.text("PBM").split(","), *[""] * len(widths)]
    points = []
    for width, tenths, shape in zip([0, *widths], heights, shapes, strict=False):
        ms += max(width, 0)
        points.append(Point(ms, tenths / 10, _SHAPES.get(shape.strip(), "io")))
    return points
