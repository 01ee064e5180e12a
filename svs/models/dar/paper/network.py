"""The DAR models of Yi et al. (2019): Figure 1 for F0, and Figure 2 for the spectrum."""

import torch
from torch import Tensor, nn

from svs.models.dar.layers.network import Encoder, FeedbackLayers, Prenet, delayed
from svs.models.dar.layers.options import DarOptions
from svs.models.dar.paper.model import PaperF0Options, PaperSpectrumOptions
from svs.models.frames import WIDTH


class Trunk(Encoder, FeedbackLayers):
    """The encoder and the feedback loop in one module, as the stored tensor names require."""

    def __init__(self, options: DarOptions, feedback_width: int, frame_width: int) -> None:
        super().__init__(options)
        outputs = options.frames_per_step * frame_width
        self.add_loop(options, 2 * options.context_units, feedback_width, outputs)

    def encode(self, phonemes: Tensor, numeric: Tensor, style: Tensor) -> tuple[Tensor, Tensor]:
        return self.project_context(self(phonemes, numeric, style))

    def decode(self, encoded: tuple[Tensor, Tensor], history: Tensor) -> Tensor:
        """(batch, frames, frame_width), given each step's feedback."""
        y = self.loop(encoded, history)
        return y.reshape(len(y), y.shape[1] * self.options.frames_per_step, -1)


class F0Network(nn.Module):
    """Class 0 is unvoiced, and the others are the levels of F0."""

    adam_only = ("embedding", "trunk.phonemes", "trunk.from_traits", "trunk.output")

    def __init__(self, options: PaperF0Options) -> None:
        super().__init__()
        self.options = options
        self.embedding = nn.Embedding(options.levels + 1, options.embedding_units)
        self.trunk = Trunk(options, options.history * options.embedding_units, options.levels + 1)
        # Neighbouring levels start with similar embeddings: a small corpus cannot teach the order.
        phases = torch.outer(
            torch.linspace(0, 1, options.levels), torch.arange(options.embedding_units) + 1.0
        )
        self.embedding.weight.data[1:] = torch.cos(torch.pi * phases)

    def forward(self, inputs: tuple[Tensor, ...], classes: Tensor, feedback_mask: Tensor) -> Tensor:
        """Logits for each frame, teacher-forced on ``classes`` where ``feedback_mask`` is true."""
        size = self.options.frames_per_step
        last = self.embedding(classes[:, size - 1 :: size])
        history = torch.cat([delayed(last, k + 1) for k in range(self.options.history)], -1)
        return self.trunk.decode(self.trunk.encode(*inputs), history * feedback_mask[..., None])


def hierarchical_softmax_loss(logits: Tensor, classes: Tensor, targets: Tensor) -> Tensor:
    """Cross-entropy of voicing, and of the level where voiced. ``targets`` are distributions."""
    unvoiced = (classes == 0).float()
    voicing = nn.functional.binary_cross_entropy_with_logits(logits[..., 0], unvoiced)
    level = -(torch.log_softmax(logits[..., 1:], -1) * targets).sum(-1)
    return voicing + (level * (1 - unvoiced)).mean()


class SpectrumNetwork(nn.Module):
    """Frames go in and come out normalized by ``mean`` and ``deviation``."""

    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.output", "prenet")
    mean: Tensor
    deviation: Tensor

    def __init__(self, options: PaperSpectrumOptions) -> None:
        super().__init__()
        self.options = options
        self.register_buffer("mean", torch.zeros(WIDTH))
        self.register_buffer("deviation", torch.ones(WIDTH))
        self.prenet = Prenet(options, WIDTH)
        self.trunk = Trunk(options, options.prenet_units, WIDTH)

    def forward(
        self, encoded: tuple[Tensor, Tensor], frames: Tensor, feedback_mask: Tensor
    ) -> Tensor:
        """Each step's frames, given the last of ``frames`` before it."""
        size = self.options.frames_per_step
        history = self.prenet(delayed(frames[:, size - 1 :: size], 1))
        return self.trunk.decode(encoded, history * feedback_mask[..., None])

    def without_feedback(self, encoded: tuple[Tensor, Tensor]) -> Tensor:
        return self.trunk.decode(encoded, encoded[0].new_zeros(1, 1, self.options.prenet_units))
