"""The paper's encodings of pitch (section 3.3.3) and of amplitude (section 3.3.1)."""

from typing import Literal

import numpy as np

from cantilena_plugins.instruments.resing.contours import Contours
from cantilena_plugins.instruments.resing.loudness import Amplitude

Pitch = Literal["none", "normalized", "octave-note-cents", "pitch-cents"]
# The paper's five octaves start at MIDI 24, and end an octave short of a soprano's C6.
LOWEST, PITCHES = 30, 60


def encode_pitch(midi: np.ndarray, encoding: Pitch) -> np.ndarray:
    """(frames, 0, 1, 18 or 61). Cents are in semitones from the nearest pitch."""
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
    contours: Contours, pitch: Pitch, amplitude: Amplitude, compass: np.ndarray
) -> np.ndarray:
    """(frames, channels). Pitch is held to ``compass``: a one-hot never sung was never learned."""
    level = contours.loudness_db if amplitude == "loudness" else 10 ** (contours.loudness_db / 20)
    pitches = encode_pitch(np.clip(contours.midi, compass[0], compass[1]), pitch)
    return np.column_stack([level, contours.voiced, pitches]).astype(np.float32)
