"""The DAR spectral model and its prenet: Yi et al. (2019), Figure 2."""

import torch
from torch import Tensor, nn

from svs.models.dar.spectrum.model import WIDTH, DarSpectrum, position_code
from svs.models.dar.trunk.network import Trunk, delayed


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
    def __init__(self, options: DarSpectrum.Options) -> None:
        super().__init__()
        units = options.prenet_units
        self.dropout = nn.Dropout(options.prenet_dropout)
        self.first, self.second = nn.Linear(WIDTH, units), nn.Linear(units, units)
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


class SpectrumNetwork(nn.Module):
    """Frames go in and come out normalized by ``mean`` and ``deviation``."""

    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.output", "prenet")
    mean: Tensor
    deviation: Tensor

    def __init__(self, options: DarSpectrum.Options) -> None:
        super().__init__()
        self.options = options
        self.register_buffer("mean", torch.zeros(WIDTH))
        self.register_buffer("deviation", torch.ones(WIDTH))
        self.prenet = Prenet(options)
        self.trunk = Trunk(options, options.prenet_units, WIDTH)

    def forward(self, encoded: tuple[Tensor, Tensor], frames: Tensor, heard: Tensor) -> Tensor:
        """Each step's frames, given the last of ``frames`` before it."""
        size = self.options.frames_per_step
        history = self.prenet(delayed(frames[:, size - 1 :: size], 1))
        return self.trunk.decode(encoded, history * heard[..., None])

    def without_feedback(self, encoded: tuple[Tensor, Tensor]) -> Tensor:
        return self.trunk.decode(encoded, encoded[0].new_zeros(1, 1, self.options.prenet_units))
