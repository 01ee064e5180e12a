"""A tune's voices as named staves, with the parts (P:) in their playing order."""

import copy
import re
from collections import Counter
from collections.abc import Sequence

from cantilena_plugins.readers.abc.barlines import align_bars
from cantilena_plugins.readers.abc.music import TuneReader
from cantilena_plugins.readers.abc.staves import group_voices
from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import Bar, Staff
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
    tune.warnings += align_bars(result)
    if order := _playing_order(tune):
        starts = sorted(tune.part_starts.values())
        spans = {
            name: slice(start, next((other for other in starts if other > start), None))
            for name, start in tune.part_starts.items()
        }
        sizes = {
            name: sum(len(bar.events()) for staff in result for bar in staff.bars[span])
            for name, span in spans.items()
        }
        check_counts(notes=sum(sizes[name] for name in order))
        for staff in result:
            staff.bars[starts[0] :] = _unrolled(staff.bars, order, spans)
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


def _unrolled(bars: Sequence[Bar], order: str, spans: dict[str, slice]) -> list[Bar]:
    """A part that is played several times shares out its verses among them."""
    played: Counter[str] = Counter()
    result: list[Bar] = []
    for name in order:
        part = copy.deepcopy(list(bars[spans[name]]))
        events = [event for bar in part for event in bar.events()]
        verses = max((verse for event in events for verse in event.lyrics), default=1)
        each = -(-verses // order.count(name))
        skipped = played[name] * each % verses
        kept = range(skipped + 1, skipped + each + 1)
        for bar in part:
            if not any(event.lyrics.keys() - {1} for event in bar.events()):
                continue  # a refrain, printed once
            for event in bar.events():
                event.lyrics = {n - skipped: event.lyrics[n] for n in kept if n in event.lyrics}
        first_sign = next((bar for bar in part if bar.opens_repeat or bar.passes), None)
        if first_sign and not first_sign.opens_repeat:
            part[0].opens_repeat = True
        played[name] += 1
        result += part
    return result
