"""Which staves are sung, and which are played."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from svs.score.notation import music21
from svs.score.notation.model import WrittenNote, WrittenPart
from svs.score.parts.names import is_keyboard, is_ossia, is_voice
from svs.score.song import Notice

_Onsets = set[tuple[int, int]]
_CHOIR_PROGRAMS = (53, 54, 55)
_BASS_PROGRAMS = (*range(33, 41), 44)


@dataclass(slots=True)
class Staff:
    part: WrittenPart
    number: int
    bars: dict[int, list[WrittenNote]]  # by the bar's place in the file
    tune_only: bool = False  # an instrument's staff, of which the top line is sung

    def notes(self) -> list[tuple[int, WrittenNote]]:
        """The sounding notes, each with its bar."""
        pairs = ((index, note) for index, notes in self.bars.items() for note in notes)
        return [(index, note) for index, note in pairs if note.midi is not None]

    def onsets(self) -> _Onsets:
        return {(index, note.start) for index, note in self.notes() if not note.tie_stop}

    def syllables(self) -> _Onsets:
        return {(index, note.start) for index, note in self.notes() if note.lyrics}


def cast(parts: Sequence[WrittenPart], notices: list[Notice]) -> tuple[list[Staff], list[Staff]]:
    """The sung staves and the played ones."""
    parts = [part for part in parts if not is_ossia(part.name)] or parts
    staves = [staff for part in parts for staff in _staves(part) if staff.notes()]
    rhythms = [(staff.onsets(), words) for staff in staves if (words := staff.syllables())]
    worded = {id(staff.part) for staff in staves if staff.syllables()}
    choir = sum(is_voice(part.name) for part in parts) > 2
    if rhythms:
        sings = [_sings(staff, id(staff.part) in worded, choir, rhythms) for staff in staves]
    else:
        sings = _wordless(staves)
        notices.append(Notice('The score has no lyrics, and is sung on "la".'))
    sung = [staff for staff, flag in zip(staves, sings, strict=True) if flag]
    played = [s for s, flag in zip(staves, sings, strict=True) if not flag or s.tune_only]
    return sung, played + _introductions(sung, notices)


def _staves(part: WrittenPart) -> list[Staff]:
    found: dict[int, dict[int, list[WrittenNote]]] = defaultdict(lambda: defaultdict(list))
    for index, measure in enumerate(part.measures):
        for note in measure.notes:
            found[note.staff][index].append(note)
    return [Staff(part, number, dict(found[number])) for number in sorted(found)]


def _named_voice(part: WrittenPart) -> bool:
    if part.name.lower() in ("bass", "basso", "basse") and (
        part.program in _BASS_PROGRAMS or part.sound.startswith(("pluck.", "strings."))
    ):
        return False
    if is_voice(part.name):
        return True
    # Scores often play an instrument's part with a choir sound, and the other way round.
    vocal = part.sound.startswith("voice.") or part.program in _CHOIR_PROGRAMS
    return (vocal or is_voice(part.instrument)) and not _named_instrument(part.name)


def _named_instrument(name: str) -> bool:
    if name.lower() in ("", "music", "musicxml part"):
        return False
    return is_keyboard(name) or music21.is_instrument(name)


def _sings(
    staff: Staff, beside_words: bool, choir: bool, rhythms: Sequence[tuple[_Onsets, _Onsets]]
) -> bool:
    if staff.syllables():
        return True
    part, onsets = staff.part, staff.onsets()
    follows = any(
        len(onsets & theirs) >= 0.7 * len(onsets) and len(onsets & words) >= 0.6 * len(words)
        for theirs, words in rhythms
    )
    if beside_words:  # a hymn's lower staff, or a pianist's left hand
        busy = any(len(onsets & words) >= 0.4 * len(words) for _, words in rhythms)
        return follows or (busy and _named_voice(part))
    if _named_voice(part):
        # In a band, "Bass" is no singer.
        return follows or choir or part.name.lower() != "bass" or part.sound.startswith("voice.")
    if not follows or len(part.low_clefs) > 1:
        return False
    return not (_named_instrument(part.name) or _named_instrument(part.instrument))


def _wordless(staves: Sequence[Staff]) -> list[bool]:
    """The voices; failing those, what is no instrument; failing that, the first one's tune."""
    sings = [_named_voice(staff.part) for staff in staves]
    if not any(sings):
        sings = [len(s.part.low_clefs) < 2 and not _named_instrument(s.part.name) for s in staves]
    if staves and not any(sings):
        staves[0].tune_only = sings[0] = True
    return sings


def _introductions(sung: Sequence[Staff], notices: list[Notice]) -> list[Staff]:
    """Take from a keyboard's staves the bars before its words begin, to be played."""
    begins: dict[int, int] = {}
    for staff in sung:
        if is_keyboard(staff.part.name) and (words := staff.syllables()):
            key = id(staff.part)
            begins[key] = min(min(words)[0], begins.get(key, len(staff.part.measures)))
    played = []
    for staff in sung:
        begin = begins.get(id(staff.part), 0)
        bars = {index: notes for index, notes in staff.bars.items() if index < begin}
        if (introduction := Staff(staff.part, staff.number, bars)).notes():
            staff.bars = {index: notes for index, notes in staff.bars.items() if index >= begin}
            played.append(introduction)
            message = "The bars before this have no words, and are left to the accompaniment."
            notices.append(Notice(message, staff.part.name, staff.part.measures[begin].number))
    return played
