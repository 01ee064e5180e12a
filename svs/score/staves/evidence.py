"""Whether a staff without words is a singer's: all the evidence, weighed in one place.

Each kind of evidence adds a weight in log-odds, and a staff is sung if the sum is above zero.
The weights are chosen, not fitted, so that a clear name outweighs everything else.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property
from statistics import median

from svs.score.notation import music21
from svs.score.notation.model import WrittenPart
from svs.score.song import VoiceType
from svs.score.staves import names
from svs.score.staves.staff import Place, Staff

_PRIOR = -1.0  # a staff without words is played unless something speaks for singing it
_SINGABLE = (36, 84)  # C2 to C6
_LOWEST_TESSITURA = 42  # F#2; only an instrument's bass line has its median below that

# General MIDI programs, from 1.
_CHOIR_PROGRAMS = (53, 54, 55)
_BASS_PROGRAMS = (*range(33, 41), 44)
_SAXOPHONE_PROGRAMS = range(65, 69)
_WIND_PROGRAMS = range(69, 81)  # woodwinds, which choral scores often give their voices
_BAND_PROGRAMS = (*range(26, 32), *range(81, 97))  # steel and electric guitars, synthesizers
_DEFAULT_PROGRAM = 1  # the piano, which many programs write for every part


class Name(Enum):
    """What a part's name says, with its weight."""

    VOICE = 6.0
    HARMONY = 3.5  # "Harmony" or "Double": usually a singer, but possibly chords
    SHARED = 2.5  # a voice's name that an instrument has too, such as "Bass"
    MELODY = 1.0
    UNKNOWN = 0.0
    INSTRUMENT = -9.0


class Sound(Enum):
    """What the playback sound says, with its weight."""

    VOICE = 3.5
    CHOIR_PATCH = 2.0  # also used for pads
    UNKNOWN = 0.0
    DEFAULT = -0.5
    INSTRUMENT = -2.0
    NAMESAKE = -4.0  # an instrument that is named for a voice: a bass guitar or a saxophone


class Rhythm(Enum):
    """How a staff's onsets fall against the words."""

    WITH_ALL = auto()
    WITH_SOME = auto()  # with the words of the bars in which it has notes
    LOOSE = auto()
    APART = auto()


@dataclass(frozen=True, slots=True)
class Evidence:
    """The weight of each kind of evidence for one staff."""

    name: float = 0.0
    sound: float = 0.0
    range: float = 0.0
    chords: float = 0.0
    notation: float = 0.0  # a grand staff, or figured bass
    ensemble: float = 0.0  # what the other parts are
    rhythm: float = 0.0

    @property
    def total(self) -> float:
        return _PRIOR + sum(float(getattr(self, each.name)) for each in fields(self))

    @property
    def shows_an_instrument(self) -> bool:
        """Whether any one kind of evidence points clearly to an instrument."""
        return min(self.name, self.sound, self.range, self.chords, self.notation) <= -2


def voice_evidence(
    name: str, program: int | None, pitches: Sequence[float], chord_share: float
) -> float:
    """The log-odds that a track is a singer's, before its rhythm is compared with any words.

    ``program`` is its General MIDI program, from 1. ``pitches`` are its MIDI notes, and
    ``chord_share`` is the share of its onsets that have three notes or more. Zero means that
    nothing is known.
    """
    part = WrittenPart(name, program=program)
    return _own_evidence(part, _sound_of(part), pitches, chord_share).total - _PRIOR


def is_instrument_name(name: str) -> bool:
    if name.lower() in ("", "music", "musicxml part") or names.is_voice(name):
        return False
    if names.is_keyboard(name) or names.is_accompaniment(name) or names.is_sized_instrument(name):
        return True
    return not (names.is_harmony(name) or names.is_melody(name)) and music21.is_instrument(name)


def name_of(part: WrittenPart) -> Name:
    if names.is_choir_patch(part.name):  # a sequencer has named the track after its sound
        return Name.UNKNOWN
    if names.is_voice(part.name):
        shared = names.is_plain_bass(part.name) or _has_namesake_sound(part)
        return Name.SHARED if shared else Name.VOICE
    if is_instrument_name(part.name):
        return Name.INSTRUMENT
    if names.is_harmony(part.name):
        return Name.HARMONY
    return Name.MELODY if names.is_melody(part.name) else Name.UNKNOWN


