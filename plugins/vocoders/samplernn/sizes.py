"""The sizes of a SampleRNN."""

import itertools
from typing import Annotated

import pydantic

from cantilena_plugins.vocoders.excitation.sizes import Sizes
from svs.plugin import FIXED


class SampleRnnSizes(Sizes):
    # Samples in a frame of each frame-level tier, slowest first. The sample-level MLP is one more
    # tier; its own frame is `history`.
    frame_sizes: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field(
        [24, 6], max_length=2
    )
    units: Annotated[int, FIXED] = pydantic.Field(64, ge=16, le=4096, multiple_of=16)
    layers: Annotated[int, FIXED] = pydantic.Field(1, ge=1, le=8)  # GRUs in each tier
    embedding: Annotated[int, FIXED] = pydantic.Field(8, ge=0)  # 0: real values only

    @property
    def reach(self) -> int:
        return max([self.history, *self.frame_sizes])

    def ratios(self, hop: int) -> list[int]:
        """How many steps each tier takes for one of the tier above, or for one hop at the top."""
        pairs = list(itertools.pairwise([hop, *self.frame_sizes, 1]))
        if any(slow % fast for slow, fast in pairs):
            raise ValueError(f"each of frame_sizes must divide the one before, and the first {hop}")
        return [slow // fast for slow, fast in pairs]
