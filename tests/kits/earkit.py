"""Measuring sound in tests, with Praat: it shares no code with the synthesizer."""

import subprocess
import sys

import numpy as np
import parselmouth
import soxr

RATE = 48_000
STEP_S = 0.005


def mono(samples):
    return samples.mean(axis=1) if samples.ndim == 2 else samples


def track(samples):
    """MIDI pitch every 5 ms; NaN where unvoiced."""
    x = soxr.resample(mono(samples).astype(float), RATE, 16_000)
    margin = 800  # silence, so that Praat's first and last windows reach the sound's ends
    sound = parselmouth.Sound(np.pad(x, margin), 16_000, start_time=-margin / 16_000)
    pitch = sound.to_pitch_ac(STEP_S, pitch_floor=55, pitch_ceiling=1400, silence_threshold=0.01)
    first = round(-pitch.t1 / STEP_S)
    hz = pitch.selected_array["frequency"][first : first + len(x) // 80 + 1]
    return 69 + 12 * np.log2(np.where(hz > 0, hz, np.nan) / 440)


def between(curve, start, end):
    return curve[round(start / STEP_S) : round(end / STEP_S)]


def cents_off(samples, notes):
    """For each note of a listing, read in its first half, before the next consonants."""
    curve, errors = track(samples), []
    for note in notes:
        length = note["end"] - note["start"]
        heard = between(curve, note["start"] + 0.15 * length, note["start"] + 0.55 * length)
        found = np.nanmedian(heard) if np.isfinite(heard).any() else np.inf
        errors.append(100 * abs(found - note["midi"]))
    return np.array(errors)


def level_db(samples, start=0, end=None):
    piece = mono(samples)[round(start * RATE) : None if end is None else round(end * RATE)]
    return 10 * np.log10(np.mean(np.square(piece, dtype=float)) + 1e-20)


def band_db(samples, start, end, low_hz, high_hz):
    piece = mono(samples)[round(start * RATE) : round(end * RATE)]
    power = np.abs(np.fft.rfft(piece * np.hanning(len(piece)))) ** 2
    hz = np.fft.rfftfreq(len(piece), 1 / RATE)
    return 10 * np.log10(power[(low_hz <= hz) & (hz < high_hz)].sum() + 1e-20)


def swing(curve):
    """The rate in hertz and the depth of a curve's strongest wave."""
    spectrum = np.abs(np.fft.rfft((curve - curve.mean()) * np.hanning(len(curve)), 8192))
    return spectrum.argmax() / 8192 / STEP_S, 4 * spectrum.max() / len(curve)


def svs_command(*arguments, **options):
    """The command as a user runs it."""
    command = [sys.executable, "-m", "svs", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False, **{"text": True} | options)