class Ensemble:
    """A score's staves. ``leaders`` are those that surely sing, which the others may follow."""

    def __init__(self, staves: Sequence[Staff], leaders: Sequence[Staff] = ()) -> None:
        self._parts = list({id(staff.part): staff.part for staff in staves}.values())
        self._places = {id(part): at for at, part in enumerate(self._parts)}
        self._leaders = leaders
        self._worded = {id(staff.part) for staff in leaders if staff.syllables()}

    def weigh(self, staff: Staff) -> Evidence:
        part = staff.part
        if id(part) in self._worded:
            return self._beside_words(staff)
        if name_of(part) is Name.INSTRUMENT:
            return Evidence(name=Name.INSTRUMENT.value)
        own = _own_evidence(part, self.sound(part), _pitches(staff), _chord_share(staff))
        figured = "bass figures" in part.unperformed
        grand_staff = len(part.clefs) > 1 and own.name < Name.VOICE.value
        apart = -2.0 if self._worded else 0.0  # without words, voices may be independent
        rhythm = {Rhythm.WITH_ALL: 2.0, Rhythm.WITH_SOME: 1.0}.get(self.rhythm(staff), apart)
        notation = -12.0 * figured - 3.0 * grand_staff
        return Evidence(
            own.name, own.sound, own.range, own.chords, notation, self._company(part), rhythm
        )

    def sound(self, part: WrittenPart) -> Sound:
        """An instrument's sound says nothing if all parts have it, or a leader's part does."""
        sound = _sound_of(part)
        if sound is Sound.UNKNOWN:
            return sound
        leading = (staff.part for staff in self._leaders if staff.part is not part)
        uniform = len(self._parts) > 1 and all(_same_sound(part, each) for each in self._parts)
        same = uniform or any(_same_sound(part, each) for each in leading)
        if sound is Sound.CHOIR_PATCH and (same or self._choir_patches >= 3):  # a pad is one track
            return Sound.VOICE
        return Sound.UNKNOWN if same and sound in (Sound.DEFAULT, Sound.INSTRUMENT) else sound

    def rhythm(self, staff: Staff) -> Rhythm:
        onsets, bars = staff.onsets(), {index for index, _ in staff.notes()}
        found = Rhythm.APART
        for leader, theirs, words in self._leading_rhythms:
            if leader is staff:
                continue
            shared = len(onsets & words)
            in_step = len(onsets & theirs) >= 0.7 * len(onsets)
            if in_step and shared >= 0.6 * len(words):
                return Rhythm.WITH_ALL
            if in_step and shared >= max(4, 0.6 * sum(index in bars for index, _ in words)):
                found = Rhythm.WITH_SOME
            elif shared >= 0.4 * len(words) and found is Rhythm.APART:
                found = Rhythm.LOOSE
        return found

    @cached_property
    def _leading_rhythms(self) -> list[tuple[Staff, set[Place], set[Place]]]:
        """Each leader's onsets and syllables. Without words, each note stands for a syllable."""
        return [(s, s.onsets(), s.syllables() or s.onsets()) for s in self._leaders]

    def _beside_words(self, staff: Staff) -> Evidence:
        """Another staff of its part has words: it is a hymn's lower staff, or a left hand."""
        part, rhythm = staff.part, self.rhythm(staff)
        vocal = names.is_voice(part.name) or (
            _sound_of(part).value > 0 and not is_instrument_name(part.name)
        )
        return Evidence(
            name=2.0 * vocal,
            chords=0.0 if vocal else -3.0 * _chord_share(staff),
            notation=-2.0,
            rhythm={Rhythm.WITH_ALL: 4.0, Rhythm.APART: 0.0}.get(rhythm, 2.0),
        )

    def _company(self, part: WrittenPart) -> float:
        """What the other parts suggest: a choir lacks this voice, or it stands among voices."""
        if name_of(part) is Name.SHARED:
            own = names.voice_type(part.name)
            other_types = {kind for kind, _ in self._voice_types} - {own}
            has_its_singer = _has_namesake_sound(part) and (own, False) in self._voice_types
            if len(other_types) >= 2 and not has_its_singer:
                return 4.0
            return (-2.0 if other_types else -4.0) * self._has_a_band
        place, voices = self._places[id(part)], self._are_voices
        between = 0 < place < len(voices) - 1 and voices[place - 1] and voices[place + 1]
        among = len(voices) > 2 and sum(voices) - voices[place] == len(voices) - 1
        return 1.5 * between + 1.5 * among

    @cached_property
    def _voice_types(self) -> set[tuple[VoiceType, bool]]:
        """Those that the parts are named for, with whether the part sounds as an instrument."""
        found = ((names.voice_type(part.name), part) for part in self._parts)
        return {(kind, _has_namesake_sound(part)) for kind, part in found if kind}

    @cached_property
    def _choir_patches(self) -> int:
        return sum(part.program in _CHOIR_PROGRAMS for part in self._parts)

    @cached_property
    def _are_voices(self) -> list[bool]:
        return [id(part) in self._worded or names.is_voice(part.name) for part in self._parts]

    @cached_property
    def _has_a_band(self) -> bool:
        return any(
            part.program in _BAND_PROGRAMS or names.is_band_instrument(part.name)
            for part in self._parts
        )


