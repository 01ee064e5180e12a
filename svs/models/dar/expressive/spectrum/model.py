"""The DAR spectral model on the native kernels. Its output is the sum of three parts.

1. The context encoder predicts the *content*: a speaker-independent spectrum.
2. The *timbre* network predicts one speaker's difference from it, given the sung pitch, the
   loudness, the dynamics and the mode. It sees the content's coarse shape and not the phonemes, so
   a singer who recorded five vowels can sing the phonemes of every other speaker.
3. The feedback loop, through the self-attention prenet (Yi et al. 2019, Figure 2), samples the
   *residual*: how the spectrum moves within a note.

A speaker has two embeddings and two mean spectra, one for sonorants and one for obstruents. One who
recorded no consonants has the average speaker's obstruents, or borrows the articulation of the
speaker that ``articulator`` names.
"""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field

from svs.context.features import Context
from svs.context.timeline import Mode
from svs.dsp.acoustics import COEFFICIENTS
from svs.dsp.formants import formant_shifter
from svs.dsp.smoothing import frames_from, moving_average, upsampled
from svs.models.dar.expressive.options import SPEAKERS, SectionOptions
from svs.models.dar.layers.content import (
    COARSE,
    PITCH_KNOTS,
    SONORANTS,
    NativeContent,
    NativeResidual,
    always_voiced,
    pitch_basis,
    rows_of,
    rows_to_spectrum,
)
from svs.models.dar.layers.options import SpectrumOptions, TimbreOptions
from svs.models.frames import WIDTH, whole_steps
from svs.native.layers import Dense
from svs.voice.stages import (
    FIXED,
    LATER,
    ControlledSpectrumModel,
    Controls,
    Pitch,
    Spectrum,
    SpectrumSampler,
    Weights,
)

MODES: tuple[Mode, ...] = ("breathy", "belt")
_POSITIONS = (
    "phoneme_since_15", "phoneme_since_60", "phoneme_until_15", "phoneme_until_60", "note_since_60",
)  # fmt: skip
CONTENT_WIDTH = COARSE + 1 + len(_POSITIONS)  # the coarse spectrum, the voicing and the position
LABEL_WIDTH = 2 + len(MODES)  # piano, forte and the modes; they are the last of the inputs
PHONATION_WIDTH = len(PITCH_KNOTS) + 3 + LABEL_WIDTH
RESIDUAL_WIDTH = CONTENT_WIDTH + PHONATION_WIDTH + 3  # without the speaker embedding
_PIANO_DB, _FORTE_DB, _MOST_LABEL = -6.0, 3.0, 1.5
_SONORANT_CONSONANT = 0.75  # the weight of the sonorants' embedding in a nasal, liquid or glide
_IN_CONSONANT = 0.9  # a row of less sonority is in a consonant
_RANGE_MARGIN = 1.0  # semitones
_TRANSITION_ROWS = 15  # the time constant with which a borrowed articulation fades in a vowel
_TRANSITION_END = 4  # time constants


class ExpressiveSpectrumOptions(SpectrumOptions, SectionOptions, TimbreOptions):
    speaker_units: Annotated[int, FIXED, LATER] = Field(24, ge=1, le=256)  # of an embedding
    # The speaker whose consonants, and whose transitions to and from them, the singer borrows.
    articulator: Annotated[int, LATER] = Field(-1, ge=-1, lt=SPEAKERS)  # -1: nobody's


@dataclass(frozen=True, slots=True)
class Phonation:
    """How a context is sung. Each array has a value for each row."""

    midi: np.ndarray  # the sung pitch, less the speaker's formant shift
    deviation: np.ndarray  # of the sung pitch from the notes
    loudness_db: np.ndarray
    dynamics_db: np.ndarray
    mode: Mode
    sonority: np.ndarray  # 1 in vowels and pauses, 0 in obstruents
    vowel: np.ndarray  # 1 in the core of a vowel

    @classmethod
    def of(
        cls, context: Context, pitch: Pitch, dynamics_db: np.ndarray, mode: Mode, tract: float
    ) -> Self:
        sonorant = SONORANTS[context.phonemes[:, 1]]
        sonority = np.where(context.nucleus | ~context.sung, 1, _SONORANT_CONSONANT * sonorant)
        frames = np.column_stack([
            pitch.midi - tract,
            np.clip(pitch.midi - context.glide_midi, -2, 2),
            np.zeros(len(context)) if pitch.loudness_db is None else pitch.loudness_db,
            dynamics_db,
            moving_average(sonority, 2),
            moving_average(context.vowel_cores(), 4),
        ])  # fmt: skip
        midi, deviation, loudness_db, dynamics_db, sonority, vowel = rows_of(frames).T
        return cls(midi, deviation, loudness_db, dynamics_db, mode, sonority, vowel)

    def inputs(self) -> np.ndarray:
        """(rows, PHONATION_WIDTH)."""
        midi = np.clip(self.midi, PITCH_KNOTS[0], PITCH_KNOTS[-1])
        effort = np.clip(self.loudness_db + self.dynamics_db / 2, -18, 15) / 6
        labels = [np.clip(self.dynamics_db / db, 0, _MOST_LABEL) for db in (_PIANO_DB, _FORTE_DB)]
        labels += [np.full(len(midi), float(self.mode == mode)) for mode in MODES]
        columns = [pitch_basis(midi), (midi - 60) / 12, self.deviation, effort]
        labelled = np.column_stack(labels) * self.sonority[:, None]
        return np.column_stack([*columns, labelled]).astype(np.float32)

    def movement_inputs(self) -> np.ndarray:
        """(rows, 3): the slopes of pitch and loudness, and where the vowels are."""
        streams = np.column_stack([6 * self.deviation, 2 * self.loudness_db])
        slopes = np.tanh(np.diff(streams, axis=0, prepend=streams[:1]) / 2)
        return np.column_stack([2 * slopes, self.vowel]).astype(np.float32)


