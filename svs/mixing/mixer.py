"""From the parts' blocks to a track: the mix, a stem, or a rehearsal track."""

import contextlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svs.core.errors import SvsError, choices
from svs.dsp.acoustics import RATE
from svs.dsp.faders import Fader
from svs.dsp.reverb import Reverb
from svs.mixing.backing import Backing
from svs.mixing.cue_track import CueTrack
from svs.mixing.limiter import Limiter
from svs.mixing.unison import UnisonGains
from svs.synthesis.performance import BLOCK, Block, Performance
from svs.synthesis.singer import Take

_GAIN = 1.15  # a mezzo-forte solo comes to about -18 LUFS
_WIDTH = 0.6  # the pan of a choir's outermost parts
_OTHERS_DB = -14  # in a rehearsal track
PRACTICE_FORMS = ("forward", "alone", "without", "left")


@dataclass(frozen=True, slots=True)
class Balance:
    """The linear gain of each source in one track."""

    gains: np.ndarray  # (channels, parts)
    piano: float = 0.0
    reverb: bool = False
    cues: float = 1.0  # clicks and starting notes, which stay dry
    apart: int | None = None  # the part whose track this is
    piano_right: bool = False  # the piano and the backing track are on the right only
    backing: float = 0.0  # it stays dry

    @property
    def channels(self) -> int:
        return len(self.gains)


def _panned(places: np.ndarray) -> np.ndarray:
    """The constant-power gains, as (2, parts)."""
    angles = (places + 1) * np.pi / 4
    return np.stack([np.cos(angles) * (places < 1), np.sin(angles)])


def _places(performance: Performance, centred: int | None = None) -> np.ndarray:
    """Each part's pan: the user's, or else its place in the choir."""
    faders = performance.sung_score.faders.parts
    usual = np.linspace(-_WIDTH, _WIDTH, len(faders)) if len(faders) > 1 else np.zeros(1)
    usual = np.where(np.arange(len(faders)) == centred, 0, usual)
    return np.array([at if f.pan is None else f.pan for f, at in zip(faders, usual, strict=True)])


def _faded(balance: Balance, performance: Performance) -> Balance:
    """With the user's gains."""
    faders = performance.sung_score.faders
    return replace(
        balance,
        gains=balance.gains * np.array([fader.gain for fader in faders.parts]),
        piano=balance.piano * faders.accompaniment.gain,
        cues=balance.cues * faders.click.gain,
        backing=balance.backing * faders.backing.gain,
    )


def mix_balance(performance: Performance) -> Balance:
    """A solo is mono, unless anything is stereo or panned."""
    parts, settings = len(performance.parts), performance.settings
    backing = Backing.of(performance)
    stereo = settings.reverb or performance.piano or performance.sung_score.faders.any_pan
    if parts == 1 and not stereo and not (backing and backing.channels == 2):
        return _faded(Balance(np.full((1, 1), _GAIN), backing=1.0), performance)
    gains = _GAIN * _panned(_places(performance)) / parts**0.4
    return _faded(Balance(gains, _GAIN, settings.reverb, backing=1.0), performance)


def stem_balance(performance: Performance, part: int) -> Balance:
    """Mono, unless the user has panned the part."""
    gains = _GAIN * np.eye(len(performance.parts))[[part]]
    if performance.sung_score.faders.parts[part].pan is not None:
        gains = gains * _panned(_places(performance))
    return _faded(Balance(gains, cues=0.0, apart=part), performance)


def piano_balance(performance: Performance) -> Balance:
    return _faded(Balance(np.zeros((2, len(performance.parts))), _GAIN, cues=0.0), performance)


def cue_balance(performance: Performance) -> Balance:
    channels = 1 if performance.sung_score.faders.click.pan is None else 2
    return _faded(Balance(np.zeros((channels, len(performance.parts)))), performance)


def backing_balance(performance: Performance, backing: Backing) -> Balance:
    channels = backing.channels if performance.sung_score.faders.backing.pan is None else 2
    silent = np.zeros((channels, len(performance.parts)))
    return _faded(Balance(silent, cues=0.0, backing=1.0), performance)


def check_form(form: str) -> None:
    if form not in PRACTICE_FORMS:
        raise SvsError(f"There is no rehearsal track '{form}'. {choices(form, PRACTICE_FORMS)}")


