"""A voice with a recipe: one phrase goes in, and its sound comes out."""

from dataclasses import dataclass, replace

import numpy as np

from svs.context.features import Context, build_context
from svs.context.slots import Slots, lay_out
from svs.core.errors import SvsError, choices
from svs.dsp.acoustics import FRAME_S, HOP, RATE, Acoustics, hz_to_midi
from svs.lyrics.phonetics.accent import with_accent
from svs.lyrics.phrase import Phrase
from svs.synthesis.expression import Expression, dynamics_db, express, part_vibrato
from svs.synthesis.pitch_curve import PitchCurve
from svs.voice.manifest import Voice
from svs.voice.recipe import Recipe
from svs.voice.stages import (
    F0Model,
    Pitch,
    Postprocess,
    Spectrum,
    SpectrumModel,
    TimingModel,
    Vocoder,
)


@dataclass(frozen=True, slots=True)
class Cue:
    """All that the sound of a phrase depends on, besides the singer. It starts at time zero."""

    phrase: Phrase
    room_s: float  # before its first beat
    expression: Expression
    detune: float = 0.0  # semitones
    seed: int = 0
    curve: PitchCurve | None = None


@dataclass(frozen=True, slots=True)
class Take:
    first: int  # the sample at which the audio starts
    audio: np.ndarray
    midi: np.ndarray  # the sung pitch of each frame; NaN where there is none


class Singer:
    def __init__(self, voice: Voice, asked: Recipe) -> None:
        self.voice, self.recipe = voice, asked.over(voice.recipe)
        self.warnings: list[str] = []
        self.timing: TimingModel = voice.stage("timing", self.recipe, self.warnings)
        self.f0: F0Model = voice.stage("f0", self.recipe, self.warnings)
        self.postprocess: Postprocess = voice.stage("postprocess", self.recipe, self.warnings)
        self.spectrum: SpectrumModel = voice.stage("spectrum", self.recipe, self.warnings)
        self.vocoder: Vocoder = voice.stage("vocoder", self.recipe, self.warnings)
        self.expression = self.recipe.options("expression", Expression)
        self._style = _style_index(voice, self.expression.style)

    def predict(self, context: Context, rng: np.random.Generator) -> tuple[Pitch, Spectrum]:
        """The paper's two models and its post-process."""
        pitch = self.postprocess.apply(self.f0.generate(context, rng), context)
        return pitch, self.spectrum.generate(context, rng)

    def sing(self, cue: Cue, rng: np.random.Generator) -> Take:
        phrase = with_accent(cue.phrase, self.voice.manifest.phonemes)
        slots = Slots.of_phrase(phrase)
        timeline, origin = lay_out(phrase, slots, *self.timing.predict(slots), cue.room_s)
        context = build_context(replace(timeline, style=self._style))
        pitch, spectrum = self.predict(context, rng)

        pitch, wave = part_vibrato(cue.expression, pitch, timeline, context, rng)
        midi = pitch.midi + cue.detune
        if cue.curve is not None:
            drawn = cue.curve.at(origin + np.arange(len(context)) * FRAME_S)
            midi, wave = np.where(np.isnan(drawn), midi, drawn), wave * np.isnan(drawn)
        loudness_db = dynamics_db(phrase.notes, timeline, context)
        pitch = Pitch(midi, pitch.voiced)
        acoustics = express(cue.expression, context, pitch, spectrum, wave, loudness_db)

        audio = vocode(self.vocoder, self.recipe.name("vocoder"), acoustics, rng)
        sung = np.where(acoustics.voiced & context.sung, hz_to_midi(acoustics.f0_hz), np.nan)
        return Take(round(origin * RATE), audio, sung.astype(np.float32))


def vocode(
    vocoder: Vocoder, name: str, acoustics: Acoustics, rng: np.random.Generator
) -> np.ndarray:
    """A vocoder's sound, checked, since the plugin may be anyone's."""
    remedy = "Tell its author, or choose another vocoder."
    try:
        audio = np.asarray(vocoder.synthesize(acoustics, rng), np.float32)
    except (SvsError, MemoryError):
        raise
    except Exception as error:
        raise SvsError(
            f"The vocoder '{name}' failed: {type(error).__name__}: {error}. {remedy}"
        ) from error
    if audio.shape != (len(acoustics) * HOP,) or not np.isfinite(audio).all():
        raise SvsError(f"The vocoder '{name}' did not give {HOP} finite samples a frame. {remedy}")
    return audio


def _style_index(voice: Voice, style: str) -> int:
    styles = voice.manifest.styles
    if style and style not in styles:
        named = filter(None, styles)
        raise SvsError(f"'{voice.manifest.name}' has no style '{style}'. {choices(style, named)}")
    return styles.index(style) if style else 0
