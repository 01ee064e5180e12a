"""Analysis of the unlabelled singers, with F0 tracked inside each singer's known range.

A trained voice often has one harmonic far above the others, and an unconstrained tracker follows
that harmonic. Praat's autocorrelation method on the low-passed signal does not.
"""

import dataclasses
from pathlib import Path

import numpy as np
import parselmouth
import safetensors.numpy
import soxr
from scipy import signal

from svs.audio.analysis import analyse
from svs.audio.read import read_audio
from svs.audio.world import pyworld
from svs.corpus.cache import analysis_path, count_frames, keep
from svs.dsp.acoustics import FRAME_S, HOP, RATE

_TRACKING_RATE = 16_000


def analysed(path: Path, range_hz: tuple[float, float]) -> Path:
    """The cached analysis of a recording, made now if need be."""
    cached = analysis_path(path)
    cached = cached.with_stem(f"{cached.stem}-{range_hz[0]:g}-{range_hz[1]:g}")
    if not count_frames(cached):
        audio = read_audio(path)
        acoustics = analyse(audio, _track_f0(audio, *range_hz))
        keep(cached, safetensors.numpy.save(dataclasses.asdict(acoustics)))
    return cached


def _track_f0(audio: np.ndarray, floor_hz: float, ceiling_hz: float) -> np.ndarray:
    x = soxr.resample(audio.astype(float), RATE, _TRACKING_RATE)
    band = signal.butter(2, (0.7 * floor_hz, ceiling_hz), "band", fs=_TRACKING_RATE, output="sos")
    pitch = parselmouth.Sound(signal.sosfiltfilt(band, x), _TRACKING_RATE).to_pitch_ac(
        time_step=FRAME_S, pitch_floor=floor_hz, pitch_ceiling=ceiling_hz, silence_threshold=0.01
    )
    times = np.arange(-(-len(audio) // HOP)) * FRAME_S
    nearest = np.round((times - pitch.xs()[0]) / FRAME_S).astype(int)
    rough = pitch.selected_array["frequency"][np.clip(nearest, 0, pitch.n_frames - 1)]
    fine = pyworld.stonemask(x, np.ascontiguousarray(rough), times, _TRACKING_RATE)
    return np.where(np.abs(fine - rough) < 0.03 * rough, fine, rough)
