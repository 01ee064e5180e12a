"""The order in which the bars are performed."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from svs.score.form.jumps import Jump
from svs.score.form.repeats import Section
from svs.score.limits import MAX_BARS, too_long


@dataclass(frozen=True, slots=True)
class Visit:
    index: int  # the bar's place in the file
    verse: int  # as written, the pass through it; a second ending is on the second pass
    in_ending: bool = False
    time: int = 1  # that pass, or the verse where the verses are what is repeated


def playing_order(bars: int, sections: Sequence[Section], jumps: Mapping[int, Jump]) -> list[Visit]:
    forks = {section.endings[0].first: section for section in sections if section.endings}
    turns: dict[int, list[Section]] = defaultdict(list)  # by the bar whose end leads back
    for section in sections:
        for last in [ending.last for ending in section.endings[:-1]] or [section.last]:
            turns[last].append(section)
    order: list[Visit] = []
    seen: Counter[int] = Counter()
    done: dict[Section, int] = {}  # the passes behind us, of the repeats that we are in
    ahead = {at: jump for at, jump in jumps.items() if not jump.times}
    taken: set[tuple[int, int]] = set()  # the bars and passes of the jumps that name theirs
    jump: Jump | None = None
    replay_until = -1  # up to this bar, a jump has cancelled the repeats
    ending_until, ending_verse = -1, 1
    at = 0
    while at < bars:
        if (fork := forks.get(at)) and at > ending_until:
            number = done.get(fork, 0) + 1
            final = (at <= replay_until and not fork.after_jump) or number >= fork.passes
            ending = fork.ending(number, final=final)
            at, ending_until, ending_verse = (
                ending.first,
                ending.last,
                max(seen[fork.first], number),
            )
            if final:
                done.pop(fork, None)
            if ending.last < ending.first:
                # The jump that is written in a skipped ending is still due.
                if ending.last not in ahead:
                    continue
                jump, replay_until, ending_until = ahead.pop(ending.last), ending.last, -1
                replay_until = -1 if jump.repeats else replay_until
                at = jump.to
                continue
        seen[at] += 1
        in_ending = at <= ending_until
        time = ending_verse if in_ending else seen[at]
        order.append(Visit(at, time, in_ending, time))
        if len(order) > MAX_BARS:
            raise too_long()
        repeats = [own for own in turns.get(at, ()) if at > replay_until or own.after_jump]
        turn = _turn(repeats, done)
        if at in jumps and time in jumps[at].times and (at, time) not in taken:
            taken.add((at, time))
            if jumps[at].to > at:
                at, jump, replay_until = jumps[at].to, None, -1
                continue
            ahead[at], turn = jumps[at], None
        if jump and at == jump.fine and turn is None:
            break
        if (
            jump
            and at == jump.leave
            and not (turn or _comes_again(at, sections, done, replay_until))
        ):
            at, jump, replay_until = jump.coda, Jump(jump.to, jump.fine), -1
        elif turn and not (at in ahead and _ends_in_jump(turn, at)):
            done[turn] = done.get(turn, 0) + 1
            at, ending_until = turn.first, -1
        elif at in ahead:
            jump, replay_until, ending_until = ahead.pop(at), at, -1
            replay_until = -1 if jump.repeats else replay_until
            at = jump.to
            done.clear()
        else:
            at += 1
    return order


def _turn(sections: Sequence[Section], done: dict[Section, int]) -> Section | None:
    """The repeat to take from a bar's end. Those that are finished leave ``done``."""
    for section in sections:
        if section.endings or done.get(section, 0) + 1 < section.passes:
            return section
        done.pop(section, None)
    return None


def _comes_again(
    at: int, sections: Sequence[Section], done: Mapping[Section, int], replay_until: int
) -> bool:
    """Whether a repeat that is taken after the jump has yet to bring this bar round again."""
    return any(
        own.first <= at < own.last
        and (own.after_jump or replay_until < 0)
        and done.get(own, 0) + 1 < own.passes
        for own in sections
    )


def _ends_in_jump(section: Section, at: int) -> bool:
    return any(ending.last == at and ending.jumps for ending in section.endings)
