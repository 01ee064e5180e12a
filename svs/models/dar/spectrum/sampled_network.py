"""The network of ``sampled_model.py``: the common spectrum, the tone, and the detail."""

import torch
from torch import Tensor, nn

from svs.lyrics.phonetics.inventory import SYMBOLS
from svs.models.dar.spectrum.frames import WIDTH
from svs.models.dar.spectrum.options import SpectrumOptions
from svs.models.dar.spectrum.prenet_network import Prenet
from svs.models.dar.spectrum.sampled_model import DELIVERY_WIDTH, OUTLINE, SHAPE_WIDTH
from svs.models.dar.trunk.model import PEOPLE
from svs.models.dar.trunk.network import Encoder, FeedbackLoop, delayed


class Tone(nn.Module):
    """What one person adds to the common spectrum."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.first = nn.Linear(SHAPE_WIDTH + DELIVERY_WIDTH, units)
        self.second = nn.Linear(units, units)
        self.output = nn.Linear(units, WIDTH)
        self.people = nn.Embedding(PEOPLE, 3 * units)
        nn.init.normal_(self.people.weight, std=0.1)
        nn.init.zeros_(self.output.weight)

    def forward(self, inputs: Tensor, people: Tensor) -> Tensor:
        bias, later_bias, gain = self.people(people)[:, None].chunk(3, -1)
        x = torch.relu(self.first(inputs) + bias)
        return self.output(torch.relu(self.second(x) + later_bias) * (1 + gain))


class SampledSpectrumNetwork(nn.Module):
    """Rows are in the common vocal tract, less the person's mean, over ``deviation``."""

    adam_only = (
        "trunk.phonemes", "trunk.from_traits", "common", "tone.people", "tone.output", "prenet",
        "loop",
    )  # fmt: skip
    deviation: Tensor
    means: Tensor
    gains: Tensor  # the person's deviation in vowels, over the network's
    tracts: Tensor  # semitones by which the person's formants lie above the common ones
    ranges: Tensor  # the person's lowest and highest usual pitch, less the tract
    templates: Tensor  # each sonorant's common spectrum, by which a newcomer is measured
    basis: Tensor  # the detail's principal components, each as large as it usually is

    def __init__(self, options: SpectrumOptions) -> None:
        super().__init__()
        self.options = options
        dense, drawn = options.dense_units, options.components
        self.register_buffer("deviation", torch.ones(WIDTH))
        self.register_buffer("means", torch.zeros(PEOPLE, WIDTH))
        self.register_buffer("gains", torch.ones(PEOPLE, WIDTH))
        self.register_buffer("tracts", torch.zeros(PEOPLE))
        self.register_buffer("ranges", torch.zeros(PEOPLE, 2))
        self.register_buffer("templates", torch.zeros(len(SYMBOLS), WIDTH))
        self.register_buffer("basis", torch.eye(drawn, WIDTH))
        self.trunk = Encoder(options)
        self.trunk.pitch_range.zero_()  # pitch would tell it who sings
        nn.init.normal_(self.trunk.phonemes.weight, std=0.05)
        self.hidden = nn.Linear(dense, dense)
        self.common = nn.Linear(dense, options.frames_per_step // 2 * (WIDTH + 1))
        self.tone = Tone(options.tone_units)
        self.prenet = Prenet(options, drawn)
        self.loop = FeedbackLoop(options, SHAPE_WIDTH, options.prenet_units, 2 * drawn)
        self.loop.output.bias.data[drawn:] = -2
        self.carry = nn.Parameter(
            torch.full((drawn,), 3.0)
        )  # the logit of what a row keeps of the last

    def forward(
        self, inputs: tuple[Tensor, ...], place: Tensor, delivery: Tensor, people: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The common rows with a voicing logit last, the person's rows, and their shape."""
        common = self.common(torch.relu(self.hidden(self.trunk(*inputs)))).float()
        common = common.reshape(len(common), -1, WIDTH + 1)
        voicing = torch.tanh(common[..., WIDTH:] / 2)
        shape = torch.cat([common[..., :OUTLINE], voicing, place], -1).detach()
        own = common[..., :WIDTH] + self.tone(torch.cat([shape, delivery], -1), people)
        return common, own, shape

    def detail(self, shape: Tensor, drawn: Tensor) -> tuple[Tensor, Tensor]:
        """The mean and log deviation of each row's components, given those ``drawn`` before."""
        last = delayed(drawn, 1)
        move, log_spread = self.loop(shape, self.prenet(last)).chunk(2, -1)
        return torch.sigmoid(self.carry) * last + move, log_spread.clamp(-4, 2)
