"""The size of an unconditional model, and how it is trained."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import pydantic

from cantilena_plugins.vocoders.samplernn.sizes import SampleRnnSizes
from svs.plugin import SvsError, TrainingOptions
from svs.plugin.command import choices

FRAME_SIZES = {1: [], 2: [16], 3: [64, 16]}  # by the number of tiers, of which the MLP is one
_LEAST_HOP = 64


class Design(TrainingOptions):
    """The keys of ``svs samplernn train --set``."""

    rate: int = pydantic.Field(16_000, ge=4000, le=48_000)
    frame_sizes: list[pydantic.PositiveInt] = pydantic.Field(FRAME_SIZES[3], max_length=2)
    history: int = pydantic.Field(16, ge=1, le=64)  # the samples that the MLP sees
    units: int = pydantic.Field(64, ge=16, le=4096, multiple_of=16)
    layers: int = pydantic.Field(1, ge=1, le=8)
    embedding: int = pydantic.Field(8, ge=0, le=1024)
    subsequence: int = pydantic.Field(256, ge=1, le=65_536)  # samples that gradients go back
    pool_minutes: float = pydantic.Field(60.0, gt=0)  # the most sound that is held in memory

    optimizer: Literal["adam", "muon"] = "adam"
    learning_rate: float = pydantic.Field(2.5e-2, gt=0)
    batch_size: int = pydantic.Field(8, ge=1)

    @pydantic.model_validator(mode="after")
    def _frames_nest(self) -> Self:
        if max(self.frame_sizes, default=0) > 4096:
            raise ValueError("frame_sizes go up to 4096")
        if self.frame_sizes and self.frame_sizes[0] % self.frame_sizes[-1]:
            raise ValueError("the second of frame_sizes must divide the first")
        return self

    @classmethod
    def checked(cls, keys: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(keys)
        except pydantic.ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0]) if first["loc"] else "frame_sizes"
            if first["type"] == "extra_forbidden":
                remedy = choices(key, cls.model_fields)
                raise SvsError(f"--set: there is no key '{key}'. {remedy}") from None
            problem = first["msg"].removeprefix("Value error, ")
            raise SvsError(f"{key} = {keys[key]!r}: {problem}. Correct the value.") from None

    @property
    def shape(self) -> SampleRnnSizes:
        """Without the vocoder's linear path, the softmax is over the levels of the sound itself."""
        sizes = self.model_dump(include={"frame_sizes", "history", "units", "layers", "embedding"})
        return SampleRnnSizes(**sizes, linear_path=False, conditioning_channels=1, dilations=[])

    @property
    def hop(self) -> int:
        """The samples for each row of the conditioning, which is empty here."""
        slowest = max(self.frame_sizes, default=1)
        return slowest * -(-min(_LEAST_HOP, self.subsequence) // slowest)

    @property
    def crop_frames(self) -> int:
        return max(self.subsequence // self.hop, 1)
