"""An instrument's model on disk: one safetensors file that states its kind and format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import safetensors
import safetensors.numpy

from svs.plugin import SvsError, Weights
from svs.plugin.command import write_bytes


@dataclass(frozen=True, slots=True)
class ModelFile:
    kind: str
    format: int
    title: str  # as messages call such a model
    command: str  # that makes one

    def save(self, path: Path, metadata: Mapping[str, object], tensors: Weights) -> None:
        stated = {"kind": self.kind, "format": self.format, **metadata}
        data = safetensors.numpy.save(dict(tensors), {k: str(v) for k, v in stated.items()})
        write_bytes(path, data, durable=True)

    def load[Model](
        self, path: Path, assemble: Callable[[dict[str, str], dict[str, np.ndarray]], Model]
    ) -> Model:
        """``assemble`` gets the metadata and the tensors, and raises if they make no model."""
        remedy = f"Make one with `{self.command}`."
        if not path.is_file():
            raise SvsError(f"{path}: there is no such model. {remedy}")
        try:
            with safetensors.safe_open(path, "numpy") as file:
                metadata = file.metadata() or {}
            if metadata.get("kind") != self.kind:
                raise SvsError(f"{path}: is not a {self.title} model. {remedy}")
            if int(metadata["format"]) > self.format:
                raise SvsError(f"{path}: a newer Cantilena wrote this model. Upgrade to use it.")
            return assemble(metadata, safetensors.numpy.load_file(path))
        except (OSError, LookupError, TypeError, ValueError, safetensors.SafetensorError) as error:
            raise SvsError(
                f"{path}: is not a {self.title} model, or is damaged ({error}). {remedy}"
            ) from error
