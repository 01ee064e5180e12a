"""``state.json``: the work on one piece, and the changes that a page makes to it."""

from collections.abc import Callable, Mapping
from typing import Any

import pydantic

from svs.core.errors import SvsError
from svs.studio.requests import BarName, Changes, Choices, Listening, Stroke
from svs.studio.work.outline import Alignment

FORMAT = 2
_POSITIONS = ("loop", "place")


class _Stored(pydantic.BaseModel, frozen=True, allow_inf_nan=False):
    pass


class _Header(_Stored, frozen=True):
    format: int = 1


class State(_Stored, frozen=True):
    """Format 1 lacks the fields from ``version`` on.

    Strokes, the loop and the place name bars. Each is stored as it was made, with the version that
    it was made in, so a version that lacks its bars cannot damage it.
    """

    format: int = FORMAT
    name: str  # of the file
    title: str
    tune: int | None = None
    opened: float = 0  # seconds since 1970
    choices: Choices = Choices()
    listening: Listening = Listening()
    version: str = ""  # the one in the file ``score``
    made_in: dict[str, str] = {}  # a version for "loop", "place" and each stroke's id
    tunes: dict[str, int | None] = {}  # the tune's number in each of those versions
    aliases: list[str] = []  # ids of format 1 that were merged into this piece
    followed: list[str] = []  # digests of the paths at which ``svs studio SCORE`` followed it

    @classmethod
    def parse(cls, text: str) -> State | None:
        """None if it is damaged."""
        try:
            if _Header.model_validate_json(text).format <= FORMAT:
                return cls.model_validate_json(text)
        except ValueError:
            return None
        raise SvsError("A newer Cantilena has stored the work on this score. Upgrade to go on.")

    @property
    def is_edited(self) -> bool:
        return bool(self.choices.lexicon or self.choices.strokes or self.choices.lyrics)

    def work(self, alignment_from: Callable[[str], Alignment | None]) -> dict[str, Any]:
        """The work, with its bars named as in the version that ``alignment_from`` leads to."""

        def alignment(key: str) -> Alignment | None:
            return alignment_from(self.made_in.get(key, self.version))

        strokes: list[Stroke] = []
        for stroke in self.choices.strokes:
            found = alignment(stroke.id)
            strokes += found.stroke(stroke) if found else [stroke]
        loop, place = self.listening.loop, self.listening.place
        if place and (found := alignment("place")):
            place = found.bar(place)
        if loop and (found := alignment("loop")):
            ends = (BarName(index=index, verse=0, turn=0) for index in (loop.first, loop.last))
            first, last = sorted(found.bar(end).index for end in ends)
            loop = loop.model_copy(update={"first": first, "last": last})
        return {
            "choices": self.choices.model_copy(update={"strokes": strokes}).model_dump(),
            "listening": self.listening.model_copy(
                update={"loop": loop, "place": place}
            ).model_dump(),
        }

    def changed(self, changes: Changes, version: str, tune: int | None) -> State:
        """With ``changes`` that were made in that version. Invalid ones raise ``ValueError``."""
        strokes: dict[str, list[Stroke]] = {}
        for stroke in self.choices.strokes:
            strokes.setdefault(stroke.id, []).append(stroke)
        for id, pieces in changes.strokes.items():
            strokes[id] = [piece.model_copy(update={"id": id}) for piece in pieces or ()]
        choices = _merged(self.choices.model_dump(), changes.choices)
        choices["strokes"] = [piece for pieces in strokes.values() for piece in pieces]

        listening = self.listening.model_dump()
        listening["mix"] = {strip["name"] * strip["sung"]: strip for strip in listening["mix"]}
        moved = [key for key in _POSITIONS if key in changes.listening]
        listening = _merged(listening | dict.fromkeys(moved), changes.listening)
        mix = listening.get("mix", {})
        if isinstance(mix, dict) and all(isinstance(strip, dict) for strip in mix.values()):
            listening["mix"] = [
                {**strip, "name": name or "Piano", "sung": bool(name)}
                for name, strip in mix.items()
            ]

        made_in = self.made_in | dict.fromkeys([*moved, *changes.strokes], version)
        work = {"choices": choices, "listening": listening, "made_in": made_in}
        state = State.model_validate({**dict(self), **work, "tunes": self.tunes | {version: tune}})
        return state.tidied()

    def replaced(self, choices: Choices | None, listening: Listening | None) -> State:
        """With whole new settings, whose bars are those of the version in ``score``."""
        made_in = dict(self.made_in)
        if choices:
            numbered = [
                stroke.model_copy(update={"id": stroke.id or f"{self.version}-{at}"})
                for at, stroke in enumerate(choices.strokes)
            ]
            choices = choices.model_copy(update={"strokes": numbered})
            made_in |= {stroke.id: self.version for stroke in numbered}
        if listening:
            made_in |= dict.fromkeys(_POSITIONS, self.version)
        work = {"choices": choices or self.choices, "listening": listening or self.listening}
        tunes = self.tunes | {self.version: self.tune}
        return self.model_copy(update={**work, "made_in": made_in, "tunes": tunes}).tidied()

    def migrated(self, id: str, version: str) -> State:
        """From format 1, in which a followed file's id was the digest of its path."""
        update = {"format": FORMAT, "version": version, "followed": [id] * (id != version)}
        return self.model_copy(update=update).replaced(self.choices, self.listening)

    def absorbing(self, id: str, older: State) -> State:
        """With the corrected words and the strokes of an older version that this one lacks."""
        drawn = {stroke.model_dump_json(exclude={"id"}) for stroke in self.choices.strokes}
        strokes = [
            s for s in older.choices.strokes if s.model_dump_json(exclude={"id"}) not in drawn
        ]
        choices = {
            "lexicon": older.choices.lexicon | self.choices.lexicon,
            "strokes": [*strokes, *self.choices.strokes],
        }
        update = {
            "choices": self.choices.model_copy(update=choices),
            "made_in": older.made_in | self.made_in,
            "tunes": older.tunes | self.tunes,
            "aliases": [*self.aliases, id],
            "followed": [*self.followed, *older.followed],
        }
        return self.model_copy(update=update).tidied()

    def tidied(self) -> State:
        """Without references to versions that no work depends on."""
        used = {stroke.id for stroke in self.choices.strokes}
        used |= {key for key in _POSITIONS if getattr(self.listening, key)}
        made_in = {key: version for key, version in self.made_in.items() if key in used}
        tunes = {key: tune for key, tune in self.tunes.items() if key in made_in.values()}
        return self.model_copy(update={"made_in": made_in, "tunes": tunes})


def _merged(target: Mapping[str, Any], patch: Mapping[str, Any], depth: int = 3) -> dict[str, Any]:
    """A JSON merge patch (RFC 7396): objects are merged, and null removes a member."""
    merged = dict(target)
    for key, value in patch.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, dict) and depth:
            before = merged.get(key)
            merged[key] = _merged(before if isinstance(before, dict) else {}, value, depth - 1)
        else:
            merged[key] = value
    return merged
