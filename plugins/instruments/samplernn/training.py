"""Training within a time budget, and the paper's measure: the NLL in bits per sample."""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from cantilena_plugins.instruments.samplernn.dataset import (
    cut_recordings,
    fingerprints,
    hold_out,
    random_subset,
    read_sequences,
)
from cantilena_plugins.instruments.samplernn.model import Design, Model, to_values
from cantilena_plugins.vocoders.autoregressive.network import (
    Crop,
    cross_entropy,
    log_step,
    quantize,
)
from cantilena_plugins.vocoders.autoregressive.options import AHEAD, LEVELS
from cantilena_plugins.vocoders.autoregressive.training import Excerpt, ExcerptPool, TruncatedBptt
from cantilena_plugins.vocoders.samplernn.network import SampleRnn
from svs.plugin import Job, SvsError
from svs.plugin.command import Report

_ROWS, _STEPS = 32, 512  # scored at a time


def network_of(model: Model) -> SampleRnn:
    network = SampleRnn(model.design.sizes, 0, model.design.hop)
    network.load_state_dict({name: torch.tensor(w) for name, w in model.weights.items()})
    return network


def bits_per_sample(network: SampleRnn, sequences: Iterable[np.ndarray]) -> tuple[float, int]:
    """The mean NLL and the number of samples. The state is carried through each sequence."""
    bits, count, remaining = 0.0, 0, iter(sequences)
    while batch := list(itertools.islice(remaining, _ROWS)):
        bits += _total_nll(network, batch) / math.log(2)
        count += sum(map(len, batch))
    return bits / count if count else math.nan, count


@torch.no_grad()
def _total_nll(network: SampleRnn, sequences: Sequence[np.ndarray]) -> float:
    rows, reach, hop = len(sequences), network.sizes.reach, network.hop
    frames = -(-_STEPS // hop)
    steps, lengths = frames * hop, [len(sequence) for sequence in sequences]
    padded = np.zeros((rows, reach + max(lengths) + steps), np.float32)
    for row, sequence in zip(padded, sequences, strict=True):
        row[reach : reach + len(sequence)] = to_values(sequence)
    state = network.initial_state.expand(-1, rows, -1)
    values, ends = state.new_tensor(padded), torch.tensor(lengths, device=state.device)
    unconditioned = values.new_zeros(rows, reach + steps + AHEAD), values.new_zeros(rows, frames, 0)
    total = 0.0
    for first in range(0, max(lengths), steps):
        crop = Crop(values[:, first : first + reach + steps], *unconditioned)
        logits, state = network(network.inputs(crop), state)
        nll = cross_entropy(logits, quantize(crop.samples[:, reach:]))
        inside = first + torch.arange(steps, device=ends.device) < ends[:, None]
        total += nll[inside].sum().item()
    return total


_EXCERPTS, _EXCERPT_STEPS = 32, 4096  # kept small, because validation counts against the budget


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
    cuts = random_subset(cut_recordings(recordings, warn), design.pool_minutes)
    train, validation = hold_out(list(read_sequences(cuts, design.rate, warn)))
    least = design.crop_frames * design.hop
    if max(map(len, train), default=0) < least:
        raise SvsError(
            f"{folder}: no recording has {least} samples of sound to learn from. "
            "Add longer or louder ones."
        )
    return Dataset(train, validation, tuple(fingerprints(sorted({cut.path for cut in cuts}))))


class NextLevelTask:
    """The task for ``Job.fit``: truncated back-propagation through time (section 2.3)."""

    def __init__(self, design: Design, dataset: Dataset) -> None:
        self.module = SampleRnn(design.sizes, 0, design.hop)
        training = (
            Excerpt(to_values(levels[: frames * design.hop]), np.empty((frames, 0), np.float32))
            for levels in dataset.train
            if (frames := len(levels) // design.hop)
        )
        self._batches = TruncatedBptt(
            ExcerptPool(training, self.module, design.crop_frames), design.batch_size
        )
        excerpts = [
            levels[first : first + _EXCERPT_STEPS]
            for levels in dataset.validation
            for first in range(0, len(levels), _EXCERPT_STEPS)
        ]
        self._excerpts = excerpts[:: -(-len(excerpts) // _EXCERPTS)]

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        """Has the gradient of the network's loss, and the value of the NLL in bits, for display."""
        losses = self._batches.advance(self.module, rng)
        return losses.loss - losses.loss.detach() + (losses.nll - log_step(LEVELS)) / math.log(2)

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
    """Train and save the model.

    A checkpoint is kept beside it until the end. Its name hashes every input but the budget.
    """
    identity = json.dumps([output.name, design.model_dump(), dataset.recordings, seed])
    name = f".samplernn-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.checkpoint"
    job = Job(design, (), (), seconds, output.with_name(name), None, seed, device, report)
    torch.manual_seed(seed)
    weights = job.fit(NextLevelTask(design, dataset))
    training = {
        "steps": job.history.steps,
        "seconds": round(job.history.seconds, 1),
        "validation_bits": min(bits for _, bits in job.history.validations),
    }
    model = Model(design, weights, dataset.recordings, training)
    model.save(output)
    job.checkpoint.unlink(missing_ok=True)
    return model
