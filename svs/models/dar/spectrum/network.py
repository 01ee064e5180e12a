"""The DAR spectral model: Yi et al. (2019), Figure 2."""

import torch
from torch import Tensor, nn

from svs.models.dar.spectrum.frames import WIDTH
from svs.models.dar.spectrum.options import SpectrumOptions
from svs.models.dar.spectrum.prenet_network import Prenet
from svs.models.dar.trunk.network import Trunk, delayed


class SpectrumNetwork(nn.Module):
    """Frames go in and come out normalized by ``mean`` and ``deviation``."""

    adam_only = ("trunk.phonemes", "trunk.from_traits", "trunk.output", "prenet")
    mean: Tensor
    deviation: Tensor

    def __init__(self, options: SpectrumOptions) -> None:
        super().__init__()
        self.options = options
        self.register_buffer("mean", torch.zeros(WIDTH))
        self.register_buffer("deviation", torch.ones(WIDTH))
        self.prenet = Prenet(options, WIDTH)
        self.trunk = Trunk(options, options.prenet_units, WIDTH)

    def forward(self, encoded: tuple[Tensor, Tensor], frames: Tensor, heard: Tensor) -> Tensor:
        """Each step's frames, given the last of ``frames`` before it."""
        size = self.options.frames_per_step
        history = self.prenet(delayed(frames[:, size - 1 :: size], 1))
        return self.trunk.decode(encoded, history * heard[..., None])

    def without_feedback(self, encoded: tuple[Tensor, Tensor]) -> Tensor:
        return self.trunk.decode(encoded, encoded[0].new_zeros(1, 1, self.options.prenet_units))
