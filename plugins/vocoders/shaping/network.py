"""The shaping network in torch. ``shaper.py`` is its counterpart.

A frame-rate network steers harmonics and a noise filter, and learns from the spectra of the sound
that they make (Engel et al. 2020; Agrawal et al. 2024).
"""

import torch
from torch import Tensor, nn

from cantilena_plugins.vocoders.shaping import frames
from cantilena_plugins.vocoders.shaping.frames import DILATIONS, LIMITS, MARGIN, TAIL_KNOTS

ROOMS = 32


class ShapingNetwork(nn.Module):
    """Each singer's room and microphone get a row of ``rooms``, which singing leaves out."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.entry = nn.Linear(frames.CHANNELS, channels)
        self.rooms = nn.Embedding(ROOMS, channels)
        self.layers = nn.ModuleList(nn.Linear(3 * channels, channels) for _ in DILATIONS)
        self.output = nn.Linear(channels, len(LIMITS))
        for parameter in (self.rooms.weight, *self.output.parameters()):
            nn.init.zeros_(parameter)

    def forward(self, described: Tensor, room: Tensor | None = None) -> Tensor:
        """Uses up the margins. A room under zero is none."""
        x = self.entry(described)
        if room is not None:
            x = x + self.rooms(room.clamp(min=0))[:, None] * (room >= 0)[:, None, None]
        for layer, gap in zip(self.layers, DILATIONS, strict=True):
            views = x[:, : -2 * gap], x[:, gap:-gap], x[:, 2 * gap :]
            x = views[1] + layer(torch.cat(views, -1)).relu()
        limits = x.new_tensor(LIMITS)
        outputs = limits * torch.tanh(self.output(x) / limits)
        unvoiced = described[:, MARGIN:-MARGIN, frames.VOICING, None] < 0
        return torch.cat([outputs[..., :TAIL_KNOTS] * unvoiced, outputs[..., TAIL_KNOTS:]], -1)
