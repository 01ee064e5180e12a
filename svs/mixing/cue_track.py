"""The sound of the cues: clicks, and starting notes on the piano."""

import numpy as np

from svs.dsp.acoustics import RATE
from svs.synthesis.cues import Cues
from svs.synthesis.piano import Piano

_CLICK_SAMPLES = 1920
_PIANO_GAIN = 2.0  # brings a single note to about a singer's level


def _click(hz: float, peak: float) -> np.ndarray:
    """A wood block: two partials that die away within 40 ms."""
    seconds = np.arange(_CLICK_SAMPLES) / RATE
    wave = np.sin(2 * np.pi * hz * seconds) + 0.4 * np.sin(2 * np.pi * 2.3 * hz * seconds)
    wave *= np.exp(-seconds / 0.007) * np.linspace(1, 0, _CLICK_SAMPLES)
    return (peak * wave / np.abs(wave).max()).astype(np.float32)


class CueTrack:
    """Blocks can be rendered in any order. ``lead_in`` is when the song's first beat falls."""

    def __init__(self, cues: Cues, lead_in: float) -> None:
        self._starts = np.array([round((c.seconds + lead_in) * RATE) for c in cues.clicks], int)
        strong, weak = _click(1800, 0.4), _click(1200, 0.25)
        self._sounds = [strong if click.strong else weak for click in cues.clicks]
        self._piano = Piano(cues.notes, delay=lead_in)

    def block(self, first: int, count: int) -> np.ndarray:
        """Mono samples."""
        block = np.float32(_PIANO_GAIN) * self._piano.block(first, count).mean(axis=1)
        starts = self._starts - first
        for at in np.flatnonzero((starts < count) & (starts > -_CLICK_SAMPLES)):
            low, high = max(starts[at], 0), min(starts[at] + _CLICK_SAMPLES, count)
            block[low:high] += self._sounds[at][low - starts[at] : high - starts[at]]
        return block
