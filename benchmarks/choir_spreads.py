"""How far the singers of one section differ, in the Choral Singing Dataset.

    python benchmarks/choir_spreads.py FOLDER

FOLDER holds soprano1.flac to bass4.flac, recorded together. Each figure is the standard deviation
of one singer about the section, and is what svs/synthesis/section.py draws with.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from svs.corpus.cache import ensure_analysed, read_frames
from svs.dsp.acoustics import FRAME_S, Acoustics, envelope_basis, hz_to_midi
from svs.dsp.loudness import DB, level_db

_HZ = np.geomspace(500, 5000, 80)
_REACH = 50  # frames on each side of an event


def deviation(differences: list[float]) -> float:
    """Of one singer, from differences between two. The median passes over the tracker's slips."""
    return float(1.4826 * np.median(np.abs(differences)) / 2**0.5) if differences else np.nan


def lag_s(one: np.ndarray, other: np.ndarray, at: int) -> float:
    """The shift that brings two curves closest round frame ``at``."""
    window = np.arange(at - _REACH, at + _REACH)
    shifts = np.arange(-_REACH, _REACH + 1)
    apart = other[window + shifts[:, None]] - one[window]
    return float(shifts[apart.std(axis=1).argmin()] * FRAME_S)


def peaks(curve: np.ndarray, height: float) -> np.ndarray:
    found = signal.find_peaks(curve, height, distance=_REACH)[0]
    return found[(found > 2 * _REACH) & (found < len(curve) - 2 * _REACH)]


def differences(one: Acoustics, other: Acoustics) -> dict[str, list[float]]:
    pair, both = (one, other), one.voiced & other.voiced
    midi = [ndimage.median_filter(hz_to_midi(each.f0_hz), 9) for each in pair]
    held = [ndimage.uniform_filter1d(each, 40) for each in midi]
    slope = [np.abs(np.gradient(each)) * 40 for each in held]
    steady = both & (np.maximum(*slope) < 0.4) & (np.abs(held[0] - held[1]) < 1)
    cents = 100 * (held[0] - held[1])[steady]
    changes = [at for at in peaks(slope[0], 0.9) if both[at - 20 : at + 20].mean() > 0.9]

    levels = [ndimage.uniform_filter1d(level_db(each), 5) for each in pair]
    levels = [np.maximum(level - np.median(level[both]), -25) for level in levels]
    onsets = peaks(np.roll(levels[0], -8) - np.roll(levels[0], 8), 12)

    spectra = [each.mel_cepstrum[steady].mean(axis=0) for each in pair]
    shifts = np.arange(-3, 3.01, 0.1)
    curves = np.array([spectra[1] @ envelope_basis(_HZ * 2 ** (s / 12)).real for s in shifts])
    apart = (curves - spectra[0] @ envelope_basis(_HZ).real) / DB
    best = signal.detrend(apart).std(axis=1).argmin()
    return {
        "tuning, over the song (cents)": [np.median(cents)],
        "tuning, from note to note (cents)": list(cents[::40] - np.median(cents)),
        "change of note (s)": [lag_s(*midi, at) for at in changes],
        "onset after a consonant or rest (s)": [lag_s(*levels, at) for at in onsets],
        "vibrato rate (Hz)": [vibrato_hz(midi[0], steady) - vibrato_hz(midi[1], steady)],
        "formants (semitones)": [shifts[best]],
        "tone, after that (dB)": list(apart[best] - apart[best].mean()),
    }


def vibrato_hz(midi: np.ndarray, steady: np.ndarray) -> float:
    swing = np.clip(midi - ndimage.uniform_filter1d(midi, 60), -1, 1) * steady
    hz, power = signal.welch(swing, 1 / FRAME_S, nperseg=400, nfft=4000)
    band = (hz > 4) & (hz < 8)
    return float(np.average(hz[band], weights=power[band] ** 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    found: dict[str, list[float]] = {}
    for part in ("soprano", "alto", "tenor", "bass"):
        singers = [read_frames(ensure_analysed(p)) for p in sorted(folder.glob(f"{part}?.*"))]
        for one, other in itertools.combinations(singers, 2):
            frames = min(len(one), len(other))
            for name, values in differences(one[:frames], other[:frames]).items():
                found.setdefault(name, []).extend(values)
    for name, values in found.items():
        print(f"{name}: {deviation(values):.3g}")


if __name__ == "__main__":
    main()
