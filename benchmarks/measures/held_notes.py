"""How a dry solo voice behaves on its held notes. No score is needed, so recordings serve too."""

from collections.abc import Iterable, Iterator

import numpy as np
import parselmouth
from scipy import ndimage, signal

from measures.pitch import LOW_RATE, STEP_S, downsampled
from svs.dsp.smoothing import runs

COLUMNS = {
    "between": "Level between notes",
    "per_octave": "Level per octave",
    "level_movement": "Level within a note",
    "colour_movement": "Colour within a note",
    "ring": "Ring",
    "air": "Air",
    "harmonicity": "Harmonics over noise",
    "vibrato": "Vibrato, cents",
}
_HOP, _WINDOW = round(STEP_S * LOW_RATE), 640
_CYCLE = 37  # frames in one cycle of a vibrato
_LEAST_FRAMES, _VIBRATO_FRAMES = 50, 120
_MOST_SLOPE = 3.0  # semitones a second
_VIBRATO_BAND = signal.butter(2, (3.5, 8.5), "band", fs=1 / STEP_S, output="sos")


def measure(sounds: Iterable[np.ndarray]) -> dict[str, float]:
    """Medians over the notes, in decibels. Levels are compared only within one sound."""
    takes = [notes for sound in sounds if (notes := list(_notes(downsampled(sound))))]
    if not takes:
        return dict.fromkeys(COLUMNS, np.nan)
    centred = [np.array([(note["midi"], note["level"]) for note in take]) for take in takes]
    midi, level = np.concatenate([take - take.mean(axis=0) for take in centred]).T
    found = {"between": level.std(), "per_octave": 12 * (midi @ level) / (midi @ midi + 1e-9)}
    for key in COLUMNS.keys() - found.keys():
        values = [note[key] for take in takes for note in take if key in note]
        found[key] = np.median(values) if values else np.nan
    return {key: float(found[key]) for key in COLUMNS}


def _notes(sound: np.ndarray) -> Iterator[dict[str, float]]:
    hz, times, spectra = signal.stft(sound, LOW_RATE, "hann", _WINDOW, _WINDOW - _HOP)

    def power(low_hz: float, high_hz: float) -> np.ndarray:
        return np.square(np.abs(spectra[(hz >= low_hz) & (hz < high_hz)])).sum(axis=0) + 1e-20

    pitch = _filtered(sound, 50, 1100).to_pitch_ac(STEP_S, pitch_floor=70, pitch_ceiling=1100)
    f0_hz = np.interp(times, pitch.xs(), pitch.selected_array["frequency"])
    midi = 69 + 12 * np.log2(np.maximum(f0_hz, 1) / 440)
    upper = _filtered(sound, 2000, 5000).to_harmonicity_cc(2 * STEP_S, 70, 0.0, 1.0)
    harmonicity = np.interp(times, upper.xs(), np.maximum(upper.values[0], -20))
    whole, air, low, high = (
        power(*band) for band in ((70, 7000), (5000, 7000), (70, 2000), (2000, 4000))
    )
    level = 10 * np.log10(whole)
    colours = [10 * np.log10(power(edge, edge + 1000)) - level for edge in range(1000, 5000, 1000)]

    centre = ndimage.uniform_filter1d(ndimage.uniform_filter1d(midi, _CYCLE), _CYCLE)
    steady = (np.abs(np.gradient(centre, STEP_S)) < _MOST_SLOPE) & (np.abs(midi - centre) < 2.5)
    for run in runs(steady & (f0_hz > 0)):
        if run.stop - run.start < _LEAST_FRAMES:
            continue
        note = {
            "midi": np.median(midi[run]),
            "level": np.median(level[run]),
            "level_movement": level[run].std(),
            "colour_movement": np.mean([colour[run].std() for colour in colours]),
            "ring": 10 * np.log10(high[run].sum() / low[run].sum()),
            "air": 10 * np.log10(air[run].sum() / whole[run].sum()),
            "harmonicity": np.median(harmonicity[run]),
        }
        if run.stop - run.start >= _VIBRATO_FRAMES:
            note["vibrato"] = 100 * 2**0.5 * signal.sosfiltfilt(_VIBRATO_BAND, midi[run]).std()
        yield note


def _filtered(sound: np.ndarray, low_hz: float, high_hz: float) -> parselmouth.Sound:
    band = signal.butter(4, (low_hz, high_hz), "band", fs=LOW_RATE, output="sos")
    return parselmouth.Sound(signal.sosfiltfilt(band, sound), LOW_RATE)
