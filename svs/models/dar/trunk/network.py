"""Yi et al. (2019), Figures 1 and 2, less the feedback link: FC layers and the DAR module."""

import torch
from torch import Tensor, nn

from svs.context.inputs import FEATURES, STYLES
from svs.lyrics.phonetics.inventory import SYMBOLS, TRAITS, traits
from svs.models.dar.trunk.model import DarOptions
from svs.models.gru import Gru, bidirectional


def delayed(x: Tensor, steps: int) -> Tensor:
    """(batch, time, width) moved later in time, or earlier, with zeros coming in."""
    padded = nn.functional.pad(x, (0, 0, max(steps, 0), max(-steps, 0)))
    return padded[:, : x.shape[1]] if steps >= 0 else padded[:, -steps:]


class Trunk(nn.Module):
    pitch_range: Tensor
    traits: Tensor

    def __init__(self, options: DarOptions, feedback_width: int, frame_width: int) -> None:
        super().__init__()
        self.options = options
        dense, units = options.dense_units, options.feedback_units
        self.register_buffer("pitch_range", torch.tensor([48.0, 72.0]))
        self.register_buffer("traits", torch.tensor([traits(phoneme) for phoneme in SYMBOLS]))
        # A phoneme is its traits plus a correction, so that rare ones learn from their kin.
        self.from_traits = nn.Linear(len(TRAITS), options.phoneme_units, bias=False)
        self.phonemes = nn.Embedding(len(SYMBOLS), options.phoneme_units)
        self.styles = nn.Embedding(STYLES, dense)
        nn.init.normal_(self.from_traits.weight, std=0.5)
        nn.init.normal_(self.phonemes.weight, std=0.3)
        nn.init.zeros_(self.styles.weight)
        frame = 3 * options.phoneme_units + len(FEATURES) + 1
        self.first = nn.Linear(options.frames_per_step * frame, dense)
        self.second = nn.Linear(dense, dense)
        self.convolutions = nn.ModuleList(
            nn.Linear(3 * dense, dense) for _ in range(options.convolutions)
        )
        self.bigru = nn.GRU(dense, options.context_units, batch_first=True, bidirectional=True)
        self.gates = nn.Linear(2 * options.context_units, 3 * units)
        self.feedback = nn.Linear(feedback_width, 3 * units, bias=False)
        self.gru = Gru(units)
        self.linear = nn.Linear(units, options.linear_units, bias=not options.residual)
        self.skip = nn.Linear(dense, options.linear_units) if options.residual else None
        self.output = nn.Linear(options.linear_units, options.frames_per_step * frame_width)

    def encode(self, phonemes: Tensor, numeric: Tensor, style: Tensor) -> tuple[Tensor, Tensor]:
        """The context's share of the GRU's gates, and of the linear layer, for each step."""
        options = self.options
        activation = torch.relu if options.residual else torch.tanh
        table = self.from_traits(self.traits) + self.phonemes.weight
        frames = torch.cat([nn.functional.embedding(phonemes, table).flatten(2), numeric], -1)
        x = activation(self.first(frames.reshape(len(frames), -1, self.first.in_features)))
        x = activation(self.second(self._drop(x) + self.styles(style)[:, None].to(x.dtype)))
        for convolution in self.convolutions:
            y = self._drop(x)
            x = x + torch.relu(convolution(torch.cat([delayed(y, 1), y, delayed(y, -1)], -1)))
        y = bidirectional(self.bigru, self._drop(x)).to(x.dtype)
        x = self._drop(x + y if options.residual else y)
        return self.gates(x), x.new_zeros(()) if self.skip is None else self.skip(x)

    def decode(self, encoded: tuple[Tensor, Tensor], history: Tensor) -> Tensor:
        """(batch, frames, frame_width), given each step's feedback."""
        gates, skip = encoded
        x = self.linear(self.gru(gates + self.feedback(history)))
        y = self.output(torch.relu(x + skip) if self.options.residual else x)
        return y.reshape(len(y), y.shape[1] * self.options.frames_per_step, -1).float()

    def _drop(self, x: Tensor) -> Tensor:
        """Dropout of whole channels over a crop: neighbouring steps would fill in single gaps."""
        if not self.training or not self.options.dropout:
            return x
        kept = 1 - self.options.dropout
        return x * x.new_empty(len(x), 1, x.shape[2]).bernoulli_(kept).div_(kept)
