"""The recipe keys that every generation of DAR reads."""

from typing import Annotated, Literal, Self

import numpy as np
import pydantic
from pydantic import Field

from svs.core.errors import SvsError
from svs.models.frames import WIDTH
from svs.voice.stages import FIXED, LATER, Options, TrainingOptions


class DarOptions(TrainingOptions):
    generation: Annotated[Literal["mean", "sampled", "expressive"], FIXED, LATER] = "mean"
    feedback: Annotated[bool, LATER] = True  # false disables the feedback link in synthesis
    history: Annotated[int, FIXED] = Field(2, ge=1, le=64)  # the paper's K, in steps
    frames_per_step: Annotated[int, FIXED] = Field(4, ge=1, le=16)
    phoneme_units: Annotated[int, FIXED] = Field(24, ge=1, le=512)
    dense_units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    convolutions: Annotated[int, FIXED] = Field(3, ge=0, le=32)
    context_units: Annotated[int, FIXED] = Field(128, ge=16, le=2048, multiple_of=16)  # each way
    feedback_units: Annotated[int, FIXED] = Field(128, ge=16, le=2048, multiple_of=16)
    linear_units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    # ReLU and residual connections around both GRUs, in place of the paper's tanh and plain stack.
    residual: Annotated[bool, FIXED] = True
    dropout: float = Field(0.1, ge=0, lt=1)
    crop_frames: int = Field(192, ge=16, le=4000)
    stretch: float = Field(0.2, ge=0, le=1)  # crops are time-stretched by up to this fraction

    @pydantic.model_validator(mode="after")
    def _widths_agree(self) -> Self:
        if self.residual and self.dense_units != 2 * self.context_units:
            raise ValueError("with residual = true, dense_units must be twice context_units")
        return self

    @property
    def whole_crop_frames(self) -> int:
        """``crop_frames``, rounded down to whole steps."""
        return self.crop_frames - self.crop_frames % self.frames_per_step

    def require_residual_and_even_step(self) -> None:
        """For trainers only. In synthesis the weights' own shape overrides the recipe's."""
        if not self.residual or self.frames_per_step % 2:
            raise SvsError(
                f'generation = "{self.generation}" needs residual = true and an even '
                "frames_per_step. Correct the recipe."
            )


class F0Options(DarOptions):
    dense_units: Annotated[int, FIXED] = Field(128, ge=16, le=4096)
    convolutions: Annotated[int, FIXED] = Field(2, ge=0, le=32)
    context_units: Annotated[int, FIXED] = Field(64, ge=16, le=2048, multiple_of=16)
    feedback_units: Annotated[int, FIXED] = Field(64, ge=16, le=2048, multiple_of=16)
    linear_units: Annotated[int, FIXED] = Field(128, ge=16, le=4096)
    time_share: float = Field(0.2, gt=0)


class SpectrumOptions(DarOptions):
    heads: Annotated[int, FIXED] = Field(2, ge=1, le=64)
    layers: Annotated[int, FIXED] = Field(1, ge=0, le=16)
    prenet_units: Annotated[int, FIXED] = Field(64, ge=16, le=1024, multiple_of=16)
    prenet_dropout: float = Field(0.1, ge=0, lt=1)
    consonant_weight: float = Field(2.0, gt=0)  # in the loss, relative to a vowel

    @pydantic.model_validator(mode="after")
    def _heads_divide(self) -> Self:
        if self.prenet_units % self.heads:
            raise ValueError("heads must divide prenet_units")
        return self


class SamplingOptions(Options):
    """The keys of the multi-speaker generations, which sample their output."""

    temperature: Annotated[float, LATER] = Field(1.0, ge=0, le=2)
    # The weight of each speaker of the corpus. It replaces `expression.style`.
    blend: Annotated[list[Annotated[float, Field(ge=0)]], LATER] = Field([])

    @pydantic.model_validator(mode="after")
    def _blend_has_a_speaker(self) -> Self:
        if self.blend and not sum(self.blend):
            raise ValueError("blend needs a weight above zero")
        return self

    def speaker_weights(self, style: int, speakers: int) -> np.ndarray:
        """(speakers,), summing to one."""
        if len(self.blend) > speakers:
            raise SvsError(f"blend has more than this voice's {speakers} speakers. Shorten it.")
        weights = np.zeros(speakers, np.float32)
        if self.blend:
            weights[: len(self.blend)] = self.blend
        else:
            weights[style % speakers] = 1
        return weights / weights.sum()


class TimbreOptions(Options):
    """The keys of the spectral models that separate phonetic content from the speaker."""

    tone_units: Annotated[int, FIXED, LATER] = Field(128, ge=16, le=1024)  # of the timbre network
    # How many principal components of the residual the feedback loop samples.
    components: Annotated[int, FIXED, LATER] = Field(48, ge=1, le=WIDTH)
    variance: Annotated[float, LATER] = Field(1.0, ge=0, le=2)  # exponent of the variance scaling
    effort: Annotated[float, LATER] = Field(1.0, ge=0, le=4)  # how far dynamics change the timbre
    tract: Annotated[float, LATER] = Field(0.0, ge=-12, le=12)  # formant shift, in semitones
    # In adaptation, "tone" freezes the context encoder, so every language keeps its pronunciation.
    adapt: Annotated[Literal["tone", "all"], LATER] = "tone"
