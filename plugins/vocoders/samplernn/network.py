"""SampleRNN in torch: figure 1 and equations 4 to 9 of Mehri et al. (2017)."""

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
from cantilena_plugins.vocoders.autoregressive.options import LEVELS, PEAK
from cantilena_plugins.vocoders.generations import fit
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnSizes
from svs.plugin import Job, Weights


class NormalizedLinear(nn.Module):
    """Weight normalization: each row is a direction and a gain."""

    def __init__(self, inputs: int, outputs: int, gain: float = 1.0) -> None:
        super().__init__()
        self.direction = nn.Parameter(torch.randn(outputs, inputs) / inputs**0.5)
        self.gain = nn.Parameter(torch.full((outputs,), gain))
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        weight = functional.normalize(self.direction, dim=1) * self.gain[:, None]
        return functional.linear(x, weight, self.bias)


class FrameTier(nn.Module):
    """Reads the last frame of samples and the next of the guide, and conditions the tier below."""

    def __init__(self, sizes: SampleRnnSizes, frame: int, ratio: int) -> None:
        super().__init__()
        self.frame, self.ratio, self.reach = frame, ratio, sizes.reach
        self.entry = NormalizedLinear(2 * frame, sizes.units)
        self.gru = nn.GRU(sizes.units, sizes.units, sizes.layers, batch_first=True)
        self.upsample = NormalizedLinear(sizes.units, ratio * sizes.units)
        for layer in range(sizes.layers):
            for gate in getattr(self.gru, f"weight_hh_l{layer}").detach().chunk(3):
                nn.init.orthogonal_(gate)

    def forward(self, inputs: Inputs, above: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        past = inputs.residual[:, self.reach - self.frame : -self.frame]
        frames = torch.cat([x.unflatten(1, (-1, self.frame)) for x in (past, inputs.guide)], -1)
        hidden, state = self.gru(self.entry(frames) + above, state.contiguous())  # eq. 4 and 5
        return self.upsample(hidden).unflatten(2, (self.ratio, -1)).flatten(1, 2), state  # eq. 6


class SampleTier(nn.Module):
    """The MLP over the last few samples."""

    def __init__(self, sizes: SampleRnnSizes) -> None:
        super().__init__()
        self.history, self.reach = sizes.history, sizes.reach
        self.taps = NormalizedLinear(sizes.taps, sizes.units)
        self.hidden = NormalizedLinear(sizes.units, sizes.units, 2**0.5)
        self.output = NormalizedLinear(sizes.units, LEVELS, 0.1)
        self.output.bias.detach().copy_(initial_logits())
        self.embedding: nn.Parameter | None = None
        if sizes.embedding:
            # Random sinusoids over the levels, so that neighbouring levels start out similar.
            values = torch.linspace(-PEAK, PEAK, LEVELS)[:, None]
            speed, start = torch.randn(2, sizes.embedding)
            self.embedding = nn.Parameter(torch.sin(2 * speed * values + 3 * start))
            self.embedded = NormalizedLinear(sizes.history * sizes.embedding, sizes.units, 0.5)

    def forward(self, inputs: Inputs, above: Tensor) -> Tensor:
        x = self.taps(inputs.taps) + above
        if self.embedding is not None:
            levels = quantize(inputs.residual[:, self.reach - self.history : -1])
            vectors = functional.embedding(levels, self.embedding).flatten(1)
            size = self.embedding.shape[1]
            x = x + self.embedded(vectors.unfold(1, self.history * size, size))  # eq. 7 and 8
        return self.output(self.hidden(x.relu()).relu())  # eq. 9


class SampleRnn(SampleNetwork):
    """The conditioning enters at the top, as if from one more tier."""

    adam_only = (*SampleNetwork.adam_only, "mlp.embedding", "mlp.output", "mlp.taps")

    def __init__(self, sizes: SampleRnnSizes, channels: int, hop: int) -> None:
        super().__init__(sizes, channels, hop, len(sizes.frame_sizes) * sizes.layers, sizes.units)
        self.layers = sizes.layers
        self.repeats, *ratios = sizes.ratios(hop)
        self.drive = NormalizedLinear(sizes.conditioning_channels, sizes.units)
        self.tiers = nn.ModuleList(
            FrameTier(sizes, *tier) for tier in zip(sizes.frame_sizes, ratios, strict=True)
        )
        self.mlp = SampleTier(sizes)

    def forward(self, inputs: Inputs, state: Tensor) -> tuple[Tensor, Tensor]:
        """The logits of each sample."""
        above = self.drive(inputs.conditioning).repeat_interleave(self.repeats, 1)
        states = []
        for number, tier in enumerate(self.tiers):
            above, last = tier(inputs, above, state.narrow(0, number * self.layers, self.layers))
            states.append(last)
        return self.mlp(inputs, above), torch.cat(states) if states else state

    def innovation_nll(self, outputs: Tensor, innovation: Tensor) -> Tensor:
        return cross_entropy(outputs, quantize(innovation)) + log_step(LEVELS)


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    return fit(job, SampleRnn)
