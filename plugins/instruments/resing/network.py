"""WaveRNN in torch, with a second head on its conditioning stack: the shape of the envelope."""

import torch
from torch import Tensor, nn

from cantilena_plugins.instruments.resing.vocoder import ResingOptions
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from svs.plugin.signal import COEFFICIENTS


class ResingNetwork(WaveRnn):
    compass: Tensor  # the lowest and highest pitch that it was taught, as MIDI
    typical_db: Tensor

    def __init__(self, options: ResingOptions, channels: int) -> None:
        super().__init__(options, channels, LOW_HOP)
        self.timbre = nn.Linear(options.conditioning_channels, COEFFICIENTS - 1)
        self.timbre.weight.detach().zero_()
        self.register_buffer("compass", torch.zeros(2))
        self.register_buffer("typical_db", torch.zeros(1))

    def envelope_error(self, features: Tensor, shapes: Tensor) -> Tensor:
        """The squared distance of a frame's mel-cepstrum, without its level, on average."""
        return (self.timbre(self.conditioning(features)) - shapes).square().sum(-1).mean()
