"""The ``[f0]`` table of a recipe that names ``dar``."""

from typing import Annotated, Literal

from pydantic import Field

from svs.models.dar.trunk.model import DarOptions
from svs.voice.stages import FIXED, LATER


class F0Options(DarOptions):
    scale: Annotated[Literal["note", "mel"], FIXED] = "note"
    levels: Annotated[int, FIXED] = Field(63, ge=3, le=1023)
    embedding_units: Annotated[int, FIXED] = Field(16, ge=1, le=512)
    level_blur: float = Field(0.8, ge=0)  # the targets' spread, in levels; 0 is one-hot
    dense_units: Annotated[int, FIXED] = Field(128, ge=16, le=4096)
    convolutions: Annotated[int, FIXED] = Field(2, ge=0, le=32)
    context_units: Annotated[int, FIXED] = Field(64, ge=16, le=2048, multiple_of=16)
    feedback_units: Annotated[int, FIXED] = Field(64, ge=16, le=2048, multiple_of=16)
    linear_units: Annotated[int, FIXED] = Field(128, ge=16, le=4096)
    time_share: float = Field(0.2, gt=0)
    # With sampled generation: how wide a vibrato the model is asked for in long notes.
    vibrato_cents: Annotated[float, LATER] = Field(35.0, ge=0, le=150)
