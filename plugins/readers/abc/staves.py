"""Which voices share a staff or a part, as %%score says, and what they are called."""

import re
from collections.abc import Sequence

from cantilena_plugins.readers.shared.choir import name_four_parts
from cantilena_plugins.readers.shared.notation import Staff

_INITIALS = {"S": "Soprano", "A": "Alto", "T": "Tenor", "B": "Bass"}
_KEY = r"[^\s()\[\]{}|*]+"


def group_voices(voices: dict[str, Staff], layout: str) -> list[Staff]:
    """A voice with a name, or with a whole line of its own, stays a part by itself.

    Any other is a second voice of its staff or a second staff of its brace.
    """
    lettered = [key for key in voices if re.fullmatch(r"[SATB]\d?", key)]
    is_choir = len(lettered) > 2 or (
        {"S", "T"} & {key[0] for key in lettered} and len(lettered) > 1
    )
    for key, staff in voices.items():
        if not staff.name and is_choir and key in lettered:
            staff.name = f"{_INITIALS[key[0]]} {key[1:]}".strip()
        elif not staff.name and re.fullmatch(r"[^\W\d]{3,}\d?", key):
            staff.name = key
    left = dict(voices)
    for brace in re.findall(r"\{([^{}]*)\}", layout):
        staves = _staves(brace, left)
        own = [left[key] for keys in staves for key in keys]
        played = len(own) < len(voices) and not any(staff.has_words() for staff in own)
        choir = len(own) > 2 and _are_singers(own) and not played
        if own and not any(staff.name for staff in own[1:]) and not choir:
            top, *lower = (_merged(keys, left) for keys in staves)
            top.lower = lower
            for keys in staves[1:]:
                del left[keys[0]]
            top.name = top.name or ("Piano" if played else "")
    for keys in _staves(layout, left):
        own = [left[key] for key in keys]
        if not any(staff.name for staff in own[1:]) and not _are_singers(own):
            _merged(keys, left)
    name_four_parts([staff for staff in left.values() if not staff.lower])
    return list(left.values())


def _staves(layout: str, voices: dict[str, Staff]) -> list[list[str]]:
    """The voices of each staff. One that is listed twice counts once."""
    unused = set(voices)
    staves = []
    for group in re.findall(rf"\([^()]*\)|{_KEY}", layout):
        keys = [key for key in dict.fromkeys(re.findall(_KEY, group)) if key in unused]
        unused -= set(keys)
        staves += [keys] if keys else []
    return staves


def _are_singers(voices: Sequence[Staff]) -> bool:
    """Unnamed, with no chords, and written out all along."""
    for staff in voices:
        events = [event for bar in staff.bars for event in bar.events()]
        hidden = sum(event.length for event in events if event.hidden)
        chords = sum(len(event.pitches) > 1 for event in events)
        if staff.name or 4 * hidden > sum(e.length for e in events) or 4 * chords > len(events):
            return False
    return True


def _merged(keys: Sequence[str], voices: dict[str, Staff]) -> Staff:
    """The first voice with the others as its layers. Those leave ``voices``."""
    first = voices[keys[0]]
    for other in map(voices.pop, keys[1:]):
        for bar, own in zip(first.bars, other.bars, strict=False):
            bar.layers += own.layers
            bar.directions += own.directions
        first.bars += other.bars[len(first.bars) :]
    return first
