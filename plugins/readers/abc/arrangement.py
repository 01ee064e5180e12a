"""A tune's voices as named staves, with the parts (P:) in their playing order."""

import re
from collections import Counter
from collections.abc import Sequence

from cantilena_plugins.readers.abc.barlines import align_bars
from cantilena_plugins.readers.abc.music import TuneReader
from cantilena_plugins.readers.abc.staves import group_voices
from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared.limits import check_bars, check_counts
from cantilena_plugins.readers.shared.notation import Bar, Staff
from cantilena_plugins.readers.shared.sections import Play, open_repeat, unroll
from svs.plugin import SvsError

_MOST_PARTS = 500


def arrange(tune: TuneReader) -> list[Staff]:
    staves = {
        key: Staff(unescape(voice.settings.name), voice.finish())
        for key, voice in tune.voices.items()
    }
    staves = {
        key: staff
        for key, staff in staves.items()
        if staff.bars and (staff.bars[0].clef or [""])[0] != "percussion"
    }
    if not any(staff.pitches() for staff in staves.values()):
        raise SvsError("the tune has no notes. They follow the K: line.")
    result = list(staves.values())
    check_bars(result)
    tune.warnings += align_bars(result)
    starts = sorted(tune.part_starts.values())
    end = max(len(staff.bars) for staff in result)
    spans = {
        name: range(start, next((other for other in starts if other > start), end))
        for name, start in tune.part_starts.items()
    }
    if order := _playing_order(tune):
        _unroll(result, order, spans)
    else:
        for staff in result:
            for span in spans.values():
                open_repeat(staff.bars[span.start : span.stop])
    return group_voices(staves, tune.layout)


def _playing_order(tune: TuneReader) -> str:
    """The header's P:, such as A(BC)2, written out."""
    if tune.order is None or not tune.part_starts:
        return ""
    order = re.sub(r"[\s.]", "", tune.order.text[:_MOST_PARTS])
    while len(order) <= _MOST_PARTS and (
        match := re.search(r"([A-Z])(\d{1,2})|\(([A-Z]*)\)(\d{0,2})", order)
    ):
        written_out = (match[1] or match[3]) * int(match[2] or match[4] or 1)
        order = order[: match.start()] + written_out + order[match.end() :]
    if len(order) > _MOST_PARTS or not set(order) <= tune.part_starts.keys():
        tune.warnings.append(
            f"Line {tune.order.number}: P:{tune.order.text[:30]} is not an order of the tune's "
            "parts, so they are sung as they stand."
        )
        return ""
    return order


def _unroll(staves: Sequence[Staff], order: str, spans: dict[str, range]) -> None:
    check_counts(bars=sum(len(spans[name]) for name in order))
    variants = {name: _variant_endings(staves, name, order, spans[name]) for name in set(order)}
    played: Counter[str] = Counter()
    opening = range(min(span.start for span in spans.values()))
    plays = [Play(opening, opening, straight=False)]
    for name in order:
        endings = variants[name]
        number = played[name] % max(map(max, endings.values()), default=1) + 1
        bars = [at for at in spans[name] if number in endings.get(at, (number,))]
        plays.append(Play(spans[name], bars, straight=bool(endings)))
        played[name] += 1
    unroll(staves, plays)


def _variant_endings(
    staves: Sequence[Staff], name: str, order: str, span: range
) -> dict[int, set[int]]:
    """For each bar of an ending, the plays of the part that take it (ABC 2.1, section 4.10).

    Empty if the endings belong to a repeat that the part makes each time that it is played.
    """
    parts = (staff.bars[span.start : span.stop] for staff in staves)
    bars: Sequence[Bar] = next((part for part in parts if any(bar.ending for bar in part)), [])
    endings: dict[int, set[int]] = {}
    numbers: set[int] = set()
    for at, bar in zip(span, bars, strict=False):
        if bar.ending:
            ranges = re.findall(r"(\d+)(?:-(\d+))?", bar.ending)
            numbers = {n for low, high in ranges for n in range(int(low), int(high or low) + 1)}
        if numbers := numbers - {0}:
            endings[at] = numbers
        if bar.closes_ending:
            numbers = set()
    count = order.count(name)
    if count < 2 or not endings:
        return {}
    if any(bar.passes for bar in bars):  # the standard's own example ends each ending with :|
        one_each = name * count in order and max(map(max, endings.values())) == count
        if not one_each or any(bar.opens_repeat for bar in bars):
            return {}
    return endings
