"""Fitting the playing order to the verses that are asked for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from svs.core.errors import Advice, Message, SvsError
from svs.score.form.jumps import Jump
from svs.score.form.playing_order import Visit, playing_order
from svs.score.form.repeats import Section
from svs.score.limits import MAX_BARS, too_long


def plan_verses(
    lines: Sequence[frozenset[int]],
    sections: Sequence[Section],
    jumps: Mapping[int, Jump],
    verses: Sequence[int] | None,
    *,
    lines_per_stanza: int = 1,
) -> list[Visit]:
    """The bars to perform, each with the lyric line to sing, given the lines that each has.

    ``lines_per_stanza`` is above 1 where a stanza is known to span the passes of a repeat.
    """
    count = count_verses(lines)
    written = playing_order(len(lines), sections, jumps)
    if verses is None:
        return _assign(written, range(1, count + 1))
    if max(verses) > count:
        has = "one verse" if count == 1 else f"verses 1 to {count}"
        problem = f"there is no verse {max(verses)}: the score has {has}. "
        raise SvsError(Message(problem, Advice("verses", "Change {}.")))
    strophic = {index for index, found in enumerate(lines) if len(found) > 1}
    visits = Counter(visit.index for visit in written if not visit.in_ending)
    if lines_per_stanza > 1:
        single = {index for index, times in visits.items() if times == 1}
        return _bar_form(written, single, verses, lines_per_stanza)
    once = [index for index in strophic if visits[index] == 1]
    passes = max((visits[index] for index in strophic), default=1)
    if not strophic or 4 * len(once) > len(strophic):
        # The whole song is the verse. Its repeats may have lines of their own, as in A A B.
        outside = max((len(lines[index]) for index in once), default=1)
        if passes > 1 and count == passes * outside:
            return _bar_form(written, set(once), verses, passes)
        _check(len(written) * len(verses))
        return [
            replace(visit, verse=verse, time=verse if visits[visit.index] == 1 else visit.time)
            for verse in verses
            for visit in written
        ]
    holders = {s for s in sections if not strophic.isdisjoint(range(s.first, s.last + 1))}
    inner = {at for s in sections if s not in holders for at in range(s.first, s.last + 1)}
    plan = _by_repeats(written, sections, holders, jumps, verses, passes, len(lines))
    return [visit if visit.index in inner else replace(visit, time=visit.verse) for visit in plan]


def _by_repeats(
    written: Sequence[Visit],
    sections: Sequence[Section],
    holders: set[Section],
    jumps: Mapping[int, Jump],
    verses: Sequence[int],
    passes: int,
    bars: int,
) -> list[Visit]:
    """The verses are the ``passes`` through the repeats that hold them, or through a jump."""
    if passes == len(verses):
        return _assign(written, verses)
    if holders and not any(ending.jumps for section in holders for ending in section.endings):
        fitted = [replace(s, passes=len(verses)) if s in holders else s for s in sections]
        return _assign(playing_order(bars, fitted, jumps), verses)
    _check(len(written) * len(verses) // max(passes, 1))
    straight = playing_order(bars, [replace(s, passes=1) for s in sections], {})
    whole = len(verses) - len(verses) % passes if passes else 0
    plan = []
    for at in range(0, whole, passes or 1):
        plan += _assign(written, verses[at : at + passes])
    for verse in verses[whole:]:
        plan += _assign(straight, [verse])
    return plan


def count_verses(lines: Sequence[frozenset[int]]) -> int:
    """Lines that never stand under one another are one verse, printed at different heights."""
    return max(map(max, filter(None, lines))) if any(len(found) > 1 for found in lines) else 1


def _assign(order: Sequence[Visit], verses: Sequence[int]) -> list[Visit]:
    return [replace(visit, verse=verses[(visit.verse - 1) % len(verses)]) for visit in order]


def _bar_form(
    written: Sequence[Visit], once: set[int], verses: Sequence[int], passes: int
) -> list[Visit]:
    """For A A B: the whole song once for each stanza that has a wanted lyric line."""
    stanzas = dict.fromkeys((verse - 1) // passes for verse in verses)
    _check(len(written) * len(stanzas))
    return [
        replace(visit, verse=stanza + 1 if visit.index in once else stanza * passes + visit.verse)
        for stanza in stanzas
        for visit in written
    ]


def _check(bars: int) -> None:
    if bars > MAX_BARS:
        raise too_long()
