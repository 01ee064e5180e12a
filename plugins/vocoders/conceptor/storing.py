"""Loading one reservoir with the glottal patterns, and testing what it recalls."""

import numpy as np

from cantilena_plugins.reservoir.algebra import Correlation
from cantilena_plugins.reservoir.loading import WASHOUT, RandomReservoir, Ridge, least_attenuating
from cantilena_plugins.reservoir.reservoir import Reservoir
from cantilena_plugins.vocoders.conceptor.options import ConceptorOptions
from cantilena_plugins.vocoders.conceptor.patterns import waveforms
from cantilena_plugins.vocoders.conceptor.source import GlottalSource
from svs.plugin import Weights

_APERTURES = (3.0, 10.0, 30.0, 100.0, 300.0, 1000.0)
_SETTLING = 3  # cycles under one mix before the reservoir is read


def draw(options: ConceptorOptions, rng: np.random.Generator) -> tuple[RandomReservoir, np.ndarray]:
    """A random reservoir, and its (steps, units) drive: the bias and the clock."""
    network = RandomReservoir.draw(
        rng,
        options.units,
        inputs=options.samples_per_step,
        leak=options.leak,
        spectral_radius=options.spectral_radius,
        input_scale=options.input_scale / np.sqrt(options.samples_per_step),
        bias_scale=options.bias_scale,
    )
    angles = 2 * np.pi * np.outer(np.arange(options.steps), options.clock) / options.steps
    clock = np.hstack([np.sin(angles), np.cos(angles)])
    wiring = rng.uniform(-1, 1, (clock.shape[1], options.units)) * options.clock_scale
    return network, network.bias + clock @ wiring


def _driven_cycle(network: RandomReservoir, drive: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """(patterns, steps, units): the states of one cycle, once the start is washed out."""
    patterns, steps, _ = inputs.shape
    states = np.zeros((patterns, steps, drive.shape[1]))
    for step in range(WASHOUT + 2 * steps):
        at = step % steps
        states[:, at] = network.step(states[:, at - 1], inputs[:, at] @ network.input.T + drive[at])
    return states


def store(
    patterns: np.ndarray, mixes: np.ndarray, options: ConceptorOptions, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The weights of a ``GlottalSource``. ``mixes`` is a sample of what the mixer will ask for."""
    network, drive = draw(options, rng)
    shape = (len(patterns), options.steps, options.samples_per_step)
    # The patterns differ in their low harmonics, which a flat spectrum would drown.
    inputs = waveforms(patterns, shape[1] * shape[2], tilt=1).reshape(shape)
    states = _driven_cycle(network, drive, inputs)
    sums = Ridge(options.units, options.samples_per_step)
    sums.add(np.vstack(list(np.roll(states, 1, axis=1))), np.vstack(list(inputs)))
    recurrent = sums.load(network, options.ridge)
    reservoir = Reservoir(recurrent, drive, options.leak)
    bases = np.zeros((len(patterns), min(options.steps, options.units), options.units))
    values, apertures = np.zeros(bases.shape[:2]), np.zeros(len(patterns))
    for at, cycle in enumerate(states):
        apertures[at], conceptor = least_attenuating(
            reservoir, Correlation.of(cycle), _APERTURES, cycle[-1], _SETTLING * options.steps
        )
        rank = len(conceptor.values)
        bases[at, :rank], values[at, :rank] = conceptor.basis, conceptor.values
    weights = {
        "recurrent": recurrent,
        "drive": drive,
        "bases": bases,
        "values": values,
        "apertures": apertures,
        "cue": states[:, -1].mean(axis=0),
        "readout": np.zeros((options.samples_per_step, options.units)),
    }
    # The readout is fitted to free runs under mixed conceptors, which is all it will ever see.
    source, sums = GlottalSource(weights, options.leak), Ridge(*weights["readout"].shape[::-1])
    mixes = np.vstack([np.eye(len(patterns)), mixes])
    targets = mixes @ waveforms(patterns, shape[1] * shape[2])
    sums.add(np.vstack([_settled(source, mix) for mix in mixes]), targets.reshape(-1, shape[2]))
    weights["readout"] = sums.solve(options.ridge * len(mixes))
    return {name: np.ascontiguousarray(value, np.float32) for name, value in weights.items()}


def _settled(source: GlottalSource, mix: np.ndarray) -> np.ndarray:
    held = np.tile(mix, ((_SETTLING + 1) * source.steps, 1))
    state = source.reservoir.start(source.cue)
    return source.reservoir.run(state, source.conceptors, held)[-source.steps :]


def recall(source: GlottalSource, mixes: np.ndarray) -> np.ndarray:
    """(mixes, samples): the cycle that the reservoir settles on under each mix."""
    return np.array([source.readout(_settled(source, mix)).ravel() for mix in mixes])


def recall_error(weights: Weights, leak: float, mixes: np.ndarray, wanted: np.ndarray) -> float:
    """The NRMSE of those cycles."""
    missed = recall(GlottalSource(weights, leak), mixes) - wanted
    return float(np.sqrt(np.mean(missed**2) / wanted.var()))
