"""The model's input: pitch and loudness every 5 ms, and the paper's encodings of them."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.loudness import Amplitude
from svs.plugin import Acoustics
from svs.plugin.signal import hz_to_midi

_NO_PITCH = 57.0  # MIDI; used when no frame is voiced


@dataclass(frozen=True, slots=True)
class Contours:
    midi: np.ndarray  # interpolated through unvoiced frames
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
        """The median loudness of the voiced frames."""
        voiced_db = self.loudness_db[self.voiced]
        return float(np.median(voiced_db) if len(voiced_db) else self.loudness_db.max())


def _track(audio: np.ndarray) -> np.ndarray:
    from svs.plugin.signal import track_f0  # it loads scipy, which rendering does without

    # Normalized, because the tracker treats a low absolute level as silence.
    return track_f0(audio * np.float32(1 / max(audio.max(), -audio.min(), 1e-4)))


Pitch = Literal["none", "normalized", "octave-note-cents", "pitch-cents"]
# The paper's five octaves start at MIDI 24, and end an octave short of a soprano's C6.
LOWEST, PITCHES = 30, 60


def encode_pitch(midi: np.ndarray, encoding: Pitch) -> np.ndarray:
    """Section 3.3.3: (frames, 0, 1, 18 or 61). The cents input is a fraction of a semitone."""
    if encoding == "none":
        return np.empty((len(midi), 0))
    if encoding == "normalized":
        return midi[:, None] / 127
    above = np.clip(midi - LOWEST, -0.5, PITCHES - 0.501)
    pitch = np.floor(above + 0.5).astype(int)
    if encoding == "pitch-cents":
        one_hots = [pitch[:, None] == np.arange(PITCHES)]
    else:
        octave, note = np.divmod(pitch[:, None], 12)
        one_hots = [octave == np.arange(PITCHES // 12), note == np.arange(12)]
    return np.column_stack([*one_hots, above - pitch])


def encode(
    contours: Contours, pitch: Pitch, amplitude: Amplitude, pitch_range: np.ndarray
) -> np.ndarray:
    """(frames, channels). Pitch is clipped to the training range: other one-hots are untrained."""
    level = contours.loudness_db if amplitude == "loudness" else 10 ** (contours.loudness_db / 20)
    pitches = encode_pitch(np.clip(contours.midi, pitch_range[0], pitch_range[1]), pitch)
    return np.column_stack([level, contours.voiced, pitches]).astype(np.float32)
