"""The training losses: a multi-resolution STFT distance, and a phase distance.

The STFT distance is a spectral energy distance (Gritsenko et al. 2020): its repulsive term rewards
two realizations of the noise for differing. Without that term the network removes the noise.
"""

import torch
from torch import Tensor

from cantilena_plugins.vocoders.ddsp.controls import UNDER_F0
from cantilena_plugins.vocoders.ddsp.dataset import Batch
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE

_WINDOWS = (128, 512, 1536)
_FLOOR = 1e-9  # on a bin's power, 70 dB under a vowel's, so that room noise is not learned
_CORNER_HZ = 700  # bins above this get less weight, as on the mel scale
_PHASE_WINDOW, _PHASE_TOP_HZ, _PHASE_WEIGHT = 512, 3000, 0.3


def spectral_loss(generated: Tensor, batch: Batch) -> Tensor:
    """``generated`` is (2, batch, samples), with its pulses aligned to the recording's."""
    loss = generated.new_zeros(())
    for size in _WINDOWS:
        ours, theirs = _spectra(generated, size), _spectra(batch.sound, size)
        hz = torch.fft.rfftfreq(size, 1 / LOW_RATE, device=generated.device)
        middles = (torch.arange(theirs.shape[1]) + 1) * (size // 2) // LOW_HOP
        voice = (hz > UNDER_F0 * batch.f0_hz[:, middles, None]) & (hz < batch.top_hz[:, None, None])
        weight = voice / (hz + _CORNER_HZ)
        made, wanted = (_log_magnitude(x) for x in (ours, theirs))
        error = (made - wanted).abs().mean(0) - (made[0] - made[1]).abs() / 2
        loss = loss + (error * weight).sum() / weight.sum() / len(_WINDOWS)
    return loss


def phase_loss(harmonics: Tensor, recorded: Tensor) -> Tensor:
    """A cosine distance of phases, weighted by magnitude. Both inputs are (batch, samples)."""
    bins = int(_PHASE_TOP_HZ / LOW_RATE * _PHASE_WINDOW)
    ours, theirs = (_spectra(x, _PHASE_WINDOW)[..., :bins] for x in (harmonics, recorded))
    made, wanted = _log_magnitude(ours), _log_magnitude(theirs)
    agreement, loud = (ours * theirs.conj()).real * (-made - wanted).exp(), (wanted / 2).exp()
    return _PHASE_WEIGHT * ((1 - agreement) * loud).sum() / loud.sum()


def _spectra(sound: Tensor, size: int) -> Tensor:
    window = torch.hann_window(size, device=sound.device)
    return torch.fft.rfft(sound.unfold(-1, size, size // 2) * (window / window.norm()))


def _log_magnitude(spectra: Tensor) -> Tensor:
    return (spectra.real.square() + spectra.imag.square() + _FLOOR).log() / 2
