"""An unconditional model: its quantization, its options, sampling from it, and its file."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pydantic

from cantilena_plugins.instruments.model_file import ModelFile
from cantilena_plugins.vocoders.autoregressive.options import LEVELS, PEAK
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnSampler, SampleRnnSizes
from svs.plugin import SvsError, TrainingOptions, Weights
from svs.plugin.command import Message, Option, choices

SILENCE = LEVELS // 2  # zero is at a level's centre; on a boundary, silence would cost one bit
_STEP = 2 * PEAK / LEVELS


def to_levels(sound: np.ndarray) -> np.ndarray:
    """Linear 8-bit quantization (section 2.2.1), normalized to the peak, which must not be 0."""
    return (SILENCE + np.rint(sound * ((SILENCE - 1) / np.abs(sound).max()))).astype(np.uint8)


def to_values(levels: np.ndarray) -> np.ndarray:
    """The levels as the network's input values, from -PEAK to PEAK."""
    return (levels.astype(np.float32) + 0.5) * _STEP - PEAK


def to_sound(values: np.ndarray) -> np.ndarray:
    """The network's values as samples from -1 to 1."""
    return (values - _STEP / 2) / PEAK


FRAME_SIZES = {1: [], 2: [16], 3: [64, 16]}  # by the number of tiers, of which the MLP is one
_MIN_HOP = 64


class Design(TrainingOptions):
    """The keys of ``svs samplernn train --set``."""

    rate: int = pydantic.Field(16_000, ge=4000, le=48_000)
    frame_sizes: list[pydantic.PositiveInt] = pydantic.Field(FRAME_SIZES[3], max_length=2)
    history: int = pydantic.Field(16, ge=1, le=64)  # the samples that the MLP sees
    units: int = pydantic.Field(64, ge=16, le=4096, multiple_of=16)
    layers: int = pydantic.Field(1, ge=1, le=8)
    embedding: int = pydantic.Field(8, ge=0, le=1024)
    subsequence: int = pydantic.Field(256, ge=1, le=65_536)  # the length of truncated BPTT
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
                raise SvsError(
                    Message(Option("set"), f": there is no key '{key}'. {remedy}")
                ) from None
            problem = first["msg"].removeprefix("Value error, ")
            raise SvsError(f"{key} = {keys[key]!r}: {problem}. Correct the value.") from None

    @property
    def sizes(self) -> SampleRnnSizes:
        """There is no linear path, so the softmax is over the levels of the sound itself."""
        sizes = self.model_dump(include={"frame_sizes", "history", "units", "layers", "embedding"})
        return SampleRnnSizes(**sizes, linear_path=False, conditioning_channels=1, dilations=[])

    @property
    def hop(self) -> int:
        """The samples for each row of the conditioning, which is empty here."""
        slowest = max(self.frame_sizes, default=1)
        return slowest * -(-min(_MIN_HOP, self.subsequence) // slowest)

    @property
    def crop_frames(self) -> int:
        return max(self.subsequence // self.hop, 1)


_FILE = ModelFile("cantilena-samplernn", 1, "SampleRNN", "svs samplernn train FOLDER -o MODEL")


@dataclass(frozen=True, slots=True)
class Model:
    design: Design
    weights: Weights
    recordings: tuple[str, ...]  # the fingerprints of the training recordings
    training: dict[str, Any]  # steps, seconds and validation_bits

    def sample(
        self, seconds: float, rng: np.random.Generator, temperature: float = 1
    ) -> np.ndarray:
        """Sound at the design's rate, without torch. ``temperature`` divides the logits."""
        count, hop = max(round(seconds * self.design.rate), 1), self.design.hop
        sampler = SampleRnnSampler(self.design.sizes, self.weights, hop, "float32")
        no_features = np.empty((-(-count // hop), 0), np.float32)
        return to_sound(sampler.generate(no_features, rng, temperature=temperature**0.5)[:count])

    def save(self, path: Path) -> None:
        about = json.dumps({
            "design": self.design.model_dump(),
            "recordings": self.recordings,
            "training": self.training,
        })  # fmt: skip
        _FILE.save(path, {"about": about, "sha256": _digest(about, self.weights)}, self.weights)

    @staticmethod
    def load(path: Path) -> Model:
        return _FILE.load(path, _assemble)


def _assemble(metadata: dict[str, str], weights: Weights) -> Model:
    if _digest(metadata["about"], weights) != metadata["sha256"]:
        raise ValueError("its checksum is wrong")
    about = json.loads(metadata["about"])
    design = Design.model_validate(about["design"])
    return Model(design, weights, tuple(about["recordings"]), about["training"])


def _digest(about: str, weights: Weights) -> str:
    digest = hashlib.sha256(about.encode())
    for name, value in sorted(weights.items()):
        digest.update(f"{name} {value.dtype} {value.shape}".encode() + value.tobytes())
    return digest.hexdigest()
