"""The conceptor vocoder's keys in a recipe."""

from typing import Annotated

from pydantic import Field

from svs.plugin import FIXED, Options


class ConceptorOptions(Options):
    units: Annotated[int, FIXED] = Field(256, ge=16, le=4096)
    patterns: Annotated[int, FIXED] = Field(24, ge=1, le=256)  # one conceptor for each
    steps: Annotated[int, FIXED] = Field(8, ge=4, le=1024)  # of the reservoir, in a glottal cycle
    samples_per_step: Annotated[int, FIXED] = Field(96, ge=1, le=256)
    # The harmonics of the pitch phase that the reservoir is given; none lets it run free.
    clock: Annotated[list[Annotated[int, Field(ge=1)]], FIXED] = Field([1, 2, 3])
    clock_scale: Annotated[float, FIXED] = Field(1.0, ge=0)
    leak: Annotated[float, FIXED] = Field(0.9, gt=0, le=1)
    spectral_radius: Annotated[float, FIXED] = Field(0.8, gt=0)
    input_scale: Annotated[float, FIXED] = Field(0.8, gt=0)
    bias_scale: Annotated[float, FIXED] = Field(0.3, ge=0)
    ridge: Annotated[float, FIXED] = Field(1e-3, gt=0)
    cycles: Annotated[int, FIXED] = Field(12_000, ge=16)  # measured in the corpus, at most
    trials: int = Field(8, ge=1)  # random reservoirs, of which the best is kept
    time_share: float = Field(0.2, gt=0)