def practice_balance(performance: Performance, part: int, form: str = "forward") -> Balance:
    """The part in front of the others, alone, left out, or on the left with the rest right."""
    check_form(form)
    parts, reverb = len(performance.parts), performance.settings.reverb
    own = np.arange(parts) == part
    if form == "without":
        gains = _panned(_places(performance)) * ~own / parts**0.4
        balance = Balance(_GAIN * gains, _GAIN, reverb, apart=part, backing=1.0)
    elif form == "left":  # dry, since reverb would carry each side into the other
        gains = np.stack([own, ~own / max(parts - 1, 1) ** 0.5])
        balance = Balance(_GAIN * gains, _GAIN / 2, apart=part, piano_right=True, backing=0.5)
    else:
        others = 10 ** (_OTHERS_DB / 20) * min(1, 3 / max(parts - 1, 1)) ** 0.5
        levels = np.where(own, 1, others * (form == "forward"))
        gains = _panned(_places(performance, centred=part)) * levels
        balance = Balance(_GAIN * gains, _GAIN / 2, reverb, apart=part, backing=0.5)
    return _faded(balance, performance)


def track_samples(performance: Performance) -> int:
    """The length of every track, at the rate that is asked for."""
    return round(_mixed_samples(performance) * performance.settings.rate / RATE)


def _mixed_samples(performance: Performance) -> int:
    backing = Backing.of(performance)
    return max(performance.samples, backing.end if backing else 0)


class _Bus:
    def __init__(self, balance: Balance, performance: Performance, samples: int) -> None:
        """``samples`` is the track's length at ``RATE``."""
        rate = int(performance.settings.rate)
        self._balance, self._left = balance, round(samples * rate / RATE)
        self._faders = performance.sung_score.faders
        self._gains = balance.gains.astype(np.float32)
        self._unison = UnisonGains(performance, balance.apart)
        self._reverb = Reverb() if balance.reverb else None
        self._limiter = Limiter()
        self._resampler = None
        if rate != RATE:
            import soxr

            self._resampler = soxr.ResampleStream(RATE, rate, balance.channels)

    def push(self, block: Block, cues: np.ndarray | None, backing: np.ndarray | None) -> np.ndarray:
        balance, unison = self._balance, self._unison.block(block.first, block.voices.shape[1])
        voices = (block.voices if unison is None else block.voices * unison).T
        # NumPy is slow to multiply matrices that have one column.
        mixed = voices * self._gains.T if voices.shape[1] == 1 else voices @ self._gains.T
        if block.piano is not None and balance.piano:
            self._add(mixed, block.piano, balance.piano, self._faders.accompaniment)
        if self._reverb:
            mixed = self._reverb.process(mixed)
        if backing is not None and balance.backing:
            self._add(mixed, backing, balance.backing, self._faders.backing)
        if cues is not None and balance.cues:
            pan = self._faders.click.pan if balance.channels == 2 else None
            sides = _panned(np.array(pan)) if pan else np.array(balance.channels**-0.5)
            mixed = mixed + (balance.cues * sides).astype(np.float32) * cues[:, None]
        return self._finished(self._limiter.push(mixed), last=False)

    def flush(self) -> np.ndarray:
        return self._finished(self._limiter.flush(), last=True)

    def _add(self, mixed: np.ndarray, source: np.ndarray, gain: float, fader: Fader) -> None:
        """Adds a mono or stereo source. Panning it turns the far side down."""
        if self._balance.piano_right:
            mixed[:, 1] += np.float32(gain * source.shape[1] ** -0.5) * source.sum(axis=1)
        elif fader.pan:
            sides = gain * np.minimum([1 - fader.pan, 1 + fader.pan], 1)
            mixed += sides.astype(np.float32) * source
        else:
            mixed += np.float32(gain) * source

    def _finished(self, samples: np.ndarray | None, *, last: bool) -> np.ndarray:
        if samples is None:
            return np.empty(0, np.float32)
        if self._resampler:
            samples = self._resampler.resample_chunk(np.ascontiguousarray(samples), last)
            samples = np.clip(samples, -1, 1)  # it may overshoot the limiter's ceiling
        samples = samples[: self._left]
        self._left -= len(samples)
        return samples[:, 0] if self._balance.channels == 1 else samples


def mix(
    performance: Performance,
    balances: Sequence[Balance],
    on_take: Callable[[int, Take], None] | None = None,
) -> Generator[list[np.ndarray]]:
    """The next stretch of each track, as (n,) or (n, 2). Closing it stops the singing."""
    samples, backing = _mixed_samples(performance), Backing.of(performance)
    buses = [_Bus(balance, performance, samples) for balance in balances]
    score = performance.sung_score
    cue_track = CueTrack(score.cues, score.lead_in) if score.cues else None
    silence = np.zeros((len(performance.parts), BLOCK), np.float32)
    with contextlib.ExitStack() as stack:
        sung = stack.enter_context(contextlib.closing(performance.blocks(on_take)))
        recorded = stack.enter_context(contextlib.closing(backing.blocks())) if backing else None
        for first in range(0, samples, BLOCK):
            block = next(sung, None) or Block(first, silence, None)  # the backing may be longer
            cues = cue_track.block(first, BLOCK) if cue_track else None
            played = next(recorded) if recorded else None
            stretches = [bus.push(block, cues, played) for bus in buses]
            if first:
                yield stretches
    yield [bus.flush() for bus in buses]
