"""How far made sound is from a recording: in level at three resolutions, and in phase.

The level's part is an energy distance (Gritsenko et al. 2020): two draws of the noise are rewarded
for differing from each other. Under a plain distance, harmonics would take the place of breath.
"""

import torch
from torch import Tensor

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.shaping.frames import UNDER_F0
from cantilena_plugins.vocoders.shaping.pool import Batch

_WINDOWS = (128, 512, 1536)
_FLOOR = 1e-9  # a bin's power, 70 dB under a vowel's: a room's noise is not worth copying
_CORNER_HZ = 700  # above this a bin counts less, as on the mel scale
_PHASE_WINDOW, _PHASE_TOP_HZ, _PHASE_WEIGHT = 512, 3000, 0.3


def spectral_loss(draws: Tensor, batch: Batch) -> Tensor:
    """``draws`` is (2, batch, samples), with its pulses at the moments of the recorded ones."""
    loss = draws.new_zeros(())
    for size in _WINDOWS:
        ours, theirs = _spectra(draws, size), _spectra(batch.sound, size)
        hz = torch.fft.rfftfreq(size, 1 / LOW_RATE, device=draws.device)
        middles = (torch.arange(theirs.shape[1]) + 1) * (size // 2) // LOW_HOP
        voice = (hz > UNDER_F0 * batch.f0_hz[:, middles, None]) & (hz < batch.top_hz[:, None, None])
        weight = voice / (hz + _CORNER_HZ)
        made, wanted = (_log_size(x) for x in (ours, theirs))
        error = (made - wanted).abs().mean(0) - (made[0] - made[1]).abs() / 2
        loss = loss + (error * weight).sum() / weight.sum() / len(_WINDOWS)
    return loss


def phase_loss(harmonics: Tensor, recorded: Tensor) -> Tensor:
    """Both are (batch, samples). Louder bins count more."""
    bins = int(_PHASE_TOP_HZ / LOW_RATE * _PHASE_WINDOW)
    ours, theirs = (_spectra(x, _PHASE_WINDOW)[..., :bins] for x in (harmonics, recorded))
    made, wanted = _log_size(ours), _log_size(theirs)
    agreement, loud = (ours * theirs.conj()).real * (-made - wanted).exp(), (wanted / 2).exp()
    return _PHASE_WEIGHT * ((1 - agreement) * loud).sum() / loud.sum()


def _spectra(sound: Tensor, size: int) -> Tensor:
    window = torch.hann_window(size, device=sound.device)
    return torch.fft.rfft(sound.unfold(-1, size, size // 2) * (window / window.norm()))


def _log_size(spectra: Tensor) -> Tensor:
    return (spectra.real.square() + spectra.imag.square() + _FLOOR).log() / 2
