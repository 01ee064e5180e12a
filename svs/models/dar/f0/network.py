"""The DAR F0 model: Yi et al. (2019), Figure 1."""

import torch
from torch import Tensor, nn

from svs.models.dar.f0.options import F0Options
from svs.models.dar.trunk.network import Trunk, delayed


class F0Network(nn.Module):
    """Class 0 is unvoiced, and the others are the levels of F0."""

    adam_only = ("embedding", "trunk.phonemes", "trunk.from_traits", "trunk.output")

    def __init__(self, options: F0Options) -> None:
        super().__init__()
        self.options = options
        self.embedding = nn.Embedding(options.levels + 1, options.embedding_units)
        self.trunk = Trunk(options, options.history * options.embedding_units, options.levels + 1)
        # Neighbouring levels start out alike: a few minutes of song cannot teach their order.
        turns = torch.outer(
            torch.linspace(0, 1, options.levels), torch.arange(options.embedding_units) + 1.0
        )
        self.embedding.weight.data[1:] = torch.cos(torch.pi * turns)

    def forward(self, inputs: tuple[Tensor, ...], classes: Tensor, heard: Tensor) -> Tensor:
        """Logits for each frame, given the true ``classes`` at the steps that are ``heard``."""
        size = self.options.frames_per_step
        last = self.embedding(classes[:, size - 1 :: size])
        history = torch.cat([delayed(last, k + 1) for k in range(self.options.history)], -1)
        return self.trunk.decode(self.trunk.encode(*inputs), history * heard[..., None])


def hierarchical_softmax_loss(logits: Tensor, classes: Tensor, targets: Tensor) -> Tensor:
    """Cross-entropy of voicing, and of the level where voiced. ``targets`` are distributions."""
    unvoiced = (classes == 0).float()
    voicing = nn.functional.binary_cross_entropy_with_logits(logits[..., 0], unvoiced)
    level = -(torch.log_softmax(logits[..., 1:], -1) * targets).sum(-1)
    return voicing + (level * (1 - unvoiced)).mean()
