"""The torch side of a network that predicts the next sample from its past, a guide and frames."""

import abc
import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.excitation.sizes import (
    AHEAD,
    FEATURE_LIMIT,
    GUIDE_SCALE,
    LEVELS,
    LOG_SCALE_RANGE,
    PEAK,
    Sizes,
)


class Crop(NamedTuple):
    """A batch of ``frames * hop`` steps, with the context that they read."""

    samples: Tensor  # (batch, reach + steps)
    guide: Tensor  # (batch, reach + steps + AHEAD); zeros if there is none
    features: Tensor  # (batch, margins[0] + frames + margins[1], channels)


class Inputs(NamedTuple):
    departure: Tensor  # (batch, reach + steps): the samples less the guide
    guide: Tensor  # (batch, steps), scaled
    taps: Tensor  # (batch, steps, shape.taps)
    conditioning: Tensor  # (batch, frames, conditioning_channels)
    innovation: Tensor  # (batch, steps): what the linear path misses, over its scale
    log_scale: Tensor  # (batch, steps)


class Score(NamedTuple):
    loss: Tensor
    nats: Tensor  # the negative log density of a sample, on average
    state: Tensor  # (recurrent layers, batch, units)


class ConditioningStack(nn.Module):
    """Dilated convolutions of width 3 over frames (Hantrakul et al. 2019, section 3.3.2)."""

    mean: Tensor
    spread: Tensor

    def __init__(self, shape: Sizes, channels: int) -> None:
        super().__init__()
        self.dilations, self.causal = shape.dilations, shape.causal
        width = shape.conditioning_channels
        self.register_buffer("mean", torch.zeros(channels))
        self.register_buffer("spread", torch.ones(channels))
        # A constant input stands for the bias, so that no channels at all is no special case.
        self.entry = nn.Linear(channels + 1, width, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * width, width) for _ in shape.dilations)

    def forward(self, features: Tensor) -> Tensor:
        """Uses up the margins."""
        x = ((features - self.mean) / self.spread).clamp(-FEATURE_LIMIT, FEATURE_LIMIT)
        x = self.entry(functional.pad(x, (0, 1), value=1.0))
        for layer, gap in zip(self.layers, self.dilations, strict=True):
            views = x[:, : -2 * gap], x[:, gap:-gap], x[:, 2 * gap :]
            x = views[2 if self.causal else 1] + layer(torch.cat(views, -1)).tanh()
        return x.tanh()


class SampleNetwork(nn.Module, abc.ABC):
    """``sample = guide + linear path + scale * innovation``; a subclass models the innovation.

    The linear path is a filter over the taps. It and the scale are read from the conditioning
    every frame, which spares a small recurrent network from learning to multiply.
    """

    adam_only: tuple[str, ...] = ("linear_path", "conditioning.entry")

    def __init__(self, shape: Sizes, channels: int, hop: int, layers: int, units: int) -> None:
        super().__init__()
        self.shape, self.hop = shape, hop
        self.conditioning = ConditioningStack(shape, channels)
        self.initial_state = nn.Parameter(torch.zeros(layers, 1, units))
        self.linear_path = nn.Linear(shape.conditioning_channels, shape.taps + 1)
        for parameter in self.linear_path.parameters():
            parameter.detach().zero_()
            parameter.requires_grad_(shape.linear_path)

    def inputs(self, crop: Crop) -> Inputs:
        history, reach = self.shape.history, self.shape.reach
        departure, guide = crop.samples - crop.guide[:, :-AHEAD], crop.guide * GUIDE_SCALE
        past = departure[:, reach - history : -1].unfold(1, history, 1)
        around = guide[:, reach - history :].unfold(1, history + 1 + AHEAD, 1)
        taps = torch.cat([past, around], -1)
        conditioning = self.conditioning(crop.features)
        path = self.linear_path(conditioning)
        predicted = (taps.unflatten(1, (-1, self.hop)) * path[:, :, None, :-1]).sum(-1).flatten(1)
        log_scale = path[..., -1].clamp(*LOG_SCALE_RANGE).repeat_interleave(self.hop, 1)
        innovation = (departure[:, reach:] - predicted) * torch.exp(-log_scale)
        return Inputs(departure, guide[:, reach:-AHEAD], taps, conditioning, innovation, log_scale)

    def score(self, crop: Crop, state: Tensor) -> Score:
        """Teacher-forced, from ``state``: ``initial_state`` or that of the crop before."""
        inputs = self.inputs(crop)
        outputs, state = self(inputs, state)
        nats = self.surprise(outputs, inputs.innovation.detach()).mean()
        # No gradient passes through a quantizer, so the linear path has a likelihood of its own.
        linear = functional.huber_loss(
            inputs.innovation, torch.zeros_like(inputs.innovation), delta=3
        )
        log_scale = inputs.log_scale.mean()
        return Score(nats + linear + log_scale, (nats + log_scale).detach(), state)

    @abc.abstractmethod
    def forward(self, inputs: Inputs, state: Tensor) -> tuple[Tensor, Tensor]:
        """The head's outputs, (batch, steps, any), and the next state."""

    @abc.abstractmethod
    def surprise(self, outputs: Tensor, innovation: Tensor) -> Tensor:
        """(batch, steps): the negative log density of the innovation."""


def quantize(x: Tensor, levels: int = LEVELS) -> Tensor:
    return ((x + PEAK) * (levels / (2 * PEAK))).floor().clamp(0, levels - 1).long()


def cross_entropy(logits: Tensor, level: Tensor) -> Tensor:
    flat = functional.cross_entropy(logits.flatten(0, 1), level.flatten(), reduction="none")
    return flat.view_as(level)


def log_step(levels: int) -> float:
    """Turns the log probability of a level into a log density."""
    return math.log(2 * PEAK / levels)


def bell() -> Tensor:
    """Logits of a unit bell curve. From flat ones, the far levels would click for a long time."""
    centres = (torch.arange(LEVELS) + 0.5) * (2 * PEAK / LEVELS) - PEAK
    return -functional.huber_loss(centres, torch.zeros(LEVELS), reduction="none", delta=2.5)
