"""Storing patterns in a random reservoir, and choosing each conceptor's aperture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from cantilena_plugins.reservoir.algebra import Conceptor, Correlation
from cantilena_plugins.reservoir.reservoir import Reservoir

WASHOUT = 50  # steps
_LINKS = 10  # into each unit, on average
_POWER_STEPS = 200


def _spectral_radius(matrix: sparse.csr_array, rng: np.random.Generator) -> float:
    """Estimated by power iteration, to about one percent."""
    vector, growths = rng.standard_normal(matrix.shape[0]), []
    for _ in range(_POWER_STEPS):
        vector = matrix @ vector
        growths.append(np.linalg.norm(vector))
        vector /= growths[-1]
    return float(np.exp(np.log(growths[_POWER_STEPS // 4 :]).mean()))


@dataclass(frozen=True, slots=True)
class RandomReservoir:
    """The network before it is loaded."""

    recurrent: sparse.csr_array | np.ndarray  # the paper's W*
    input: np.ndarray  # (units, inputs)
    bias: np.ndarray  # (units,)
    leak: float

    @classmethod
    def create(
        cls,
        rng: np.random.Generator,
        units: int,
        *,
        inputs: int = 1,
        leak: float,
        spectral_radius: float,
        input_scale: float,
        bias_scale: float,
    ) -> RandomReservoir:
        linked = rng.random((units, units)) < _LINKS / units
        recurrent = sparse.csr_array(linked.astype(float))
        recurrent.data = rng.standard_normal(recurrent.nnz)
        return cls(
            recurrent * (spectral_radius / _spectral_radius(recurrent, rng)),
            rng.uniform(-input_scale, input_scale, (units, inputs)),
            rng.uniform(-bias_scale, bias_scale, units),
            leak,
        )

    def step(self, x: np.ndarray, drive: np.ndarray) -> np.ndarray:
        """Equations 1 and 2 for a batch of states.

        ``drive`` is the weighted input plus the bias.
        """
        return (1 - self.leak) * x + self.leak * np.tanh((self.recurrent @ x.T).T + drive)


class Ridge:
    """Ridge regression from sums, so that the states need not be kept (equations 4 and 5)."""

    def __init__(self, inputs: int, outputs: int) -> None:
        self._gram = np.zeros((inputs, inputs), order="F")  # its upper half
        self._cross = np.zeros((inputs, outputs))

    def add(self, x: np.ndarray, y: np.ndarray) -> None:
        x = np.asarray(x, float)
        self._gram = linalg.blas.dsyrk(1.0, x.T, 1.0, self._gram, overwrite_c=True)
        self._cross += x.T @ y

    def _solve(self, ridge: float, cross: np.ndarray) -> np.ndarray:
        factor = linalg.cho_factor(self._gram + ridge * np.eye(len(self._gram)))
        return linalg.cho_solve(factor, cross).T

    def solve(self, ridge: float) -> np.ndarray:
        """(outputs, inputs)."""
        return self._solve(ridge, self._cross)

    def load(self, network: RandomReservoir, ridge: float) -> np.ndarray:
        """The loaded weights W, which reproduce the driven dynamics without the input.

        The sums must pair each state with the next input. The target ``W* x + W_in a`` is linear in
        those two, so its sums follow from theirs.
        """
        gram = self._gram + np.triu(self._gram, 1).T
        return self._solve(ridge, (network.recurrent @ gram).T + self._cross @ network.input.T)


def least_attenuating(
    reservoir: Reservoir,
    correlation: Correlation,
    apertures: Sequence[float],
    x: np.ndarray,
    steps: int,
) -> tuple[float, Conceptor]:
    """The aperture and conceptor with the least attenuation in an autonomous run from ``x``."""
    candidates = ((aperture, correlation.conceptor(aperture)) for aperture in apertures)
    return min(candidates, key=lambda pair: reservoir.attenuation(pair[1], x, steps))
