"""What the two DAR models share: options, and the context side of the network.

The network is defined in ``network.py``. This runs its weights without torch.
"""

from typing import Annotated, Literal, Self

import numpy as np
import pydantic
from pydantic import Field

from svs.context.features import Context
from svs.context.inputs import STYLES, numeric_inputs
from svs.core.errors import SvsError
from svs.native.layers import Activation, BiGru, Dense
from svs.voice.stages import FIXED, LATER, TrainingOptions, Weights

PEOPLE = 16  # that a sampled model has room for


class DarOptions(TrainingOptions):
    # "mean" is the paper's. With "sampled", the context gives the mean and the feedback loop
    # draws what is left over, each step continuing the last.
    generation: Annotated[Literal["mean", "sampled"], FIXED, LATER] = "mean"
    feedback: Annotated[bool, LATER] = True  # false, when singing: the context alone
    temperature: Annotated[float, LATER] = Field(1.0, ge=0, le=2)  # of "sampled"
    # With "sampled": the share of each person of the corpus, in place of `expression.style`.
    blend: Annotated[list[Annotated[float, Field(ge=0)]], LATER] = Field([], max_length=PEOPLE)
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
        if self.blend and not sum(self.blend):
            raise ValueError("blend needs a share above zero")
        return self

    @property
    def rounded(self) -> bool:
        """A model that draws runs in 16 bits: its chance is far larger than their error."""
        return self.generation == "sampled"

    def check_sampled(self) -> None:
        """Before training. When singing, a recipe may ask for any shape, and is told no."""
        if not self.residual or self.frames_per_step % 2:
            raise SvsError(
                'generation = "sampled" needs residual = true and an even frames_per_step. '
                "Correct the recipe."
            )

    def shares(self, style: int) -> np.ndarray:
        """(PEOPLE,), adding up to one."""
        shares = np.zeros(PEOPLE, np.float32)
        if self.blend:
            shares[: len(self.blend)] = self.blend
        else:
            shares[style % PEOPLE] = 1
        return shares / shares.sum()


def whole_steps(frames: np.ndarray, size: int) -> np.ndarray:
    """(frames, width) -> (steps, size * width), with the last frame repeated to fill up."""
    filled = np.concatenate([frames, frames[-1:].repeat(-len(frames) % size, axis=0)])
    return filled.reshape(len(filled) // size, -1)


class NativeEncoder:
    """``network.Encoder``."""

    def __init__(self, options: DarOptions, weights: Weights) -> None:
        def layer(name: str) -> Dense:
            return Dense.named(weights, f"trunk.{name}").rounded(options.rounded)

        self._options = options
        self.pitch_range = weights["trunk.pitch_range"]
        self._phonemes = Dense.named(weights, "trunk.from_traits")(weights["trunk.traits"])
        self._phonemes = self._phonemes + weights["trunk.phonemes.weight"]
        self.styles = weights["trunk.styles.weight"].astype(np.float32)
        self._first, self._second = layer("first"), layer("second")
        self._convolutions = [layer(f"convolutions.{at}") for at in range(options.convolutions)]
        self._bigru = BiGru(weights, "trunk.bigru", rounded=options.rounded)
        if f"trunk.convolutions.{options.convolutions}.weight" in weights:
            raise ValueError("it has more convolutions")

    def encode(self, context: Context, style: np.ndarray) -> np.ndarray:
        """(steps, 2 * context_units), given a row of ``styles`` or a mix of them."""
        options = self._options
        activation: Activation = "relu" if options.residual else "tanh"
        frames = np.column_stack([
            self._phonemes[context.phonemes].reshape(len(context), -1),
            numeric_inputs(context, self.pitch_range),
        ])  # fmt: skip
        x = self._first(whole_steps(frames, options.frames_per_step), activation)
        x = self._second(x + style, activation)
        for convolution in self._convolutions:
            x = x + convolution.convolve(x, "relu")
        return self._bigru(x) + x if options.residual else self._bigru(x)


class NativeLoop:
    """The layers of ``network.FeedbackLoop``, which a kernel of kernels/dar.c runs."""

    def __init__(
        self, options: DarOptions, weights: Weights, name: str, widths: tuple[int, int, int]
    ) -> None:
        def layer(own: str, inputs: int, outputs: int) -> Dense:
            return (
                Dense.named(weights, f"{name}.{own}")
                .shaped(inputs, outputs)
                .rounded(options.rounded)
            )

        (inputs, feedback, outputs), units = widths, options.feedback_units
        self._gates = layer("gates", inputs, 3 * units)
        self._skip = layer("skip", inputs, options.linear_units) if options.residual else None
        self._layers = (
            layer("feedback", feedback, 3 * units),
            layer("gru.recurrent", units, 3 * units),
            layer("linear", units, options.linear_units),
            layer("output", options.linear_units, outputs),
        )

    def arguments(self, x: np.ndarray, heard: np.ndarray | None = None) -> tuple[object, ...]:
        """What each kernel takes first. Steps that are not ``heard`` get no feedback."""
        heard = np.ones(len(x), np.uint8) if heard is None else heard.astype(np.uint8)
        skip = None if self._skip is None else self._skip.padded_rows(x)
        return *self._layers, self._gates.padded_rows(x), skip, heard, len(x)


class NativeTrunk:
    """``network.Trunk``."""

    def __init__(
        self, options: DarOptions, weights: Weights, feedback_width: int, frame_width: int
    ) -> None:
        self._options, self._encoder = options, NativeEncoder(options, weights)
        widths = (2 * options.context_units, feedback_width, options.frames_per_step * frame_width)
        self._loop = NativeLoop(options, weights, "trunk", widths)

    def loop_arguments(self, context: Context, rng: np.random.Generator) -> tuple[object, ...]:
        x = self._encoder.encode(context, self._encoder.styles[context.style % STYLES])
        heard = rng.random(len(x)) >= self._options.feedback_dropout
        return self._loop.arguments(x, heard & self._options.feedback)
