"""The singers of a score: a line of notes each, with a name and a kind of voice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.score.limits import MAX_SINGERS, too_many_singers
from svs.score.parts.divisi import Line, divide
from svs.score.parts.naming import Name, name_lines
from svs.score.song import PartNames, VoiceType
from svs.score.staves.names import is_male, is_section, split_name, voice_type, without_numeral
from svs.score.staves.staff import Staff

_MIDDLE_C = 60
_WOMENS_BASS = 56  # a barbershop bass whose median pitch is this high is a woman


@dataclass(frozen=True, slots=True)
class VocalLine:
    name: str
    male: bool
    staff: Staff
    line: Line
    voice_type: VoiceType | None = None
    former_name: str | None = None
    section: str | None = None
    optional: bool = False  # a soloist's other notes, sung only in the words that have them
    shift: float = 0  # semitones from the file's pitches

    @property
    def names(self) -> PartNames:
        return PartNames(self.name, self.former_name, self.staff.part.name, self.voice_type)


def find_singers(staves: Sequence[Staff], *, accompanied: bool) -> list[VocalLine]:
    divided: list[tuple[Staff, Line]] = []
    for staff in staves:
        divided += [(staff, line) for line in divide(staff) if line.bars]
        if len(divided) > MAX_SINGERS:
            raise too_many_singers()
    choir = sum(not line.occasional for _, line in divided) > 1
    names = name_lines(divided)
    kinds = _voice_types(divided, names)
    singers = []
    for (staff, line), name, kind in zip(divided, names, kinds, strict=True):
        male = kind in ("tenor", "bass") if kind else is_male(name.stem)
        if male is None or line.doubles:
            male = staff.clef.low or ((choir or line.doubles) and line.centre() < _MIDDLE_C)
        solo = accompanied and not (choir or staff.chosen or is_section(staff.part.name))
        former = None if name.plain == name.shown else name.plain
        singers.append(
            VocalLine(name.shown, male, staff, line, kind, former, None, solo and line.occasional)
        )
    sections = defaultdict(list)
    for at, (singer, name) in enumerate(zip(singers, names, strict=True)):
        sections[id(singer.staff), without_numeral(name.stem)].append(at)
    for members in sections.values():
        for at in members if len(members) > 1 else ():
            singers[at] = replace(singers[at], section=singers[members[0]].name)
    return singers


def _voice_types(
    divided: Sequence[tuple[Staff, Line]], names: Sequence[Name]
) -> list[VoiceType | None]:
    stems = [name.stem.lower() for name in names]
    named = [None if split_name(name.stem) else voice_type(name.stem) for name in names]
    lettered = not {"soprano", "tenor"} & set(named)  # then "A" and "B" may be a round's voices
    barbershop = "lead" in stems and "tenor" in named
    women = barbershop and min(line.centre() for _, line in divided) >= _WOMENS_BASS
    kinds: list[VoiceType | None] = []
    for (staff, line), stem, kind in zip(divided, stems, named, strict=True):
        if line.doubles or (lettered and stem in ("a", "b") and not staff.clef.low):
            kind = None
        elif women:
            kind = "soprano" if kind == "tenor" else "alto"
        elif barbershop and stem == "lead":
            kind = "tenor"
        elif staff.clef.sign == "G" and staff.clef.low and is_male(stem) is not False:
            kind = kind or "tenor"
        kinds.append(kind)
    return kinds
