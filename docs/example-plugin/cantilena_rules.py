"""A plugin for each stage before the vocoder. They follow simple rules, and learn nothing."""

import numpy as np
import pydantic

from svs.plugin import (
    SYMBOLS,
    Context,
    F0Model,
    Options,
    Pitch,
    Postprocess,
    Slots,
    Spectrum,
    SpectrumModel,
    TimingModel,
    envelope_basis,
)

FORMANTS_HZ = {"a": (750, 1200), "ɑ": (750, 1200), "e": (500, 1900), "i": (300, 2300)}
OTHER_FORMANTS_HZ = (350, 1200)


class EvenTiming(TimingModel):
    """Every consonant lasts 60 ms, and every vowel starts on its beat."""

    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        return np.full(len(slots.phonemes), 0.06), np.zeros(len(slots.phonemes))


class ScoopOptions(Options):
    semitones: float = pydantic.Field(2.0, ge=0, le=12)


class Scoop(F0Model):
    """Every note is approached from below."""

    Options = ScoopOptions

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        below = self.options.semitones * np.exp(-np.maximum(context.since_note_start_s, 0) / 0.1)
        return Pitch(context.glide_midi - below, context.voiceable)


class Snap(Postprocess):
    """F0 is rounded to the nearest semitone."""

    def apply(self, pitch: Pitch, context: Context) -> Pitch:
        return Pitch(np.round(pitch.midi), pitch.voiced)


class TwoFormants(SpectrumModel):
    """Two formants for each vowel, and weak noise for the consonants."""

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        hz = np.linspace(0, 24_000, 1000)
        used, rows = np.unique(context.phonemes[:, 1], return_inverse=True)
        formants = np.array([FORMANTS_HZ.get(SYMBOLS[at], OTHER_FORMANTS_HZ) for at in used])
        gains = 0.4 * (1 / (1 + np.square((hz - formants[:, :, None]) / 150))).sum(axis=1)
        mel_cepstrum = np.linalg.lstsq(envelope_basis(hz).real.T, np.log(gains).T)[0].T[rows]
        # Coefficient 0 is the level, in nepers.
        mel_cepstrum[:, 0] -= np.select([context.nucleus, context.sung], [0, 2], 10)
        return Spectrum(mel_cepstrum, np.full((len(context), 5), -20.0))
