"""Fits a model to one or two sounds: loading, conceptors, and the search for the leak rate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cantilena_plugins.instruments.conceptular.mfcc import mfcc_error
from cantilena_plugins.instruments.conceptular.model import Model
from cantilena_plugins.instruments.conceptular.playing import Controls, play
from cantilena_plugins.instruments.conceptular.sounds import LONGEST
from cantilena_plugins.reservoir.algebra import Correlation
from cantilena_plugins.reservoir.loading import WASHOUT, RandomReservoir, Ridge, least_attenuating
from cantilena_plugins.reservoir.reservoir import Reservoir

_BATCH = 64  # patterns that are driven at a time


@dataclass(frozen=True, slots=True)
class Response:
    """The reservoir's states while one pattern drives it."""

    samples: np.ndarray  # (length,)
    states: np.ndarray  # (length + 1, units): before the first sample, then after each


def respond(
    network: RandomReservoir, drive: np.ndarray, sound: np.ndarray, cuts: np.ndarray, *, loop: bool
) -> Iterator[Response]:
    """The response to each segment between two cuts. The (period, units) drive restarts at each.

    With ``loop`` the washout repeats the segment, as in the paper. Without it, the washout is the
    preceding sound, so that the reservoir also learns the transition.
    """
    ticks = np.arange(len(sound)) - np.repeat(cuts[:-1], np.diff(cuts))
    ticks = np.append(np.arange(-WASHOUT, 0), ticks) % len(drive)
    samples = np.append(np.zeros(WASHOUT), sound)
    for first in range(0, len(cuts) - 1, _BATCH):
        starts, lengths = cuts[:-1][first : first + _BATCH], np.diff(cuts)[first : first + _BATCH]
        rows = np.append(0, np.cumsum(lengths + 1))
        states = np.empty((rows[-1], drive.shape[1]))
        x = np.zeros((len(starts), drive.shape[1]))
        for step in range(-WASHOUT, lengths.max()):
            on = np.flatnonzero(step < lengths)
            at = WASHOUT + starts[on] + (step % lengths[on] if loop else step)
            x[on] = network.step(x[on], samples[at, None] * network.input.T + drive[ticks[at]])
            if step >= -1:
                states[rows[on] + step + 1] = x[on]
        for start, length, row in zip(starts, lengths, rows, strict=False):
            yield Response(sound[start : start + length], states[row : row + length + 1])


LEAKS = tuple(round(0.05 + 0.1 * step, 2) for step in range(10))
RIDGE = 1e-5
_APERTURES = (10.0, 100.0, 1000.0, 10_000.0)
_SEARCH_SAMPLES = 5000  # the leak rate is searched on this many samples


@dataclass(frozen=True, slots=True)
class Design:
    units: int
    spectral_radius: float
    input_scale: float
    bias_scale: float
    clock_scale: float  # 0: no clock
    span: int  # the most samples that one conceptor holds
    shortest: int  # samples in a grain, when slicing at zero crossings


PAPER = Design(900, 1.5, 1.2, 0.3, clock_scale=0, span=LONGEST, shortest=1)
# A strong clock and a weak input make the states of a grain nearly orthogonal. The grain's
# conceptor can then correct the error of the loaded weights, which all grains share.
CLOCKED = Design(256, 0.6, 0.1, 0.3, clock_scale=1.5, span=48, shortest=32)


def level(sound: np.ndarray) -> float:
    """The divisor that normalizes a sound's peak to 0.5."""
    return max(2 * float(np.abs(sound).max()), 1e-9)


def fit_once(
    sounds: Sequence[np.ndarray],
    bounds: np.ndarray,
    rate: int,
    design: Design,
    leak: float,
    rng: np.random.Generator,
) -> Model:
    """One random reservoir, loaded with sounds of the same length."""
    units, clocked = design.units, design.clock_scale > 0
    network = RandomReservoir.create(
        rng,
        units,
        leak=leak,
        spectral_radius=design.spectral_radius,
        input_scale=design.input_scale,
        bias_scale=design.bias_scale,
    )
    clock = rng.uniform(-1, 1, (design.span if clocked else 1, units))
    drive = network.bias + design.clock_scale * clock
    starts = [range(bounds[at], bounds[at + 1], design.span) for at in range(len(bounds) - 1)]
    cuts = np.concatenate([*starts, bounds[-1:]])
    loading, reading, patterns = Ridge(units, 1), Ridge(units, 1), []
    for sound in sounds:
        for response in respond(network, drive, sound / level(sound), cuts, loop=not clocked):
            states, samples = response.states, response.samples[:, None]
            loading.add(states[:-1], samples)
            reading.add(states[1:], samples)
            patterns.append((Correlation.of(states[1:]), states[0].copy(), len(samples)))
    recurrent = loading.load(network, RIDGE)
    reservoir = Reservoir(recurrent, drive, leak)
    conceptors = (
        least_attenuating(reservoir, correlation, _APERTURES, cue, steps)[1]
        for correlation, cue, steps in patterns
    )
    grains = tuple(tuple(tuple(next(conceptors) for _ in of) for of in starts) for _ in sounds)
    cues = np.array([cue for _, cue, _ in patterns[:: len(cuts) - 1]])
    gains = np.array([level(sound) for sound in sounds])
    readout = reading.solve(RIDGE)[0]
    return Model(rate, leak, design.span, recurrent, drive, readout, bounds, grains, cues, gains)


def error(model: Model, sounds: Sequence[np.ndarray]) -> float:
    """The mean MFCC error of playing each sound back."""
    made = [play(model, Controls(morph=at)) for at in range(len(sounds))]
    return float(
        np.mean([mfcc_error(*pair, model.rate) for pair in zip(sounds, made, strict=True)])
    )


def fit(
    sounds: Sequence[np.ndarray],
    bounds: np.ndarray,
    rate: int,
    design: Design = CLOCKED,
    *,
    leaks: Sequence[float] = LEAKS,
    trials: int = 2,
    seed: int = 0,
    report: Callable[[float, str], None] = lambda done, note: None,
) -> tuple[Model, float]:
    """The best model and its MFCC error.

    As in the paper, the leak rate is searched with two thirds of the units, and several reservoirs
    of full size are then tried at the best rate.
    """
    rng, errors = np.random.default_rng(seed), {leaks[0]: 0.0}
    searched = leaks if len(leaks) > 1 else ()
    rounds = len(searched) + trials
    small = replace(design, units=design.units * 2 // 3)
    head = bounds[: np.searchsorted(bounds, _SEARCH_SAMPLES) + 1]
    heads = [sound[: head[-1]] for sound in sounds]
    for done, leak in enumerate(searched):
        report(done / rounds, f"leak rate {leak}")
        errors[leak] = error(fit_once(heads, head, rate, small, leak, rng), heads)
    leak = min(errors, key=errors.__getitem__)

    def trial(number: int) -> tuple[Model, float]:
        report((len(searched) + number) / rounds, f"reservoir {number + 1}, leak rate {leak}")
        model = fit_once(sounds, bounds, rate, design, leak, rng)
        return model, error(model, sounds)

    return min(map(trial, range(trials)), key=lambda pair: pair[1])
