"""The paper's resynthesis experiment, with our clocked reservoir beside its two models."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cantilena_plugins.instruments.conceptular import baseline
from cantilena_plugins.instruments.conceptular.fitting import CLOCKED, LEAKS, PAPER, fit, level
from cantilena_plugins.instruments.conceptular.slicing import at_zero_crossings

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
    return baseline.search(sound, bounds, RATE, trials=len(LEAKS) + _TRIALS, seed=seed)[1]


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
