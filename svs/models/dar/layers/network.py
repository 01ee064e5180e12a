"""The layers of Yi et al. (2019), Figures 1 and 2: FC layers, DAR module and prenet."""

import torch
from torch import Tensor, nn

from svs.context.inputs import FEATURES, STYLES
from svs.lyrics.phonetics.inventory import SYMBOLS, TRAITS, traits
from svs.models.dar.layers.model import position_code
from svs.models.dar.layers.options import DarOptions, SpectrumOptions
from svs.models.frames import WIDTH
from svs.models.gru import Gru, bidirectional


def delayed(x: Tensor, steps: int) -> Tensor:
    """(batch, time, width) shifted later in time, or earlier, and padded with zeros."""
    padded = nn.functional.pad(x, (0, 0, max(steps, 0), max(-steps, 0)))
    return padded[:, : x.shape[1]] if steps >= 0 else padded[:, -steps:]


class Encoder(nn.Module):
    """The FC layers and the bidirectional GRU, which see the context and no feedback."""

    pitch_range: Tensor
    traits: Tensor

    def __init__(self, options: DarOptions, styles: int = STYLES) -> None:
        super().__init__()
        self.options = options
        dense = options.dense_units
        self.register_buffer("pitch_range", torch.tensor([48.0, 72.0]))
        self.register_buffer("traits", torch.tensor([traits(phoneme) for phoneme in SYMBOLS]))
        # A phoneme's embedding is a projection of its articulatory features plus a correction, so
        # that rare phonemes learn from similar ones.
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
        """Channel dropout. Neighbouring steps are too alike for dropout of single values."""
        if not self.training or not self.options.dropout:
            return x
        kept = 1 - self.options.dropout
        return x * x.new_empty(len(x), 1, x.shape[2]).bernoulli_(kept).div_(kept)


