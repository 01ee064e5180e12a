"""A part's staves, and how a user names them."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from svs.core.errors import Message, Option, SvsError, choices
from svs.score.notation.model import Clef, WrittenNote, WrittenPart

Place = tuple[int, int]  # a bar's place in the file, and a tick in it


@dataclass(slots=True)
class Staff:
    part: WrittenPart
    number: int
    bars: dict[int, list[WrittenNote]]  # by the bar's place in the file
    tune_only: bool = False  # an instrument's staff, of which the top line is sung
    chosen: bool = False  # the user has said that it is sung
    vocalise: str | None = None  # what it sings instead of taking another staff's words

    @property
    def clef(self) -> Clef:
        return self.part.clefs.get(self.number, Clef())

    def notes(self) -> list[tuple[int, WrittenNote]]:
        """The sounding notes, each with its bar."""
        pairs = ((index, note) for index, notes in self.bars.items() for note in notes)
        return [(index, note) for index, note in pairs if note.midi is not None]

    def onsets(self) -> set[Place]:
        return {(index, note.start) for index, note in self.notes() if not note.tie_stop}

    def syllables(self) -> set[Place]:
        return {(index, note.start) for index, note in self.notes() if note.lyrics}

    def has_two_voices(self) -> bool:
        """Whether most onsets have exactly two notes, as on a hymn's staves."""
        sizes = Counter(Counter((index, note.start) for index, note in self.notes()).values())
        return 2 * sizes[2] > sizes.total()


def find_staves(parts: Sequence[WrittenPart]) -> list[Staff]:
    """All staves from the top down, including those that have only rests."""
    staves = []
    for part in parts:
        found: dict[int, dict[int, list[WrittenNote]]] = defaultdict(lambda: defaultdict(list))
        for index, measure in enumerate(part.measures):
            for note in measure.notes:
                found[note.staff][index].append(note)
        staves += [Staff(part, number, dict(found[number])) for number in sorted(found)]
    return staves


def pick(staves: Sequence[Staff], wanted: Sequence[str], option: str) -> dict[int, bool]:
    """The places of the staves that are wanted, with whether each was given by its number."""
    picked: dict[int, bool] = {}
    for item in wanted:
        key = folded(item)
        named = [at for at, s in enumerate(staves) if folded(s.part.name or "Voice") == key]
        counted = [at for at in range(len(staves)) if key == str(at + 1)]
        if not named and not counted:
            names = {staff.part.name or "Voice" for staff in staves}
            raise SvsError(
                Message(
                    Option(option),
                    f": there is no staff '{item}'. {choices(item, names)} "
                    f"Or give its number from the top, 1 to {len(staves)}.",
                )
            )
        picked |= dict.fromkeys(named, False) | picked if named else dict.fromkeys(counted, True)
    return picked


def as_argument(staff: Staff, staves: Sequence[Staff]) -> str:
    """The value of ``--sing`` or ``--play`` that selects only this staff."""
    name = staff.part.name
    if name.isalpha() and sum(folded(other.part.name) == folded(name) for other in staves) == 1:
        return name
    return str(next(at for at, other in enumerate(staves, 1) if other is staff))


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(name.split())).casefold()
