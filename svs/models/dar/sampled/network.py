"""The networks that ``model.py`` describes and runs."""

import torch
from torch import Tensor, nn

from svs.models.dar.layers.content import COARSE
from svs.models.dar.layers.network import ContentNetwork, Encoder, FeedbackLoop, delayed
from svs.models.dar.sampled.model import (
    CONTENT_WIDTH,
    DEPTH_GAIN,
    MIXTURE,
    PITCH_AND_LEVEL_WIDTH,
    SPEAKERS,
    SampledF0Options,
    SampledSpectrumOptions,
)
from svs.models.frames import WIDTH

# As in `dar_contour` of kernels/dar.c. Offsets are in semitones.
_SLOPE_GAIN, _STEP, _LEAST_SCALE = 5.0, 0.2, 0.01


class SampledF0Network(nn.Module):
    """Figure 1, with a Gaussian mixture in place of the quantized levels."""

    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.styles", "loop.output")

    def __init__(self, options: SampledF0Options) -> None:
        super().__init__()
        self.options = options
        self.trunk = Encoder(options, SPEAKERS)
        nn.init.zeros_(self.trunk.phonemes.weight)  # an unseen phoneme has only its features
        self.mean = nn.Linear(options.dense_units, 1)
        self.loop = FeedbackLoop(options, options.dense_units + 1, options.history, 3 * MIXTURE)
        self.loop.output.bias.data[2 * MIXTURE :] = torch.linspace(-2, 1, MIXTURE)

    def forward(
        self, inputs: tuple[Tensor, ...], depth: Tensor, offsets: Tensor
    ) -> tuple[Tensor, torch.distributions.Distribution]:
        """The mean without feedback, and each step's distribution with teacher forcing."""
        x = self.trunk(*inputs).float()
        last = delayed(offsets[..., None], 1)
        slope = torch.tanh(_SLOPE_GAIN * (last - delayed(last, 1)) / 4) * 4
        history = torch.cat(
            [last, *(delayed(slope, k) for k in range(self.options.history - 1))], -1
        )
        output = self.loop(torch.cat([x, DEPTH_GAIN * depth[..., None]], -1), history)
        logits, changes, log_scales = output.chunk(3, -1)
        scales = _LEAST_SCALE + _STEP * log_scales.clamp(max=3).exp()
        return self.mean(x)[..., 0], torch.distributions.MixtureSameFamily(
            torch.distributions.Categorical(logits=logits, validate_args=False),
            torch.distributions.Normal(last + _STEP * changes, scales, validate_args=False),
            validate_args=False,
        )


class TimbreNetwork(nn.Module):
    """One speaker's difference from the speaker-independent spectrum."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.first = nn.Linear(CONTENT_WIDTH + PITCH_AND_LEVEL_WIDTH, units)
        self.second = nn.Linear(units, units)
        self.output = nn.Linear(units, WIDTH)
        self.people = nn.Embedding(SPEAKERS, 3 * units)  # the speaker embeddings
        nn.init.normal_(self.people.weight, std=0.1)
        nn.init.zeros_(self.output.weight)

    def forward(self, inputs: Tensor, speakers: Tensor) -> Tensor:
        bias, second_bias, gain = self.people(speakers)[:, None].chunk(3, -1)
        x = torch.relu(self.first(inputs) + bias)
        return self.output(torch.relu(self.second(x) + second_bias) * (1 + gain))


class SampledSpectrumNetwork(ContentNetwork):
    adam_only = (
        "trunk.phonemes", "trunk.from_traits", "common", "tone.people", "tone.output", "prenet",
        "loop",
    )  # fmt: skip

    def __init__(self, options: SampledSpectrumOptions) -> None:
        super().__init__(options, SPEAKERS, options.components)
        self.tone = TimbreNetwork(options.tone_units)
        self.add_residual(options, CONTENT_WIDTH, decay_logit=3.0)

    def forward(
        self,
        inputs: tuple[Tensor, ...],
        position: Tensor,
        pitch_and_level: Tensor,
        speakers: Tensor,
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The speaker-independent rows, the speakers' rows, and the residual's conditioning."""
        common = self.content(inputs)
        voicing = torch.tanh(common[..., WIDTH:] / 2)
        content = torch.cat([common[..., :COARSE], voicing, position], -1).detach()
        own = common[..., :WIDTH] + self.tone(torch.cat([content, pitch_and_level], -1), speakers)
        return common, own, content
