"""Swing: pairs of equal notes, performed long and short."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from svs.core.errors import Advice, Message
from svs.score.form.bar_grid import GridBar
from svs.score.notation.model import QUARTER, Kind, Mark, WrittenNote, WrittenPart
from svs.score.song import Notice

_DOTTED = (3 * QUARTER // 4, 3 * QUARTER // 2)


def apply_swing(
    parts: Sequence[WrittenPart], grid: Sequence[GridBar], notices: list[Notice], *, prose: bool
) -> None:
    """A part with no such marks follows the others'. ``prose`` lets the word "Swing" count."""
    common = _changes([bar.marks for bar in grid])
    if not prose or any(not mark.text and mark.value != 0.5 for _, mark in common):
        common = [(index, mark) for index, mark in common if not mark.text]
    swung = [(index, mark) for index, mark in common if mark.value != 0.5]
    if not swung:
        return
    for index, mark in swung[:1]:
        if mark.text:
            message = Message(
                f"'{mark.text}' is taken to mean pairs of 2 to 1. ",
                Advice("as-written", "{} keeps them even."),
            )
            notices.append(Notice(message, bar=grid[index].number, routine=True))
    counted = set(common)
    for part in parts:
        own = [item for item in _changes([bar.marks for bar in part.measures]) if item in counted]
        changes = own if any(mark.value != 0.5 for _, mark in own) else common
        places = [(index, mark.at) for index, mark in changes]
        for index, measure in enumerate(part.measures):
            bar = grid[index]
            if any(beat in _DOTTED for beat in bar.beats):  # already long and short
                continue
            voices = defaultdict(list)
            for note in measure.notes:
                voices[note.voice].append(note)
            for notes in voices.values():
                moved = {}
                for tick in {tick for note in notes for tick in (note.start, note.end)}:
                    if latest := bisect_right(places, (index, tick)):
                        moved[tick] = _swung(tick, changes[latest - 1][1], notes, bar)
                for note in notes:
                    note.start = moved.get(note.start, note.start)
                    note.end = moved.get(note.end, note.end)


def _changes(bars: Sequence[Sequence[Mark]]) -> list[tuple[int, Mark]]:
    """In order. Of two at one place, the one that swings comes later, and so counts."""
    found = [
        (at, mark) for at, marks in enumerate(bars) for mark in marks if mark.kind is Kind.SWING
    ]
    return sorted(found, key=lambda item: (item[0], item[1].at, item[1].value != 0.5))


def _swung(tick: int, swing: Mark, notes: Sequence[WrittenNote], bar: GridBar) -> int:
    """Only a beat that the voice divides in halves is swung: not triplets or dotted notes."""
    pair = swing.length
    start = tick - (tick + bar.offset) % pair
    middle = start + pair // 2
    edges = {edge for note in notes for edge in (note.start, note.end)}
    graces = {edge for note in notes if note.grace for edge in (note.start, note.end)}
    inside = {edge for edge in edges - graces if start < edge < start + pair}
    if start < 0 or start + pair > bar.length or middle not in edges or inside - {middle}:
        return tick
    late = start + round(pair * swing.value)
    if tick <= middle:
        return start + round((tick - start) * 2 * swing.value)
    return late + round((tick - middle) * 2 * (1 - swing.value))
