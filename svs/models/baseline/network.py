"""The baseline's network: Yi et al. (2019), section 3.2.1."""

import torch
from torch import Tensor, nn

from svs.context.inputs import FEATURES, STYLES
from svs.lyrics.phonetics.inventory import SYMBOLS, TRAITS, traits
from svs.models.baseline.model import WINDOWS, BaselineOptions
from svs.models.gru import bidirectional


class BaselineNetwork(nn.Module):
    """Gives ``width`` features with their deltas, normalized, and then ``flags`` as they are."""

    adam_only = ("phonemes", "from_traits", "output")
    pitch_range: Tensor
    traits: Tensor
    mean: Tensor
    deviation: Tensor

    def __init__(self, options: BaselineOptions, width: int, flags: int) -> None:
        super().__init__()
        self.options = options
        self.register_buffer("pitch_range", torch.tensor([48.0, 72.0]))
        self.register_buffer("traits", torch.tensor([traits(phoneme) for phoneme in SYMBOLS]))
        self.register_buffer("mean", torch.zeros(len(WINDOWS), width))
        self.register_buffer("deviation", torch.ones(len(WINDOWS), width))
        inputs = options.frames_per_step * (3 * options.phoneme_units + len(FEATURES) + 1)
        self.from_traits = nn.Linear(len(TRAITS), options.phoneme_units, bias=False)
        self.phonemes = nn.Embedding(len(SYMBOLS), options.phoneme_units)
        self.styles = nn.Embedding(STYLES, inputs)
        nn.init.normal_(self.from_traits.weight, std=0.5)
        nn.init.normal_(self.phonemes.weight, std=0.3)
        nn.init.zeros_(self.styles.weight)
        self.bigru = nn.GRU(
            inputs, options.units, options.layers, batch_first=True, bidirectional=True
        )
        frame = len(WINDOWS) * width + flags
        self.output = nn.Linear(2 * options.units, options.frames_per_step * frame)

    def forward(self, phonemes: Tensor, numeric: Tensor, style: Tensor) -> Tensor:
        table = self.from_traits(self.traits) + self.phonemes.weight
        frames = torch.cat([nn.functional.embedding(phonemes, table).flatten(2), numeric], -1)
        x = frames.reshape(len(frames), -1, self.bigru.input_size) + self.styles(style)[:, None]
        for layer in range(self.options.layers):
            # Whole channels are dropped, as in the DAR models.
            x = bidirectional(self.bigru, x, layer).transpose(1, 2)
            x = nn.functional.dropout1d(x, self.options.dropout, self.training).transpose(1, 2)
        return self.output(x).reshape(len(x), frames.shape[1], -1).float()
