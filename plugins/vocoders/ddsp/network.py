"""The frame network and the differentiable synthesizer in torch. ``vocoder.py`` mirrors both."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.ddsp import controls
from cantilena_plugins.vocoders.ddsp.controls import (
    DECAY_KNOTS,
    DILATIONS,
    KNOTS,
    LIMITS,
    LOW_HARMONICS,
    MARGIN,
)
from cantilena_plugins.vocoders.ddsp.dataset import RECORDING_CONDITIONS, Batch
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE, hann
from svs.plugin import RATE, envelope_basis
from svs.plugin.signal import ALPHA, BAND_HZ, warp


class FrameNetwork(nn.Module):
    """Dilated convolutions from frame features to synthesis controls.

    ``rooms`` is an embedding of the recording conditions. It absorbs the effect of each singer's
    room and microphone in training, and is not used in synthesis.
    """

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.entry = nn.Linear(controls.CHANNELS, channels)
        self.rooms = nn.Embedding(RECORDING_CONDITIONS, channels)
        self.layers = nn.ModuleList(nn.Linear(3 * channels, channels) for _ in DILATIONS)
        self.output = nn.Linear(channels, len(LIMITS))
        for parameter in (self.rooms.weight, *self.output.parameters()):
            nn.init.zeros_(parameter)

    def forward(self, features: Tensor, condition: Tensor | None = None) -> Tensor:
        """The output is shorter by the margins. A negative ``condition`` adds no embedding."""
        x = self.entry(features)
        if condition is not None:
            x = x + self.rooms(condition.clamp(min=0))[:, None] * (condition >= 0)[:, None, None]
        for layer, gap in zip(self.layers, DILATIONS, strict=True):
            views = x[:, : -2 * gap], x[:, gap:-gap], x[:, 2 * gap :]
            x = views[1] + layer(torch.cat(views, -1)).relu()
        limits = x.new_tensor(LIMITS)
        outputs = limits * torch.tanh(self.output(x) / limits)
        unvoiced = features[:, MARGIN:-MARGIN, controls.VOICING, None] < 0
        return torch.cat([outputs[..., :DECAY_KNOTS] * unvoiced, outputs[..., DECAY_KNOTS:]], -1)


_POINTS = 320  # at which the harmonics' envelope is evaluated
_TABLE = 1024  # samples in a wavetable
_FFT = 4 * LOW_HOP
_TOP_HZ = 11_500


class DifferentiableSynthesizer(nn.Module):
    """Harmonics plus filtered white noise, at 24 kHz."""

    to_decay: Tensor
    to_noise: Tensor
    to_aperiodic: Tensor
    on_grid: Tensor
    on_bins: Tensor
    high_pass: Tensor
    window: Tensor

    def __init__(self) -> None:
        super().__init__()
        projections, self._top = controls.projections(), float(warp(np.array(np.pi / 2)))
        grid = np.exp(
            -1j * np.outer(np.arange(len(projections.bands)), np.linspace(0, self._top, _POINTS))
        )
        hz = np.fft.rfftfreq(_FFT, 1 / LOW_RATE)
        bins, high_pass = envelope_basis(hz), controls.log_high_pass(hz)
        for name, values in {
            "to_decay": projections.decay,
            "to_noise": projections.noise,
            "to_aperiodic": projections.aperiodic,
            "on_grid": np.hstack([grid.real, grid.imag]),
            "on_bins": np.hstack([bins.real, bins.imag]),
            "high_pass": np.hstack([high_pass.real, high_pass.imag]),
            "window": hann(2 * LOW_HOP),
        }.items():
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32), persistent=False)

    def harmonics(self, batch: Batch, outputs: Tensor) -> Tensor:
        """Wavetable synthesis with one table per frame, cross-faded into the next."""
        count = int(np.clip(_TOP_HZ / batch.f0_hz.min().item(), LOW_HARMONICS, _TABLE // 5))
        hz = batch.f0_hz[..., None] * torch.arange(1, count + 1, device=outputs.device)
        omega = (2 * torch.pi / RATE * hz).clamp(max=torch.pi / 2)
        warped = 2 * torch.atan((1 + ALPHA) / (1 - ALPHA) * torch.tan(omega / 2))
        position = warped * ((_POINTS - 1) / self._top)
        envelope = (batch.mel_cepstrum + outputs[..., :KNOTS] @ self.to_decay) @ self.on_grid
        log_gain, phase = (
            interpolate(part, position) + functional.pad(offset, (0, count - LOW_HARMONICS))
            for part, offset in zip(
                envelope.chunk(2, -1), outputs[..., KNOTS:].chunk(2, -1), strict=True
            )
        )
        noise_db = interpolate(
            functional.pad(batch.aperiodicity_db, (1, 0), value=-60), hz / BAND_HZ[0]
        )
        share = (1 - torch.exp(noise_db * (np.log(10) / 10))).clamp(min=0) * (hz < _TOP_HZ)
        amplitude = torch.sqrt(batch.f0_hz[..., None] / RATE * share) * batch.decay[..., None].exp()
        amplitude = amplitude * log_gain.exp()
        spectra = torch.complex(amplitude * phase.cos(), amplitude * phase.sin())
        tables = torch.fft.irfft(functional.pad(spectra, (1, 0)), _TABLE, norm="forward")
        ramp = torch.arange(LOW_HOP, device=outputs.device) / LOW_HOP
        cycles = batch.cycles[:, :-1, None] + batch.cycles.diff()[..., None] * ramp
        paired = torch.cat(
            [functional.pad(cycles, pad) for pad in ((0, 0, 0, 1), (0, 0, 1, 0))], -1
        )
        outgoing, incoming = interpolate(tables, paired % 1 * _TABLE, wraps=True).chunk(2, -1)
        return torch.lerp(outgoing[:, :-1], incoming[:, 1:], ramp).flatten(1)

    def noise(self, batch: Batch, outputs: Tensor) -> Tensor:
        """Two independent realizations, for the energy distance: (2, batch, samples)."""
        rows, count = batch.f0_hz.shape
        aperiodic = functional.pad(batch.aperiodicity_db, (0, 1), value=1.0) @ self.to_aperiodic
        cepstrum = batch.mel_cepstrum + batch.voiced[..., None] * aperiodic
        cepstrum = cepstrum + outputs[..., :KNOTS] @ self.to_noise
        log_gain, phase = (cepstrum @ self.on_bins + self.high_pass).chunk(2, -1)
        gain = log_gain.exp()
        # At 24 kHz the same spectral density has half the power.
        source = torch.randn(2, rows, (count + 1) * LOW_HOP, device=outputs.device) * 0.5**0.5
        spectra = torch.fft.rfft(source.unfold(-1, 2 * LOW_HOP, LOW_HOP) * self.window, _FFT)
        grains = torch.fft.irfft(spectra * torch.complex(gain * phase.cos(), gain * phase.sin()))
        parts = grains.unflatten(-1, (-1, LOW_HOP)).unbind(3)
        delayed = [functional.pad(part, (0, 0, at, 3 - at)) for at, part in enumerate(parts)]
        return torch.stack(delayed).sum(0)[:, :, 1:count].flatten(2)


def interpolate(rows: Tensor, position: Tensor, *, wraps: bool = False) -> Tensor:
    """Linear interpolation along the last axis."""
    size = rows.shape[-1]
    position = position if wraps else position.clamp(max=size - 1.001)
    below = position.long()
    low, high = rows.gather(-1, torch.cat([below, below + 1], -1) % size).chunk(2, -1)
    return torch.lerp(low, high, position - below)
