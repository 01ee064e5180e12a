"""The pictures of a video: the title, the system that is sung with those after it, the credit."""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svs.dsp.acoustics import RATE
from svs.mixing.mixer import track_samples
from svs.studio.engraving.geometry import Box
from svs.studio.sheet import credited_voices
from svs.studio.video.mp4 import HEIGHT, WIDTH
from svs.studio.video.raster import Raster, wrapped
from svs.studio.video.systems import ROOM, System
from svs.synthesis.performance import Performance

_TOP, _MARGIN, _GAP = 92, 20, 8  # pixels
_TITLE_PX, _LABEL_PX, _CREDIT_PX, _CREDIT_LINES = 36, 27, 17, 4
_CURSOR_PX = 6
_SCROLL_S = 0.27
_MOST_SCROLL_PX = 680  # beyond it the encoder cannot follow, so the picture is cut
_LUMA = np.rint(np.linspace(16, 235, 256)).astype(np.uint8)  # from grey to the range of video


class _Tint(NamedTuple):
    """What white paper becomes, in BT.709. Black ink stays dark."""

    y: int
    u: int
    v: int


CURSOR = _Tint(112, 136, 82)  # teal
_SUNG = _Tint(208, 62, 142)  # yellow
_MY_STAFF = _Tint(226, 133, 124)  # pale blue


class Frames:
    def __init__(
        self,
        performance: Performance,
        systems: Sequence[System],
        raster: Raster,
        part: int | None,
        label: str,
    ) -> None:
        """With a ``part``, its staff is shaded, and only its notes and words are lit."""
        self._systems, self._raster, self._part, self._label = systems, raster, part, label
        self._starts = [system.times[0] for system in systems]
        self._title = _one_line(performance.song.title, _TITLE_PX)
        self._names_verses = len({system.verse for system in systems}) > 1
        self._seconds = track_samples(performance) / RATE
        voices = credited_voices(performance)
        text = " ".join(f"Voice: {v['credit'].rstrip('.')}. Terms: {v['terms']}." for v in voices)
        lines = wrapped(f"Sung by Cantilena. {text}", (WIDTH - 2 * _MARGIN) / _CREDIT_PX)
        pages = np.array_split(lines, math.ceil(len(lines) / _CREDIT_LINES))
        self._credits = [tuple(page.tolist()) for page in pages]
        self._still: tuple[object, np.ndarray] = None, np.empty(0)

    def at(self, seconds: float) -> np.ndarray:
        """See ``mp4_file``. A long credit is shown in pages, which share the song's length."""
        now = max(bisect.bisect(self._starts, seconds) - 1, 0)
        moved = min((seconds - self._starts[now]) / _SCROLL_S, 1) if now else 1
        distance = len(self._pixels(now - 1)) + _GAP if moved < 1 else 0
        lower = (1 - moved) ** 2 * distance * (distance <= _MOST_SCROLL_PX)
        page = min(int(seconds / self._seconds * len(self._credits)), len(self._credits) - 1)
        state = now, round(lower / 2) * 2, page
        if state != self._still[0]:
            self._still = state, self._paper(*state)
        frame, system = self._still[1].copy(), self._systems[now]
        parts = system.lit if self._part is None else [system.lit[self._part]]
        sounding = [lit for part in parts for lit in part if lit.start <= seconds < lit.end]
        boxes = {lit.word._replace(left=lit.word.left - 0.006) for lit in sounding if lit.word}
        if self._part is not None:
            boxes |= {head for lit in sounding for head in lit.heads}
        for box in boxes:
            self._tint(frame, now, state[1], box, _SUNG)
        x, half = np.interp(seconds, system.times, system.places), _CURSOR_PX / system.width / 2
        self._tint(frame, now, state[1], Box(x - half, 0, x + half, 1), CURSOR)
        return frame

    def _pixels(self, number: int) -> np.ndarray:
        return self._raster.system(self._systems[number].svg, self._systems[number].width)

    def _paper(self, now: int, lower: int, credit: int) -> np.ndarray:
        """All that stands still. The system ``now`` is ``lower`` than the top, while it scrolls."""
        grey = np.full((HEIGHT, WIDTH), 255, np.uint8)
        first = now - bool(lower)
        top, tops = lower - (len(self._pixels(first)) + _GAP) * bool(lower), {}
        for number in range(first, len(self._systems)):
            if top >= ROOM:
                break
            pixels, tops[number] = self._pixels(number), top
            shown, left = pixels[max(-top, 0) : ROOM - top], (WIDTH - pixels.shape[1]) // 2
            grey[_TOP + max(top, 0) :][: len(shown), left : left + pixels.shape[1]] = shown
            top += len(pixels) + _GAP
        verse = f"Verse {self._systems[now].verse}" * self._names_verses
        label = " · ".join(filter(None, (self._label[:1].upper() + self._label[1:], verse)))
        for y, lines, size in (
            (6, (self._title,), _TITLE_PX),
            (52, (_one_line(label, _LABEL_PX),), _LABEL_PX),
            (_TOP + ROOM + 8, self._credits[credit], _CREDIT_PX),
        ):
            text = self._raster.text(lines, size, WIDTH)
            grey[y : y + len(text)] = text
        grey[[_TOP - 2, _TOP + ROOM + 1]] = 200
        frame = np.vstack([_LUMA[grey], np.full((HEIGHT // 2, WIDTH), 128, np.uint8)])
        for number, y in tops.items():
            if self._part is not None and (staff := self._systems[number].staves[self._part]):
                self._tint(frame, number, y, Box(0, staff[0], 1, staff[1]), _MY_STAFF)
        return frame

    def _tint(self, frame: np.ndarray, number: int, top: int, box: Box, tint: _Tint) -> None:
        """``box`` is within that system, which stands at ``top``. Chroma is half the size."""
        height, width = self._pixels(number).shape
        xs = (WIDTH - width) / 2 + width * np.array([box.left, box.right])
        ys = _TOP + np.clip(top + height * np.array([box.top, box.bottom]), 0, ROOM)
        (left, right), (upper, lower) = np.rint([xs.clip(0, WIDTH) / 2, ys / 2]).astype(int)
        luma = frame[2 * upper : 2 * lower, 2 * left : 2 * right]
        np.minimum(luma, tint.y, out=luma)
        colours = frame[HEIGHT:].reshape(2, HEIGHT // 2, WIDTH // 2)
        colours[0, upper:lower, left:right], colours[1, upper:lower, left:right] = tint.u, tint.v


def _one_line(text: str, size: int) -> str:
    first, *rest = wrapped(text, (WIDTH - 2 * _MARGIN) / size - 1)
    return first + "…" * bool(rest)
