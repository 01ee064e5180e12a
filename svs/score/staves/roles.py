"""Which staves are sung, and which are played. ``evidence.py`` weighs those without words."""

from collections.abc import Sequence
from statistics import median

from svs.core.errors import Advice, Message, Option, SvsError
from svs.score.notation.model import WrittenPart
from svs.score.options import ScoreOptions
from svs.score.song import Notice
from svs.score.staves import names
from svs.score.staves.evidence import (
    Ensemble,
    Evidence,
    Name,
    Rhythm,
    Sound,
    is_instrument_name,
    name_of,
)
from svs.score.staves.interludes import take_interludes
from svs.score.staves.staff import Staff, as_argument, find_staves, pick

_CLOSE = -2.0  # log-odds; a staff that is played with more than this is worth a warning
_LOWEST_TUNE = 55  # G3; an instrument whose median lies lower has a bass line
_MOST_NAMED = 16


def cast(
    parts: Sequence[WrittenPart], options: ScoreOptions, notices: list[Notice]
) -> tuple[list[Staff], list[Staff]]:
    """The sung staves and the played ones."""
    every = find_staves(parts)
    told = _told(every, options)
    staves = [staff for staff in every if staff.notes()]
    if not all(names.is_ossia(part.name) for part in parts):
        ossias = [s for s in staves if names.is_ossia(s.part.name) and id(s) not in told]
        staves = _without(staves, ossias)
        for staff in ossias:
            text = "It is an alternative reading, and is left out. "
            notices.append(_about(staff, every, text, "sing", "ossia"))
    for staff in staves:
        staff.chosen = told.get(id(staff), False)
        if id(staff) not in told and _has_only_cues(staff, staves):
            told[id(staff)] = False
            text = "Its few words are taken for cues, and it is played. "
            notices.append(_about(staff, every, text, "sing", "cue-words"))
    free = [staff for staff in staves if told.get(id(staff), True)]
    leaders = [staff for staff in free if staff.syllables()]
    if not leaders:
        leaders = _leaders_without_words(free, staves)
        notices.append(Notice('The score has no lyrics, and is sung on "la".', kind="no-lyrics"))
    sung = _with_followers(leaders, free, Ensemble(staves, leaders), every, notices)
    if staves and not sung and options.play:
        raise SvsError(
            Message(
                Option("play"),
                " leaves no staff to sing. ",
                Advice("sing", "Name one with {}, or play fewer.", otherwise="Play fewer."),
            )
        )
    played = _without(staves, [staff for staff in sung if not staff.tune_only])
    return sung, played + take_interludes(sung, every, notices)


def _without(staves: Sequence[Staff], others: Sequence[Staff]) -> list[Staff]:
    excluded = {id(staff) for staff in others}
    return [staff for staff in staves if id(staff) not in excluded]


def _told(staves: Sequence[Staff], options: ScoreOptions) -> dict[int, bool]:
    """Whether each staff that the user names is sung. A number wins over a part's name."""
    sing, play = pick(staves, options.sing, "sing"), pick(staves, options.play, "play")
    for at in sing.keys() & play.keys():
        if sing[at] == play[at]:
            problem = f" both name staff {at + 1}. Leave it out of one."
            raise SvsError(Message(Option("sing"), " and ", Option("play"), problem))
        del (play if sing[at] else sing)[at]
    return {id(staves[at]): at in sing for at in sing | play}


def _has_only_cues(staff: Staff, staves: Sequence[Staff]) -> bool:
    """An instrument with a few of the singer's words, to show the player where the singer is."""
    words = staff.syllables()
    if not words or names.is_voice(staff.part.name):
        return False
    richer = [s for s in staves if s.part is not staff.part and len(s.syllables()) > len(words)]
    on_cues = all(note.cue or note.small for _, note in staff.notes() if note.lyrics)
    few = 2 * len(words) <= len(staff.onsets())
    singers = (s for s in richer if on_cues or (few and len(s.syllables()) >= 2 * len(words)))
    return any(not is_instrument_name(s.part.name) for s in singers) and is_instrument_name(
        staff.part.name
    )


