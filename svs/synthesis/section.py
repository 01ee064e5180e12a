"""A section: several singers perform one phrase, each a little differently.

The first members use the voice's speaker embeddings, one each. Further members reuse them with a
perturbed spectrum. The spreads are standard deviations of one singer about the section's mean, as
benchmarks/choir_spreads.py measures them in a real choir.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S, HOP, RATE, Acoustics
from svs.dsp.loudness import DB
from svs.dsp.smoothing import moving_average
from svs.synthesis.acoustic_models import Prediction
from svs.synthesis.expression import Contour, Interpretation, express, shape_contour
from svs.voice.stages import Spectrum

_TUNING, _NOTE_TUNING = 0.05, 0.147  # semitones: over a song, and from note to note
_CHANGE_S = 0.037  # of the moment at which the pitch changes
_ONSET_S = 0.006  # a fifth of the measured spread: consonants that are not together blur the words
MEAN_DELAY_S = 2 * _ONSET_S
_VIBRATO_HZ, _VIBRATO_DEPTH = 0.19, 0.2  # the second is a fraction, and is not measured
_FORMANTS = 0.32  # semitones
_TIMBRE_DB, _TIMBRE_COEFFICIENTS = 2.4, slice(2, 12)
_LONGEST_SPAN_S = 9.0  # between a section's staggered breaths, on average over its members
_STAGGER_S = 3.0  # from the first member's breath to the last one's
_BREATH_TIMES_S, _BREATH_GAINS = (-0.3, -0.15, 0.15, 0.3), (1, 0, 0, 1)


@dataclass(frozen=True, slots=True)
class Chorister:
    """One member's deviations from the section's mean, which are constant over a song."""

    speaker: int  # as in `Controls`
    detune: float
    formant_shift: float
    vibrato_hz: float
    vibrato_factor: float
    timbre: np.ndarray  # added to the mel-cepstrum

    def interpretation(self, shared: Interpretation) -> Interpretation:
        automation = replace(
            shared.automation,
            formant_shift=shared.automation.formant_shift + self.formant_shift,
            vibrato_cents=shared.automation.vibrato_cents * self.vibrato_factor,
        )
        return replace(
            shared, automation=automation, vibrato_rate_offset_hz=self.vibrato_hz,
            speaker=self.speaker,
        )  # fmt: skip

    def contour(self, contour: Contour, context: Context, rng: np.random.Generator) -> Contour:
        """Adds a random timing offset to each pitch transition, and a detuning to each note."""
        notes, frames = context.note[-1] + 1, np.arange(len(context))
        late, off = np.clip(rng.standard_normal((2, notes)), -2, 2)
        changes = np.flatnonzero(np.diff(context.note, prepend=-1))
        lengths = np.diff(changes, append=len(frames))
        most = np.minimum(lengths, np.roll(lengths, 1)) / 4  # a quarter of the shorter note
        lags = np.clip(late[context.note[changes]] * _CHANGE_S / FRAME_S, -most, most)
        midi = contour.midi + self.detune + moving_average(_NOTE_TUNING * off[context.note], 10)
        delayed = frames - np.interp(frames, changes, lags)
        return replace(contour, midi=np.interp(delayed, frames, midi))

    def spectrum(self, spectrum: Spectrum) -> Spectrum:
        cepstrum = spectrum.mel_cepstrum.copy()
        cepstrum[:, _TIMBRE_COEFFICIENTS] += self.timbre
        return replace(spectrum, mel_cepstrum=cepstrum)


def members(size: int, seed: int, speakers: int = 1) -> list[Chorister]:
    """Their deviations have a mean of zero, so the section is in tune and keeps its timbre."""
    coefficients = _TIMBRE_COEFFICIENTS.stop - _TIMBRE_COEFFICIENTS.start
    normal = np.clip(np.random.default_rng(seed).standard_normal((size, 4 + coefficients)), -2, 2)
    normal -= normal.mean(axis=0)
    timbre_scale = np.float32(DB * _TIMBRE_DB * (2 / coefficients) ** 0.5)
    found = []
    for at, (detune, formants, rate, depth, *timbre) in enumerate(normal.tolist()):
        variant = speakers == 1 or at >= speakers
        found.append(
            Chorister(
                at % speakers,
                _TUNING * detune,
                variant * round(_FORMANTS * formants, 1),
                _VIBRATO_HZ * rate,
                max(1 + _VIBRATO_DEPTH * depth, 0),
                variant * np.array(timbre, np.float32) * timbre_scale,
            )
        )
    return found


def staggered_breaths(start: float, end: float, size: int) -> list[list[float]]:
    """When each member drops out to breathe, in a phrase that is too long for one breath."""
    spans = math.ceil((end - start) / _LONGEST_SPAN_S)
    if size < 2 or spans < 2:
        return []
    centres = np.linspace(start, end, spans + 1)[1:-1]
    return [(centres + offset).tolist() for offset in _STAGGER_S * np.linspace(-0.5, 0.5, size)]


def sing(
    choristers: Sequence[Chorister],
    shared: Prediction,
    vocode: Callable[[Acoustics, np.random.Generator, int], np.ndarray],
    rng: np.random.Generator,
    breaths: Sequence[Sequence[float]] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """The members' sum, delayed by ``MEAN_DELAY_S`` and at one singer's level, and the voicing.

    ``breaths`` has the times of each member's breaths, in seconds from frame 0.
    """
    context, one_speaker = shared.context, not any(each.speaker for each in choristers)
    total = np.zeros(len(context) * HOP + round(2 * MEAN_DELAY_S * RATE), np.float32)
    for at, member in enumerate(choristers):
        interpretation = member.interpretation(shared.interpretation)
        controls = interpretation.controls()
        if one_speaker or at:
            contour = shape_contour(interpretation, context, shared.sample_f0(controls, rng), rng)
            contour = member.contour(contour, context, rng)
            spectrum = (
                shared.spectrum if one_speaker else shared.sample_spectrum(contour.sung, controls)
            )
        else:  # the first of several speakers is the one that was predicted already
            contour, spectrum = shared.contour, shared.spectrum
        acoustics = express(interpretation, context, contour, member.spectrum(spectrum))
        audio = vocode(acoustics, rng, member.speaker)
        for seconds in breaths[at] if breaths else ():
            times = np.arange(len(audio)) / RATE - seconds
            audio = audio * np.interp(times, _BREATH_TIMES_S, _BREATH_GAINS).astype(np.float32)
        delay_s = MEAN_DELAY_S + _ONSET_S * float(np.clip(rng.standard_normal(), -2, 2))
        delay = round(delay_s * RATE)
        total[delay : delay + len(audio)] += audio
    # The singers' signals are uncorrelated, so their powers add.
    return total * np.float32(len(choristers) ** -0.5), acoustics.voiced
