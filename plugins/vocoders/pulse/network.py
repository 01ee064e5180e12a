"""The pulse network and its loss, in torch. ``vocoder.py`` mirrors the network."""

import math
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.ddsp.closures import typical_phases
from cantilena_plugins.vocoders.ddsp.network import interpolate
from cantilena_plugins.vocoders.pulse import controls
from cantilena_plugins.vocoders.pulse.analysis import SHIFTS
from cantilena_plugins.vocoders.pulse.controls import (
    DILATIONS,
    GAIN_LIMIT,
    HARMONICS,
    SPEAKER_UNITS,
    SPEAKERS,
)

_DROPOUT = 0.1
_ADVANCE_WEIGHT, _ANCHOR_WEIGHT, _GAIN_WEIGHT = 10.0, 0.3, 20.0
_FIRST_ANCHORED = 4  # the harmonics from this one up are near zero phase at the glottal closure


class Outputs(NamedTuple):
    """(batch, steps, ...)."""

    hidden: Tensor
    phasors: Tensor  # von Mises distributions: the angle is the mean, the length the concentration
    gains: Tensor


class PulseNetwork(nn.Module):
    """Dilated convolutions over steps, which a speaker embedding modulates (FiLM).

    The zero embedding is the average speaker.
    """

    polarities: Tensor

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.entry = nn.Linear(controls.CHANNELS, channels)
        self.speakers = nn.Embedding(SPEAKERS, SPEAKER_UNITS)
        self.modulation = nn.Linear(SPEAKER_UNITS, 2 * len(DILATIONS) * channels, bias=False)
        self.layers = nn.ModuleList(nn.Linear(3 * channels, channels) for _ in DILATIONS)
        self.output = nn.Linear(channels, controls.OUTPUTS)
        self.register_buffer("polarities", torch.ones(SPEAKERS))
        for parameter in (self.speakers.weight, *self.output.parameters()):
            nn.init.zeros_(parameter)
        typical = torch.tensor(typical_phases(HARMONICS))
        self.output.bias.detach()[: 2 * HARMONICS] = torch.cat([typical.cos(), typical.sin()])

    def forward(self, features: Tensor, f0_hz: Tensor, speaker: Tensor) -> Outputs:
        """``features`` has the margins. ``speaker`` is (batch,), and negative for the average."""
        embedding = self.speakers(speaker.clamp(min=0)) * (speaker >= 0)[:, None]
        films = self.modulation(embedding)[:, None].chunk(2 * len(DILATIONS), -1)
        x = self.entry(features)
        for at, (layer, gap) in enumerate(zip(self.layers, DILATIONS, strict=True)):
            views = x[:, : -2 * gap], x[:, gap:-gap], x[:, 2 * gap :]
            change = layer(torch.cat(views, -1)) * (1 + films[2 * at]) + films[2 * at + 1]
            x = views[1] + functional.dropout(change.relu(), _DROPOUT, self.training)
        real, imaginary, gains, curve = self.output(x).tensor_split(controls.SPLITS, -1)
        knots = controls.phase_knots(f0_hz.flatten().cpu().numpy())
        turn = interpolate(curve, x.new_tensor(knots).view_as(real))
        return Outputs(
            x,
            torch.complex(real, imaginary) * torch.complex(turn.cos(), turn.sin()),
            GAIN_LIMIT * torch.tanh(gains / GAIN_LIMIT),
        )


def shift_scores(phasors: Tensor, batch: Any) -> Tensor:
    """(batch, steps, SHIFTS): the log-likelihood of each position of the pulse, less a constant."""
    cross = phasors * torch.polar((batch.shares > 0).float(), -batch.phases)
    return torch.fft.irfft(functional.pad(cross, (1, 0)), SHIFTS, norm="forward") / 2


def pulse_loss(outputs: Outputs, batch: Any) -> Tensor:
    """``batch`` is ``Steps`` of tensors, whose targets have no margins.

    Where a recorded pulse lies in its cycle is unknown, so the phases' likelihood is marginalized
    over that shift. The predicted pulse could then drift, which would change the pitch. Two terms
    prevent that: its phases advance as the recorded ones do, and its closure is held at phase zero.
    """
    phasors, measured = outputs.phasors, (batch.shares > 0).float()
    length = (phasors.real.square() + phasors.imag.square() + 1e-6).sqrt()
    normalizer = ((torch.special.i0e(length).log() + length) * measured).sum(-1)
    nll = normalizer - shift_scores(phasors, batch).logsumexp(-1) + math.log(SHIFTS)

    units = phasors / (length.square() + 0.05).sqrt()
    recorded = torch.polar(measured[:, 1:], -batch.phases.diff(dim=1))
    agreement = (units[:, 1:] * units[:, :-1].conj() * recorded).real
    advance = ((1 - agreement) * batch.shares[:, 1:]).sum(-1) * batch.weight[:, :-1]
    upper = measured[..., _FIRST_ANCHORED - 1 :]
    anchor = ((1 - units.real[..., _FIRST_ANCHORED - 1 :]) * upper).sum(-1) / (upper.sum(-1) + 1)

    gain = functional.huber_loss(outputs.gains, batch.gains, reduction="none", delta=0.2)
    total = (
        nll
        + _ADVANCE_WEIGHT * functional.pad(advance, (1, 0))
        + _ANCHOR_WEIGHT * anchor
        + _GAIN_WEIGHT * (gain * batch.shares).sum(-1)
    )
    return (total * batch.weight).sum() / (batch.weight.sum() + 1e-6)
