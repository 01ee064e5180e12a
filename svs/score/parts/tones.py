"""A singer's written notes laid out in playing order, in each verse's own rhythm."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from svs.score.form.unrolled import Unrolled
from svs.score.markings import Articulation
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
    plain: int = 0  # the ticks before its ornament begins
    borrows: bool = False  # its words are surely those of another singer
    accents: tuple[int, ...] = ()  # the ticks of accents on the notes that it is tied to

    def tie(self, tone: Tone) -> None:
        """Go on through the next tone. It starts as this one does, and ends as that one does."""
        first, last = self.note, tone.note
        if last.ornament and not first.ornament:
            self.plain = tone.start - self.start
        if last.accent:
            self.accents += (tone.start,)
        articulations = first.articulations & ~Articulation.AT_END
        articulations |= last.articulations & Articulation.TENUTO
        if last.staccato or last.articulations & Articulation.PORTATO:
            articulations |= Articulation.LIFTED
        self.end = tone.end
        self.own |= tone.own
        self.note = replace(
            last,
            lyrics=first.lyrics,
            spoken=first.spoken,
            articulations=articulations,
            accent=first.accent,
            staccato=False,
            arpeggio=first.arpeggio,
            ornament=first.ornament or last.ornament,
            slide_in=first.slide_in,
            slide_out=last.slide_out or first.slide_out,
        )

    def piece(self, start: int, end: int, lyric: Lyric | None) -> Tone:
        """A stretch of it, for a syllable."""
        note = self.note
        if end < self.end:
            note = replace(note, breath=False, slide_out=0.0)
        if start > self.start:
            trill = note.ornament if note.ornament and note.ornament.repeats else None
            note = replace(note, ornament=trill, slide_in=0.0)
        return replace(self, start=start, end=end, note=note, lyric=lyric)


def lay_out(line: Line, unrolled: Unrolled) -> list[Tone]:
    tones = []
    for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
        version = line.by_time.get(visit.time, line.by_time.get(0, line))
        notes = version.bars.get(visit.index, [])
        if visit.index in version.variants:
            notes = _in_verse(notes, version.variants[visit.index], visit.verse)
        for note in on_pass(notes, unrolled, at):
            own = (visit.index, note.start) in version.own
            tones.append(Tone(start + note.start, start + note.end, note, at, own))
    return tones


def on_pass(notes: Iterable[WrittenNote], unrolled: Unrolled, at: int) -> Iterator[WrittenNote]:
    """Without the notes and the ties that are for other passes than this visit."""
    for note in notes:
        if not unrolled.includes(note.passes, at):
            continue
        if not unrolled.includes(note.tie_start_passes, at):
            note = replace(note, tie_start=False)
        if not unrolled.includes(note.tie_stop_passes, at):
            note = replace(note, tie_stop=False)
        yield note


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
