"""The note post-process: Yi et al. (2019), equations 1 and 2."""

from typing import Literal

import numpy as np
from pydantic import Field

from svs.context.features import Context
from svs.dsp.acoustics import hz_to_midi, midi_to_hz
from svs.dsp.smoothing import moving_average, runs
from svs.voice import stages
from svs.voice.stages import Pitch, Postprocess

_ATTACK_FRAMES, _RELEASE_FRAMES = 18, 10


class MovingAverage(Postprocess):
    """Replaces the slow part of F0 by the notes."""

    class Options(stages.Options):
        window: int = Field(15, ge=0, le=2000)  # the paper's w: frames on each side
        # "steps" is the paper's. It jumps at each change of note, and overshoots by half the
        # interval; "offset" averages the distance from the notes instead, and does neither.
        notes: Literal["offset", "steps"] = "offset"
        hold_cents: float = Field(
            30.0, gt=0
        )  # with "offset": a soft limit on the offset in a vowel

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        w = self.options.window
        if self.options.notes == "offset":
            return Pitch(context.glide_midi + self._tuned(pitch, context), pitch.voiced)
        f0_hz, note_hz = midi_to_hz(pitch.midi), midi_to_hz(context.note_midi)
        pulled = note_hz.copy()
        for run in runs(pitch.voiced):
            pulled[run] += f0_hz[run] - moving_average(f0_hz[run], w)  # equations 1 and 2
        return Pitch(hz_to_midi(np.maximum(pulled, note_hz / 2)), pitch.voiced)

    def _tuned(self, pitch: Pitch, context: Context) -> np.ndarray:
        """The offset from the notes, less its moving average over the centre of each vowel.

        A scoop or a consonant's dip is left out of the average, or it would mistune the note.
        """
        w, most = self.options.window, self.options.hold_cents / 100
        offset = pitch.midi - context.glide_midi
        centre, slow = np.zeros(len(offset)), np.zeros(len(offset))
        for run in context.vowel_runs():
            at = np.arange(run.stop - run.start) + 0.5
            rise, fall = min(len(at) / 3, _ATTACK_FRAMES), min(len(at) / 4, _RELEASE_FRAMES)
            centre[run] = np.minimum(np.minimum(at / rise, at[::-1] / fall), 1)
            weight = centre[run] ** 4
            slow[run] = moving_average(offset[run] * weight, w) / moving_average(weight, w)
        if not centre.any():
            return offset
        frames, central = np.arange(len(offset)), centre > 0.5
        rest = offset - np.interp(frames, frames[central], slow[central])
        return rest + centre * (most * np.tanh(rest / most) - rest)


class Unchanged(Postprocess):
    """Leaves F0 as the model made it."""

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        return pitch
