"""The layers of ``network.py`` on the native kernels, for synthesis without torch.

With ``int16``, a layer runs on 16-bit weights where that is faster. The error is about 0.1 %,
which is negligible in a model that samples its output.
"""

import ctypes

import numpy as np

from svs.context.features import Context
from svs.context.inputs import numeric_inputs
from svs.models.dar.layers.options import DarOptions, SpectrumOptions
from svs.models.frames import whole_steps
from svs.native.layers import Activation, BiGru, Dense
from svs.voice.stages import Weights

# Rows of the encoder's style embedding in the multi-speaker spectral models. Row 0 is for any
# other language, and Latin is sung as Italian.
LANGUAGE_ROWS = {"de": 1, "en": 2, "es": 3, "fr": 4, "it": 5, "la": 5, "ja": 6, "zh": 7}


class NativeEncoder:
    """``network.Encoder``."""

    def __init__(self, options: DarOptions, weights: Weights, *, int16: bool) -> None:
        def layer(name: str) -> Dense:
            return Dense.named(weights, f"trunk.{name}").rounded(int16)

        self._options = options
        self._pitch_range = weights["trunk.pitch_range"]
        self._phonemes = Dense.named(weights, "trunk.from_traits")(weights["trunk.traits"])
        self._phonemes = self._phonemes + weights["trunk.phonemes.weight"]
        self.styles = weights["trunk.styles.weight"].astype(np.float32)
        self._first, self._second = layer("first"), layer("second")
        self._convolutions = [layer(f"convolutions.{at}") for at in range(options.convolutions)]
        self._bigru = BiGru(weights, "trunk.bigru", rounded=int16)
        if f"trunk.convolutions.{options.convolutions}.weight" in weights:
            raise ValueError("it has more convolutions")

    def encode(
        self, context: Context, style: np.ndarray, pitch_range: np.ndarray | None = None
    ) -> np.ndarray:
        """(steps, 2 * context_units). ``style`` is a row of ``styles``, or a weighted mean."""
        options = self._options
        activation: Activation = "relu" if options.residual else "tanh"
        frames = np.column_stack([
            self._phonemes[context.phonemes].reshape(len(context), -1),
            numeric_inputs(context, self._pitch_range if pitch_range is None else pitch_range),
        ])  # fmt: skip
        x = self._first(whole_steps(frames, options.frames_per_step), activation)
        x = self._second(x + style, activation)
        for convolution in self._convolutions:
            x = x + convolution.convolve(x, "relu")
        return self._bigru(x) + x if options.residual else self._bigru(x)


class NativeLoop:
    """``network.FeedbackLoop``. A kernel of kernels/dar.c runs it step by step."""

    def __init__(
        self,
        options: DarOptions,
        weights: Weights,
        name: str,
        widths: tuple[int, int, int],
        *,
        int16: bool,
    ) -> None:
        def layer(own: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"{name}.{own}").shaped(inputs, outputs).rounded(int16)

        (inputs, feedback, outputs), units = widths, options.feedback_units
        self._gates = layer("gates", inputs, 3 * units)
        self._skip = layer("skip", inputs, options.linear_units) if options.residual else None
        self._layers = (
            layer("feedback", feedback, 3 * units),
            layer("gru.recurrent", units, 3 * units),
            layer("linear", units, options.linear_units),
            layer("output", options.linear_units, outputs),
        )

    def arguments(
        self, x: np.ndarray, feedback_mask: np.ndarray | None = None
    ) -> tuple[object, ...]:
        """The first arguments of every kernel. A step whose mask is false gets no feedback."""
        mask = np.ones(len(x)) if feedback_mask is None else feedback_mask
        skip = None if self._skip is None else self._skip.padded_rows(x)
        return *self._layers, self._gates.padded_rows(x), skip, mask.astype(np.uint8), len(x)


def position_code(positions: int, units: int) -> np.ndarray:
    """Equations 3 and 4."""
    angles = np.arange(positions)[:, None] / 10000 ** (np.arange(0, units, 2) / units)
    return np.stack([np.sin(angles), np.cos(angles)], -1, dtype=np.float32).reshape(positions, -1)


def _normalized_convolution(weights: Weights) -> Dense:
    """The prenet's convolution with its batch normalization folded in."""

    def tensor(name: str) -> np.ndarray:
        return weights[f"prenet.{name}"].astype(np.float32)

    scale = tensor("norm.weight") / np.sqrt(tensor("norm.running_var") + 1e-5)
    bias = (tensor("convolution.bias") - tensor("norm.running_mean")) * scale + tensor("norm.bias")
    return Dense(tensor("convolution.weight") * scale[:, None], bias)


class NativePrenet:
    """``network.Prenet``, as the ``arguments`` that a kernel takes."""

    def __init__(
        self, options: SpectrumOptions, weights: Weights, width: int, *, int16: bool
    ) -> None:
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
        self._layers = [layer.rounded(int16) for layer in self._layers]
        self.arguments = (
            (ctypes.c_void_p * len(self._layers))(*map(ctypes.addressof, self._layers)),
            options.layers,
            options.heads,
            options.history,
            position_code(options.history, units),
        )
