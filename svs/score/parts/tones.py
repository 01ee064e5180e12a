"""A singer's written notes laid out in playing order, in each verse's own rhythm."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from svs.score.form.unrolled import Unrolled
from svs.score.notation.model import Lyric, WrittenNote
from svs.score.parts.divisi import Line


@dataclass(slots=True)
class Tone:
    """One performance of a written note, in ticks along the unrolled score."""

    start: int
    end: int
    note: WrittenNote
    visit: int
    own: bool = True  # not merely in unison with the line above
    lyric: Lyric | None = None


def lay_out(line: Line, unrolled: Unrolled) -> list[Tone]:
    tones = []
    for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
        notes = line.bars.get(visit.index, [])
        if visit.index in line.variants:
            notes = _in_verse(notes, line.variants[visit.index], visit.verse)
        for note in notes:
            own = (visit.index, note.start) in line.own
            tones.append(Tone(start + note.start, start + note.end, note, at, own))
    return tones


def nearest_line(lines: Collection[int], verse: int) -> int:
    """The line that stands in for a verse: its own, else the nearest above it, else the first."""
    return max((line for line in lines if line <= verse), default=min(lines, default=verse))


def _in_verse(
    main: Sequence[WrittenNote], variants: Sequence[WrittenNote], verse: int
) -> list[WrittenNote]:
    """One bar's notes, with the second voice's rhythm where that has this verse's words."""
    lines = {line for note in (*main, *variants) for line in note.lyrics}
    line = nearest_line(lines, verse)
    if any(line in note.lyrics for note in variants):
        # The variants that have a syllable win, then the main notes that have one.
        ranked = [note for note in variants if line in note.lyrics]
        ranked += [note for note in main if line in note.lyrics]
        fillers = [*variants, *main]
    else:
        ranked = list(main)
        fillers = [] if any(note.lyrics for note in variants) else list(variants)
    chosen = {note.start: note for note in reversed(ranked)}
    pending = sorted([*chosen.values(), *fillers], key=lambda note: note.start)
    notes: list[WrittenNote] = []
    for note in pending:
        if notes and notes[-1].end > note.start:
            if chosen.get(note.start) is not note or notes[-1].start == note.start:
                continue
            notes[-1] = replace(notes[-1], end=note.start)
        notes.append(note)
    return notes
