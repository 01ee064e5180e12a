"""The network that ``model.py`` describes and runs."""

import torch
from torch import Tensor, nn

from svs.models.dar.expressive.options import SPEAKERS
from svs.models.dar.expressive.spectrum.model import (
    CONTENT_WIDTH,
    LABEL_WIDTH,
    MODES,
    PHONATION_WIDTH,
    RESIDUAL_WIDTH,
    ExpressiveSpectrumOptions,
)
from svs.models.dar.layers.content import COARSE
from svs.models.dar.layers.network import ContentNetwork
from svs.models.frames import WIDTH


class TimbreNetwork(nn.Module):
    """One speaker's difference from the content. The embedding modulates both hidden layers."""

    def __init__(self, units: int, embedding: int) -> None:
        super().__init__()
        self.first = nn.Linear(CONTENT_WIDTH + PHONATION_WIDTH, units)
        self.second = nn.Linear(units, units)
        self.output = nn.Linear(units, WIDTH)
        self.speakers = nn.Embedding(SPEAKERS, 2 * embedding)  # for sonorants, then for obstruents
        self.modulation = nn.Linear(embedding, 3 * units, bias=False)
        self.first.weight.data[:, -LABEL_WIDTH:] = 0  # a label that no recording has does nothing
        nn.init.normal_(self.speakers.weight, std=0.3)
        self.speakers.weight.data[:, embedding:] = 0
        nn.init.zeros_(self.output.weight)

    def forward(self, inputs: Tensor, embeddings: Tensor, sonority: Tensor) -> Tensor:
        """``embeddings`` are (batch, 2, width), and ``sonority`` (batch, rows) mixes the two."""
        sonorant, obstruent = self.modulation(embeddings).chunk(2, 1)
        modulation = obstruent + sonority[..., None] * (sonorant - obstruent)
        bias, second_bias, gain = modulation.chunk(3, -1)
        x = torch.relu(self.first(inputs) + bias)
        return self.output(torch.relu(self.second(x) + second_bias) * (1 + gain))


class ExpressiveSpectrumNetwork(ContentNetwork):
    adam_only = (
        "trunk.phonemes", "trunk.from_traits", "common", "timbre.speakers", "timbre.first",
        "timbre.output", "prenet", "loop",
    )  # fmt: skip
    obstruent_means: Tensor  # replace `means` in obstruents
    obstruent_tracts: Tensor  # and these replace `tracts`
    modes: Tensor  # 1 for each of MODES that was trained

    def __init__(self, options: ExpressiveSpectrumOptions) -> None:
        super().__init__(options, SPEAKERS, options.components)
        self.register_buffer("obstruent_means", torch.zeros(SPEAKERS, WIDTH))
        self.register_buffer("obstruent_tracts", torch.zeros(SPEAKERS))
        self.register_buffer("modes", torch.zeros(len(MODES)))
        self.timbre = TimbreNetwork(options.tone_units, options.speaker_units)
        self.add_residual(options, RESIDUAL_WIDTH + options.speaker_units, decay_logit=1.0)
        for layer in (self.loop.gates, self.loop.skip):
            if layer is not None:
                end = CONTENT_WIDTH + PHONATION_WIDTH
                layer.weight.data[:, end - LABEL_WIDTH : end] = 0

    def embeddings(self, speakers: Tensor) -> Tensor:
        """(batch, 2, width)."""
        return self.timbre.speakers(speakers).unflatten(-1, (2, -1))


def content_inputs(common: Tensor, position: Tensor) -> Tensor:
    """What the timbre network and the feedback loop see of the content."""
    voicing = torch.tanh(common[..., WIDTH:] / 2)
    return torch.cat([common[..., :COARSE], voicing, position], -1).detach()
