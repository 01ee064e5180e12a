"""The network that ``model.py`` describes and runs."""

import torch
from torch import Tensor, nn

from svs.models.dar.expressive.f0.model import MIXTURE, PARAMETERS, ExpressiveF0Options
from svs.models.dar.expressive.options import SPEAKERS
from svs.models.dar.layers.network import Encoder, FeedbackLoop, delayed

_STEP, _LEAST_SCALE = 0.2, 0.01  # as in kernels/dar.c


class ProsodyNetwork(nn.Module):
    """Its two streams are F0's offset from the notes, and loudness."""

    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.styles", "loop.output")
    median_pitches: Tensor  # of each speaker

    def __init__(self, options: ExpressiveF0Options) -> None:
        super().__init__()
        self.options = options
        self.register_buffer("median_pitches", torch.full((SPEAKERS,), 60.0))
        self.trunk = Encoder(options, SPEAKERS)
        nn.init.zeros_(self.trunk.phonemes.weight)  # an unseen phoneme has only its features
        self.mean = nn.Linear(options.dense_units, 2)
        inputs, outputs = options.dense_units + 1, PARAMETERS * MIXTURE
        self.loop = FeedbackLoop(options, inputs, 2 * options.history, outputs)
        self.loop.output.bias.data[3 * MIXTURE : 5 * MIXTURE] = torch.linspace(-2, 1, MIXTURE).tile(
            2
        )

    def mixture(self, x: Tensor, depth: Tensor, streams: Tensor) -> tuple[Tensor, ...]:
        """Each step's distribution, teacher-forced on ``streams``, which are (batch, steps, 2).

        The logits and the couplings are (batch, steps, MIXTURE), and the means and scales are
        (batch, steps, 2, MIXTURE). A coupling adds F0's standardized innovation to loudness's.
        """
        last = delayed(streams, 1)
        slopes = 4 * torch.tanh(1.25 * (last - delayed(last, 1)))
        history = torch.stack(
            [last, *(delayed(slopes, k) for k in range(self.options.history - 1))], -1
        )
        output = self.loop(torch.cat([x, depth[..., None]], -1), history.flatten(2))
        logits, changes, log_scales, couplings = output.unflatten(-1, (-1, MIXTURE)).split(
            (1, 2, 2, 1), 2
        )
        scales = _LEAST_SCALE + _STEP * log_scales.clamp(max=3).exp()
        return logits[:, :, 0], last[..., None] + _STEP * changes, scales, couplings[:, :, 0]

    def nll(self, x: Tensor, depth: Tensor, streams: Tensor) -> Tensor:
        """(batch, steps): the negative log-likelihood of ``streams``, less a constant."""
        logits, means, scales, couplings = self.mixture(x, depth, streams)
        f0, loudness = ((streams[..., None] - means) / scales).unbind(2)
        energy = (f0.square() + (loudness - couplings * f0).square()) / 2 + scales.log().sum(2)
        return -torch.logsumexp(torch.log_softmax(logits, -1) - energy, -1)
