"""Expression in the spectrum: level, dynamics, formants and noise. The result goes to a vocoder."""

import math
from dataclasses import replace

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S, Acoustics, midi_to_hz
from svs.dsp.formants import formant_shifter
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.dsp.smoothing import frames_from, moving_average
from svs.lyrics.phonetics.inventory import MANNER, SYMBOLS
from svs.synthesis.expression.contour import Contour
from svs.synthesis.expression.controls import Interpretation
from svs.synthesis.expression.high_notes import open_vowels
from svs.synthesis.expression.phonation import hush, join_hums, whisper
from svs.voice.stages import Spectrum

_FADE_IN_S, _FADE_OUT_S, _SILENT_DB = 0.03, 0.07, -100
_LEVEL_STEP = 4  # frames between the points at which a vowel's level is measured
_MOST_CORRECTION_DB = 30
_CLEAR_DB, _MOST_SHORTFALL_DB = VOWEL_DB - 8, 45
_BURST_FRAMES = 12
_FORMANT_STEP = 0.25  # semitones
_SONORANT_DB, _MOST_LIFT_DB = -7.0, 15.0  # its least level, relative to a vowel
_SUSTAINED = np.array(
    [MANNER.get(phoneme) == "nasal" or phoneme in ("l", "ɹ", "ʎ") for phoneme in SYMBOLS]
)
_STOPS = np.array([MANNER.get(phoneme) == "stop" for phoneme in SYMBOLS])


def express(
    interpretation: Interpretation, context: Context, contour: Contour, spectrum: Spectrum
) -> Acoustics:
    expression, automation = interpretation.expression, interpretation.automation
    predicted = contour.voiced if spectrum.voiced is None else spectrum.voiced
    voiced = ((predicted & (context.voiceable | ~context.sung)) | context.nucleus) & (
        moving_average(context.sung, 8) > 0
    )
    voicing = moving_average(voiced, 2)
    cepstrum = np.array(spectrum.mel_cepstrum, np.float32)
    cepstrum[:, 2:] *= (1 + expression.sharpening * voicing[:, None]).astype(np.float32)
    cepstrum = _with_formant_shift(cepstrum, automation.formant_shift)
    cepstrum[:, 1] += DB * voicing * automation.tilt_db
    if expression.opening:
        open_vowels(cepstrum, contour.midi, context, expression.opening, expression.opening_from_hz)
    bands = (spectrum.aperiodicity_db * (1 - automation.breathiness[:, None])).astype(np.float32)
    sung = Acoustics(midi_to_hz(contour.sung.midi).astype(np.float32), voiced, cepstrum, bands)
    steady = replace(sung, f0_hz=midi_to_hz(contour.midi))
    if contour.loudness_db is None:
        vowel_db = voicing * _levelling_db(steady, context, expression.levelling)
    else:
        vowel_db = voicing * _normalizing_db(sung, context) + contour.loudness_db
    cepstrum[:, 0] += DB * (
        vowel_db
        + (1 - voicing) * expression.consonant_db
        + (expression.diction and expression.diction * _shortfall_db(steady, context))
    )
    join_hums(sung, automation.hummed)
    whisper(sung, automation.whispered & ~automation.hushed)
    hush(sung, automation.hushed)
    tremolo_db = expression.tremolo_db * contour.vibrato
    cepstrum[:, 0] += DB * (automation.level_db + tremolo_db + _gate_db(context.sung))
    return sung


def _with_formant_shift(cepstrum: np.ndarray, semitones: np.ndarray) -> np.ndarray:
    """A shift that varies is interpolated between a few fixed ones, each of which is a matrix."""
    if not np.ptp(semitones):
        shift = float(semitones[0])
        return np.ascontiguousarray(formant_shifter(shift)(cepstrum)) if shift else cepstrum
    steps, shifted = semitones / _FORMANT_STEP, np.zeros_like(cepstrum)
    for step in range(math.floor(steps.min()), math.ceil(steps.max()) + 1):
        weights = 1 - np.abs(steps - step)
        if (at := np.flatnonzero(weights > 0)).size:
            shifted[at] += weights[at, None] * formant_shifter(step * _FORMANT_STEP)(cepstrum[at])
    return shifted


def _normalizing_db(acoustics: Acoustics, context: Context) -> np.ndarray:
    """The gain that puts every vowel frame at ``VOWEL_DB``, to which a learned loudness is added.

    It also sustains nasals, l and r, which a model of speech lets fade at the end of a phrase.
    """
    cores, sonorants = context.vowel_cores(), _SUSTAINED[context.phonemes[:, 1]] & ~context.nucleus
    if not cores.any():
        return np.zeros(len(context))
    frames, deficit_db = np.arange(len(context)), np.zeros(len(context))
    deficit_db[cores | sonorants] = VOWEL_DB - level_db(acoustics[cores | sonorants])
    at_cores = np.clip(deficit_db[cores], -_MOST_CORRECTION_DB, _MOST_CORRECTION_DB)
    gain_db = np.interp(frames, frames[cores], at_cores)
    lift_db = sonorants * np.clip(deficit_db - gain_db + _SONORANT_DB, 0, _MOST_LIFT_DB)
    return gain_db + moving_average(lift_db, 3)


def _levelling_db(acoustics: Acoustics, context: Context, strength: float) -> np.ndarray:
    """The levelling gain, measured in each vowel's centre so that attacks keep their shape."""
    centres = [centre[::_LEVEL_STEP] for centre in context.vowel_centres()]
    if not centres or not strength:
        return np.zeros(len(context))
    points = np.concatenate(centres)
    ends = np.cumsum([len(centre) for centre in centres])[:-1]
    corrections = []
    for level in np.split(level_db(acoustics[points]), ends):
        deficit = VOWEL_DB - moving_average(level, 4)
        # At most 3 dB of deviation is kept: the level is unreliable outside the training range.
        corrections.append(deficit - np.clip((1 - strength) * deficit.mean(), -3, 3))
    gain_db = np.clip(np.concatenate(corrections), -_MOST_CORRECTION_DB, _MOST_CORRECTION_DB)
    return np.interp(np.arange(len(context)), points, gain_db)


def _shortfall_db(acoustics: Acoustics, context: Context) -> np.ndarray:
    """How far each consonant frame is below ``_CLEAR_DB``. A stop's closure is left silent."""
    consonant = context.sung & ~context.nucleus
    ends = np.searchsorted(context.segment, context.segment, "right")
    closed = _STOPS[context.phonemes[:, 1]] & (ends - np.arange(len(context)) > _BURST_FRAMES)
    shortfall = np.zeros(len(context))
    if (at := np.flatnonzero(consonant & ~closed)).size:
        shortfall[at] = np.clip(_CLEAR_DB - level_db(acoustics[at]), 0, _MOST_SHORTFALL_DB)
    return shortfall


def _gate_db(sung: np.ndarray) -> np.ndarray:
    """Fades to silence in pauses, where a model predicts the recordings' background noise."""
    since, until = frames_from(sung)
    away = np.minimum(since * FRAME_S / _FADE_OUT_S, until * FRAME_S / _FADE_IN_S)
    return _SILENT_DB * np.minimum(away / 1.5, 1) ** 2
