"""How well each step of a recording fits a phoneme, before anything is learned of the singer."""

from collections.abc import Callable

import numpy as np

from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.sounds import Sounds, kind_of
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import MANNER, PAUSES, SILENCE, VOWELS

Fit = Callable[[str], np.ndarray]
"""For each step, 0 if it fits the phoneme as well as any other, and less if worse."""

# Prices for each step, in the units of `Sounds.fit`.
_WORST, _CLOSURE = 2.0, 0.25
_OTHER_OF_ITS_KIND = 0.15  # a label that is another vowel, say, than the score's


def heard_fit(cues: Cues) -> Fit:
    """By the broad classes of phonetics."""
    kinds = {kind_of(phoneme): phoneme for phoneme in sorted((*VOWELS, *MANNER, *PAUSES))}
    fits = {kind: Sounds().fit(phoneme, cues, slice(None)) for kind, phoneme in kinds.items()}
    best = np.max(list(fits.values()), axis=0)
    fits["pause"] = np.where(cues.voiced & ~cues.singing, best, fits["pause"])
    for kind in ("stop", "voiced stop"):  # a closure is a silence
        fits[kind] = np.maximum(fits[kind], fits["pause"] - _CLOSURE)
    fits = {kind: np.maximum(fit - best, -_WORST) for kind, fit in fits.items()}
    return lambda phoneme: fits[kind_of(phoneme)]


def labelled_fit(labels: Labels, steps: int) -> Fit:
    phonemes = (SILENCE, *labels.phonemes, SILENCE)
    at = np.searchsorted(labels.bounds, (np.arange(steps) + 0.5) * STEP_S)

    def price(wanted: str, found: str) -> float:
        if wanted == found:
            return 0
        return _OTHER_OF_ITS_KIND if kind_of(wanted) == kind_of(found) else _WORST

    return lambda wanted: -np.array([price(wanted, found) for found in phonemes])[at]
