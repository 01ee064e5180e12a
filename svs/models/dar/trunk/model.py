"""What the two DAR models share: options, and the context side of the network.

The network is defined in ``network.py``. This runs its weights without torch.
"""

from typing import Annotated, Self

import numpy as np
import pydantic
from pydantic import Field

from svs.context.features import Context
from svs.context.inputs import STYLES, numeric_inputs
from svs.native.layers import Activation, BiGru, Dense
from svs.voice.stages import FIXED, TrainingOptions, Weights


class DarOptions(TrainingOptions):
    history: Annotated[int, FIXED] = Field(2, ge=1, le=64)  # the paper's K, in steps
    frames_per_step: Annotated[int, FIXED] = Field(4, ge=1, le=16)
    phoneme_units: Annotated[int, FIXED] = Field(24, ge=1, le=512)
    dense_units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    convolutions: Annotated[int, FIXED] = Field(3, ge=0, le=32)
    context_units: Annotated[int, FIXED] = Field(128, ge=16, le=2048, multiple_of=16)  # each way
    feedback_units: Annotated[int, FIXED] = Field(128, ge=16, le=2048, multiple_of=16)
    linear_units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    # ReLU, and paths around both GRUs, in place of the paper's tanh and plain stack.
    residual: Annotated[bool, FIXED] = True
    feedback_dropout: float = Field(0.75, ge=0, le=1)  # kept when singing
    dropout: float = Field(0.1, ge=0, lt=1)
    crop_frames: int = Field(192, ge=16, le=4000)
    stretch: float = Field(0.2, ge=0, le=1)  # crops are slowed or hurried by up to this share

    @pydantic.model_validator(mode="after")
    def _widths_agree(self) -> Self:
        if self.residual and self.dense_units != 2 * self.context_units:
            raise ValueError("with residual = true, dense_units must be twice context_units")
        return self


def whole_steps(frames: np.ndarray, size: int) -> np.ndarray:
    """(frames, width) -> (steps, size * width), with the last frame repeated to fill up."""
    filled = np.concatenate([frames, frames[-1:].repeat(-len(frames) % size, axis=0)])
    return filled.reshape(len(filled) // size, -1)


class NativeTrunk:
    """``network.Trunk`` up to the feedback loop, and the layers that the loop runs."""

    def __init__(
        self, options: DarOptions, weights: Weights, feedback_width: int, frame_width: int
    ) -> None:
        def layer(name: str) -> Dense:
            return Dense.named(weights, f"trunk.{name}")

        self._options = options
        self._pitch_range = weights["trunk.pitch_range"]
        self._phonemes = layer("from_traits")(weights["trunk.traits"])
        self._phonemes = self._phonemes + weights["trunk.phonemes.weight"]
        self._styles = weights["trunk.styles.weight"].astype(np.float32)
        self._first, self._second = layer("first"), layer("second")
        self._convolutions = [layer(f"convolutions.{at}") for at in range(options.convolutions)]
        self._bigru = BiGru(weights, "trunk.bigru")
        units, linear = options.feedback_units, options.linear_units
        self._gates = layer("gates").shaped(2 * options.context_units, 3 * units)
        self._skip = layer("skip").shaped(options.dense_units, linear) if options.residual else None
        self._loop = (
            layer("feedback").shaped(feedback_width, 3 * units),
            layer("gru.recurrent").shaped(units, 3 * units),
            layer("linear").shaped(units, linear),
            layer("output").shaped(linear, options.frames_per_step * frame_width),
        )
        if f"trunk.convolutions.{options.convolutions}.weight" in weights:
            raise ValueError("it has more convolutions")

    def loop_arguments(self, context: Context, rng: np.random.Generator) -> tuple[object, ...]:
        """What both kernels in kernels/dar.c take first."""
        options = self._options
        activation: Activation = "relu" if options.residual else "tanh"
        frames = np.column_stack([
            self._phonemes[context.phonemes].reshape(len(context), -1),
            numeric_inputs(context, self._pitch_range),
        ])  # fmt: skip
        x = self._first(whole_steps(frames, options.frames_per_step), activation)
        x = self._second(x + self._styles[context.style % STYLES], activation)
        for convolution in self._convolutions:
            x = x + convolution.convolve(x, "relu")
        x = self._bigru(x) + x if options.residual else self._bigru(x)
        heard = (rng.random(len(x)) >= options.feedback_dropout).astype(np.uint8)
        skip = None if self._skip is None else self._skip.padded_rows(x)
        return *self._loop, self._gates.padded_rows(x), skip, heard, len(x)
