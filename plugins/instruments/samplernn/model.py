"""A trained model, and its file."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import safetensors
import safetensors.numpy

from cantilena_plugins.instruments.samplernn.levels import to_sound
from cantilena_plugins.instruments.samplernn.options import Design
from cantilena_plugins.vocoders.samplernn.sampler import SampleRnnSampler
from svs.plugin import SvsError, Weights
from svs.plugin.command import write_bytes

KIND, FORMAT = "cantilena-samplernn", 1
_REMEDY = "Make one with `svs samplernn train FOLDER -o MODEL`."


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
        digest = _digest(about, self.weights)
        metadata = {"kind": KIND, "format": str(FORMAT), "about": about, "sha256": digest}
        write_bytes(path, safetensors.numpy.save(dict(self.weights), metadata), durable=True)

    @classmethod
    def load(cls, path: Path) -> Self:
        if not path.is_file():
            raise SvsError(f"{path}: there is no such model. {_REMEDY}")
        try:
            with safetensors.safe_open(path, "numpy") as file:
                metadata = file.metadata() or {}
            if metadata.get("kind") != KIND:
                raise SvsError(f"{path}: is not a SampleRNN model. {_REMEDY}")
            if int(metadata["format"]) > FORMAT:
                raise SvsError(f"{path}: a newer Cantilena wrote this model. Upgrade to use it.")
            weights = safetensors.numpy.load_file(path)
            if _digest(metadata["about"], weights) != metadata["sha256"]:
                raise ValueError("its checksum is wrong")
            about = json.loads(metadata["about"])
            design = Design.model_validate(about["design"])
            return cls(design, weights, tuple(about["recordings"]), about["training"])
        except (OSError, LookupError, TypeError, ValueError, safetensors.SafetensorError) as error:
            raise SvsError(
                f"{path}: is not a SampleRNN model, or is damaged ({error}). {_REMEDY}"
            ) from error


def _digest(about: str, weights: Weights) -> str:
    digest = hashlib.sha256(about.encode())
    for name, value in sorted(weights.items()):
        digest.update(f"{name} {value.dtype} {value.shape}".encode() + value.tobytes())
    return digest.hexdigest()
