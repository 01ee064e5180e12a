"""Trains a model on a folder's recordings, against the clock."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from cantilena_plugins.instruments.samplernn import sequences
from cantilena_plugins.instruments.samplernn.folder import fingerprints
from cantilena_plugins.instruments.samplernn.levels import to_values
from cantilena_plugins.instruments.samplernn.likelihood import bits_per_sample
from cantilena_plugins.instruments.samplernn.model import Model
from cantilena_plugins.instruments.samplernn.options import Design
from cantilena_plugins.vocoders.excitation.network import log_step
from cantilena_plugins.vocoders.excitation.sizes import LEVELS
from cantilena_plugins.vocoders.excitation.truncated_bptt import Piece, Pool, Rows
from cantilena_plugins.vocoders.samplernn.network import SampleRnn
from svs.plugin import Job, SvsError
from svs.plugin.command import Report

_EXCERPTS, _EXCERPT_STEPS = 32, 4096  # validation is paid for out of the budget


@dataclass(frozen=True, slots=True)
class Dataset:
    train: Sequence[np.ndarray]
    validation: Sequence[np.ndarray]
    recordings: tuple[str, ...]


def gather(
    folder: Path, recordings: Sequence[Path], design: Design, warn: Callable[[str], None]
) -> Dataset:
    if not recordings:
        raise SvsError(f"{folder}: test.txt names every recording. Add others to learn from.")
    cuts = sequences.draw(sequences.cut(recordings, warn), design.pool_minutes)
    train, validation = sequences.hold_out(list(sequences.read(cuts, design.rate, warn)))
    least = design.crop_frames * design.hop
    if max(map(len, train), default=0) < least:
        raise SvsError(
            f"{folder}: no recording has {least} samples of sound to learn from. "
            "Add longer or louder ones."
        )
    return Dataset(train, validation, tuple(fingerprints(sorted({cut.path for cut in cuts}))))


class NextLevel:
    """The task for ``Job.fit``: truncated back-propagation through time (section 2.3)."""

    def __init__(self, design: Design, dataset: Dataset) -> None:
        self.module = SampleRnn(design.shape, 0, design.hop)
        pieces = (
            Piece(to_values(levels[: frames * design.hop]), np.empty((frames, 0), np.float32))
            for levels in dataset.train
            if (frames := len(levels) // design.hop)
        )
        self._rows = Rows(Pool(pieces, self.module, design.crop_frames), design.batch_size)
        excerpts = [
            levels[first : first + _EXCERPT_STEPS]
            for levels in dataset.validation
            for first in range(0, len(levels), _EXCERPT_STEPS)
        ]
        self._excerpts = excerpts[:: -(-len(excerpts) // _EXCERPTS)]

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        """The network's own gradient, under a value in bits, which is what progress shows."""
        score = self._rows.advance(self.module, rng)
        return score.loss - score.loss.detach() + (score.nats - log_step(LEVELS)) / math.log(2)

    def validate(self) -> float:
        return bits_per_sample(self.module, self._excerpts)[0]


def train(
    design: Design,
    dataset: Dataset,
    output: Path,
    seconds: float,
    *,
    seed: int = 0,
    device: str = "cpu",
    report: Report = lambda done, note: None,
) -> Model:
    """Writes the model. Until then a checkpoint lies beside it, named by all but the budget."""
    identity = json.dumps([output.name, design.model_dump(), dataset.recordings, seed])
    name = f".samplernn-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.checkpoint"
    job = Job(design, (), (), seconds, output.with_name(name), None, seed, device, report)
    torch.manual_seed(seed)
    weights = job.fit(NextLevel(design, dataset))
    training = {
        "steps": job.history.steps,
        "seconds": round(job.history.seconds, 1),
        "validation_bits": min(bits for _, bits in job.history.validations),
    }
    model = Model(design, weights, dataset.recordings, training)
    model.save(output)
    job.checkpoint.unlink(missing_ok=True)
    return model
