"""A part with the breaths and the rise and fall that a singer adds. No note starts any later."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from svs.lyrics.phrasing import LEGATO_GLIDE_S, PLAIN_BREATH, SHORTEST_REST, Breath, make_phrases
from svs.lyrics.pronounce import SungPart, SungWord
from svs.lyrics.prosody.breaths import choose_breaths
from svs.lyrics.prosody.stress import has_stress, is_proclitic, stressed_syllable
from svs.score.contour import LevelContour, summed
from svs.score.markings import Articulation, Manner
from svs.score.song import Bar, Note, bar_at

_DEEPER_BREATH_S, _CATCH_BREATH_S = 0.12, 0.13
# Decibels at a strength of 1.
_STRESSED, _UNSTRESSED, _MONOSYLLABLE, _PROCLITIC = 1.0, -1.0, 0.3, -1.0
_DOWNBEAT, _HALF_BAR, _OTHER_BEAT, _OFF_BEAT = 0.8, 0.3, -0.3, -0.5
_WEAK_ENDING = (-1.0, -4.0)  # at its start and at its end
_MOST_LEAN, _LEAN_HALF_LIFE_S = 2.2, 2.0  # it fades through a long note or a slur
_SLUR_START, _SLUR_END = 1.0, ((0, -1.0), (1, -3.0))
_ORNAMENT_S = 0.13  # the slurs between quicker notes are not shaped
_LEANED_ON = Articulation.TENUTO | Articulation.STRESS | Articulation.SOFT_ACCENT


def with_phrasing(
    part: SungPart,
    notes: Sequence[Note],
    bars: Sequence[Bar],
    strength: float,
    *,
    section: bool = False,
    even: bool = False,
) -> SungPart:
    """``notes`` are the part's written ones. An ``even`` line gets breaths, but no levels."""
    if not strength:
        return part
    breaths = choose_breaths(notes, part.words, bars, section=section)
    notes = [replace(note, breath=True) if at in breaths else note for at, note in enumerate(notes)]
    if not even:
        shapes = _shapes(part, notes, bars)
        notes = [
            replace(
                note, contour=summed(note.contour, tuple((at, strength * db) for at, db in own))
            )
            for note, own in zip(notes, shapes, strict=True)
        ]
    breath = Breath(PLAIN_BREATH.longest_s + min(strength, 1) * _DEEPER_BREATH_S, _CATCH_BREATH_S)
    phrases = make_phrases(
        notes, part.sounds, male=part.male, slur_glide_s=strength * LEGATO_GLIDE_S,
        breath=breath,
    )  # fmt: skip
    return replace(part, phrases=phrases)


def _shapes(part: SungPart, notes: Sequence[Note], bars: Sequence[Bar]) -> Iterator[LevelContour]:
    weights, endings = [0.0] * len(notes), dict[int, LevelContour]()
    for word in part.words:
        syllables = _syllables(part, word)
        own = _weights(word, [vowel for vowel, _ in syllables])
        for weight, (_, span) in reversed(list(zip(own, syllables, strict=True))):
            weights[span.start : span.stop] = [weight] * len(span)
        if len(own) > 1 and own[-1] == _UNSTRESSED and syllables[-1][1] != syllables[-2][1]:
            endings.update(_weak_ending(notes, syllables[-1][1], word))
    beat, since, step_db = 0.0, 0.0, 0.0
    for at, note in enumerate(notes):
        before = notes[at - 1] if at and note.start - notes[at - 1].end < SHORTEST_REST else None
        bound = before is not None and before.slurred
        if note.syllables or not bound:  # a slurred melisma is one gesture
            beat, since = _beat_weight(bars, note.start) * (0.5 if bound else 1), note.start
        if note.syllables:
            step_db = 0.0
        if at and abs(note.level_db[0] - notes[at - 1].level_db[1]) > 1:
            step_db = note.level_db[0] - notes[at - 1].level_db[1]
        lean = weights[at] + beat * (Manner.LEGATO not in note.manner)
        shape: LevelContour = endings.get(at, ())
        if note.slurred and not bound and note.end - note.start > _ORNAMENT_S:
            lean += _SLUR_START
        elif before and bound and not note.slurred and before.end - before.start > _ORNAMENT_S:
            shape = shape or (() if _is_kept_up(note) else _SLUR_END)
        lean = _deferring(min(lean, _MOST_LEAN), note, step_db)
        fades = (2 ** ((since - seconds) / _LEAN_HALF_LIFE_S) for seconds in (note.start, note.end))
        yield summed(tuple((at, lean * fade) for at, fade in enumerate(fades)), shape)


