"""The singers of a score: a line of notes each, with a name and a kind of voice."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import median

from svs.core.errors import SvsError, choices
from svs.score.limits import MAX_SINGERS, too_many_singers
from svs.score.parts.divisi import Line, divide
from svs.score.parts.names import is_male, split_name
from svs.score.parts.roles import Staff

_SATB = ["Soprano", "Alto", "Tenor", "Bass"]
_MIDDLE_C = 60


@dataclass(frozen=True, slots=True)
class VocalLine:
    name: str
    male: bool
    staff: Staff
    line: Line


def find_singers(staves: Sequence[Staff]) -> list[VocalLine]:
    divided: list[tuple[Staff, Line]] = []
    for staff in staves:
        divided += [(staff, line) for line in divide(staff) if line.bars]
        if len(divided) > MAX_SINGERS:
            raise too_many_singers()
    choir = sum(not line.occasional for _, line in divided) > 1
    singers = []
    taken: set[str] = set()
    for _, grouped in groupby(divided, key=lambda pair: id(pair[0].part)):
        pairs = list(grouped)
        for (staff, line), name in zip(pairs, _names(pairs), strict=True):
            male = is_male(name)
            if male is None:
                male = staff.part.low_clefs.get(staff.number, False) or (choir and _lies_low(line))
            singers.append(VocalLine(_unique(name, taken), male, staff, line))
    return singers


def choose(singers: Sequence[VocalLine], wanted: Sequence[str]) -> list[int]:
    """The places of the singers that are named or numbered; with none named, of all."""
    chosen: set[int] = set()
    for item in wanted:
        key = " ".join(item.split()).casefold()
        found = [at for at, singer in enumerate(singers) if singer.name.casefold() == key]
        found = found or [at for at in range(len(singers)) if key == str(at + 1)]
        found = found or [at for at, s in enumerate(singers) if s.staff.part.name.casefold() == key]
        if not found:
            raise SvsError(
                f"there is no sung part '{item}'. {choices(item, (s.name for s in singers))} "
                f"Or give a number from 1 to {len(singers)}."
            )
        chosen.update(found)
    return sorted(chosen) or list(range(len(singers)))


def _names(pairs: Sequence[tuple[Staff, Line]]) -> list[str]:
    """Names for the lines of one part. An occasional line is named after the one above."""
    name = pairs[0][0].part.name or "Voice"
    regular = Counter(staff.number for staff, line in pairs if not line.occasional)
    names = split_name(name)
    if len(names) != regular.total():
        hymn = list(regular.values()) == [2, 2] and is_male(name) is None
        names = _SATB if hymn else [name] * regular.total()
    result: list[str] = []
    unused = iter(names)
    for _, line in pairs:
        result.append(result[-1] if line.occasional else next(unused))
    return result


def _unique(name: str, taken: set[str]) -> str:
    unique, count = name, 1
    while unique.casefold() in taken:
        count += 1
        unique = f"{name} ({count})"
    taken.add(unique.casefold())
    return unique


def _lies_low(line: Line) -> bool:
    return median(note.midi or 0 for notes in line.bars.values() for note in notes) < _MIDDLE_C
