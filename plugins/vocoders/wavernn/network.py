"""WaveRNN in torch: figure 1 of Hantrakul et al. (2019)."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.excitation.network import (
    Inputs,
    SampleNetwork,
    bell,
    cross_entropy,
    log_step,
    quantize,
)
from cantilena_plugins.vocoders.excitation.sizes import LEVELS, LOG_SCALE_RANGE
from cantilena_plugins.vocoders.wavernn.gru import run_gru
from cantilena_plugins.vocoders.wavernn.sizes import WaveRnnSizes


class Head(nn.Module):
    def __init__(self, inputs: int, width: int, start: Tensor) -> None:
        """Before training, the outputs are close to ``start``."""
        super().__init__()
        self.projection, self.output = nn.Linear(inputs, width), nn.Linear(width, len(start))
        self.output.weight.detach().mul_(0.1)
        self.output.bias.detach().copy_(start)

    def forward(self, states: Tensor) -> Tensor:
        return self.output(self.projection(states).relu())


class WaveRnn(SampleNetwork):
    """One GRU, with the conditioning added to its gates.

    The dual softmax reads the coarse 8 bits from the first half of the state and the fine 8 bits
    from the second, which alone is also given the present coarse value.
    """

    adam_only = (*SampleNetwork.adam_only, "taps", "heads.0.output", "heads.1.output")

    def __init__(self, shape: WaveRnnSizes, channels: int, hop: int) -> None:
        super().__init__(shape, channels, hop, 1, shape.units)
        units, half = shape.units, shape.units // 2
        self.dual = shape.head == "dual-softmax"
        self.taps = nn.Linear(shape.taps, 3 * units, bias=False)
        self.drive = nn.Linear(shape.conditioning_channels, 3 * units)
        self.recurrent = nn.Linear(units, 3 * units)
        if self.dual:
            self.coarse = nn.Parameter(torch.randn(3, half) * 0.1)
        starts = (bell(), torch.zeros(LEVELS)) if self.dual else (torch.zeros(2),)
        self.heads = nn.ModuleList(Head(units // len(starts), shape.projection, s) for s in starts)

    def forward(self, inputs: Inputs, state: Tensor) -> tuple[Tensor, Tensor]:
        """The mean and the log of the spread, or the coarse logits and then the fine."""
        seen, weight = inputs.taps, self.taps.weight
        if self.dual:
            coarse = quantize(inputs.innovation) / (LEVELS / 2) - 1
            seen = torch.cat([seen, coarse[..., None]], -1)
            column = functional.pad(self.coarse, (self.coarse.shape[1], 0)).reshape(-1, 1)
            weight = torch.cat([weight, column], 1)
        # (frames, hop, batch, 3 * units)
        gates = functional.linear(seen.transpose(0, 1), weight).unflatten(0, (-1, self.hop))
        gates = gates + self.drive(inputs.conditioning).transpose(0, 1)[:, None]
        states = run_gru(gates.flatten(0, 1), state[0], self.recurrent)
        shares = states.chunk(len(self.heads), -1)
        outputs = [head(share) for head, share in zip(self.heads, shares, strict=True)]
        return torch.cat(outputs, -1).transpose(0, 1), states[-1:]

    def surprise(self, outputs: Tensor, innovation: Tensor) -> Tensor:
        if self.dual:
            level = quantize(innovation, LEVELS**2)
            coarse = cross_entropy(outputs[..., :LEVELS], level // LEVELS)
            fine = cross_entropy(outputs[..., LEVELS:], level % LEVELS)
            return coarse + fine + log_step(LEVELS**2)
        mean, log_spread = outputs[..., 0], outputs[..., 1].clamp(*LOG_SCALE_RANGE)
        error = (innovation - mean) * torch.exp(-log_spread)
        return error.square() / 2 + log_spread + math.log(2 * math.pi) / 2
