"""A backing track: a recording that is mixed in from time zero, a few seconds at a time."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from svs.core.errors import SvsError
from svs.dsp.acoustics import RATE
from svs.score.limits import MAX_SECONDS
from svs.synthesis.performance import BLOCK, Performance

_READ_S = 10
_RATES = range(1000, 768_001)


@dataclass(frozen=True, slots=True)
class Backing:
    path: Path
    channels: int
    first: int  # the sample of the output at which it starts
    end: int

    @classmethod
    def of(cls, performance: Performance) -> Backing | None:
        """It waits for a count-in and starting notes, as the singers do."""
        if not performance.settings.backing:
            return None
        from svs.audio.read import open_audio

        path = Path(performance.settings.backing)
        with open_audio(path) as file:
            if file.samplerate not in _RATES:
                raise SvsError(f"{path}: its rate is {file.samplerate} Hz. Export it again.")
            seconds, opening = file.frames / file.samplerate, file.read(1)
        if not len(opening):
            raise SvsError(f"{path}: holds no sound. Export the recording again.")
        if opening.shape[1] > 2:
            raise SvsError(f"{path}: has {opening.shape[1]} channels. Export it as mono or stereo.")
        if seconds > MAX_SECONDS:
            raise SvsError(
                f"{path}: is over {MAX_SECONDS / 3600:g} hours long. Export a part of it."
            )
        first = round(performance.sung_score.cues.prelude_s * RATE)
        return cls(path, opening.shape[1], first, first + round(seconds * RATE))

    def blocks(self) -> Generator[np.ndarray]:
        """(BLOCK, channels) at a time, and silence for ever after the end."""
        held = np.zeros((self.first, self.channels), np.float32)
        for samples in self._resampled():
            held = np.concatenate([held, samples])
            while len(held) >= BLOCK:
                yield held[:BLOCK]
                held = held[BLOCK:]
        while True:
            yield np.pad(held[:BLOCK], ((0, max(BLOCK - len(held), 0)), (0, 0)))
            held = held[BLOCK:]

    def _resampled(self) -> Iterator[np.ndarray]:
        import soxr

        from svs.audio.read import open_audio

        with open_audio(self.path) as file:
            rate = file.samplerate
            resampler = soxr.ResampleStream(rate, RATE, self.channels) if rate != RATE else None
            last = False
            while not last:
                samples = np.ascontiguousarray(file.read(_READ_S * rate))
                if not np.isfinite(samples).all():
                    raise SvsError(f"{self.path}: some samples are not numbers. Export it again.")
                last = len(samples) < _READ_S * rate
                yield resampler.resample_chunk(samples, last) if resampler else samples
