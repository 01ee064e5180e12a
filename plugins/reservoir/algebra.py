"""Conceptors in factored form, and their Boolean logic (Jaeger 2014)."""

from dataclasses import dataclass

import numpy as np

FLOOR = 1e-3  # eigenvalues this near to `rest` are not kept


@dataclass(frozen=True, slots=True)
class Conceptor:
    """The matrix with eigenvalues ``values`` along ``basis``, and ``rest`` in all other directions.

    A pattern visits few directions of the state space, so this is far smaller than the matrix.
    """

    basis: np.ndarray  # (rank, units), orthonormal rows
    values: np.ndarray  # (rank,), from 0 to 1
    rest: float = 0.0  # 1 after NOT

    def __invert__(self) -> Conceptor:
        return Conceptor(self.basis, 1 - self.values, 1 - self.rest)

    def __and__(self, other: Conceptor) -> Conceptor:
        """``(A^-1 + B^-1 - I)^-1``, worked out in the span of both bases."""
        span = np.linalg.qr(np.vstack([self.basis, other.basis]).T.astype(float))[0].T
        inverse = self._inverse(span) + other._inverse(span) - np.eye(len(span))
        inverses, rotation = np.linalg.eigh(inverse)
        values, rest = np.clip(1 / inverses, 0, 1), self.rest * other.rest
        kept = np.abs(values - rest) > FLOOR
        return Conceptor(rotation.T[kept] @ span, values[kept], rest)

    def __or__(self, other: Conceptor) -> Conceptor:
        return ~(~self & ~other)

    def _inverse(self, span: np.ndarray) -> np.ndarray:
        # The dropped eigenvalues lay below FLOOR. As zeros, they would make almost every AND empty.
        rest = max(self.rest, FLOOR)
        inside = self.basis @ span.T
        excess = 1 / np.maximum(self.values, 1e-7, dtype=float) - 1 / rest
        return inside.T * excess @ inside + np.eye(len(span)) / rest


@dataclass(frozen=True, slots=True)
class Correlation:
    """The eigenvectors and eigenvalues of a pattern's state correlation (equations 6 and 7)."""

    basis: np.ndarray  # (rank, units)
    energies: np.ndarray  # (rank,), falling

    @classmethod
    def of(cls, states: np.ndarray) -> Correlation:
        """From (steps, units), by way of the smaller of the two Gram matrices."""
        steps, units = states.shape
        gram = states @ states.T if steps < units else states.T @ states
        energies, vectors = np.linalg.eigh(gram / steps)
        kept = np.flatnonzero(energies > 1e-12 * energies[-1])[::-1]
        energies, basis = energies[kept], vectors.T[kept]
        if steps < units:
            basis = basis @ states / np.sqrt(energies * steps)[:, None]
        return cls(basis.astype(np.float32), energies)

    def conceptor(self, aperture: float) -> Conceptor:
        """``R (R + aperture^-2 I)^-1`` (equations 8 and 9)."""
        values = self.energies / (self.energies + aperture**-2)
        rank = np.count_nonzero(values > FLOOR)
        return Conceptor(self.basis[:rank], values[:rank].astype(np.float32))