def _leaders_without_words(free: Sequence[Staff], staves: Sequence[Staff]) -> list[Staff]:
    """The voices; else the melody; else all that is no instrument; else one instrument's tune."""
    ensemble = Ensemble(staves)
    weighed = [(staff, ensemble.weigh(staff)) for staff in free]
    backing = [staff for staff in free if _is_backing(staff)]
    voices = [staff for staff, evidence in weighed if staff.chosen or evidence.total > 0]
    melodies = [staff for staff in free if name_of(staff.part) is Name.MELODY]
    if melodies and not any(_is_surely_sung(staff) for staff in _without(voices, backing)):
        voices = []
    unknown = [pair for pair in weighed if min(pair[1].name, pair[1].sound, pair[1].notation) > -2]
    singable = [staff for staff, evidence in unknown if not evidence.shows_an_instrument]
    for found in (voices, melodies, singable, [staff for staff, _ in unknown]):
        if leaders := _without(found, backing):
            return leaders
    if sung_backing := [staff for staff in voices if _is_backing(staff)]:
        return sung_backing
    high = (s for s in free if median(note.midi or 0 for _, note in s.notes()) >= _LOWEST_TUNE)
    tune = [next(high, free[0])] if free else []
    for staff in tune:
        staff.tune_only = True
    return tune


def _is_surely_sung(staff: Staff) -> bool:
    return staff.chosen or name_of(staff.part) is Name.VOICE


def _is_backing(staff: Staff) -> bool:
    name = staff.part.name
    return names.is_backing_vocal(name) or name_of(staff.part) is Name.HARMONY


def _with_followers(
    leaders: Sequence[Staff],
    free: Sequence[Staff],
    ensemble: Ensemble,
    every: Sequence[Staff],
    notices: list[Notice],
) -> list[Staff]:
    """The leaders, and the staves without words that sing with them."""
    doubtful: list[Staff] = []
    instruments: list[Staff] = []
    has_words = any(staff.syllables() for staff in leaders)
    for staff in _without(free, leaders):
        evidence = ensemble.weigh(staff)
        if staff.chosen or evidence.total > 0:
            _give_vowel(staff, ensemble, notices)
            named = evidence.name > 0 or evidence.sound > 0
            guessed = not (staff.chosen or named or staff.has_two_voices())
            if guessed and (has_words or not evidence.ensemble):
                whom = "them" if has_words else "the singers"
                text = f"It has no words, but moves with {whom}, so it is sung. "
                notices.append(_about(staff, every, text, "play", "wordless-sung"))
        elif _is_clearly_played(evidence):
            instruments.append(staff)
        else:
            doubtful.append(staff)
    notices += _played(doubtful, every, routine=False) + _played(instruments, every, routine=True)
    return _without(free, [*doubtful, *instruments])


def _is_clearly_played(evidence: Evidence) -> bool:
    if evidence.name == Name.VOICE.value:
        return False
    if evidence.sound == Sound.NAMESAKE.value and evidence.ensemble <= 0:  # no choir lacks it
        return True
    return evidence.shows_an_instrument and evidence.total <= _CLOSE


def _give_vowel(staff: Staff, ensemble: Ensemble, notices: list[Notice]) -> None:
    """A backing vocal sings the vowel in its name, or "ooh" if it does not move with the words."""
    name = staff.part.name
    if vowel := names.vowel_in(name):
        staff.vocalise = vowel
    elif _is_backing(staff) and ensemble.rhythm(staff) is Rhythm.APART:
        staff.vocalise = "ooh"
    else:
        return
    message = Message(
        f'It has no words of its own, and is sung on "{staff.vocalise}". ',
        Advice("lyrics", "To give it words, use {}.", (f"{name}=FILE",)),
    )
    notices.append(Notice(message, name, kind="vocalise", routine=bool(vowel)))


def _about(staff: Staff, every: Sequence[Staff], text: str, option: str, kind: str) -> Notice:
    argument = as_argument(staff, every)
    remedy = f"To have it {'sung' if option == 'sing' else 'played'}, use {{}}."
    message = Message(text, Advice(option, remedy, (argument,)))
    return Notice(message, staff.part.name or f"Staff {argument}", kind=kind)


def _played(staves: Sequence[Staff], every: Sequence[Staff], *, routine: bool) -> list[Notice]:
    """One notice that names all these staves."""
    if not staves:
        return []
    named = staves[:_MOST_NAMED]
    arguments = tuple(as_argument(staff, every) for staff in named)
    called = (s.part.name or f"Staff {at}" for s, at in zip(named, arguments, strict=True))
    listed = ", ".join(dict.fromkeys(called))
    listed += f" and {len(staves) - len(named)} more" * (len(staves) > len(named))
    if len(staves) == 1:
        text, remedy = "It has no words, and is played. ", "To have it sung, use {}."
    else:
        text, remedy = "They have no words, and are played. ", "To have them sung, use {}."
    message = Message(text, Advice("sing", remedy, arguments))
    return [Notice(message, listed, kind="wordless-played", routine=routine)]
