"""WaveRNN in torch: figure 1 of Hantrakul et al. (2019)."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.autoregressive.network import (
    Inputs,
    SampleNetwork,
    cross_entropy,
    initial_logits,
    log_step,
    quantize,
)
from cantilena_plugins.vocoders.autoregressive.options import LEVELS, LOG_SCALE_RANGE
from cantilena_plugins.vocoders.generations import fit
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnSizes
from svs.plugin import Job, Weights
from svs.plugin.signal import gru_states


class Head(nn.Module):
    def __init__(self, inputs: int, width: int, bias: Tensor) -> None:
        """The output weights start small, so the first outputs are close to ``bias``."""
        super().__init__()
        self.projection, self.output = nn.Linear(inputs, width), nn.Linear(width, len(bias))
        self.output.weight.detach().mul_(0.1)
        self.output.bias.detach().copy_(bias)

    def forward(self, states: Tensor) -> Tensor:
        return self.output(self.projection(states).relu())


class WaveRnn(SampleNetwork):
    """One GRU, with the conditioning added to its gates.

    The dual softmax predicts the coarse 8 bits from the first half of the state, and the fine 8
    bits from the second. Only the second half receives the current coarse value.
    """

    adam_only = (*SampleNetwork.adam_only, "taps", "heads.0.output", "heads.1.output")

    def __init__(self, sizes: WaveRnnSizes, channels: int, hop: int) -> None:
        super().__init__(sizes, channels, hop, 1, sizes.units)
        units, half = sizes.units, sizes.units // 2
        self.dual = sizes.head == "dual-softmax"
        self.taps = nn.Linear(sizes.taps, 3 * units, bias=False)
        self.drive = nn.Linear(sizes.conditioning_channels, 3 * units)
        self.recurrent = nn.Linear(units, 3 * units)
        if self.dual:
            self.coarse = nn.Parameter(torch.randn(3, half) * 0.1)
        biases = (initial_logits(), torch.zeros(LEVELS)) if self.dual else (torch.zeros(2),)
        self.heads = nn.ModuleList(Head(units // len(biases), sizes.projection, s) for s in biases)

    def forward(self, inputs: Inputs, state: Tensor) -> tuple[Tensor, Tensor]:
        """A Gaussian's mean and log standard deviation, or the coarse and then the fine logits."""
        taps_in, weight = inputs.taps, self.taps.weight
        if self.dual:
            coarse = quantize(inputs.innovation) / (LEVELS / 2) - 1
            taps_in = torch.cat([taps_in, coarse[..., None]], -1)
            column = functional.pad(self.coarse, (self.coarse.shape[1], 0)).reshape(-1, 1)
            weight = torch.cat([weight, column], 1)
        # (frames, hop, batch, 3 * units)
        gates = functional.linear(taps_in.transpose(0, 1), weight).unflatten(0, (-1, self.hop))
        gates = gates + self.drive(inputs.conditioning).transpose(0, 1)[:, None]
        recurrent = self.recurrent.weight[None], self.recurrent.bias[None]
        states = gru_states(gates.flatten(0, 1)[:, None], state, *recurrent)[:, 0]
        parts = states.chunk(len(self.heads), -1)
        outputs = [head(part) for head, part in zip(self.heads, parts, strict=True)]
        return torch.cat(outputs, -1).transpose(0, 1), states[-1:]

    def innovation_nll(self, outputs: Tensor, innovation: Tensor) -> Tensor:
        if self.dual:
            level = quantize(innovation, LEVELS**2)
            coarse = cross_entropy(outputs[..., :LEVELS], level // LEVELS)
            fine = cross_entropy(outputs[..., LEVELS:], level % LEVELS)
            return coarse + fine + log_step(LEVELS**2)
        mean, log_std = outputs[..., 0], outputs[..., 1].clamp(*LOG_SCALE_RANGE)
        error = (innovation - mean) * torch.exp(-log_std)
        return error.square() / 2 + log_std + math.log(2 * math.pi) / 2


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    return fit(job, WaveRnn)
