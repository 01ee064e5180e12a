"""How much a model's output moves, beside the singer's. MCD and RMSE reward standing still.

These are the global variance (Toda and Tokuda 2007) and the modulation spectrum (Takamichi et al.
2016), for one recording.
"""

import itertools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi

_COEFFICIENTS = slice(1, 41)
_WINDOW = 128  # frames
_BANDS_HZ = (1.5, 3, 7, 13, 25, 50)
_WIDEST = 3.0  # semitones from the notes; anything further is an error of the pitch tracker


def movement(made: Acoustics, natural: Acoustics, context: Context) -> dict[str, float]:
    """Each is 0 for the singer, and NaN where too little is sung."""
    sung = np.flatnonzero(context.sung & natural.voiced)
    variance = spectrum = pitch = np.nan
    if len(sung) >= _WINDOW:
        cepstra = [each.mel_cepstrum[:, _COEFFICIENTS] for each in (made, natural)]
        ours, theirs = (_db(each[sung].var(axis=0)) for each in cepstra)
        variance = np.mean(ours - theirs)
        spectrum = _distance_db(*(each[sung[0] : sung[-1] + 1] for each in cepstra))
        pitch = _distance_db(*(_offsets(each, context, sung) for each in (made, natural)))
    return {
        "spectrum_variance_db": float(variance),
        "spectrum_modulation_db": float(spectrum),
        "f0_modulation_db": float(pitch),
    }


def _offsets(acoustics: Acoustics, context: Context, sung: np.ndarray) -> np.ndarray:
    offset = np.clip(hz_to_midi(acoustics.f0_hz) - context.glide_midi, -_WIDEST, _WIDEST)
    return np.interp(np.arange(sung[0], sung[-1] + 1), sung, offset[sung])[:, None]


def _distance_db(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.abs(_modulation_db(ours) - _modulation_db(theirs)).mean())


def _modulation_db(tracks: np.ndarray) -> np.ndarray:
    """(frames, tracks) -> (bands, tracks)."""
    cut = sliding_window_view(tracks, _WINDOW, axis=0)[:: _WINDOW // 2]
    spectra = np.fft.rfft((cut - cut.mean(axis=2, keepdims=True)) * np.hanning(_WINDOW))
    power = np.square(np.abs(spectra)).mean(axis=0)
    edges = np.searchsorted(np.fft.rfftfreq(_WINDOW, FRAME_S), _BANDS_HZ)
    return _db(
        np.array([power[:, low:high].sum(axis=1) for low, high in itertools.pairwise(edges)])
    )


def _db(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + 1e-12)
