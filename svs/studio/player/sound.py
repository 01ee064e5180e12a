"""A player's sound: each track as MP3, in segments that a phone decodes one at a time."""

import contextlib
import io
from collections.abc import Callable, Generator, Iterator

import numpy as np
import soundfile

from svs.dsp.acoustics import RATE
from svs.synthesis.performance import BLOCK, Performance

_BLOCKS, _MARGIN = 8, 2400  # in a segment; samples of its neighbours, in which the coder settles
PACKING = {"blocks": _BLOCKS, "margin": _MARGIN}
_SEGMENT = _BLOCKS * BLOCK
_KILOBITS = 56  # a second, in mono: up to 15 kHz
_PEAK, _SILENT = 0.7, 1e-4


def segments(
    performance: Performance, report: Callable[[float], None]
) -> Generator[tuple[str, bytes, float]]:
    """Names, MP3 files, and what to multiply their samples by. A rest takes no room."""
    pulse = np.zeros(2 * _MARGIN, np.float32)
    pulse[_MARGIN - 8 : _MARGIN + 9] = np.hanning(17)
    yield "sound-pulse", *_encoded(pulse)
    for number, rows in enumerate(_overlapping(performance)):
        for track, samples in enumerate(rows):
            if np.abs(samples).max() > _SILENT:
                yield f"sound-{number}-{track}", *_encoded(samples)
        report(min((number + 1) * _SEGMENT / performance.samples, 1))


def _overlapping(performance: Performance) -> Iterator[np.ndarray]:
    length = _SEGMENT + 2 * _MARGIN
    held = np.zeros((len(performance.parts) + bool(performance.piano), _MARGIN), np.float32)
    with contextlib.closing(performance.blocks()) as blocks:
        for block in blocks:
            piano = [] if block.piano is None else [block.piano.mean(axis=1)]
            held = np.hstack([held, np.vstack([block.voices, *piano])])
            if held.shape[1] >= length:
                yield held[:, :length]
                held = held[:, _SEGMENT:]
    yield np.pad(held, ((0, 0), (0, _MARGIN)))


def _encoded(samples: np.ndarray) -> tuple[bytes, float]:
    scale, packed = float(f"{np.abs(samples).max() / _PEAK:.5g}"), io.BytesIO()
    level = (320 - _KILOBITS) / (320 - 32)  # libsndfile's way to ask for a bit rate
    soundfile.write(
        packed, samples / scale, RATE, format="MP3", bitrate_mode="CONSTANT",
        compression_level=level,
    )  # fmt: skip
    return packed.getvalue(), scale