def _own_evidence(
    part: WrittenPart, sound: Sound, pitches: Sequence[float], chord_share: float
) -> Evidence:
    name = name_of(part)
    outside = sum(not _SINGABLE[0] <= midi <= _SINGABLE[1] for midi in pitches)
    compass = -2.0 - 4.0 * outside / len(pitches) if outside else 0.0
    if name not in (Name.VOICE, Name.SHARED) and median(pitches or [60]) < _LOWEST_TESSITURA:
        compass = min(compass, -4.0)
    if name is Name.VOICE:  # rehearsal files give voices any sound, and a choir's staff has chords
        return Evidence(name.value, max(sound.value, 0), compass)
    return Evidence(name.value, sound.value, compass, -3.0 * chord_share)


def _sound_of(part: WrittenPart) -> Sound:
    patch = names.is_choir_patch(part.instrument) or names.is_choir_patch(part.name)
    if _has_namesake_sound(part) or part.program in _BASS_PROGRAMS:
        return Sound.NAMESAKE
    if part.sound.startswith("voice.") or (names.is_voice(part.instrument) and not patch):
        # An instrument that is only called "Bass" repeats the part's name, and adds nothing.
        plain = not part.sound and names.is_plain_bass(part.instrument)
        if not plain:
            return Sound.VOICE
    if patch or part.program in _CHOIR_PROGRAMS:
        return Sound.CHOIR_PATCH
    if part.sound or part.program not in (None, _DEFAULT_PROGRAM):
        return Sound.INSTRUMENT
    if not names.is_voice(part.name) and is_instrument_name(part.instrument):
        return Sound.INSTRUMENT
    return Sound.DEFAULT if part.program else Sound.UNKNOWN


def _has_namesake_sound(part: WrittenPart) -> bool:
    kind = names.voice_type(part.name)
    if kind == "bass" and (
        part.program in _BASS_PROGRAMS or part.sound.startswith(("pluck.", "strings.contrabass"))
    ):
        return True
    saxophone = part.program in _SAXOPHONE_PROGRAMS or "saxophone" in part.sound
    return bool(kind) and (saxophone or names.is_sized_instrument(part.instrument))


def _same_sound(one: WrittenPart, other: WrittenPart) -> bool:
    if one.program in _WIND_PROGRAMS and other.program in _WIND_PROGRAMS:
        return not (one.sound or other.sound)
    if one.program in _CHOIR_PROGRAMS and other.program in _CHOIR_PROGRAMS:
        return True
    if one.program or one.sound:
        return (one.program, one.sound) == (other.program, other.sound)
    return one.instrument == other.instrument


def _pitches(staff: Staff) -> list[float]:
    """As they sound, or as written if a voice's name suggests that the transposition is a fault."""
    pitches = [note.midi or 0 for _, note in staff.notes()]
    shift = staff.part.transposed.get(staff.number, 0)
    if shift % 12 == 0 and names.is_voice(staff.part.name) and min(pitches) < _SINGABLE[0]:
        return [midi - shift for midi in pitches]
    return pitches


def _chord_share(staff: Staff) -> float:
    sizes = Counter((index, note.start) for index, note in staff.notes())
    return sum(size >= 3 for size in sizes.values()) / len(sizes)
