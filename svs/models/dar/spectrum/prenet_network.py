"""The prenet of Yi et al. (2019), Figure 2."""

import torch
from torch import Tensor, nn

from svs.models.dar.spectrum.options import SpectrumOptions
from svs.models.dar.spectrum.prenet_model import position_code
from svs.models.dar.trunk.network import delayed


class SelfAttention(nn.Module):
    """Causal multi-head attention over the last K steps.

    The position code counts back from the present and is added to the keys, so that a step's
    keys and values are worked out once and then cached, however long the phrase.
    """

    positions: Tensor

    def __init__(self, units: int, heads: int, history: int) -> None:
        super().__init__()
        self.heads = heads
        self.project = nn.Linear(units, 3 * units)
        self.merge = nn.Linear(units, units)
        self.register_buffer("positions", torch.tensor(position_code(history, units)), False)

    def forward(self, x: Tensor) -> Tensor:
        query, key, value = self.project(x).float().chunk(3, -1)
        back = range(len(self.positions))
        keys = torch.stack([delayed(key, n) + self.positions[n] for n in back])
        values = torch.stack([delayed(value, n) for n in back]).unflatten(-1, (self.heads, -1))
        scores = (query * keys).unflatten(-1, (self.heads, -1)).sum(-1) / values.shape[-1] ** 0.5
        before_start = torch.ones(len(back), x.shape[1], dtype=torch.bool, device=x.device).tril(-1)
        weights = scores.masked_fill(before_start[:, None, :, None], -torch.inf).softmax(0)
        return x + self.merge((weights[..., None] * values).sum(0).flatten(-2))


class Prenet(nn.Module):
    def __init__(self, options: SpectrumOptions, width: int) -> None:
        super().__init__()
        units = options.prenet_units
        self.dropout = nn.Dropout(options.prenet_dropout)
        self.first, self.second = nn.Linear(width, units), nn.Linear(units, units)
        self.convolution = nn.Linear(2 * units, units)  # of kernel size 2, and causal
        self.norm = nn.BatchNorm1d(units)
        self.attention = nn.ModuleList(
            SelfAttention(units, options.heads, options.history) for _ in range(options.layers)
        )
        self.last = nn.Linear(units, units)

    def forward(self, x: Tensor) -> Tensor:
        x = self.dropout(torch.relu(self.first(x)))
        x = self.dropout(torch.relu(self.second(x)))
        x = self.convolution(torch.cat([delayed(x, 1), x], -1))
        x = torch.relu(self.norm(x.flatten(0, 1).float())).view(x.shape)
        for layer in self.attention:
            x = layer(x)
        return x + self.last(x)
