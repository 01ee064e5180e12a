"""Parts whose pitches stand in the wrong octave, as men's often do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from svs.core.errors import Advice, Message
from svs.score.parts.selection import choose_parts
from svs.score.parts.singers import VocalLine
from svs.score.song import Notice
from svs.score.staves.names import is_voice

# The median pitches that no part for that voice goes beyond, as MIDI notes.
_USUAL = {"soprano": (62, 83), "alto": (56, 76), "tenor": (53, 66), "bass": (44, 61)}
_ANY_MAN = (48, 66)
_UNNAMED_TENOR = (50, 68)  # the octave-down clef is read by baritones and contraltos too
_ANY_VOICE = (44, 83)
_DOUBTFULLY_LOW = 4  # semitones at the bottom of those ranges
_CROSSING = 3  # semitones by which an alto's median may lie below a tenor's
_TRANSPOSED = "Its octave transposition takes it out of the voice, and is ignored. "


def place_octaves(
    singers: Sequence[VocalLine], asked: Sequence[tuple[str, int]], notices: list[Notice]
) -> list[VocalLine]:
    """Correct each staff's octave by its lowest line. ``asked`` overrides the correction."""
    given: dict[int, int] = {}
    for name, octaves in asked:
        for at in choose_parts([singer.names for singer in singers], [name]):
            given[at] = octaves
            for other, singer in enumerate(singers):
                if singer.section == singers[at].name:
                    given.setdefault(other, octaves)
    placed = list(singers)
    staves = [
        list(own) for _, own in groupby(range(len(singers)), lambda at: id(singers[at].staff))
    ]
    if len(singers) == len(staves) == 4 and _is_unnamed_tenor(singers):
        placed[2] = replace(singers[2], male=True, voice_type="tenor")
    regular = [[placed[at] for at in own if not placed[at].line.occasional] for own in staves]
    for own, (octaves, reason) in zip(staves, _guesses(regular), strict=True):
        for at in own:
            placed[at] = replace(placed[at], shift=12 * given.get(at, octaves))
        guessed = [singers[at].name for at in own if at not in given]
        for name in guessed if octaves else ():
            if singers[own[0]].section != singers[own[0]].name or name == guessed[0]:
                advice = Advice("octave", "{} sings it as the file has it.", (f"{name}=0",))
                # Without its transposition a part sounds as it is printed.
                routine = reason == _TRANSPOSED
                notices.append(Notice(Message(reason, advice), name, routine=routine))
    return placed


def _guesses(staves: Sequence[Sequence[VocalLine]]) -> list[tuple[int, str]]:
    """Each staff's shift in octaves and its reason: from its own range, then from the others'."""
    alone = [_guess(lines) for lines in staves]
    lowest = [_lowest(lines) for lines in staves]
    moved = list(zip(lowest, alone, strict=True))
    false = {_transposition(singer) for singer, (_, reason) in moved if reason == _TRANSPOSED}
    tenors = [s.line.centre() + 12 * by for s, (by, _) in moved if s.voice_type == "tenor"]
    guesses = []
    for singer, guess in moved:
        low, high = _usual_range(singer)
        centre, transposed = singer.line.centre(), _transposition(singer)
        # In early music a countertenor crosses the tenor, and is not written in a treble clef.
        woman = singer.voice_type in ("soprano", "alto") and singer.staff.clef.sign == "G"
        crossed = woman and bool(tenors) and centre < min(tenors) - _CROSSING
        if guess[0] or not is_voice(singer.name):
            guesses.append(guess)
        elif (
            transposed
            and (transposed in false or crossed)
            and low <= centre - 12 * transposed <= high
        ):
            guesses.append((-transposed, _TRANSPOSED))
        elif crossed and low <= centre + 12 <= high:
            guesses.append((1, "It lies below the tenor, and is sung an octave higher. "))
        else:
            guesses.append(guess)
    return guesses


def _guess(lines: Sequence[VocalLine]) -> tuple[int, str]:
    lowest = _lowest(lines)
    centre, transposed = lowest.line.centre(), _transposition(lowest)
    low, high = _usual_range(lowest)
    # A tenor's part is often transposed rightly, and a woman's hardly ever.
    floor = low + _DOUBTFULLY_LOW * (lowest.voice_type in ("soprano", "alto"))
    if transposed and not floor <= centre <= high and low <= centre - 12 * transposed <= high + 2:
        return -transposed, _TRANSPOSED
    if centre > high and lowest.staff.clef.sign == "G" and all(singer.male for singer in lines):
        return -1, "It lies too high for a man, and is sung an octave lower. "
    return 0, ""


def _lowest(lines: Sequence[VocalLine]) -> VocalLine:
    return next((singer for singer in reversed(lines) if not singer.line.doubles), lines[0])


def _transposition(singer: VocalLine) -> int:
    """In whole octaves."""
    return int(singer.staff.part.transposed.get(singer.staff.number, 0) / 12)


def _usual_range(singer: VocalLine) -> tuple[int, int]:
    if singer.voice_type == "tenor" and not singer.name.lower().startswith(("t", "lead")):
        return _UNNAMED_TENOR
    if singer.voice_type:
        return _USUAL[singer.voice_type]
    named = is_voice(singer.name) and singer.male and not singer.staff.clef.low
    return _ANY_MAN if named and len(singer.name) > 1 else _ANY_VOICE


def _is_unnamed_tenor(singers: Sequence[VocalLine]) -> bool:
    """The third of four staves, in a plain treble clef, that lies above the second."""
    _, alto, tenor, bass = singers
    unnamed = not any(singer.voice_type or singer.male for singer in singers[:3])
    above = tenor.line.centre() > max(alto.line.centre() + 2, _UNNAMED_TENOR[1])
    return unnamed and above and bass.staff.clef.sign == "F"
