"""The paper's measure: negative log-likelihood, in bits a sample."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
import torch

from cantilena_plugins.instruments.samplernn.levels import to_values
from cantilena_plugins.instruments.samplernn.model import Model
from cantilena_plugins.vocoders.excitation.network import Crop, cross_entropy, quantize
from cantilena_plugins.vocoders.excitation.sizes import AHEAD
from cantilena_plugins.vocoders.samplernn.network import SampleRnn

_ROWS, _STEPS = 32, 512  # scored at a time


def network_of(model: Model) -> SampleRnn:
    network = SampleRnn(model.design.shape, 0, model.design.hop)
    network.load_state_dict({name: torch.tensor(w) for name, w in model.weights.items()})
    return network


def bits_per_sample(network: SampleRnn, sequences: Iterable[np.ndarray]) -> tuple[float, int]:
    """Over every sample, with the state carried through each sequence; and how many they were."""
    bits, count, remaining = 0.0, 0, iter(sequences)
    while batch := list(itertools.islice(remaining, _ROWS)):
        bits += _nats(network, batch) / math.log(2)
        count += sum(map(len, batch))
    return bits / count if count else math.nan, count


@torch.no_grad()
def _nats(network: SampleRnn, sequences: Sequence[np.ndarray]) -> float:
    rows, reach, hop = len(sequences), network.shape.reach, network.hop
    frames = -(-_STEPS // hop)
    steps, lengths = frames * hop, [len(sequence) for sequence in sequences]
    padded = np.zeros((rows, reach + max(lengths) + steps), np.float32)
    for row, sequence in zip(padded, sequences, strict=True):
        row[reach : reach + len(sequence)] = to_values(sequence)
    state = network.initial_state.expand(-1, rows, -1)
    values, ends = state.new_tensor(padded), torch.tensor(lengths, device=state.device)
    nothing = values.new_zeros(rows, reach + steps + AHEAD), values.new_zeros(rows, frames, 0)
    total = 0.0
    for first in range(0, max(lengths), steps):
        crop = Crop(values[:, first : first + reach + steps], *nothing)
        logits, state = network(network.inputs(crop), state)
        nats = cross_entropy(logits, quantize(crop.samples[:, reach:]))
        inside = first + torch.arange(steps, device=ends.device) < ends[:, None]
        total += nats[inside].sum().item()
    return total
