"""The self-attention prenet's weights, as kernels/dar.c takes them."""

import ctypes

import numpy as np

from svs.models.dar.spectrum.options import SpectrumOptions
from svs.native.layers import Dense
from svs.voice.stages import Weights


def position_code(positions: int, units: int) -> np.ndarray:
    """Equations 3 and 4."""
    angles = np.arange(positions)[:, None] / 10000 ** (np.arange(0, units, 2) / units)
    return np.stack([np.sin(angles), np.cos(angles)], -1, dtype=np.float32).reshape(positions, -1)


def _normalized_convolution(weights: Weights) -> Dense:
    """The prenet's convolution with its batch normalization folded in."""

    def part(name: str) -> np.ndarray:
        return weights[f"prenet.{name}"].astype(np.float32)

    scale = part("norm.weight") / np.sqrt(part("norm.running_var") + 1e-5)
    bias = (part("convolution.bias") - part("norm.running_mean")) * scale + part("norm.bias")
    return Dense(part("convolution.weight") * scale[:, None], bias)


class NativePrenet:
    def __init__(self, options: SpectrumOptions, weights: Weights, width: int) -> None:
        units = options.prenet_units
        inputs = {"first": width, "second": units, "last": units}
        self._layers = [_normalized_convolution(weights).shaped(2 * units, units)]
        self._layers += [
            Dense.named(weights, f"prenet.{n}").shaped(inputs[n], units) for n in inputs
        ]
        for at in range(options.layers):
            for name, outputs in (("project", 3 * units), ("merge", units)):
                layer = Dense.named(weights, f"prenet.attention.{at}.{name}")
                self._layers.append(layer.shaped(units, outputs))
        self._layers = [layer.rounded(options.rounded) for layer in self._layers]
        self.arguments = (
            (ctypes.c_void_p * len(self._layers))(*map(ctypes.addressof, self._layers)),
            options.layers,
            options.heads,
            options.history,
            position_code(options.history, units),
        )
