"""What a singer adds to the models' output: vibrato, an even level, dynamics and colour."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from svs.context.features import Context
from svs.context.timeline import Timeline
from svs.dsp.acoustics import (
    FRAME_S,
    Acoustics,
    midi_to_hz,
)
from svs.dsp.formants import formant_shifter
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.dsp.smoothing import frames_from, moving_average
from svs.lyrics.phonetics.inventory import MANNER, SYMBOLS
from svs.lyrics.phrase import SungNote
from svs.synthesis.expression.high_notes import open_vowels
from svs.synthesis.expression.vibrato import Source, swing
from svs.voice.stages import Options, Pitch, Spectrum

_ACCENT_DB, _ACCENT_S = 4.0, 0.2
_FADE_IN_S, _FADE_OUT_S, _SILENT_DB = 0.03, 0.07, -100
_LEVEL_STEP = 4  # frames between the points at which a vowel's level is read
_CLEAR_DB, _MOST_SHORTFALL_DB = VOWEL_DB - 8, 45
_BURST_FRAMES = 12
_STOPS = np.array([MANNER.get(phoneme) == "stop" for phoneme in SYMBOLS])


class Expression(Options):
    """The ``[expression]`` table of a recipe."""

    vibrato: Source = "auto"
    vibrato_cents: float = Field(32.0, ge=0, le=400)  # to each side
    vibrato_hz: float = Field(5.6, ge=0.5, le=15)
    vibrato_delay_s: float = Field(0.3, ge=0, le=10)
    tremolo_db: float = Field(0.0, ge=0, le=24)  # to each side, in step with the vibrato
    breathiness: float = Field(0.0, ge=-1, le=1)
    formant_shift: float | None = Field(None, ge=-12, le=12)  # semitones; unset: by the part
    sharpening: float = Field(0.2, ge=0, le=1)  # gives back the contrast that averaging takes
    levelling: float = Field(0.85, ge=0, le=1)  # how far vowels are pulled to one level
    consonant_db: float = Field(2.0, ge=-24, le=24)  # added to unvoiced sounds
    diction: float = Field(0.6, ge=0, le=1)  # how far weak consonants are lifted
    breaths: float = Field(0.0, ge=0, le=10)  # how loud the breath before a phrase is
    opening: float = Field(0.0, ge=0, le=1)  # how far vowels open on the highest notes
    style: str = ""  # one of the voice's; unset: its first


def part_vibrato(
    expression: Expression,
    pitch: Pitch,
    timeline: Timeline,
    context: Context,
    rng: np.random.Generator,
    *,
    drawn: bool = False,
) -> tuple[Pitch, np.ndarray]:
    """The steady pitch and the vibrato's wave. A rate of one's own needs an added vibrato."""
    own_rate = expression.vibrato_hz != Expression.model_fields["vibrato_hz"].default
    source = "added" if own_rate and expression.vibrato == "auto" else expression.vibrato
    midi, wave = swing(
        pitch.midi, timeline, context, rng, source=source, rate_hz=expression.vibrato_hz,
        delay_s=expression.vibrato_delay_s, drawn=drawn,
    )  # fmt: skip
    return Pitch(midi, pitch.voiced), wave


def dynamics_db(notes: Sequence[SungNote], timeline: Timeline, context: Context) -> np.ndarray:
    since = np.arange(len(context)) * FRAME_S - timeline.note_starts[context.note]
    lengths = (timeline.note_ends - timeline.note_starts)[context.note]
    first, last = np.array([note.level_db for note in notes])[context.note].T
    accents = np.array([note.accent for note in notes])[context.note]
    level = first + (last - first) * np.clip(since / np.maximum(lengths, FRAME_S), 0, 1)
    return moving_average(level + accents * _ACCENT_DB * np.exp(-np.abs(since) / _ACCENT_S), 6)


def with_vibrato(expression: Expression, midi: np.ndarray, wave: np.ndarray) -> np.ndarray:
    return midi + wave * expression.vibrato_cents / 100


def express(
    expression: Expression,
    context: Context,
    pitch: Pitch,
    spectrum: Spectrum,
    wave: np.ndarray,
    loudness_db: np.ndarray,
) -> Acoustics:
    """The acoustics to vocode, given the vibrato's ``wave`` and the score's dynamics."""
    modelled = pitch.voiced if spectrum.voiced is None else spectrum.voiced
    voiced = ((modelled & (context.voiceable | ~context.sung)) | context.nucleus) & (
        moving_average(context.sung, 8) > 0
    )
    voicing = moving_average(voiced, 2)
    cepstrum = np.array(spectrum.mel_cepstrum, np.float32)
    cepstrum[:, 2:] *= (1 + expression.sharpening * voicing[:, None]).astype(np.float32)
    if expression.formant_shift:
        cepstrum = np.ascontiguousarray(formant_shifter(expression.formant_shift)(cepstrum))
    if expression.opening:
        open_vowels(cepstrum, pitch.midi, context, expression.opening)
    bands = (spectrum.aperiodicity_db * (1 - expression.breathiness)).astype(np.float32)
    steady = Acoustics(midi_to_hz(pitch.midi), voiced, cepstrum, bands)
    cepstrum[:, 0] += DB * (
        voicing * _levelling_db(steady, context, expression.levelling)
        + (1 - voicing) * expression.consonant_db
        + (expression.diction and expression.diction * _shortfall_db(steady, context))
        + loudness_db
        + expression.tremolo_db * wave
        + _gate_db(context.sung)
    )
    f0_hz = midi_to_hz(with_vibrato(expression, pitch.midi, wave))
    return Acoustics(f0_hz.astype(np.float32), voiced, cepstrum, bands)


def _levelling_db(acoustics: Acoustics, context: Context, strength: float) -> np.ndarray:
    """Read in the centre of each vowel and drawn straight between, so attacks keep their shape."""
    hearts = []
    for run in context.vowel_runs():
        edge = min((run.stop - run.start) // 4, 16)
        hearts.append(np.arange(run.start + edge, run.stop - 3 * edge // 2, _LEVEL_STEP))
    if not hearts or not strength:
        return np.zeros(len(context))
    points = np.concatenate(hearts)
    ends = np.cumsum([len(centre) for centre in hearts])[:-1]
    corrections = []
    for level in np.split(level_db(acoustics[points]), ends):
        short_of = VOWEL_DB - moving_average(level, 4)
        # What is left of a vowel's own level is bounded: far from the singer's range it is noise.
        corrections.append(short_of - np.clip((1 - strength) * short_of.mean(), -3, 3))
    return np.interp(np.arange(len(context)), points, np.clip(np.concatenate(corrections), -30, 30))


def _shortfall_db(acoustics: Acoustics, context: Context) -> np.ndarray:
    """How far each consonant lies below a clear one. A stop's closure is meant to be quiet."""
    sounding = context.sung & ~context.nucleus
    ends = np.searchsorted(context.segment, context.segment, "right")
    closed = _STOPS[context.phonemes[:, 1]] & (ends - np.arange(len(context)) > _BURST_FRAMES)
    shortfall = np.zeros(len(context))
    if (at := np.flatnonzero(sounding & ~closed)).size:
        shortfall[at] = np.clip(_CLEAR_DB - level_db(acoustics[at]), 0, _MOST_SHORTFALL_DB)
    return shortfall


def _gate_db(sung: np.ndarray) -> np.ndarray:
    """Fades to true silence in pauses, where a model has learned the room's noise."""
    since, until = frames_from(sung)
    away = np.minimum(since * FRAME_S / _FADE_OUT_S, until * FRAME_S / _FADE_IN_S)
    return _SILENT_DB * np.minimum(away / 1.5, 1) ** 2
