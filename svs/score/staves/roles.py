"""Which staves are sung, and which are played."""

from collections.abc import Sequence

from svs.core.errors import SvsError
from svs.score.notation import music21
from svs.score.notation.model import WrittenPart
from svs.score.options import ScoreOptions
from svs.score.song import Notice
from svs.score.staves.interludes import take_interludes
from svs.score.staves.names import is_accompaniment, is_keyboard, is_ossia, is_voice
from svs.score.staves.staff import Place, Staff, as_argument, find_staves, pick

_Rhythms = Sequence[tuple[set[Place], set[Place]]]  # of each staff with words: notes, syllables
_CHOIR_PROGRAMS = (53, 54, 55)
_BASS_PROGRAMS = (*range(33, 41), 44)
_SINGABLE = (36, 84)  # C2 to C6


def cast(
    parts: Sequence[WrittenPart], options: ScoreOptions, notices: list[Notice]
) -> tuple[list[Staff], list[Staff]]:
    """The sung staves and the played ones."""
    every = find_staves(parts)
    told = _told(every, options)
    ossias = not all(is_ossia(part.name) for part in parts)
    staves = [
        staff
        for staff in every
        if staff.notes() and (id(staff) in told or not (ossias and is_ossia(staff.part.name)))
    ]
    for staff in staves:
        staff.chosen = told.get(id(staff), False)
        if id(staff) not in told and _has_only_cues(staff, staves):
            told[id(staff)] = False
            message = "Its few words are taken for cues, and it is played. To have it sung, use "
            notices.append(Notice(f"{message}--sing {as_argument(staff, every)}.", staff.part.name))
    free = [staff for staff in staves if told.get(id(staff), True)]
    rhythms = [(staff.onsets(), words) for staff in free if (words := staff.syllables())]
    if rhythms:
        worded = {id(staff.part) for staff in free if staff.syllables()}
        choir = sum(is_voice(part.name) for part in parts) > 2
        sung = [s for s in free if s.chosen or _sings(s, id(s.part) in worded, choir, rhythms)]
        notices += _doubts(sung, free, every)
    else:
        sung = _wordless(free)
        notices.append(Notice('The score has no lyrics, and is sung on "la".'))
    if staves and not sung and options.play:
        raise SvsError("--play leaves no staff to sing. Name one with --sing, or play fewer.")
    singing = {id(staff) for staff in sung}
    played = [staff for staff in staves if id(staff) not in singing or staff.tune_only]
    return sung, played + take_interludes(sung, every, _named_instrument, notices)


def _told(staves: Sequence[Staff], options: ScoreOptions) -> dict[int, bool]:
    """Whether each staff that the user names is sung. A number wins over a part's name."""
    sing, play = pick(staves, options.sing, "--sing"), pick(staves, options.play, "--play")
    for at in sing.keys() & play.keys():
        if sing[at] == play[at]:
            raise SvsError(f"--sing and --play both name staff {at + 1}. Leave it out of one.")
        del (play if sing[at] else sing)[at]
    return {id(staves[at]): at in sing for at in sing | play}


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
    if is_keyboard(name) or is_accompaniment(name):
        return True
    return not is_voice(name) and music21.is_instrument(name)


def _has_only_cues(staff: Staff, staves: Sequence[Staff]) -> bool:
    """An instrument with a few of the singer's words, to show the player where the singer is."""
    words = staff.syllables()
    if not words or is_voice(staff.part.name):
        return False
    richer = [s for s in staves if s.part is not staff.part and len(s.syllables()) > len(words)]
    on_cues = all(note.cue or note.small for _, note in staff.notes() if note.lyrics)
    few = 2 * len(words) <= len(staff.onsets())
    singers = (s for s in richer if on_cues or (few and len(s.syllables()) >= 2 * len(words)))
    return any(not _named_instrument(s.part.name) for s in singers) and _named_instrument(
        staff.part.name
    )


def _sings(staff: Staff, beside_words: bool, choir: bool, rhythms: _Rhythms) -> bool:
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
    if "bass figures" in part.unperformed:
        return False
    if _named_voice(part):
        # In a band, "Bass" is no singer.
        return follows or choir or part.name.lower() != "bass" or part.sound.startswith("voice.")
    if not follows or len(part.clefs) > 1 or not _is_singable(staff):
        return False
    return not (_named_instrument(part.name) or _named_instrument(part.instrument))


def _is_singable(staff: Staff) -> bool:
    return all(_SINGABLE[0] <= (note.midi or 0) <= _SINGABLE[1] for _, note in staff.notes())


def _doubts(sung: Sequence[Staff], staves: Sequence[Staff], every: Sequence[Staff]) -> list[Notice]:
    """For the wordless staves whose name does not settle whether they are sung."""
    singing = {id(staff) for staff in sung}
    notices = []
    for staff in staves:
        name = staff.part.name
        if staff.chosen or staff.syllables():
            continue
        if id(staff) in singing:
            if is_voice(name) or staff.has_two_voices() or _named_voice(staff.part):
                continue
            message = "It has no words, but moves with them, so it is sung. To have it played, use"
            message += " --play"
        elif is_voice(name) or (
            len(staff.part.clefs) < 2
            and _is_singable(staff)
            and not (_named_instrument(name) or _named_instrument(staff.part.instrument))
        ):
            message = "It has no words, and is played. To have it sung, use --sing"
        else:
            continue
        argument = as_argument(staff, every)
        notices.append(Notice(f"{message} {argument}.", name or f"Staff {argument}"))
    return notices


def _wordless(staves: Sequence[Staff]) -> list[Staff]:
    """The voices; failing those, what is no instrument; failing that, the first one's tune."""
    sung = [staff for staff in staves if staff.chosen or _named_voice(staff.part)]
    if not sung:
        sung = [s for s in staves if len(s.part.clefs) < 2 and not _named_instrument(s.part.name)]
    if staves and not sung:
        staves[0].tune_only = True
        return [staves[0]]
    return sung