class _Articulation(NamedTuple):
    """The articulator's normalized rows in and near consonants."""

    at: np.ndarray  # which rows
    weights: np.ndarray  # 1 in a consonant, and falling to 0 in a long vowel
    contrasts: np.ndarray  # in sonorants, without the articulator's long-term timbre


def position_inputs(context: Context) -> np.ndarray:
    """Each row's distance from the boundaries of its phoneme and its note."""
    return rows_of(np.column_stack([context.features[name] for name in _POSITIONS]))


def _mean_content(content: np.ndarray) -> np.ndarray:
    """The same rows with a coarse spectrum of zero, which is the mean of all sonorants."""
    return content * (np.arange(CONTENT_WIDTH) >= COARSE).astype(np.float32)


class ExpressiveSpectrum(ControlledSpectrumModel):
    """``network.ExpressiveSpectrumNetwork``."""

    Options = ExpressiveSpectrumOptions
    trainer = "svs.models.dar.expressive.spectrum.training:train"

    def __init__(self, options: ExpressiveSpectrumOptions, weights: Weights) -> None:
        def layer(name: str, inputs: int, outputs: int) -> Dense:
            return Dense.named(weights, f"timbre.{name}").shaped(inputs, outputs).rounded()

        super().__init__(options, weights)
        units, embedding = options.tone_units, options.speaker_units
        self._content = NativeContent(options, weights)
        self._first = layer("first", CONTENT_WIDTH + PHONATION_WIDTH, units)
        self._second, self._output = layer("second", units, units), layer("output", units, WIDTH)
        self._modulation = Dense.named(weights, "timbre.modulation").shaped(embedding, 3 * units)
        inputs = RESIDUAL_WIDTH + embedding
        self._residual = NativeResidual(options, weights, inputs, options.components)
        embeddings = weights["timbre.speakers.weight"].astype(np.float32)
        self._embeddings = embeddings.reshape(SPEAKERS, 2, embedding)
        self._means = np.stack([weights["means"], weights["obstruent_means"]], axis=1)
        self._deviation, self._gains = weights["deviation"], weights["gains"]
        self._tracts, self._ranges = weights["tracts"], weights["ranges"]
        self._obstruent_shifts = weights["obstruent_tracts"] - self._tracts
        self.speakers = 1 + len(options.section)
        self.modes = tuple(m for m, known in zip(MODES, weights["modes"], strict=True) if known)

    def prepare(self, context: Context, rng: np.random.Generator) -> SpectrumSampler:
        options = self.options
        common, voicing = self._content(context)
        content = np.column_stack([common[:, :COARSE], voicing, position_inputs(context)])
        voicing = np.maximum(voicing, always_voiced(context))
        borrowed = (
            self._articulation(context, common, content) if options.articulator >= 0 else None
        )

        def sample(pitch: Pitch, controls: Controls) -> Spectrum:
            blend = options.member_weights(context.style, controls.speaker)
            tract = float((blend * self._tracts).sum()) + options.tract
            dynamics_db = options.effort * controls.dynamics_db
            phonation = Phonation.of(context, pitch, dynamics_db, controls.mode, tract)
            rows = np.zeros((len(common), WIDTH), np.float32)
            for speaker in np.flatnonzero(blend).tolist():
                rows += blend[speaker] * self._speaker_rows(
                    common, content, phonation, speaker, borrowed
                )
            if options.feedback:
                embedding = (blend[:, None] * self._embeddings[:, 0]).sum(axis=0)
                rows += self._sample_residual(content, phonation, embedding, rng)
            if shift := float((blend * self._obstruent_shifts).sum()):
                at = np.flatnonzero(phonation.sonority < 1)
                cepstra, sonority = rows[at, :COEFFICIENTS], phonation.sonority[at, None]
                rows[at, :COEFFICIENTS] += (1 - sonority) * (
                    formant_shifter(shift)(cepstra) - cepstra
                )
            return rows_to_spectrum(rows, voicing, tract, len(context))

        return sample

    def _speaker_rows(
        self,
        common: np.ndarray,
        content: np.ndarray,
        phonation: Phonation,
        speaker: int,
        borrowed: _Articulation | None,
    ) -> np.ndarray:
        inputs, modulation = self._conditioning(phonation, speaker)
        own = common + self._timbre(content, inputs, modulation)
        # Below the speaker's range, the timbre changes with pitch as the average speaker's does.
        lower = np.zeros_like(own)
        if (at := np.flatnonzero(phonation.midi < self._ranges[speaker, 0] - _RANGE_MARGIN)).size:
            average = np.zeros((1, modulation.shape[1]), np.float32)
            lower[at] = self._timbre(content[at], phonation.inputs()[at], average)
            lower[at] -= self._timbre(content[at], inputs[at], average)
        # Variance scaling counters the over-smoothing of a predicted mean.
        sonority = phonation.sonority[:, None]
        gain = 1 + (self._gains[speaker] ** self.options.variance - 1) * sonority
        sonorant, obstruent = self._means[speaker]
        rows = own * gain * self._deviation + obstruent + sonority * (sonorant - obstruent)
        if borrowed is not None:
            at, weights, contrasts = borrowed
            # The speaker's long-term timbre is kept: the one predicted for the mean content.
            timbre = self._timbre(_mean_content(content[at]), inputs[at], modulation[at])
            sonorant = timbre * self._deviation + sonorant
            obstruent = self._means[self.options.articulator, 1]
            mean = obstruent + sonority[at] * (sonorant - obstruent)
            rows[at] += weights * (contrasts * gain[at] * self._deviation + mean - rows[at])
        return rows + lower * self._deviation

    def _articulation(
        self, context: Context, common: np.ndarray, content: np.ndarray
    ) -> _Articulation:
        """It depends on the context alone, so the members of a section share it."""
        speaker, written = self.options.articulator, Pitch(context.glide_midi, context.voiceable)
        tract = float(self._tracts[speaker])
        phonation = Phonation.of(context, written, np.zeros(len(context)), "default", tract)
        distance = np.minimum(*frames_from(phonation.sonority < _IN_CONSONANT)) / _TRANSITION_ROWS
        at = np.flatnonzero(distance < _TRANSITION_END)
        floor = np.exp(-_TRANSITION_END)
        weights = (np.exp(-distance[at, None]) - floor) / (1 - floor)
        inputs, modulation = (each[at] for each in self._conditioning(phonation, speaker))
        timbre = self._timbre(_mean_content(content[at]), inputs, modulation)
        rows = common[at] + self._timbre(content[at], inputs, modulation)
        contrasts = rows - phonation.sonority[at, None] * timbre
        return _Articulation(at, weights.astype(np.float32), contrasts)

    def _conditioning(self, phonation: Phonation, speaker: int) -> tuple[np.ndarray, np.ndarray]:
        """The inputs, with the pitch clipped to the speaker's range, and each row's modulation."""
        low, high = self._ranges[speaker] + (-_RANGE_MARGIN, _RANGE_MARGIN)
        inputs = replace(phonation, midi=np.clip(phonation.midi, low, high)).inputs()
        sonorant, obstruent = self._modulation(self._embeddings[speaker])
        return inputs, obstruent + phonation.sonority[:, None] * (sonorant - obstruent)

    def _timbre(
        self, content: np.ndarray, phonation: np.ndarray, modulation: np.ndarray
    ) -> np.ndarray:
        bias, second_bias, gain = np.split(modulation, 3, axis=1)
        x = np.maximum(self._first(np.column_stack([content, phonation])) + bias, 0)
        return self._output(np.maximum(self._second(x) + second_bias, 0) * (1 + gain))

    def _sample_residual(
        self,
        content: np.ndarray,
        phonation: Phonation,
        embedding: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        size = self.options.frames_per_step // 2  # rows in a step
        rows = np.column_stack([content, phonation.inputs(), phonation.movement_inputs()])
        steps = whole_steps(rows, size).reshape(-1, size, RESIDUAL_WIDTH).mean(axis=1)
        x = np.column_stack([steps, np.tile(embedding, (len(steps), 1))])
        components = self._residual.sample(x, self.options.temperature, rng)
        return self._residual.from_components(upsampled(components, size, len(rows)))
