"""How much a file may hold. Past these it is refused before the work begins."""

from collections.abc import Sequence

from cantilena_plugins.readers.shared.notation import Bar, Staff
from svs.plugin import SvsError
from svs.plugin.reader import MAX_SECONDS, too_long

MAX_NOTES = 200_000  # with rests, and each bar's share of a tied note
MAX_BARS = 20_000
MAX_TRACKS = 128
# Below this many notes and rests the length is left to the check of the whole performance, which
# takes --tempo into account. Above it, getting as far as that check would take many seconds.
_CHEAP_NOTES = 15_000
DEFAULT_TEMPO = 100.0  # quarter notes a minute


def check_size(data: bytes, megabytes: int, kind: str) -> None:
    if len(data) > megabytes * 2**20:
        raise SvsError(f"the file is over the limit of {megabytes} MB for {kind}. Split it.")


def check_counts(*, notes: int = 0, bars: int = 0, tracks: int = 0) -> None:
    for count, most, what in (
        (notes, MAX_NOTES, "notes and rests"),
        (bars, MAX_BARS, "bars"),
        (tracks, MAX_TRACKS, "tracks or voices"),
    ):
        if count > most:
            raise SvsError(
                f"the music is over the limit of {most:,} {what}. "
                "The file may be damaged; if it is not, split it."
            )


def check_duration(seconds: float, notes: int) -> None:
    if seconds > MAX_SECONDS and notes > _CHEAP_NOTES:
        raise too_long()


def check_bars(staves: Sequence[Staff], order: Sequence[int] | None = None) -> None:
    """Check the count of notes and the duration, with the bars taken in ``order``."""
    count = max(len(staff.bars) for staff in staves)
    columns = [[s.bars[at] for s in staves if at < len(s.bars)] for at in range(count)]
    sizes = [sum(len(layer) for bar in bars for layer in bar.layers) for bars in columns]
    order = range(count) if order is None else order
    notes = sum(sizes[at] for at in order)
    check_counts(notes=notes, bars=len(order))
    if notes <= _CHEAP_NOTES:
        return
    # Voices may be barred differently, so one of them gives the lengths.
    quarters = [float(bar.length) for bar in max((staff.bars for staff in staves), key=len)]
    tempos = [[tempo for bar in bars for tempo in _tempos(bar)] for bars in columns]
    tempo, seconds, section, in_ending = DEFAULT_TEMPO, 0.0, 0.0, False
    for at in order:
        bar = columns[at][0]
        length = 60 * quarters[at] / max([tempo, *tempos[at]])
        tempo = tempos[at][-1] if tempos[at] else tempo
        in_ending |= bool(bar.ending)
        section = (0 if bar.opens_repeat else section) + (0 if in_ending else length)
        seconds += length + section * max(bar.passes - 1, 0)
        section, in_ending = 0 if bar.passes else section, in_ending and not bar.closes_ending
    check_duration(seconds, notes)


def _tempos(bar: Bar) -> list[float]:
    marks = [mark for event in bar.events() for mark in event.directions]
    marks += [mark for _, mark in bar.directions]
    return [float(s.attrib["tempo"]) for m in marks for s in m.iter("sound") if s.get("tempo")]
