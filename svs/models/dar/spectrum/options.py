"""The ``[spectrum]`` table of a recipe that names ``dar``."""

from typing import Annotated, Literal, Self

import pydantic
from pydantic import Field

from svs.models.dar.spectrum.frames import WIDTH
from svs.models.dar.trunk.model import DarOptions
from svs.voice.stages import FIXED, LATER


class SpectrumOptions(DarOptions):
    heads: Annotated[int, FIXED] = Field(2, ge=1, le=64)
    layers: Annotated[int, FIXED] = Field(1, ge=0, le=16)
    prenet_units: Annotated[int, FIXED] = Field(64, ge=16, le=1024, multiple_of=16)
    prenet_dropout: float = Field(0.1, ge=0, lt=1)
    feedback_dropout: float = Field(0.25, ge=0, le=1)
    # The share of crops that hear the model's own output in training, and not the recording.
    own_feedback: float = Field(1.0, ge=0, le=1)
    loss: Literal["distance", "mse"] = "distance"
    consonant_weight: float = Field(2.0, gt=0)
    # The rest are for sampled generation.
    tone_units: Annotated[int, FIXED, LATER] = Field(128, ge=16, le=1024)
    components: Annotated[int, FIXED, LATER] = Field(48, ge=1, le=WIDTH)  # that the loop draws
    variance: Annotated[float, LATER] = Field(1.0, ge=0, le=2)  # how much of it is given back
    effort: Annotated[float, LATER] = Field(1.0, ge=0, le=4)  # how far dynamics change the tone
    tract: Annotated[float, LATER] = Field(0.0, ge=-12, le=12)  # semitones: a smaller singer
    # From a parent, "tone" keeps its words as they are, in every language.
    adapt: Annotated[Literal["tone", "all"], LATER] = "tone"

    @pydantic.model_validator(mode="after")
    def _heads_divide(self) -> Self:
        if self.prenet_units % self.heads:
            raise ValueError("heads must divide prenet_units")
        return self
