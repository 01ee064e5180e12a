"""Giving all voices the same bars, since those are what keeps them together."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Bar, Staff, number_bars, split_event


def align_bars(staves: Sequence[Staff]) -> list[str]:
    """Supply the barlines that a voice leaves out, and number the bars. Returns the warnings."""
    ends = [list(accumulate(bar.length for bar in staff.bars)) for staff in staves]
    fullest = max(ends, key=len)
    check_counts(notes=len(fullest) * len(staves))
    places = {end: at for at, end in enumerate(fullest)}
    for staff, own in zip(staves, ends, strict=True):
        if own != fullest[: len(own)] and all(end in places for end in own):
            firsts = [0, *(places[end] + 1 for end in own)]
            staff.bars = [
                piece
                for bar, start, first, last in zip(
                    staff.bars, [0, *own], firsts, firsts[1:], strict=False
                )
                for piece in _divided(bar, [cut - start for cut in fullest[first : last - 1]])
            ]
        number_bars(staff.bars)
    for bars in zip(*(staff.bars for staff in staves), strict=False):
        sounding = [bar for bar in bars if any(event.pitches for event in bar.events())]
        if len({bar.length for bar in sounding}) > 1:
            return [
                f"Bar {bars[0].number} is not equally long in all voices, and the others wait "
                "for the longest. Check its note lengths and barlines."
            ]
    return []


def _divided(bar: Bar, cuts: Sequence[Fraction]) -> list[Bar]:
    if not cuts:
        return [bar]
    pieces = [Bar(bar.meter, bar.fifths, bar.clef) for _ in cuts]
    pieces[0].opens_repeat, pieces[0].ending = bar.opens_repeat, bar.ending
    closing = [(place - cuts[-1], direction) for place, direction in bar.directions]
    pieces.append(replace(bar, opens_repeat=False, ending="", directions=closing))
    for piece in pieces:
        piece.layers = [[] for _ in bar.layers]
    for voice, layer in enumerate(bar.layers):
        now, at = Fraction(0), 0
        for event in layer:
            end = now if event.grace else now + event.length
            while at < len(cuts) and (cuts[at] < end or cuts[at] == now):
                if cuts[at] > now:
                    head, event = split_event(event, cuts[at] - now)
                    pieces[at].layers[voice].append(head)
                now, at = cuts[at], at + 1
            pieces[at].layers[voice].append(event)
            now = end
    return pieces
