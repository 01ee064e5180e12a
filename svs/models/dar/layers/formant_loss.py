"""A training target that tolerates small errors in formant frequency.

Formant frequencies vary between takes of one vowel, so the spectrum with the least plain error has
over-smoothed formants. Here the recording's envelope is first warped locally, by about a semitone
at most, towards the prediction. A prediction with sharp formants then has the least error.
"""

import numpy as np
import torch
from torch import Tensor, nn

from svs.dsp.acoustics import RATE, envelope_basis, warped_hz

_POINTS = 96
_SHIFTS = np.linspace(-1.2, 1.2, 7)  # semitones
_LEAST_HZ, _MOST_HZ = 200, 3000  # bounds on the frequency that a shift is proportional to
_FORMANT_POINTS, _SEAM_POINTS = 5, 1.5  # smoothing of the cost, and of the chosen shifts
_SHIFT_COST, _SOFTNESS = 0.005, 0.01  # in squared nepers


def _blur(points: float) -> np.ndarray:
    weights = np.exp(-0.5 * ((np.arange(_POINTS)[:, None] - np.arange(_POINTS)) / points) ** 2)
    return weights / weights.sum(axis=0)


class FormantMatcher(nn.Module):
    envelope: Tensor
    cepstrum: Tensor
    shifted: Tensor
    formant: Tensor
    seam: Tensor
    costs: Tensor

    def __init__(self) -> None:
        super().__init__()
        hz = warped_hz(_POINTS)
        moved = hz + np.minimum(hz + _LEAST_HZ, _MOST_HZ) * (2 ** (_SHIFTS[:, None] / 12) - 1)
        basis = envelope_basis(hz).real
        for name, values in {
            "envelope": basis,
            "cepstrum": np.linalg.pinv(basis),
            "shifted": envelope_basis(np.minimum(moved, RATE / 2).ravel()).real,
            "formant": _blur(_FORMANT_POINTS),
            "seam": _blur(_SEAM_POINTS),
            "costs": _SHIFT_COST * _SHIFTS[:, None] ** 2,
        }.items():
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32))

    @torch.no_grad()
    def forward(self, truth: Tensor, made: Tensor) -> Tensor:
        """The mel-cepstra ``truth``, (rows, coefficients), warped towards ``made``."""
        candidates = (truth @ self.shifted).view(len(truth), len(_SHIFTS), _POINTS)
        costs = (candidates - (made @ self.envelope)[:, None]).square() @ self.formant + self.costs
        weights = torch.softmax(-costs / _SOFTNESS, 1) @ self.seam
        return (weights * candidates).sum(1) @ self.cepstrum
