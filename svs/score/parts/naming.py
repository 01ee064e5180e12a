"""What each line of a score is called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from svs.score.parts.divisi import Line
from svs.score.staves.names import is_male, is_plainly_male, split_name, voice_type
from svs.score.staves.staff import Staff

_Divided = Sequence[tuple[Staff, Line]]
_SATB = ["Soprano", "Alto", "Tenor", "Bass"]


@dataclass(frozen=True, slots=True)
class Name:
    shown: str  # unique in the song
    stem: str  # without the number that makes it so
    plain: str  # from the staff's name alone, which the singer answers to as well


def name_lines(divided: _Divided) -> list[Name]:
    """An inferred name never duplicates another line's plain name, so ``--part`` stays stable."""
    by_part = [list(own) for _, own in groupby(divided, key=lambda pair: id(pair[0].part))]
    plain_stems = [stem for own in by_part for stem in _plain(own)]
    taken: set[str] = set()
    plains = [_unique(stem, taken) for stem in plain_stems]
    stems = [stem for own in by_part for stem in _listed(own) or _plain(own)]
    for at, stem in _by_position(divided).items():
        stems[at] = stem
    names = []
    for stem, plain_stem, plain in zip(stems, plain_stems, plains, strict=True):
        same = stem.casefold() == plain_stem.casefold()
        names.append(Name(stem + plain[len(stem) :] if same else _unique(stem, taken), stem, plain))
    return names


def _plain(own: _Divided) -> list[str]:
    name = own[0][0].part.name or "Voice"
    regular = Counter(staff.number for staff, line in own if not line.occasional)
    names = re.split(r"\s*[/&+,]\s*|\s+(?:and\s+)?", name)
    if len(names) != regular.total() or any(is_plainly_male(word) is None for word in names):
        hymn = list(regular.values()) == [2, 2] and is_plainly_male(name) is None
        names = _SATB if hymn else [name] * regular.total()
    return _dealt(names, own)


def _listed(own: _Divided) -> list[str]:
    """From a name that lists the part's voices, if it has as many."""
    names = split_name(own[0][0].part.name)
    if len(names) == sum(not line.occasional for _, line in own):
        return _dealt(names, own)
    return names if len(names) == len(own) else []


def _dealt(names: Sequence[str], own: _Divided) -> list[str]:
    """An occasional line is named after the one above."""
    result: list[str] = []
    unused = iter(names)
    for _, line in own:
        result.append(result[-1] if line.occasional else next(unused))
    return result


def _by_position(divided: _Divided) -> dict[int, str]:
    """The names that a choir's layout gives: two staves of two voices, or four of one."""
    places = range(len(divided))
    staves = [list(own) for _, own in groupby(places, key=lambda at: id(divided[at][0]))]
    sizes = [sum(not divided[at][1].occasional for at in own) for own in staves]
    heads = [divided[own[0]][0] for own in staves]
    found: dict[int, str] = {}

    def give(names: Sequence[str], lines: Sequence[int]) -> None:
        if names and found.keys().isdisjoint(lines):
            found.update(zip(lines, _dealt(names, [divided[at] for at in lines]), strict=True))

    for upper, lower in pairwise(range(len(staves))):
        if sizes[upper] == sizes[lower] == 2:
            give(_closed_score(heads[upper], heads[lower]), [*staves[upper], *staves[lower]])
    unnamed = all(staff.part.name in ("", "Voice") for staff in heads)
    clefs = [(staff.clef.sign, staff.clef.low) for staff in heads]
    treble, tenor, bass = ("G", False), ("G", True), ("F", True)
    if unnamed and sizes == [1] * 4 and clefs == [treble, treble, tenor, bass]:
        give(_SATB, places)
    return found


def _closed_score(upper: Staff, lower: Staff) -> list[str]:
    names = upper.part.name, lower.part.name
    one_part = upper.part is lower.part
    if [name.lower().strip(".") for name in names] in (["s", "b"], ["s", "t"]):
        return _SATB
    if any(voice_type(name) or split_name(name) for name in names):
        return _SATB if one_part and split_name(names[0]) in (_SATB[:2], _SATB[::3]) else []
    if upper.clef.low or is_male(names[0]):
        return ["Tenor 1", "Tenor 2", "Bass 1", "Bass 2"] if lower.clef.sign == "F" else []
    if is_male(names[1]) is False:
        return ["Soprano 1", "Soprano 2", "Alto 1", "Alto 2"] if one_part else []
    return _SATB if one_part or lower.clef.low else []


def _unique(name: str, taken: set[str]) -> str:
    unique, count = name, 1
    while unique.casefold() in taken:
        count += 1
        unique = f"{name} ({count})"
    taken.add(unique.casefold())
    return unique
