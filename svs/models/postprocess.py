"""The note post-process: Yi et al. (2019), equations 1 and 2."""

from typing import Literal

import numpy as np
from pydantic import Field

from svs import _stage
from svs._acoustics import hz_to_midi, midi_to_hz
from svs.context.features import Context
from svs.models.stages import Pitch, Postprocess


def moving_average(values: np.ndarray, w: int) -> np.ndarray:
    """Equation 1: the mean of 2w + 1 frames, with the first and last copied w times."""
    sums = np.cumsum(np.concatenate([[0], values[:1].repeat(w), values, values[-1:].repeat(w)]))
    return (sums[2 * w + 1 :] - sums[: -2 * w - 1]) / (2 * w + 1)


def runs(flags: np.ndarray) -> list[slice]:
    """The stretches in which ``flags`` is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


class MovingAverage(Postprocess):
    """Replaces the slow part of F0 by the notes."""

    class Options(_stage.Options):
        window: int = Field(15, ge=0, le=2000)  # the paper's w: frames on each side
        # "steps" is the paper's. It jumps at each change of note, and overshoots by half the
        # interval; "offset" averages the distance from the notes instead, and does neither.
        notes: Literal["offset", "steps"] = "offset"

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        w = self.options.window
        if self.options.notes == "offset":
            offset = pitch.midi - context.glide_midi
            slow = np.zeros(len(offset))
            for run in runs(pitch.voiced):
                slow[run] = moving_average(offset[run], w)
            if pitch.voiced.any():
                frames = np.arange(len(slow))
                slow = np.interp(frames, frames[pitch.voiced], slow[pitch.voiced])
            return Pitch(pitch.midi - slow, pitch.voiced)
        f0_hz, note_hz = midi_to_hz(pitch.midi), midi_to_hz(context.note_midi)
        pulled = note_hz.copy()
        for run in runs(pitch.voiced):
            pulled[run] += f0_hz[run] - moving_average(f0_hz[run], w)  # equation 2
        return Pitch(hz_to_midi(np.maximum(pulled, note_hz / 2)), pitch.voiced)


class Unchanged(Postprocess):
    """Leaves F0 as the model made it."""

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        return pitch
