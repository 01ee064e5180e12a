"""A trained model, and its file."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cantilena_plugins.instruments.model_file import ModelFile
from cantilena_plugins.instruments.samplernn.levels import to_sound
from cantilena_plugins.instruments.samplernn.options import Design
from cantilena_plugins.vocoders.samplernn.sampler import SampleRnnSampler
from svs.plugin import Weights

_FILE = ModelFile("cantilena-samplernn", 1, "SampleRNN", "svs samplernn train FOLDER -o MODEL")


@dataclass(frozen=True, slots=True)
class Model:
    design: Design
    weights: Weights
    recordings: tuple[str, ...]  # the fingerprints of those that it was trained on
    training: dict[str, Any]  # steps, seconds and validation_bits

    def sample(
        self, seconds: float, rng: np.random.Generator, temperature: float = 1
    ) -> np.ndarray:
        """Sound at the design's rate, without torch. ``temperature`` divides the logits."""
        count, hop = max(round(seconds * self.design.rate), 1), self.design.hop
        sampler = SampleRnnSampler(self.design.shape, self.weights, hop, "float32")
        nothing = np.empty((-(-count // hop), 0), np.float32)
        return to_sound(sampler.generate(nothing, rng, temperature=temperature**0.5)[:count])

    def save(self, path: Path) -> None:
        about = json.dumps({
            "design": self.design.model_dump(),
            "recordings": self.recordings,
            "training": self.training,
        })  # fmt: skip
        _FILE.save(path, {"about": about, "sha256": _digest(about, self.weights)}, self.weights)

    @staticmethod
    def load(path: Path) -> "Model":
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
