"""Formant tuning on high notes, as sopranos use it (Joliveau, Smith and Wolfe 2004).

Once F0 passes a vowel's first formant, the singer raises the formant with it. This rule applies
above the range in which the model has learned that from recordings.
"""

import functools

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import COEFFICIENTS, envelope_basis, midi_to_hz, warped_hz
from svs.lyrics.phonetics.inventory import SYMBOLS, TRAITS, VOWELS, traits
from svs.native.layers import Dense

_FIXED_HZ = 3000.0  # the envelope above this is not warped
_POINTS = 2 * COEFFICIENTS
_FIRST_FORMANT_HZ = np.array([
    350 + 600 * traits(phoneme)[TRAITS.index("open")] if phoneme in VOWELS else np.inf
    for phoneme in SYMBOLS
])  # fmt: skip


@functools.cache
def _grid() -> tuple[np.ndarray, Dense, Dense]:
    """Frequencies, and the maps from a mel-cepstrum to the envelope at them and back."""
    hz = warped_hz(_POINTS)
    basis = envelope_basis(hz).real
    return hz, Dense(basis.T), Dense(basis / np.square(basis).sum(axis=1, keepdims=True))


def open_vowels(
    cepstrum: np.ndarray, midi: np.ndarray, context: Context, strength: float, from_hz: float
) -> None:
    """Raises the first formant towards the pitch, in place."""
    formant = np.maximum(_FIRST_FORMANT_HZ[context.phonemes[:, 1]], from_hz)
    f0_hz = np.minimum(midi_to_hz(midi), _FIXED_HZ / 2)
    if not (at := np.flatnonzero(f0_hz > formant)).size:
        return
    hz, to_envelope, to_cepstrum = _grid()
    old = formant[at, None]
    new = old + strength * (f0_hz[at, None] - old)
    between = old + (hz - new) * (_FIXED_HZ - old) / (_FIXED_HZ - new)
    source = np.where(hz < new, hz * old / new, np.where(hz < _FIXED_HZ, between, hz))
    place = np.interp(source, hz, np.arange(_POINTS))
    below = np.minimum(place.astype(int), _POINTS - 2)
    envelope = to_envelope(cepstrum[at])
    low, high = (np.take_along_axis(envelope, below + step, 1) for step in (0, 1))
    cepstrum[at] = to_cepstrum(low + (place - below) * (high - low))
