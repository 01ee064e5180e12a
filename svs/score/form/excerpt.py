"""Cutting a passage out of a song."""

import contextlib
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.core.errors import Advice, Message, SvsError
from svs.core.lazy import late_pattern
from svs.score.contour import cut
from svs.score.form.bar_grid import GridBar
from svs.score.song import Bar, Note, Song, Syllable

_CHANGE = Advice("bars", "Change {}.")
_TOUCHING = 1e-9  # seconds
_LABEL = late_pattern(r"(\d{1,9})[a-z]?")


@dataclass(slots=True)
class _Stretch:
    start: float
    end: float
    shift: float


def find_passage(grid: Sequence[GridBar], first: str, last: str | None) -> range:
    """The places in the file of the bars printed ``first`` to ``last``.

    Where numbers repeat, it is the first such passage. A split bar is taken whole, and 12 takes in
    12a. Numbers that are not printed are tried as the file counts its bars.
    """
    try:
        return _passage([bar.number.lower() for bar in grid], first, last)
    except SvsError:
        with contextlib.suppress(SvsError):
            return _passage([bar.counted.lower() for bar in grid], first, last)
        raise


def _passage(labels: Sequence[str], first: str, last: str | None) -> range:
    known = [int(match[1]) if (match := _LABEL.fullmatch(label)) else None for label in labels]

    def places(wanted: str) -> list[int]:
        if wanted.isdecimal():
            return [at for at, number in enumerate(known) if number == int(wanted)]
        return [at for at, label in enumerate(labels) if label == wanted]

    printed = [number for number in known if number is not None]
    for wanted in (first, last):
        if wanted is not None and not places(wanted):
            span = f"{min(printed)} to {max(printed)}" if printed else "without numbers"
            raise SvsError(Message(f"there is no bar {wanted}: the bars run {span}. ", _CHANGE))
    start = places(first)[0]
    if last is None:
        return range(start, len(known))
    ends = {at for at in places(last) if at >= start}
    if not ends:
        raise SvsError(Message(f"there is no bar {last} after bar {first}. ", _CHANGE))
    stop = min(ends)
    while stop < len(known) and (stop in ends or known[stop] is None):
        stop += 1
    return range(start, stop)


def excerpt(song: Song, passage: range) -> Song:
    """Every pass through the passage, one after the other, from time zero."""
    stretches: list[_Stretch] = []
    bars: list[Bar] = []
    for bar in song.bars:
        if bar.index in passage:
            if not stretches or stretches[-1].end != bar.start:
                stretches.append(_Stretch(bar.start, 0, (bars[-1].end if bars else 0) - bar.start))
            stretches[-1].end, shift = bar.end, stretches[-1].shift
            beats = tuple(beat + shift for beat in bar.beats)
            bars.append(replace(bar, start=bar.start + shift, end=bar.end + shift, beats=beats))
    return replace(
        song,
        parts=tuple(replace(part, notes=_cut(part.notes, stretches)) for part in song.parts),
        seconds=bars[-1].end if bars else 0.0,
        bars=tuple(bars),
        accompaniment=tuple(sorted(_cut(song.accompaniment, stretches), key=lambda n: n.start)),
    )


def _cut(notes: Sequence[Note], stretches: Sequence[_Stretch]) -> tuple[Note, ...]:
    ends = [stretch.end - _TOUCHING for stretch in stretches]
    kept: list[Note] = []
    held: tuple[Syllable, ...] = ()
    current = None
    for note in notes:
        held = note.syllables[-1:] or held
        at = bisect_right(ends, note.start)
        if at == len(ends) or note.end <= stretches[at].start + _TOUCHING:
            continue
        stretch = stretches[at]
        if at != current and held:  # the passage may open in a melisma, or in a word
            first, *others = note.syllables or held
            note = replace(note, syllables=(replace(first, starts_word=True), *others))
        current = at
        start, end = max(note.start, stretch.start), min(note.end, stretch.end)
        lifted = note.pedal_end and min(note.pedal_end, stretch.end) + stretch.shift
        note = cut(note, start, end) if end > start else note
        start, end = start + stretch.shift, end + stretch.shift
        kept.append(replace(note, start=start, end=end, pedal_end=lifted))
    return tuple(kept)
