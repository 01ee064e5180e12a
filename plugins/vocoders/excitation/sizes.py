"""The sizes that WaveRNN and SampleRNN share, for their torch modules and their samplers alike."""

from typing import Annotated, Literal

import pydantic

from svs.plugin import FIXED, Options

# These are also in svs/native/kernels/sampling.h.
AHEAD = 3  # guide samples seen beyond the one being made
GUIDE_SCALE = 0.25  # brings pulses to the size of a network's other inputs
LEVELS = 256  # of a softmax
PEAK = 8.0  # the levels run from -PEAK to PEAK, so samples should have about unit power
LIMIT = 24.0  # no sample departs further from the guide
LOG_SCALE_RANGE = (-5.0, 2.0)

FEATURE_LIMIT = 3.0  # in standard deviations; extreme notes are held at the edge of what was sung

Precision = Literal["int8", "float32"]


class Sizes(Options):
    history: Annotated[int, FIXED] = pydantic.Field(6, ge=1, le=64)  # samples seen directly
    linear_path: Annotated[bool, FIXED] = True
    conditioning_channels: Annotated[int, FIXED] = pydantic.Field(48, ge=1)
    dilations: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field([1, 2])
    causal: Annotated[bool, FIXED] = False

    @property
    def taps(self) -> int:
        """The last samples, then the guide from the first of them to ``AHEAD`` past the next."""
        return 2 * self.history + 1 + AHEAD

    @property
    def reach(self) -> int:
        """How many samples before the first one a network reads."""
        return self.history

    @property
    def margins(self) -> tuple[int, int]:
        """How many frames before and after its own the conditioning stack reads."""
        span = sum(self.dilations)
        return (2 * span, 0) if self.causal else (span, span)
