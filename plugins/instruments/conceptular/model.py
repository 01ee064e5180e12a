"""A fitted instrument, and its file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cantilena_plugins.instruments.model_file import ModelFile
from cantilena_plugins.reservoir.algebra import Conceptor

_FILE = ModelFile("cantilena-conceptular", 1, "conceptular", "svs conceptor fit SOUND -o MODEL")
Grain = tuple[Conceptor, ...]  # one for each `span` samples, or part of them


@dataclass(frozen=True, slots=True)
class Model:
    """One reservoir, and the conceptors of one or two sounds that are cut at the same bounds."""

    rate: int
    leak: float
    span: int
    recurrent: np.ndarray  # (units, units)
    drive: np.ndarray  # (period, units): the bias and the clock
    readout: np.ndarray  # (units,)
    bounds: np.ndarray  # (grains + 1,), samples
    sounds: tuple[tuple[Grain, ...], ...]
    cues: np.ndarray  # (sounds, units): the state before each sound's first sample
    gains: np.ndarray  # (sounds,): undo each sound's normalization

    def save(self, path: Path) -> None:
        conceptors = [part for sound in self.sounds for grain in sound for part in grain]
        floats = {
            "recurrent": self.recurrent,
            "drive": self.drive,
            "readout": self.readout,
            "cues": self.cues,
            "gains": self.gains,
            "bases": np.vstack([conceptor.basis for conceptor in conceptors]),
            "values": np.concatenate([conceptor.values for conceptor in conceptors]),
        }
        tensors = {name: np.ascontiguousarray(value, np.float32) for name, value in floats.items()}
        tensors["bounds"] = self.bounds.astype(np.int64)
        tensors["ranks"] = np.array([len(conceptor.values) for conceptor in conceptors], np.int64)
        _FILE.save(path, {"rate": self.rate, "leak": self.leak, "span": self.span}, tensors)

    @staticmethod
    def load(path: Path) -> Model:
        return _FILE.load(path, _assemble)


def _assemble(metadata: dict[str, str], tensors: dict[str, np.ndarray]) -> Model:
    rate, leak, span = int(metadata["rate"]), float(metadata["leak"]), int(metadata["span"])
    bounds, ranks = tensors["bounds"].astype(int), tensors["ranks"].astype(int)
    units, count, lengths = len(tensors["recurrent"]), len(tensors["gains"]), np.diff(bounds)
    if not (1000 <= rate <= 192_000 and 0 < leak <= 1 and 1 <= span <= 65_536 and count in (1, 2)):
        raise ValueError("a setting is out of range")
    if bounds[0] or lengths.min() < 1 or ranks.min() < 0:
        raise ValueError("the grains are out of order")
    parts = -(-lengths // span)
    shapes = {
        "recurrent": (units, units),
        "drive": (max(len(tensors["drive"]), 1), units),
        "readout": (units,),
        "cues": (count, units),
        "gains": (count,),
        "ranks": (count * parts.sum(),),
        "bases": (ranks.sum(), units),
        "values": (ranks.sum(),),
    }
    for name, shape in shapes.items():
        if tensors[name].shape != shape or not np.isfinite(tensors[name]).all():
            raise ValueError(f"'{name}' does not fit the rest")
    cuts = np.cumsum(ranks)[:-1]
    conceptors = map(
        Conceptor, np.split(tensors["bases"], cuts), np.split(tensors["values"], cuts), strict=True
    )
    sounds = tuple(
        tuple(tuple(next(conceptors) for _ in range(size)) for size in parts) for _ in range(count)
    )
    recurrent, drive, readout = tensors["recurrent"], tensors["drive"], tensors["readout"]
    return Model(
        rate,
        leak,
        span,
        recurrent,
        drive,
        readout,
        bounds,
        sounds,
        tensors["cues"],
        tensors["gains"],
    )