class FeedbackLayers(nn.Module):
    """The unidirectional GRU with its feedback link, and the layers after it."""

    def add_loop(self, options: DarOptions, inputs: int, feedback: int, outputs: int) -> None:
        units, linear = options.feedback_units, options.linear_units
        self.gates = nn.Linear(inputs, 3 * units)
        self.feedback = nn.Linear(feedback, 3 * units, bias=False)
        self.gru = Gru(units)
        self.linear = nn.Linear(units, linear, bias=not options.residual)
        self.skip = nn.Linear(inputs, linear) if options.residual else None
        self.output = nn.Linear(linear, outputs)

    def project_context(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """The context's terms in the GRU's gates and in the linear layer, for each step."""
        return self.gates(x), x.new_zeros(()) if self.skip is None else self.skip(x)

    def loop(self, projected: tuple[Tensor, Tensor], history: Tensor) -> Tensor:
        x = self.linear(self.gru(projected[0] + self.feedback(history)))
        return self.output(x if self.skip is None else torch.relu(x + projected[1])).float()


class FeedbackLoop(FeedbackLayers):
    def __init__(self, options: DarOptions, inputs: int, feedback: int, outputs: int) -> None:
        super().__init__()
        self.add_loop(options, inputs, feedback, outputs)
        nn.init.zeros_(self.output.weight)

    def forward(self, x: Tensor, history: Tensor) -> Tensor:
        return self.loop(self.project_context(x), history)


class SelfAttention(nn.Module):
    """Causal multi-head attention over the last K steps.

    The position code counts back from the present and is added to the keys, so that a step's
    keys and values are computed once and then cached, however long the phrase.
    """

    positions: Tensor

    def __init__(self, units: int, heads: int, history: int) -> None:
        super().__init__()
        self.heads = heads
        self.project = nn.Linear(units, 3 * units)
        self.merge = nn.Linear(units, units)
        self.register_buffer("positions", torch.tensor(position_code(history, units)), False)

    def forward(self, x: Tensor) -> Tensor:
        query, key, value = self.project(x).float().chunk(3, -1)
        back = range(len(self.positions))
        keys = torch.stack([delayed(key, n) + self.positions[n] for n in back])
        values = torch.stack([delayed(value, n) for n in back]).unflatten(-1, (self.heads, -1))
        scores = (query * keys).unflatten(-1, (self.heads, -1)).sum(-1) / values.shape[-1] ** 0.5
        before_start = torch.ones(len(back), x.shape[1], dtype=torch.bool, device=x.device).tril(-1)
        weights = scores.masked_fill(before_start[:, None, :, None], -torch.inf).softmax(0)
        return x + self.merge((weights[..., None] * values).sum(0).flatten(-2))


class Prenet(nn.Module):
    def __init__(self, options: SpectrumOptions, width: int) -> None:
        super().__init__()
        units = options.prenet_units
        self.dropout = nn.Dropout(options.prenet_dropout)
        self.first, self.second = nn.Linear(width, units), nn.Linear(units, units)
        self.convolution = nn.Linear(2 * units, units)  # of kernel size 2, and causal
        self.norm = nn.BatchNorm1d(units)
        self.attention = nn.ModuleList(
            SelfAttention(units, options.heads, options.history) for _ in range(options.layers)
        )
        self.last = nn.Linear(units, units)

    def forward(self, x: Tensor) -> Tensor:
        x = self.dropout(torch.relu(self.first(x)))
        x = self.dropout(torch.relu(self.second(x)))
        x = self.convolution(torch.cat([delayed(x, 1), x], -1))
        x = torch.relu(self.norm(x.flatten(0, 1).float())).view(x.shape)
        for layer in self.attention:
            x = layer(x)
        return x + self.last(x)


class ContentNetwork(nn.Module):
    """The parts that the multi-speaker spectral models share.

    Their rows are normalized: warped to a common vocal tract length, less the speaker's mean,
    and divided by ``deviation``.
    """

    deviation: Tensor
    means: Tensor  # of each speaker's sonorants
    gains: Tensor  # variance scaling: a speaker's standard deviation over the network's, in vowels
    tracts: Tensor  # each speaker's formant shift from the common vocal tract, in semitones
    ranges: Tensor  # each speaker's lowest and highest usual pitch, less that shift
    templates: Tensor  # each sonorant's mean row; a new speaker is measured against these
    basis: Tensor  # the residual's principal components, scaled by their standard deviations

    def __init__(self, options: SpectrumOptions, speakers: int, components: int) -> None:
        super().__init__()
        self.register_buffer("deviation", torch.ones(WIDTH))
        self.register_buffer("means", torch.zeros(speakers, WIDTH))
        self.register_buffer("gains", torch.ones(speakers, WIDTH))
        self.register_buffer("tracts", torch.zeros(speakers))
        self.register_buffer("ranges", torch.zeros(speakers, 2))
        self.register_buffer("templates", torch.zeros(len(SYMBOLS), WIDTH))
        self.register_buffer("basis", torch.eye(components, WIDTH))
        self.trunk = Encoder(options)
        self.trunk.pitch_range.zero_()  # removes the pitch input, which would identify the speaker
        nn.init.normal_(self.trunk.phonemes.weight, std=0.05)
        self.hidden = nn.Linear(options.dense_units, options.dense_units)
        self.common = nn.Linear(options.dense_units, options.frames_per_step // 2 * (WIDTH + 1))

    def add_residual(self, options: SpectrumOptions, inputs: int, decay_logit: float) -> None:
        components = len(self.basis)
        self.prenet = Prenet(options, components)
        self.loop = FeedbackLoop(options, inputs, options.prenet_units, 2 * components)
        self.loop.output.bias.data[components:] = -2
        # The logit of each component's first-order autoregressive coefficient.
        self.carry = nn.Parameter(torch.full((components,), decay_logit))

    def freeze_content(self) -> None:
        for module in (self.trunk, self.hidden, self.common):
            module.requires_grad_(False)

    def content(self, inputs: tuple[Tensor, ...]) -> Tensor:
        """(batch, rows, WIDTH + 1): the speaker-independent rows, each with a voicing logit."""
        if not self.hidden.weight.requires_grad:
            self.trunk.eval()
        rows = self.common(torch.relu(self.hidden(self.trunk(*inputs)))).float()
        return rows.reshape(len(rows), -1, WIDTH + 1)

    def residual(self, x: Tensor, components: Tensor) -> tuple[Tensor, Tensor]:
        """Each step's mean and log standard deviation, teacher-forced on ``components``."""
        last = delayed(components, 1)
        change, log_scale = self.loop(x, self.prenet(last)).chunk(2, -1)
        return torch.sigmoid(self.carry) * last + change, log_scale.clamp(-4, 2)
