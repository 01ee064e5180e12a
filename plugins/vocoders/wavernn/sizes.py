"""The sizes of a WaveRNN."""

from typing import Annotated, Literal

import pydantic

from cantilena_plugins.vocoders.excitation.sizes import Sizes
from svs.plugin import FIXED


class WaveRnnSizes(Sizes):
    units: Annotated[int, FIXED] = pydantic.Field(64, ge=32, le=4096, multiple_of=32)
    projection: Annotated[int, FIXED] = pydantic.Field(32, ge=16, le=4096, multiple_of=16)
    head: Annotated[Literal["gaussian", "dual-softmax"], FIXED] = "gaussian"
