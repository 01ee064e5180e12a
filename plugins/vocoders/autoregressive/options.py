"""The constants and recipe keys that WaveRNN and SampleRNN share."""

from typing import Annotated, Literal

import pydantic

from svs.plugin import FIXED, Options, TrainingOptions

# svs/native/kernels/sampling.h has the same constants.
AHEAD = 3  # look-ahead on the guide, in samples
GUIDE_SCALE = 0.25  # scales the guide's pulses to the range of the other inputs
LEVELS = 256  # quantization levels of a softmax
PEAK = 8.0  # the levels span -PEAK to PEAK, which suits a signal of unit power
LIMIT = 24.0  # the largest magnitude of the residual (the sample minus the guide)
LOG_SCALE_RANGE = (-5.0, 2.0)

FEATURE_LIMIT = 3.0  # normalized features are clipped here, so extreme notes stay in range

Precision = Literal["int8", "float32"]


class Sizes(Options):
    """The keys that set a network's architecture."""

    history: Annotated[int, FIXED] = pydantic.Field(6, ge=1, le=64)  # past samples in the input
    linear_path: Annotated[bool, FIXED] = True
    conditioning_channels: Annotated[int, FIXED] = pydantic.Field(48, ge=1)
    dilations: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field([1, 2])
    causal: Annotated[bool, FIXED] = False

    @property
    def taps(self) -> int:
        """The inputs per step: ``history`` residuals, and the guide from -history to +AHEAD."""
        return 2 * self.history + 1 + AHEAD

    @property
    def reach(self) -> int:
        """How many samples before the first predicted one the network reads."""
        return self.history

    @property
    def margins(self) -> tuple[int, int]:
        """The conditioning stack's receptive field: frames before, and frames after."""
        span = sum(self.dilations)
        return (2 * span, 0) if self.causal else (span, span)


class AutoregressiveOptions(TrainingOptions):
    """The keys that set how a network is run and trained."""

    precision: Precision = "int8"  # of the large matrices in the sample loop

    crop_frames: int = pydantic.Field(1, ge=1, le=100)  # the length of truncated BPTT
    optimizer: Literal["adam", "muon"] = "muon"
    learning_rate: float = pydantic.Field(4e-3, gt=0)
