"""A lead sheet's chord symbols, as a staff to play."""

from collections.abc import Sequence
from itertools import pairwise

from svs.score.form.bar_grid import GridBar
from svs.score.notation.model import ChordSymbol, Measure, WrittenNote, WrittenPart
from svs.score.song import Notice
from svs.score.staves.names import is_keyboard
from svs.score.staves.staff import Staff
from svs.score.time.dynamics import KINDS

_LOWEST_BASS, _LOWEST_TONE = 40, 53  # E2 and F3: each keeps within the octave from there


def chord_staves(
    parts: Sequence[WrittenPart],
    played: Sequence[Staff],
    grid: Sequence[GridBar],
    notices: list[Notice],
) -> list[Staff]:
    """Each chord is struck at its symbol and at each barline. Written harmony comes first."""
    source = max(parts, key=lambda part: sum(len(bar.chords) for bar in part.measures))
    marked = {index for index, bar in enumerate(source.measures) if bar.chords}
    unknown = next((part.unknown_chord for part in parts if part.unknown_chord), None)
    if not marked and not unknown:
        return []
    written = {index for staff in played for index in _harmonized(staff)}
    if 2 * len(marked & written) > len(marked):
        return []
    if unknown:
        message = "Chord symbols without a root or a known kind are not played."
        notices.append(Notice(message, bar=unknown))
    bars: dict[int, list[WrittenNote]] = {}
    current = ChordSymbol(0, None, ())
    for index, (bar, measure) in enumerate(zip(grid, source.measures, strict=False)):
        changes = {0: current} | _spread(measure.chords, bar.length)
        starts = sorted(changes)
        current = changes[starts[-1]]
        if index not in written:
            bars[index] = [
                WrittenNote(start, end, midi)
                for start, end in zip(starts, [*starts[1:], bar.length], strict=True)
                for midi in _voicing(changes[start])
                if start < end
            ]
    dynamics = [
        Measure(bar.number, bar.meter, marks=[mark for mark in bar.marks if mark.kind in KINDS])
        for bar in source.measures
    ]
    return [Staff(WrittenPart("Chords", measures=dynamics), 1, bars)]


def _harmonized(staff: Staff) -> set[int]:
    """The bars in which a keyboard plays, or another instrument has chords."""
    if staff.tune_only:
        return set()
    notes = [(index, note.start) for index, note in staff.notes() if not note.cue]
    if is_keyboard(staff.part.name) or len(staff.part.clefs) > 1:
        return {index for index, _ in notes}
    return {one[0] for one, other in pairwise(notes) if one == other}


def _spread(symbols: Sequence[ChordSymbol], length: int) -> dict[int, ChordSymbol]:
    """By their ticks. Several that are all hung on one long note share its time evenly."""
    ticks = sorted({min(symbol.at, length) for symbol in symbols})
    placed = {}
    for tick, end in zip(ticks, [*ticks[1:], length], strict=False):
        together = list(dict.fromkeys(s for s in symbols if min(s.at, length) == tick))
        for at, symbol in enumerate(together):
            placed[tick + (end - tick) * at // len(together)] = symbol
    return placed


def _voicing(symbol: ChordSymbol) -> list[int]:
    if symbol.bass is None:
        return []
    tones = symbol.tones
    if len(tones) > 4 and symbol.bass == tones[0]:  # the bass has the root
        tones = tones[1:]
    upper = sorted(_LOWEST_TONE + (tone - _LOWEST_TONE) % 12 for tone in tones)
    return [_LOWEST_BASS + (symbol.bass - _LOWEST_BASS) % 12, *upper]
