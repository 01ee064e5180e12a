"""All that the instrument is told: a pitch and a loudness every 5 ms."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.loudness import Amplitude
from svs.plugin import Acoustics
from svs.plugin.signal import hz_to_midi

_NO_PITCH = 57.0  # stands in where nothing at all is voiced


@dataclass(frozen=True, slots=True)
class Contours:
    midi: np.ndarray  # it runs on through unvoiced frames
    voiced: np.ndarray
    loudness_db: np.ndarray

    def __len__(self) -> int:
        return len(self.midi)

    @classmethod
    def of_audio(cls, audio: np.ndarray, amplitude: Amplitude = "loudness") -> Self:
        f0_hz = _track(audio)
        at = np.flatnonzero(f0_hz)
        midi = np.full(len(f0_hz), _NO_PITCH)
        if len(at):
            midi = np.interp(np.arange(len(f0_hz)), at, hz_to_midi(f0_hz[at]))
        return cls(midi, f0_hz > 0, loudness.of_audio(audio, amplitude))

    @classmethod
    def of_acoustics(cls, acoustics: Acoustics, amplitude: Amplitude = "loudness") -> Self:
        loudness_db = loudness.of_acoustics(acoustics, amplitude)
        return cls(hz_to_midi(acoustics.f0_hz), acoustics.voiced, loudness_db)

    def typical_db(self) -> float:
        """The loudness of an ordinary note."""
        heard = self.loudness_db[self.voiced]
        return float(np.median(heard) if len(heard) else self.loudness_db.max())


def _track(audio: np.ndarray) -> np.ndarray:
    from svs.plugin.signal import track_f0  # it loads scipy, which rendering does without

    # The tracker takes what is faint against full scale for silence.
    return track_f0(audio * np.float32(1 / max(audio.max(), -audio.min(), 1e-4)))
