"""Writing out named sections in a playing order, as ABC, Humdrum and MEI can give one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cantilena_plugins.readers.shared.limits import check_bars
from cantilena_plugins.readers.shared.notation import Bar, Staff


class Play(NamedTuple):
    """One time that a section is played."""

    section: range  # its bars
    bars: Sequence[int]  # those that are played this time
    straight: bool  # the order stands for its repeats and endings, so their signs are dropped


def unroll(staves: Sequence[Staff], plays: Sequence[Play]) -> None:
    """Change the staves' bars. The limits are checked before any bar is copied."""
    check_bars(staves, [at for play in plays for at in play.bars])
    totals = Counter(play.section for play in plays)
    for staff in staves:
        written, staff.bars = staff.bars, []
        verses = {section: _verses(written[section.start : section.stop]) for section in totals}
        played: Counter[range] = Counter()
        for section, bars, straight in plays:
            part = [_copy(written[at]) for at in bars if at < len(written)]
            _share_verses(part, verses[section], played[section], totals[section])
            played[section] += 1
            for bar in part if straight else ():
                bar.ending, bar.closes_ending, bar.passes, bar.opens_repeat = "", "", 0, False
            open_repeat(part)
            staff.bars += part


def open_repeat(section: Sequence[Bar]) -> None:
    """A repeat with no start goes back to the start of its section."""
    first_sign = next((bar for bar in section if bar.opens_repeat or bar.passes), None)
    if first_sign and not first_sign.opens_repeat:
        section[0].opens_repeat = True


def _copy(bar: Bar) -> Bar:
    """Its events are shared with the original, until they get other words."""
    layers = [list(layer) for layer in bar.layers]
    return replace(bar, layers=layers, directions=list(bar.directions))


def _verses(bars: Sequence[Bar]) -> list[int]:
    return sorted({verse for bar in bars for event in bar.events() for verse in event.lyrics})


def _share_verses(part: Sequence[Bar], verses: Sequence[int], earlier: int, plays: int) -> None:
    """A section that is played several times shares out its verses among those plays."""
    each = -(-len(verses) // plays)
    kept = verses[earlier * each % max(len(verses), 1) :][:each]
    for bar in part:
        if set(_verses([bar])) - {1}:  # otherwise it is a refrain, printed once
            for layer in bar.layers:
                for at, event in enumerate(layer):
                    own = {n: event.lyrics[v] for n, v in enumerate(kept, 1) if v in event.lyrics}
                    layer[at] = replace(event, lyrics=own)
