"""A training clip. Its features and samples stay on disk, and are read in slices."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs.audio.read import read_audio
from svs.context.timeline import Timeline
from svs.corpus.cache import read_frames
from svs.dsp.acoustics import FRAME_S, HOP, Acoustics


@dataclass(frozen=True, slots=True)
class Clip:
    name: str
    path: Path
    analysis: Path
    timeline: Timeline
    sung: tuple[int, int]  # the frames from just before the first sound to just after the last
    gain: float = 1.0  # brings the vowels to the level that all clips share
    note_lags: np.ndarray | None = None  # seconds after the beat; NaN or None where unknown
    offset: int = 0  # the recording's frame at which the clip starts, if it is a piece of one

    @property
    def frames(self) -> int:
        return self.timeline.frames

    @property
    def seconds(self) -> float:
        return (self.sung[1] - self.sung[0]) * FRAME_S

    def acoustics(self, first: int = 0, last: int | None = None) -> Acoustics:
        """Frames ``first`` to ``last``, which lie within the clip, with the gain."""
        last = self.frames if last is None else last
        found = read_frames(self.analysis, self.offset + first, self.offset + last)
        found.mel_cepstrum[:, 0] += np.log(self.gain)
        return found

    def audio(self, first: int = 0, last: int | None = None) -> np.ndarray:
        """The ``HOP`` samples of each of those frames, with the gain."""
        count = (self.frames if last is None else last) - first
        start_s = (self.offset + first) * FRAME_S
        samples = read_audio(self.path, start_s=start_s, seconds=count * FRAME_S)
        samples = samples[: count * HOP] * np.float32(self.gain)
        return np.pad(samples, (0, count * HOP - len(samples)))