def _deferring(lean: float, note: Note, step_db: float) -> float:
    """Phrasing never works against a new dynamic or an accent, and yields to a hairpin."""
    leaned_on = note.accent or note.articulations & _LEANED_ON
    if lean * step_db < 0 or (lean < 0 and leaned_on):
        return 0.0
    return lean if note.level_db[0] == note.level_db[1] else lean / 2


def _syllables(part: SungPart, word: SungWord) -> list[tuple[str, range]]:
    """The vowel of each syllable that is sung, and its notes."""
    first = word.placed.pieces[0].note
    stop = min(first + word.placed.word.notes, len(part.sounds))
    starts = []
    for at in range(first, stop):
        sounds = [sound for sound in part.sounds[at] if not sound.held]
        if "‿" in (part.notes[at].syllable or ""):
            sounds = sounds[-1:] if at == first else sounds[:1]  # the note is shared by two words
        starts += [(sound.vowel, at) for sound in sounds]
    ends = [*(at for _, at in starts[1:]), stop]
    return [
        (vowel, range(at, max(end, at + 1))) for (vowel, at), end in zip(starts, ends, strict=False)
    ]


def _weights(word: SungWord, vowels: Sequence[str]) -> list[float]:
    text = word.placed.word.text
    if word.is_vocable or not vowels or not has_stress(word.language):
        return [0.0] * len(vowels)
    if len(vowels) == 1:
        return [_PROCLITIC if is_proclitic(text, word.language) else _MONOSYLLABLE]
    stressed = stressed_syllable(text, vowels, word.language)
    if stressed is None:
        return [0.0] * len(vowels)
    return [_STRESSED if at == stressed else _UNSTRESSED for at in range(len(vowels))]


def _weak_ending(notes: Sequence[Note], span: range, word: SungWord) -> dict[int, LevelContour]:
    """The fall through an unstressed last syllable, if a line ends with it."""
    last, after = notes[span[-1]], notes[span.stop] if span.stop < len(notes) else None
    ends = last.breath or after is None or after.start - last.end >= SHORTEST_REST
    if not (ends or word.placed.pieces[-1].punctuated) or any(_is_kept_up(notes[n]) for n in span):
        return {}
    start, (first_db, last_db) = notes[span[0]].start, _WEAK_ENDING

    def level(seconds: float) -> float:
        return first_db + (last_db - first_db) * (seconds - start) / (last.end - start)

    return {at: ((0, level(notes[at].start)), (1, level(notes[at].end))) for at in span}


def _is_kept_up(note: Note) -> bool:
    """Whether the score asks for more sound on it, and not for less."""
    rises = note.level_db[1] > note.level_db[0] or any(db > 0 for _, db in note.contour)
    return rises or note.accent or bool(note.articulations & _LEANED_ON)


def _beat_weight(bars: Sequence[Bar], seconds: float) -> float:
    if not bars:
        return 0.0
    bar = bar_at(bars, seconds)
    beat = bar.beat_at(seconds)
    if abs(beat - round(beat)) > 0.05:
        return _OFF_BEAT
    if round(beat) == 0:
        return _DOWNBEAT
    return _HALF_BAR if bar.meter >= 4 and 2 * round(beat) == bar.meter else _OTHER_BEAT
