"""Cutting a passage out of a song."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.core.errors import SvsError
from svs.score.song import Bar, Note, Song, Syllable

_TOUCHING = 1e-9  # seconds


@dataclass(slots=True)
class _Stretch:
    start: float
    end: float
    shift: float


def find_passage(numbers: Sequence[str], first: int, last: int | None) -> range:
    """The places in the file of the bars printed ``first`` to ``last``.

    Where numbers repeat, it is the first such passage. A split bar is taken whole.
    """
    known = [int(text) if text.isdecimal() else None for text in numbers]
    printed = [number for number in known if number is not None]
    for number in (first, last):
        if number is not None and number not in printed:
            span = f"{min(printed)} to {max(printed)}" if printed else "without numbers"
            raise SvsError(f"there is no bar {number}: the bars run {span}. Change --bars.")
    start = known.index(first)
    if last is None:
        return range(start, len(known))
    if last not in known[start:]:
        raise SvsError(f"there is no bar {last} after bar {first}. Change --bars.")
    stop = known.index(last, start)
    while stop < len(known) and known[stop] in (last, None):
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
            bars.append(replace(bar, start=bar.start + shift, end=bar.end + shift))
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
        kept.append(replace(note, start=start + stretch.shift, end=end + stretch.shift))
    return tuple(kept)
