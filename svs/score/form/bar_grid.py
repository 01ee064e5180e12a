"""One row of bars for all parts, so that no part's slip puts it out of step."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.score.notation.model import QUARTER, Kind, Mark, Measure, WrittenPart
from svs.score.song import Notice

_ROUNDING = QUARTER // 24  # what tuplets in coarse divisions leave over
_CLOSES = (Kind.DOUBLE_BAR, Kind.BACKWARD)


@dataclass(frozen=True, slots=True)
class GridBar:
    number: str
    length: int
    marks: tuple[Mark, ...]  # of every part
    counted: str = ""  # the file's number for it, where another is printed
    beats: tuple[int, ...] = ()  # their lengths, in a full bar
    offset: int = 0  # how much of a full bar lies before its start


def make_grid(parts: Sequence[WrittenPart], notices: list[Notice]) -> list[GridBar]:
    """The bars. Each part's notes and marks are cut to fit them."""
    columns: list[list[Measure]] = [[] for _ in range(max(len(part.measures) for part in parts))]
    for part in parts:
        for column, measure in zip(columns, part.measures, strict=False):
            column.append(measure)
        if len(part.measures) < len(columns):
            message = "The part ends here, before the others do."
            notices.append(Notice(message, part.name or None, part.measures[-1].number))
    grid = []
    for column in columns:
        meter = max((measure.meter or 0 for measure in column), default=0) or None
        length = _length(column, meter)
        if meter and length > meter and any(_sounding(measure) == meter for measure in column):
            message = "One part has more beats than the time signature allows; the others wait."
            notices.append(Notice(message, bar=column[0].number))
        for measure in column:
            if measure.meter and measure.meter < length == meter and _sounding(measure):
                _stretch(measure, measure.meter, length)
            _fit(measure, length)
        marks = dict.fromkeys(mark for measure in column for mark in measure.marks)
        beats = next(measure.beats for measure in column if (measure.meter or None) == meter)
        grid.append(GridBar(column[0].number, length, tuple(marks), column[0].counted, beats))
    return [replace(bar, offset=_offset(grid, at)) for at, bar in enumerate(grid)]


def _offset(grid: Sequence[GridBar], at: int) -> int:
    """A short bar ends a full one if it opens the song or a strain, or completes the one before."""
    full = sum(grid[at].beats)
    lacking = full - grid[at].length
    if lacking <= 0 or at + 1 == len(grid):
        return 0
    if not at:
        return lacking
    before = grid[at - 1]
    closes = any(mark.kind in _CLOSES and mark.at for mark in grid[at].marks)
    if before.length == lacking:
        return 0 if at == 1 or _is_ending(grid[at]) else lacking
    opens = any(mark.kind in _CLOSES and mark.at for mark in before.marks)
    return lacking if opens and not closes else 0


def _is_ending(bar: GridBar) -> bool:
    return any(mark.kind is Kind.ENDING for mark in bar.marks)


def _sounding(measure: Measure) -> int:
    return max((note.end for note in measure.notes if note.midi is not None), default=0)


def _filled(measure: Measure) -> int:
    """How far the bar's rhythm reaches. A whole-bar rest fits any bar, so it says nothing."""
    if len(measure.notes) <= 1 and not _sounding(measure):
        return 0
    counts = Counter(note.voice for note in measure.notes)
    lone = [n.end for n in measure.notes if n.midi is None and counts[n.voice] == 1 and not n.start]
    if measure.length not in lone:
        return measure.length
    others = (n for n in measure.notes if n.midi is not None or counts[n.voice] > 1)
    return max((note.end for note in others), default=0)


def _length(column: Sequence[Measure], meter: int | None) -> int:
    filled = [length for length in map(_filled, column) if length]
    if not filled:
        rests = [measure.length for measure in column if measure.length]
        # A whole rest is four quarters long in some files, whatever the meter.
        shortest = min(rests, default=meter or 4 * QUARTER)
        return meter if meter and shortest == 4 * QUARTER else shortest
    length = max(filled)
    if meter is None:
        return length
    only_rests_spill = length > meter >= max(map(_sounding, column)) and meter in filled
    return meter if only_rests_spill or abs(length - meter) <= _ROUNDING else length


def _stretch(measure: Measure, meter: int, length: int) -> None:
    """Spread a part in a shorter meter, such as 2/4 against 6/8, over the common bar."""
    if measure.length < meter:
        return
    # Where the contents overflow, the opening rests were exported in the common meter already.
    first = min(note.start for note in measure.notes if note.midi is not None)
    fixed = first if measure.length > meter else 0
    scale = (length - fixed) / max(measure.length - fixed, 1)

    def moved(tick: int) -> int:
        return tick if tick <= fixed else fixed + round((tick - fixed) * scale)

    for note in measure.notes:
        note.start, note.end = moved(note.start), moved(note.end)
    measure.marks = [
        replace(mark, at=moved(mark.at), length=moved(mark.at + mark.length) - moved(mark.at))
        if mark.kind is Kind.FERMATA
        else replace(mark, at=moved(mark.at))
        for mark in measure.marks
    ]
    measure.length = length


def _fit(measure: Measure, length: int) -> None:
    measure.notes = [note for note in measure.notes if note.start < length]
    for note in measure.notes:
        if note.end > length or (note.end == measure.length and length - note.end <= _ROUNDING):
            note.end = length
    end = max(measure.length, 1)
    for at, mark in enumerate(measure.marks):
        place = length if mark.at >= end and measure.length else min(mark.at, length)
        reach = min(mark.length, length - place) if mark.kind is Kind.FERMATA else mark.length
        measure.marks[at] = replace(mark, at=place, length=reach)
