"""The torch base of a network that predicts a sample from its past, a guide and frame features."""

import abc
import math
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.autoregressive.options import (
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
    residual: Tensor  # (batch, reach + steps): the samples minus the guide
    guide: Tensor  # (batch, steps), scaled
    taps: Tensor  # (batch, steps, sizes.taps)
    conditioning: Tensor  # (batch, frames, conditioning_channels)
    innovation: Tensor  # (batch, steps): the linear path's error, divided by the scale
    log_scale: Tensor  # (batch, steps)


class Losses(NamedTuple):
    loss: Tensor
    nll: Tensor  # the mean negative log-likelihood of a sample, in nats
    state: Tensor  # (recurrent layers, batch, units)


class ConditioningStack(nn.Module):
    """Dilated convolutions of width 3 over frames (Hantrakul et al. 2019, section 3.3.2)."""

    mean: Tensor
    spread: Tensor

    def __init__(self, sizes: Sizes, channels: int) -> None:
        super().__init__()
        self.dilations, self.causal = sizes.dilations, sizes.causal
        width = sizes.conditioning_channels
        self.register_buffer("mean", torch.zeros(channels))
        self.register_buffer("spread", torch.ones(channels))
        # The bias is a constant input, so that zero feature channels need no special case.
        self.entry = nn.Linear(channels + 1, width, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * width, width) for _ in sizes.dilations)

    def forward(self, features: Tensor) -> Tensor:
        """The convolutions are unpadded, so the output is shorter by the margins."""
        x = ((features - self.mean) / self.spread).clamp(-FEATURE_LIMIT, FEATURE_LIMIT)
        x = self.entry(functional.pad(x, (0, 1), value=1.0))
        for layer, gap in zip(self.layers, self.dilations, strict=True):
            views = x[:, : -2 * gap], x[:, gap:-gap], x[:, 2 * gap :]
            x = views[2 if self.causal else 1] + layer(torch.cat(views, -1)).tanh()
        return x.tanh()


class SampleNetwork(nn.Module, abc.ABC):
    """``sample = guide + linear path + scale * innovation``; a subclass models the innovation.

    The linear path is linear prediction from the taps, as in LPCNet. Its coefficients and the scale
    are computed from the conditioning once per frame, so that a small recurrent network need not
    learn these products.
    """

    adam_only: tuple[str, ...] = ("linear_path", "conditioning.entry")

    def __init__(self, sizes: Sizes, channels: int, hop: int, layers: int, units: int) -> None:
        super().__init__()
        self.sizes, self.hop = sizes, hop
        self.conditioning = ConditioningStack(sizes, channels)
        self.initial_state = nn.Parameter(torch.zeros(layers, 1, units))
        self.linear_path = nn.Linear(sizes.conditioning_channels, sizes.taps + 1)
        for parameter in self.linear_path.parameters():
            parameter.detach().zero_()
            parameter.requires_grad_(sizes.linear_path)

    def share_parameters_with(self, module: Any) -> None:
        """Register them in ``module`` too, under the same names and in the same order."""
        module.adam_only += self.adam_only
        for name, parameter in self.named_parameters(recurse=False):
            module.register_parameter(name, parameter)
        for name, child in self.named_children():
            module.add_module(name, child)

    def inputs(self, crop: Crop) -> Inputs:
        history, reach = self.sizes.history, self.sizes.reach
        residual, guide = crop.samples - crop.guide[:, :-AHEAD], crop.guide * GUIDE_SCALE
        past = residual[:, reach - history : -1].unfold(1, history, 1)
        around = guide[:, reach - history :].unfold(1, history + 1 + AHEAD, 1)
        taps = torch.cat([past, around], -1)
        conditioning = self.conditioning(crop.features)
        path = self.linear_path(conditioning)
        predicted = (taps.unflatten(1, (-1, self.hop)) * path[:, :, None, :-1]).sum(-1).flatten(1)
        log_scale = path[..., -1].clamp(*LOG_SCALE_RANGE).repeat_interleave(self.hop, 1)
        innovation = (residual[:, reach:] - predicted) * torch.exp(-log_scale)
        return Inputs(residual, guide[:, reach:-AHEAD], taps, conditioning, innovation, log_scale)

    def teacher_forced(self, crop: Crop, state: Tensor) -> Losses:
        """The losses of a crop. ``state`` is ``initial_state``, or the previous crop's last."""
        inputs = self.inputs(crop)
        outputs, state = self(inputs, state)
        nll = self.innovation_nll(outputs, inputs.innovation.detach()).mean()
        # No gradient passes through the quantizer, so the linear path has its own loss.
        linear = functional.huber_loss(
            inputs.innovation, torch.zeros_like(inputs.innovation), delta=3
        )
        log_scale = inputs.log_scale.mean()
        return Losses(nll + linear + log_scale, (nll + log_scale).detach(), state)

    @abc.abstractmethod
    def forward(self, inputs: Inputs, state: Tensor) -> tuple[Tensor, Tensor]:
        """The head's outputs, (batch, steps, any), and the next state."""

    @abc.abstractmethod
    def innovation_nll(self, outputs: Tensor, innovation: Tensor) -> Tensor:
        """(batch, steps): the negative log-likelihood of the innovation, as a density."""


def quantize(x: Tensor, levels: int = LEVELS) -> Tensor:
    return ((x + PEAK) * (levels / (2 * PEAK))).floor().clamp(0, levels - 1).long()


def cross_entropy(logits: Tensor, level: Tensor) -> Tensor:
    flat = functional.cross_entropy(logits.flatten(0, 1), level.flatten(), reduction="none")
    return flat.view_as(level)


def log_step(levels: int) -> float:
    """The log of the quantization step, which converts a level's NLL to that of a density."""
    return math.log(2 * PEAK / levels)


def initial_logits() -> Tensor:
    """Logits of about a unit Gaussian. Uniform ones would give clicks for much of the training."""
    centres = (torch.arange(LEVELS) + 0.5) * (2 * PEAK / LEVELS) - PEAK
    return -functional.huber_loss(centres, torch.zeros(LEVELS), reduction="none", delta=2.5)
