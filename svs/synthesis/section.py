"""A section: several people sing one phrase, each a little differently.

The spreads are standard deviations of one singer about the section, as
benchmarks/choir_spreads.py measures them in a real choir.
"""

from dataclasses import dataclass, replace

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S
from svs.dsp.loudness import DB
from svs.dsp.smoothing import moving_average
from svs.synthesis.expression import Expression
from svs.voice.stages import Pitch, Spectrum

_TUNING, _NOTE_TUNING = 0.05, 0.147  # semitones: over a song, and from note to note
_CHANGE_S = 0.037  # of the moment at which the pitch moves
# A fifth of what was measured: consonants that come apart blur the words.
_CONSONANT_S = 0.006
MEAN_DELAY_S = 2 * _CONSONANT_S
_VIBRATO_HZ, _VIBRATO_WIDTH = 0.19, 0.2  # the second is a share, and is not measured
_FORMANTS = 0.32  # semitones
_TONE_DB, _TONE_COEFFICIENTS = 2.4, slice(2, 12)


@dataclass(frozen=True, slots=True)
class Chorister:
    """How one member differs throughout a song."""

    detune: float
    formant_shift: float
    vibrato_hz: float
    vibrato_share: float
    tone: np.ndarray  # added to the mel-cepstrum

    def own(self, expression: Expression, *, own_rate: bool) -> Expression:
        """A model that draws its vibrato needs no ``own_rate``: each take has one."""
        return expression.model_copy(
            update={
                "formant_shift": (expression.formant_shift or 0) + self.formant_shift,
                "vibrato_hz": max(expression.vibrato_hz + own_rate * self.vibrato_hz, 0.5),
                "vibrato_cents": expression.vibrato_cents * self.vibrato_share,
            }
        )

    def pitch(self, pitch: Pitch, context: Context, rng: np.random.Generator) -> Pitch:
        """Early or late to each note, and a little off it."""
        notes, frames = context.note[-1] + 1, np.arange(len(context))
        late, off = np.clip(rng.standard_normal((2, notes)), -2, 2)
        moves = np.flatnonzero(np.diff(context.note, prepend=-1))
        # A quick note has less room: nobody is a quarter of a note behind.
        lengths = np.diff(moves, append=len(frames))
        most = np.minimum(lengths, np.roll(lengths, 1)) / 4
        lags = np.clip(late[context.note[moves]] * _CHANGE_S / FRAME_S, -most, most)
        midi = pitch.midi + self.detune + moving_average(_NOTE_TUNING * off[context.note], 10)
        return Pitch(np.interp(frames - np.interp(frames, moves, lags), frames, midi), pitch.voiced)

    def spectrum(self, spectrum: Spectrum) -> Spectrum:
        cepstrum = spectrum.mel_cepstrum.copy()
        cepstrum[:, _TONE_COEFFICIENTS] += self.tone
        return replace(spectrum, mel_cepstrum=cepstrum)


def members(size: int, seed: int) -> list[Chorister]:
    """They balance each other, so that the section is in tune and has the voice's own tone."""
    coefficients = _TONE_COEFFICIENTS.stop - _TONE_COEFFICIENTS.start
    drawn = np.clip(np.random.default_rng(seed).standard_normal((size, 4 + coefficients)), -2, 2)
    drawn -= drawn.mean(axis=0)
    return [
        Chorister(
            _TUNING * detune,
            round(_FORMANTS * formants, 1),
            _VIBRATO_HZ * rate,
            max(1 + _VIBRATO_WIDTH * width, 0),
            np.array(tone, np.float32) * np.float32(DB * _TONE_DB * (2 / coefficients) ** 0.5),
        )
        for detune, formants, rate, width, *tone in drawn.tolist()
    ]


def entry_delay_s(rng: np.random.Generator) -> float:
    """From 0 up, about a mean of ``MEAN_DELAY_S``."""
    return MEAN_DELAY_S + _CONSONANT_S * float(np.clip(rng.standard_normal(), -2, 2))
