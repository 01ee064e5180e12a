"""The shaping network's sound, made so that gradients can pass through it."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE, hann
from cantilena_plugins.vocoders.shaping import frames
from cantilena_plugins.vocoders.shaping.frames import KNOTS, LOW
from cantilena_plugins.vocoders.shaping.pool import Batch
from svs.plugin import RATE, envelope_basis
from svs.plugin.signal import ALPHA, BAND_HZ, warp

_POINTS = 320  # at which the harmonics' envelope is read
_TABLE = 1024  # samples in a cycle
_FFT = 4 * LOW_HOP
_TOP_HZ = 11_500


class Synthesis(nn.Module):
    """At 24 kHz, and with white noise in place of the sample-level network's."""

    to_tail: Tensor
    to_noise: Tensor
    to_breath: Tensor
    on_grid: Tensor
    on_bins: Tensor
    high_pass: Tensor
    window: Tensor

    def __init__(self) -> None:
        super().__init__()
        maps, self._top = frames.maps(), float(warp(np.array(np.pi / 2)))
        grid = np.exp(-1j * np.outer(np.arange(len(maps.read)), np.linspace(0, self._top, _POINTS)))
        hz = np.fft.rfftfreq(_FFT, 1 / LOW_RATE)
        bins, high_pass = envelope_basis(hz), frames.log_high_pass(hz)
        for name, values in {
            "to_tail": maps.tail,
            "to_noise": maps.noise,
            "to_breath": maps.breath,
            "on_grid": np.hstack([grid.real, grid.imag]),
            "on_bins": np.hstack([bins.real, bins.imag]),
            "high_pass": np.hstack([high_pass.real, high_pass.imag]),
            "window": hann(2 * LOW_HOP),
        }.items():
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32), persistent=False)

    def harmonics(self, batch: Batch, outputs: Tensor) -> Tensor:
        """One cycle for each frame, read at the phase and cross-faded into the next."""
        count = int(np.clip(_TOP_HZ / batch.f0_hz.min().item(), LOW, _TABLE // 5))
        hz = batch.f0_hz[..., None] * torch.arange(1, count + 1, device=outputs.device)
        omega = (2 * torch.pi / RATE * hz).clamp(max=torch.pi / 2)
        warped = 2 * torch.atan((1 + ALPHA) / (1 - ALPHA) * torch.tan(omega / 2))
        place = warped * ((_POINTS - 1) / self._top)
        envelope = (batch.mel_cepstrum + outputs[..., :KNOTS] @ self.to_tail) @ self.on_grid
        log_gain, phase = (
            _between(part, place) + functional.pad(own, (0, count - LOW))
            for part, own in zip(
                envelope.chunk(2, -1), outputs[..., KNOTS:].chunk(2, -1), strict=True
            )
        )
        noise_db = _between(
            functional.pad(batch.aperiodicity_db, (1, 0), value=-60), hz / BAND_HZ[0]
        )
        share = (1 - torch.exp(noise_db * (np.log(10) / 10))).clamp(min=0) * (hz < _TOP_HZ)
        size = torch.sqrt(batch.f0_hz[..., None] / RATE * share) * batch.tail[..., None].exp()
        size = size * log_gain.exp()
        spectra = torch.complex(size * phase.cos(), size * phase.sin())
        cycles = torch.fft.irfft(functional.pad(spectra, (1, 0)), _TABLE, norm="forward")
        ramp = torch.arange(LOW_HOP, device=outputs.device) / LOW_HOP
        turns = batch.turns[:, :-1, None] + batch.turns.diff()[..., None] * ramp
        both = torch.cat([functional.pad(turns, pad) for pad in ((0, 0, 0, 1), (0, 0, 1, 0))], -1)
        leaving, coming = _between(cycles, both % 1 * _TABLE, wraps=True).chunk(2, -1)
        return torch.lerp(leaving[:, :-1], coming[:, 1:], ramp).flatten(1)

    def noise(self, batch: Batch, outputs: Tensor) -> Tensor:
        """Two draws of it: (2, batch, samples)."""
        size, count = batch.f0_hz.shape
        breath = functional.pad(batch.aperiodicity_db, (0, 1), value=1.0) @ self.to_breath
        cepstrum = batch.mel_cepstrum + batch.voiced[..., None] * breath
        cepstrum = cepstrum + outputs[..., :KNOTS] @ self.to_noise
        log_gain, phase = (cepstrum @ self.on_bins + self.high_pass).chunk(2, -1)
        gain = log_gain.exp()
        # Half the band has half the power.
        source = torch.randn(2, size, (count + 1) * LOW_HOP, device=outputs.device) * 0.5**0.5
        spectra = torch.fft.rfft(source.unfold(-1, 2 * LOW_HOP, LOW_HOP) * self.window, _FFT)
        grains = torch.fft.irfft(spectra * torch.complex(gain * phase.cos(), gain * phase.sin()))
        parts = grains.unflatten(-1, (-1, LOW_HOP)).unbind(3)
        late = [functional.pad(part, (0, 0, at, 3 - at)) for at, part in enumerate(parts)]
        return torch.stack(late).sum(0)[:, :, 1:count].flatten(2)


def _between(rows: Tensor, place: Tensor, *, wraps: bool = False) -> Tensor:
    """Linear interpolation along the last axis."""
    size = rows.shape[-1]
    place = place if wraps else place.clamp(max=size - 1.001)
    below = place.long()
    low, high = rows.gather(-1, torch.cat([below, below + 1], -1) % size).chunk(2, -1)
    return torch.lerp(low, high, place - below)
