"""The controls that change within a phrase, frame by frame, from the score and from curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svs.context.features import Context
from svs.context.timeline import Timeline
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import moving_average
from svs.lyrics.phrase import SungNote
from svs.lyrics.vocables import HUMS, HUSHES
from svs.score.markings import Manner
from svs.score.time.dynamics import ACCENT_DB
from svs.synthesis.curves import PITCH, Curves

_ACCENT_S = 0.2  # the time constant of its decay
_LEVEL_FRAMES, _MANNER_FRAMES, _CURVE_FRAMES = 6, 12, 2  # half-widths of the smoothing windows
_GLIDE_AFTER_S = 0.06  # a glide ends at most this long after the beat
# Semitones, by fraction of the note.
_SPOKEN_PITCH, _SPRECHGESANG_PITCH = ((0, 0.25, 1), (1, 1.5, -2)), ((0, 0.3, 1), (0, 0, -3))
_DECLINATION = 1.5  # semitones above and below, from the start of a spoken phrase to its end


class _Effect(NamedTuple):
    level_db: float = 0.0
    effort_db: float = 0.0  # vocal effort: the timbre of this level change, without its gain
    vibrato: float = 1.0  # a factor of the depth
    breathiness: float = 0.0
    tilt_db: float = (
        0.0  # spectral tilt: the gain at the lowest frequencies, and the loss at the top
    )
    formant_shift: float = 0.0


_EFFECTS = {
    Manner.WHISPERED: _Effect(vibrato=0),
    Manner.SPOKEN: _Effect(-2, vibrato=0),
    Manner.SPRECHGESANG: _Effect(vibrato=0),
    Manner.FALSETTO: _Effect(-3, -8, 0.5, 0.3, 6),
    Manner.BREATHY: _Effect(-2, -4, 0.7, 0.5, 2),
    Manner.BELTED: _Effect(3, 5, 0.6, -0.2, -4, 0.4),
    Manner.SOTTO_VOCE: _Effect(-6, -3, 0.6, 0.25, 3),
    Manner.MEZZA_VOCE: _Effect(-3.5, -2, 0.85, 0.1, 1.5),
    Manner.DOLCE: _Effect(-1.5, -3, 0.9, 0.08, 2.5),
    Manner.LEGGIERO: _Effect(-2, -1, 0.7, formant_shift=0.25),
    Manner.ESPRESSIVO: _Effect(vibrato=1.3),
    Manner.CON_FORZA: _Effect(2.5, 3, 1.1, -0.1, -2),
    Manner.DARK: _Effect(tilt_db=3.5, formant_shift=-0.5),
    Manner.BRIGHT: _Effect(tilt_db=-3.5, formant_shift=0.5),
    Manner.PARLANDO: _Effect(vibrato=0.3),
    Manner.NO_VIBRATO: _Effect(vibrato=0),
    Manner.LESS_VIBRATO: _Effect(vibrato=0.5),
    Manner.WITH_VIBRATO: _Effect(vibrato=1.3),
    Manner.MORE_VIBRATO: _Effect(vibrato=1.7),
}


class Glide(NamedTuple):
    """The frames between which the pitch moves evenly from one note to the next."""

    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Automation:
    """Each array has a value for each frame."""

    level_db: np.ndarray  # relative to mezzo-forte
    effort_db: np.ndarray  # the dynamic level that conditions the models
    vibrato_cents: np.ndarray
    breathiness: np.ndarray
    formant_shift: np.ndarray
    tilt_db: np.ndarray
    bend: np.ndarray  # semitones, added to the singer's pitch
    fixed_midi: np.ndarray  # replaces the singer's pitch; NaN where it does not
    whispered: np.ndarray
    hummed: np.ndarray
    hushed: np.ndarray
    glides: tuple[Glide, ...] = ()

    @classmethod
    def constant(
        cls, frames: int, level_db: float, vibrato_cents: float, breathiness: float, shift: float
    ) -> Automation:
        def full(value: float) -> np.ndarray:
            return np.full(frames, float(value))

        whispered, hummed, hushed = np.zeros((3, frames), bool)
        return cls(
            level_db=full(level_db), effort_db=full(level_db), vibrato_cents=full(vibrato_cents),
            breathiness=full(breathiness), formant_shift=full(shift), tilt_db=full(0), bend=full(0),
            fixed_midi=full(np.nan), whispered=whispered, hummed=hummed, hushed=hushed,
        )  # fmt: skip


def automate(
    base: Automation,
    notes: Sequence[SungNote],
    curves: Curves,
    timeline: Timeline,
    context: Context,
    origin_s: float,
) -> Automation:
    """``base`` has the recipe's values. The score changes them, and a curve overrides both.

    ``origin_s`` is the time of frame 0 in the notes' and the curves' seconds.
    """
    seconds = origin_s + np.arange(len(context)) * FRAME_S
    lengths = np.maximum(timeline.note_ends - timeline.note_starts, FRAME_S)[context.note]
    place = np.clip(context.since_note_start_s / lengths, 0, 1)
    manners = _manners(notes, context, place)
    effect = _effects(manners)

    def controlled(control: str, otherwise: np.ndarray | float) -> np.ndarray:
        if control not in curves:
            return np.broadcast_to(otherwise, len(context))
        values = curves[control].at(seconds)
        return moving_average(np.where(np.isnan(values), otherwise, values), _CURVE_FRAMES)

    def flagged(manner: Manner) -> np.ndarray:
        return (manners & manner.value) > 0

    def sung_on(nuclei: frozenset[str]) -> np.ndarray:
        return np.array([note.vowel in nuclei for note in notes])[context.note] & context.sung

    level_db = _dynamics_db(notes, context, place) + effect.level_db + controlled("level_db", 0.0)
    speech = flagged(Manner.SPOKEN) * (
        np.interp(place, *_SPOKEN_PITCH) + np.linspace(_DECLINATION, -_DECLINATION, len(context))
    ) + flagged(Manner.SPRECHGESANG) * np.interp(place, *_SPRECHGESANG_PITCH)
    return Automation(
        level_db=level_db,
        effort_db=level_db + effect.effort_db,
        vibrato_cents=controlled("vibrato_cents", base.vibrato_cents * effect.vibrato),
        breathiness=controlled(
            "breathiness", np.clip(base.breathiness + effect.breathiness, -1, 1)
        ),
        formant_shift=controlled("formant_shift", base.formant_shift + effect.formant_shift),
        tilt_db=np.broadcast_to(effect.tilt_db, len(context)),
        bend=moving_average(speech, _LEVEL_FRAMES) + controlled("bend_cents", 0.0) / 100,
        fixed_midi=curves[PITCH].at(seconds) if PITCH in curves else base.fixed_midi,
        whispered=flagged(Manner.WHISPERED),
        hummed=sung_on(HUMS) & context.nucleus,
        hushed=sung_on(HUSHES) & ~context.nucleus & (context.since_note_start_s >= 0),
        glides=_glides(notes, timeline),
    )


def _frames_of_notes(context: Context, count: int) -> list[slice]:
    edges = np.searchsorted(context.note, np.arange(count + 1))
    return [slice(edges[at], edges[at + 1]) for at in range(count)]


def _dynamics_db(notes: Sequence[SungNote], context: Context, place: np.ndarray) -> np.ndarray:
    first, last = np.array([note.level_db for note in notes])[context.note].T
    level = first + (last - first) * place
    for note, frames in zip(notes, _frames_of_notes(context, len(notes)), strict=True):
        if note.contour:
            level[frames] += np.interp(place[frames], *np.transpose(note.contour))
    accents = np.array([note.accent for note in notes])[context.note]
    level += accents * ACCENT_DB * np.exp(-np.abs(context.since_note_start_s) / _ACCENT_S)
    return moving_average(level, _LEVEL_FRAMES)


def _manners(notes: Sequence[SungNote], context: Context, place: np.ndarray) -> np.ndarray:
    """The value of each frame's ``Manner``."""
    manners = np.array([note.manner.value for note in notes], np.int64)[context.note]
    for note, frames in zip(notes, _frames_of_notes(context, len(notes)), strict=True):
        for since, manner in note.manner_changes:
            manners[frames][place[frames] >= since] = manner.value
    return manners


def _effects(manners: np.ndarray) -> _Effect:
    """The sum of the effects in force, with an array in each field if there are any."""
    if not manners.any():
        return _Effect()
    kinds, frames = np.unique(manners, return_inverse=True)
    rows = []
    for kind in kinds.tolist():
        parts = [_Effect(), *(effect for manner, effect in _EFFECTS.items() if kind & manner.value)]
        total = _Effect(*np.sum(parts, axis=0))
        rows.append(total._replace(vibrato=float(np.prod([part.vibrato for part in parts]))))
    return _Effect._make(moving_average(each, _MANNER_FRAMES) for each in np.array(rows)[frames].T)


def _glides(notes: Sequence[SungNote], timeline: Timeline) -> tuple[Glide, ...]:
    glides = []
    for note, following, beat in zip(notes, notes[1:], timeline.note_starts[1:], strict=False):
        if note.glide_s and note.midi != following.midi:
            after_s = min(note.glide_s, _GLIDE_AFTER_S, (following.end - following.start) / 5)
            first, last = (round(s / FRAME_S) for s in (beat - note.glide_s, beat + after_s))
            glides.append(Glide(max(first, 0), min(last, timeline.frames - 1)))
    return tuple(glides)
