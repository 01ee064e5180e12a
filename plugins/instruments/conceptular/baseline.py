"""The paper's baseline: an echo state network with stored patterns and output feedback."""

from dataclasses import replace

import numpy as np

from cantilena_plugins.instruments.conceptular.driving import Response, respond
from cantilena_plugins.instruments.conceptular.fitting import RIDGE, level
from cantilena_plugins.instruments.conceptular.mfcc import mfcc_error
from cantilena_plugins.reservoir.loading import RandomReservoir, Ridge
from svs.plugin.signal import Dense


def _predictor(response: Response) -> np.ndarray:
    """The readout that gives a grain's next sample; the dual form, as grains are short."""
    states = response.states[:-1]
    gram = states @ states.T + RIDGE * np.eye(len(states))
    return np.linalg.solve(gram, response.samples) @ states


def resynthesize(network: RandomReservoir, sound: np.ndarray, bounds: np.ndarray) -> np.ndarray:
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


def search(
    sound: np.ndarray, bounds: np.ndarray, rate: int, *, trials: int, seed: int = 0
) -> tuple[np.ndarray, float]:
    """The best resynthesis and its MFCC error, over random settings in the ranges of Table 1."""
    rng = np.random.default_rng(seed)

    def trial() -> tuple[np.ndarray, float]:
        units, (leak, inputs, bias) = int(rng.integers(20, 901)), rng.uniform(0.01, 1, 3)
        network = RandomReservoir.draw(
            rng, units, leak=leak, spectral_radius=1.0, input_scale=inputs, bias_scale=bias
        )
        made = resynthesize(network, sound, bounds)
        return made, mfcc_error(sound, made, rate)

    return min((trial() for _ in range(trials)), key=lambda pair: pair[1])
