"""Parts whose pitches stand in the wrong octave, as men's often do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from svs.score.parts.selection import choose_parts
from svs.score.parts.singers import VocalLine
from svs.score.song import Notice
from svs.score.staves.names import is_voice

# The median pitches that no part for that voice goes beyond, as MIDI notes.
_USUAL = {"soprano": (62, 83), "alto": (56, 76), "tenor": (53, 66), "bass": (44, 61)}
_ANY_MAN = (48, 66)
_UNNAMED_TENOR = (50, 68)  # the octave-down clef is read by baritones and contraltos too
_ANY_VOICE = (44, 83)


def place_octaves(
    singers: Sequence[VocalLine], asked: Sequence[tuple[str, int]], notices: list[Notice]
) -> list[VocalLine]:
    """A staff moves as one, judged by its lowest line. ``asked`` overrides that."""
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
    for own in staves:
        regular = [singers[at] for at in own if not singers[at].line.occasional]
        if len(singers) == len(staves) == 4 and own == [2] and _is_unnamed_tenor(singers):
            placed[2] = regular[0] = replace(singers[2], male=True, voice_type="tenor")
        octaves, reason = _guess(regular)
        for at in own:
            placed[at] = replace(placed[at], shift=12 * given.get(at, octaves))
        guessed = [singers[at].name for at in own if at not in given]
        for name in guessed if octaves else ():
            if singers[own[0]].section != singers[own[0]].name or name == guessed[0]:
                option = f"{name}=0" if name.isalnum() else f'"{name}=0"'
                message = f"{reason} --octave {option} sings it as the file has it."
                notices.append(Notice(message, name))
    return placed


def _guess(lines: Sequence[VocalLine]) -> tuple[int, str]:
    lowest = next((singer for singer in reversed(lines) if not singer.line.doubles), lines[0])
    staff, centre = lowest.staff, lowest.line.centre()
    named = is_voice(lowest.name) and lowest.male and not staff.clef.low
    if lowest.voice_type == "tenor" and not lowest.name.lower().startswith(("t", "lead")):
        low, high = _UNNAMED_TENOR
    elif lowest.voice_type:
        low, high = _USUAL[lowest.voice_type]
    else:
        low, high = _ANY_MAN if named and len(lowest.name) > 1 else _ANY_VOICE
    transposed = int(staff.part.transposed.get(staff.number, 0) / 12)
    if transposed and not low <= centre <= high and low <= centre - 12 * transposed <= high + 2:
        return -transposed, "Its octave transposition takes it out of the voice, and is ignored."
    if centre > high and staff.clef.sign == "G" and all(singer.male for singer in lines):
        return -1, "It lies too high for a man, and is sung an octave lower."
    return 0, ""


def _is_unnamed_tenor(singers: Sequence[VocalLine]) -> bool:
    """The third of four staves, in a plain treble clef, that lies above the second."""
    _, alto, tenor, bass = singers
    unnamed = not any(singer.voice_type or singer.male for singer in singers[:3])
    above = tenor.line.centre() > max(alto.line.centre() + 2, _UNNAMED_TENOR[1])
    return unnamed and above and bass.staff.clef.sign == "F"
