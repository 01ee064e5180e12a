"""The paper's resynthesis experiment, with our clocked reservoir beside its two models.

Its baseline is an echo state network (ESN) with stored patterns and output feedback.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cantilena_plugins.instruments.conceptular.fitting import (
    CLOCKED,
    LEAKS,
    PAPER,
    RIDGE,
    Response,
    fit,
    level,
    respond,
)
from cantilena_plugins.instruments.conceptular.mfcc import mfcc_error
from cantilena_plugins.instruments.conceptular.sounds import at_zero_crossings
from cantilena_plugins.reservoir.loading import RandomReservoir, Ridge
from svs.plugin.signal import Dense


def _predictor(response: Response) -> np.ndarray:
    """The readout that gives a grain's next sample; the dual form, as grains are short."""
    states = response.states[:-1]
    gram = states @ states.T + RIDGE * np.eye(len(states))
    return np.linalg.solve(gram, response.samples) @ states


def esn_resynthesis(network: RandomReservoir, sound: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Load the grains, fit a readout to each, and run on the fed-back output (equation 14)."""
    scaled, drive = sound / level(sound), network.bias[None]
    sums = Ridge(len(network.bias), 1)
    for response in respond(network, drive, scaled, bounds, loop=True):
        sums.add(response.states[:-1], response.samples[:, None])
    recurrent = sums.load(network, RIDGE)
    responses = list(
        respond(replace(network, recurrent=recurrent), drive, scaled, bounds, loop=True)
    )
    layer = Dense(np.hstack([recurrent, network.input]), network.bias)
    # The paper searches random states for a cue; the first grain's own state needs no search.
    x, out = responses[0].states[0], []
    for response in responses:
        readout = _predictor(response)
        for _ in response.samples:
            out.append(readout @ x)
            x = x + network.leak * (np.tanh(layer(np.append(x, out[-1])[None])[0]) - x)
    return np.array(out) * level(sound)


def search_esn(
    sound: np.ndarray, bounds: np.ndarray, rate: int, *, trials: int, seed: int = 0
) -> tuple[np.ndarray, float]:
    """The best resynthesis and its MFCC error, over random settings in the ranges of Table 1."""
    rng = np.random.default_rng(seed)

    def trial() -> tuple[np.ndarray, float]:
        units, (leak, inputs, bias) = int(rng.integers(20, 901)), rng.uniform(0.01, 1, 3)
        network = RandomReservoir.create(
            rng, units, leak=leak, spectral_radius=1.0, input_scale=inputs, bias_scale=bias
        )
        made = esn_resynthesis(network, sound, bounds)
        return made, mfcc_error(sound, made, rate)

    return min((trial() for _ in range(trials)), key=lambda pair: pair[1])


RATE, SAMPLES = 22_050, 5000
_GRAINS = 150  # that the paper keeps of a sound
_TRIALS = 2


def resynthesis_error(sound: np.ndarray, method: str, seed: int = 0) -> float:
    """The MFCC error. The paper's models get its first 150 grains, and ours the whole sound."""
    sound = sound[:SAMPLES] / level(sound[:SAMPLES])
    if method == "clocked":
        bounds = at_zero_crossings(sound, CLOCKED.shortest)
        return fit([sound], bounds, RATE, CLOCKED, trials=_TRIALS, seed=seed)[1]
    bounds = at_zero_crossings(sound, PAPER.shortest)[: _GRAINS + 1]
    sound = sound[: bounds[-1]]
    if method == "paper":
        return fit([sound], bounds, RATE, PAPER, trials=_TRIALS, seed=seed)[1]
    return search_esn(sound, bounds, RATE, trials=len(LEAKS) + _TRIALS, seed=seed)[1]


def table(sounds: Mapping[str, np.ndarray], methods: Sequence[str], seed: int = 0) -> Iterator[str]:
    """Markdown, a line at a time as the errors come in."""

    def line(name: str, values: Sequence[float] | np.ndarray) -> str:
        return f"| {name} | {' | '.join(f'{value:.3f}' for value in values)} |"

    yield f"| MFCC error | {' | '.join(methods)} |"
    yield "|---" * (len(methods) + 1) + "|"
    errors = []
    for name, sound in sounds.items():
        errors.append([resynthesis_error(sound, method, seed) for method in methods])
        yield line(name, errors[-1])
    yield line("mean", np.mean(errors, axis=0))
    yield line("median", np.median(errors, axis=0))
