"""What lies between two rests, with phonemes: the unit of threading, caching and seeding."""

from dataclasses import dataclass, field

from svs.score.contour import LevelContour, MannerChanges
from svs.score.markings import Manner


@dataclass(frozen=True, slots=True)
class SungNote:
    """One pitch on one vowel. The vowel starts at ``start``; ``onset`` comes before it.

    A written note with several syllables or morae becomes several of these. In a melisma
    every note names the same vowel (a diphthong stays whole), all but the first are ``held``,
    and only the last has the ``coda``.

    A phrase's random seed is a hash of this class's ``repr``. The fields that are left out of
    it shape a take without replacing it by another.
    """

    start: float
    end: float
    midi: float
    onset: tuple[str, ...]
    vowel: str
    coda: tuple[str, ...] = ()
    held: bool = False
    level_db: tuple[float, float] = (0.0, 0.0)
    accent: bool = False
    slurred: bool = False
    contour: LevelContour = field(default=(), repr=False)  # added to the line of ``level_db``
    manner: Manner = field(default=Manner.NONE, repr=False)
    manner_changes: MannerChanges = field(default=(), repr=False)
    glide_s: float = field(default=0.0, repr=False)  # how early it starts towards the next pitch


@dataclass(frozen=True, slots=True)
class Phrase:
    """Notes that touch end to start, in song seconds. The first is never ``held``."""

    notes: tuple[SungNote, ...]
    rest_before: float = 1.0  # seconds of silence since the last phrase, at most 1
    take: int = field(default=0, repr=False)  # another number gives other random draws

    @property
    def start(self) -> float:
        return self.notes[0].start

    @property
    def end(self) -> float:
        return self.notes[-1].end
