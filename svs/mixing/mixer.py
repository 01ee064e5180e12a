"""From the parts' blocks to a track: the mix, a stem, or a rehearsal track."""

import contextlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from svs.dsp.reverb import Reverb
from svs.mixing.limiter import Limiter
from svs.synthesis.performance import Block, Performance
from svs.synthesis.singer import Take

_GAIN = 1.15  # a mezzo-forte solo comes to about -18 LUFS
_WIDTH = 0.6  # of the stage that a choir stands on, where 1 is from speaker to speaker
_OTHERS_DB = -14  # in a rehearsal track


@dataclass(frozen=True, slots=True)
class Balance:
    gains: np.ndarray  # (channels, parts)
    piano: float = 0.0
    reverb: bool = False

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
    return Balance(_GAIN * np.eye(len(performance.parts))[[part]])


def piano_balance(performance: Performance) -> Balance:
    return Balance(np.zeros((2, len(performance.parts))), _GAIN)


def practice_balance(performance: Performance, part: int) -> Balance:
    parts = len(performance.parts)
    own = np.arange(parts) == part
    others = 10 ** (_OTHERS_DB / 20) * min(1, 3 / max(parts - 1, 1)) ** 0.5
    gains = _panned(np.where(own, 0, _places(parts))) * np.where(own, 1, others)
    return Balance(_GAIN * gains, _GAIN / 2, performance.settings.reverb)


class _Bus:
    def __init__(self, balance: Balance, samples: int) -> None:
        self._balance, self._left = balance, samples
        self._gains = balance.gains.astype(np.float32)
        self._reverb = Reverb() if balance.reverb else None
        self._limiter = Limiter()

    def push(self, block: Block) -> np.ndarray:
        mixed = block.voices.T @ self._gains.T
        if block.piano is not None and self._balance.piano:
            mixed += np.float32(self._balance.piano) * block.piano
        return self._cut(self._limiter.push(self._reverb.process(mixed) if self._reverb else mixed))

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
    buses = [_Bus(balance, performance.samples) for balance in balances]
    with contextlib.closing(performance.blocks(on_take)) as blocks:
        for block in blocks:
            stretches = [bus.push(block) for bus in buses]
            if block.first:
                yield stretches
    yield [bus.flush() for bus in buses]
