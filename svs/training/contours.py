"""The contours of a recording that the models learn: F0's offset, vibrato depth and loudness."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from svs.context.features import build_context
from svs.dsp.acoustics import FRAME_S, hz_to_midi
from svs.dsp.loudness import VOWEL_DB, level_db
from svs.voice.job import Clip

_WIDEST = 6.0  # semitones from the notes; anything further is an F0 tracking error
_LOUDNESS_DB = (-24, 20)
_VIBRATO_BAND = signal.butter(2, (4.0, 8.0), "bandpass", fs=1 / FRAME_S, output="sos")
_AFTER_START_S, _BEFORE_END_S, _RAMP_S = 0.08, 0.05, 0.06  # vibrato is measured between these
_DEPTH_SMOOTHING = 60  # frames


@dataclass(frozen=True, slots=True)
class Contours:
    """Each has a value for every frame of a clip, interpolated where it cannot be measured."""

    offset: np.ndarray  # of F0 from the notes, in semitones
    offset_known: np.ndarray  # bool
    vibrato_cents: np.ndarray  # the local depth, to each side
    loudness_db: np.ndarray  # the level of the vowels, relative to the recording's median
    loudness_known: np.ndarray  # bool


def measure_contours(clip: Clip) -> Contours:
    context, acoustics = build_context(clip.timeline), clip.acoustics()
    offset = hz_to_midi(acoustics.f0_hz.astype(float)) - context.glide_midi
    offset_known = acoustics.voiced & context.sung & (np.abs(offset) < _WIDEST)
    offset = ndimage.median_filter(_interpolated(offset[offset_known], offset_known), 3)
    offset = ndimage.gaussian_filter1d(offset, 1.2)

    inside_s = np.minimum(
        context.since_note_start_s - _AFTER_START_S, context.until_note_end_s - _BEFORE_END_S
    )
    held = np.clip(inside_s / _RAMP_S, 0, 1) * ndimage.uniform_filter1d(1.0 * context.nucleus, 9)
    vibrato = signal.sosfiltfilt(_VIBRATO_BAND, held * offset, padlen=0)
    power, weight = (ndimage.gaussian_filter1d(x**2, _DEPTH_SMOOTHING) for x in (vibrato, held))

    cores = context.vowel_cores() & acoustics.voiced
    loudness_db = _interpolated(level_db(acoustics[cores]) - VOWEL_DB, cores)
    loudness_db = ndimage.gaussian_filter1d(np.clip(loudness_db, *_LOUDNESS_DB), 1.2)
    depth = 100 * np.sqrt(2 * power / (weight + 0.02))
    return Contours(
        offset.astype("f4"), offset_known, depth.astype("f4"), loudness_db.astype("f4"), cores
    )


def _interpolated(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    frames = np.arange(len(known))
    return np.interp(frames, frames[known], values) if len(values) else np.zeros(len(known))


class ContourCache:
    """Measures each clip once, when it is first asked for."""

    def __init__(self) -> None:
        self._found: dict[int, Contours] = {}

    def __getitem__(self, clip: Clip) -> Contours:
        if id(clip) not in self._found:
            self._found[id(clip)] = measure_contours(clip)
        return self._found[id(clip)]
