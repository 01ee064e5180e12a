"""From the parts' blocks to a track: the mix, a stem, or a rehearsal track."""

import contextlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from svs.core.errors import SvsError, choices
from svs.dsp.reverb import Reverb
from svs.mixing.cue_track import CueTrack
from svs.mixing.limiter import Limiter
from svs.mixing.unison import UnisonGains
from svs.synthesis.performance import Block, Performance
from svs.synthesis.singer import Take

_GAIN = 1.15  # a mezzo-forte solo comes to about -18 LUFS
_WIDTH = 0.6  # of the stage that a choir stands on, where 1 is from speaker to speaker
_OTHERS_DB = -14  # in a rehearsal track
PRACTICE_FORMS = ("forward", "alone", "without", "left")


@dataclass(frozen=True, slots=True)
class Balance:
    gains: np.ndarray  # (channels, parts)
    piano: float = 0.0
    reverb: bool = False
    cues: bool = True  # clicks and starting notes, which stay dry and in the middle
    apart: int | None = None  # the part whose track this is
    piano_right: bool = False

    @property
    def channels(self) -> int:
        return len(self.gains)


def _panned(places: np.ndarray) -> np.ndarray:
    angles = (places + 1) * np.pi / 4
    return np.stack([np.cos(angles), np.sin(angles)])


def _places(parts: int) -> np.ndarray:
    return np.linspace(-_WIDTH, _WIDTH, parts) if parts > 1 else np.zeros(1)


def mix_balance(performance: Performance) -> Balance:
    """A solo with nothing around it is mono."""
    parts, reverb = len(performance.parts), performance.settings.reverb
    if parts == 1 and not reverb and not performance.piano:
        return Balance(np.full((1, 1), _GAIN))
    return Balance(_GAIN * _panned(_places(parts)) / parts**0.4, _GAIN, reverb)


def stem_balance(performance: Performance, part: int) -> Balance:
    return Balance(_GAIN * np.eye(len(performance.parts))[[part]], cues=False, apart=part)


def piano_balance(performance: Performance) -> Balance:
    return Balance(np.zeros((2, len(performance.parts))), _GAIN, cues=False)


def cue_balance(performance: Performance) -> Balance:
    return Balance(np.zeros((1, len(performance.parts))))


def check_form(form: str) -> None:
    if form not in PRACTICE_FORMS:
        raise SvsError(f"There is no rehearsal track '{form}'. {choices(form, PRACTICE_FORMS)}")


def practice_balance(performance: Performance, part: int, form: str = "forward") -> Balance:
    """The part in front of the others, alone, left out, or on the left with the rest right."""
    check_form(form)
    parts, reverb = len(performance.parts), performance.settings.reverb
    own = np.arange(parts) == part
    if form == "without":
        gains = _panned(_places(parts)) * ~own / parts**0.4
        return Balance(_GAIN * gains, _GAIN, reverb, apart=part)
    if form == "left":  # dry, since a room would carry each side into the other
        gains = np.stack([own, ~own / max(parts - 1, 1) ** 0.5])
        return Balance(_GAIN * gains, _GAIN / 2, apart=part, piano_right=True)
    others = 10 ** (_OTHERS_DB / 20) * min(1, 3 / max(parts - 1, 1)) ** 0.5 * (form == "forward")
    gains = _panned(np.where(own, 0, _places(parts))) * np.where(own, 1, others)
    return Balance(_GAIN * gains, _GAIN / 2, reverb, apart=part)


class _Bus:
    def __init__(self, balance: Balance, performance: Performance) -> None:
        self._balance, self._left = balance, performance.samples
        self._gains = balance.gains.astype(np.float32)
        self._unison = UnisonGains(performance, balance.apart)
        self._reverb = Reverb() if balance.reverb else None
        self._limiter = Limiter()

    def push(self, block: Block, cues: np.ndarray | None) -> np.ndarray:
        balance, unison = self._balance, self._unison.block(block.first, block.voices.shape[1])
        voices = (block.voices if unison is None else block.voices * unison).T
        # NumPy is slow to multiply matrices that have one column.
        mixed = voices * self._gains.T if voices.shape[1] == 1 else voices @ self._gains.T
        if block.piano is not None and balance.piano_right:
            mixed[:, 1] += np.float32(balance.piano * 0.5**0.5) * block.piano.sum(axis=1)
        elif block.piano is not None and balance.piano:
            mixed += np.float32(balance.piano) * block.piano
        if self._reverb:
            mixed = self._reverb.process(mixed)
        if cues is not None and balance.cues:
            mixed = mixed + np.float32(balance.channels**-0.5) * cues[:, None]
        return self._cut(self._limiter.push(mixed))

    def flush(self) -> np.ndarray:
        return self._cut(self._limiter.flush())

    def _cut(self, samples: np.ndarray | None) -> np.ndarray:
        if samples is None:
            return np.empty(0, np.float32)
        samples = samples[: self._left]
        self._left -= len(samples)
        return samples[:, 0] if self._balance.channels == 1 else samples


def mix(
    performance: Performance,
    balances: Sequence[Balance],
    on_take: Callable[[int, Take], None] | None = None,
) -> Generator[list[np.ndarray], None, None]:
    """The next stretch of each track, as (n,) or (n, 2). Closing it stops the singing."""
    buses = [_Bus(balance, performance) for balance in balances]
    score = performance.sung_score
    cue_track = CueTrack(score.cues, score.lead_in) if score.cues else None
    with contextlib.closing(performance.blocks(on_take)) as blocks:
        for block in blocks:
            cues = cue_track.block(block.first, block.voices.shape[1]) if cue_track else None
            stretches = [bus.push(block, cues) for bus in buses]
            if block.first:
                yield stretches
    yield [bus.flush() for bus in buses]
