"""The DAR F0 model of Figure 1, with a mixture of Gaussians in place of its levels."""

import torch
from torch import Tensor, nn

from svs.models.dar.f0.options import F0Options
from svs.models.dar.f0.sampled_model import DEPTH_GAIN, MIXTURE
from svs.models.dar.trunk.model import PEOPLE
from svs.models.dar.trunk.network import Encoder, FeedbackLoop, delayed

# As in kernels/dar.c. Offsets are in semitones.
_SLOPE_GAIN, _STEP, _LEAST_SPREAD = 5.0, 0.2, 0.01


class SampledF0Network(nn.Module):
    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.styles", "loop.output")

    def __init__(self, options: F0Options) -> None:
        super().__init__()
        self.options = options
        self.trunk = Encoder(options, PEOPLE)
        nn.init.zeros_(self.trunk.phonemes.weight)  # one that is never sung is its traits alone
        self.mean = nn.Linear(options.dense_units, 1)
        self.loop = FeedbackLoop(options, options.dense_units + 1, options.history, 3 * MIXTURE)
        self.loop.output.bias.data[2 * MIXTURE :] = torch.linspace(-2, 1, MIXTURE)

    def forward(
        self, inputs: tuple[Tensor, ...], depth: Tensor, offsets: Tensor
    ) -> tuple[Tensor, torch.distributions.Distribution]:
        """The context's own mean, and each step's distribution given the ``offsets`` before it."""
        x = self.trunk(*inputs).float()
        last = delayed(offsets[..., None], 1)
        slope = torch.tanh(_SLOPE_GAIN * (last - delayed(last, 1)) / 4) * 4
        history = torch.cat(
            [last, *(delayed(slope, k) for k in range(self.options.history - 1))], -1
        )
        found = self.loop(torch.cat([x, DEPTH_GAIN * depth[..., None]], -1), history)
        logits, moves, spreads = found.chunk(3, -1)
        spreads = _LEAST_SPREAD + _STEP * spreads.clamp(max=3).exp()
        return self.mean(x)[..., 0], torch.distributions.MixtureSameFamily(
            torch.distributions.Categorical(logits=logits, validate_args=False),
            torch.distributions.Normal(last + _STEP * moves, spreads, validate_args=False),
            validate_args=False,
        )
