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


class Encoder(nn.Module):
    """The FC layers and the bidirectional GRU: all that sees the context alone."""

    pitch_range: Tensor
    traits: Tensor

    def __init__(self, options: DarOptions, styles: int = STYLES) -> None:
        super().__init__()
        self.options = options
        dense = options.dense_units
        self.register_buffer("pitch_range", torch.tensor([48.0, 72.0]))
        self.register_buffer("traits", torch.tensor([traits(phoneme) for phoneme in SYMBOLS]))
        # A phoneme is its traits plus a correction, so that rare ones learn from their kin.
        self.from_traits = nn.Linear(len(TRAITS), options.phoneme_units, bias=False)
        self.phonemes = nn.Embedding(len(SYMBOLS), options.phoneme_units)
        self.styles = nn.Embedding(styles, dense)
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

    def forward(self, phonemes: Tensor, numeric: Tensor, style: Tensor) -> Tensor:
        """(batch, steps, 2 * context_units)."""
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
        return self._drop(x + y if options.residual else y)

    def _drop(self, x: Tensor) -> Tensor:
        """Dropout of whole channels over a crop: neighbouring steps would fill in single gaps."""
        if not self.training or not self.options.dropout:
            return x
        kept = 1 - self.options.dropout
        return x * x.new_empty(len(x), 1, x.shape[2]).bernoulli_(kept).div_(kept)


class _Looping(nn.Module):
    """The unidirectional GRU with its feedback link, and the layers after it."""

    def add_loop(self, options: DarOptions, inputs: int, feedback: int, outputs: int) -> None:
        units, linear = options.feedback_units, options.linear_units
        self.gates = nn.Linear(inputs, 3 * units)
        self.feedback = nn.Linear(feedback, 3 * units, bias=False)
        self.gru = Gru(units)
        self.linear = nn.Linear(units, linear, bias=not options.residual)
        self.skip = nn.Linear(inputs, linear) if options.residual else None
        self.output = nn.Linear(linear, outputs)

    def context_share(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """Of the GRU's gates, and of the linear layer, for each step."""
        return self.gates(x), x.new_zeros(()) if self.skip is None else self.skip(x)

    def loop(self, shares: tuple[Tensor, Tensor], history: Tensor) -> Tensor:
        x = self.linear(self.gru(shares[0] + self.feedback(history)))
        return self.output(x if self.skip is None else torch.relu(x + shares[1])).float()


class FeedbackLoop(_Looping):
    def __init__(self, options: DarOptions, inputs: int, feedback: int, outputs: int) -> None:
        super().__init__()
        self.add_loop(options, inputs, feedback, outputs)
        nn.init.zeros_(self.output.weight)

    def forward(self, x: Tensor, history: Tensor) -> Tensor:
        return self.loop(self.context_share(x), history)


class Trunk(Encoder, _Looping):
    """Both under one name, as the weights of mean-based generation are stored."""

    def __init__(self, options: DarOptions, feedback_width: int, frame_width: int) -> None:
        super().__init__(options)
        outputs = options.frames_per_step * frame_width
        self.add_loop(options, 2 * options.context_units, feedback_width, outputs)

    def encode(self, phonemes: Tensor, numeric: Tensor, style: Tensor) -> tuple[Tensor, Tensor]:
        return self.context_share(self(phonemes, numeric, style))

    def decode(self, encoded: tuple[Tensor, Tensor], history: Tensor) -> Tensor:
        """(batch, frames, frame_width), given each step's feedback."""
        y = self.loop(encoded, history)
        return y.reshape(len(y), y.shape[1] * self.options.frames_per_step, -1)
