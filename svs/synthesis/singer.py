"""A voice with a recipe: one phrase goes in, and its sound comes out."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from svs.context.features import Context, build_context
from svs.context.slots import EDGE_S, Slots, lay_out
from svs.context.timeline import Timeline
from svs.core.errors import SvsError, choices
from svs.dsp.acoustics import FRAME_S, HOP, RATE, Acoustics
from svs.lyrics.phonetics.accent import with_accent
from svs.lyrics.phrase import Phrase
from svs.synthesis import section
from svs.synthesis.expression import Expression, dynamics_db, express, part_vibrato, with_vibrato
from svs.synthesis.expression.breath import breath
from svs.synthesis.pitch_curve import PitchCurve
from svs.voice.manifest import Manifest, Voice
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
    language: str = ""
    singers: int = 1


@dataclass(frozen=True, slots=True)
class Take:
    first: int  # the sample at which the audio starts
    audio: np.ndarray
    midi: np.ndarray  # the sung pitch of each frame; NaN where there is none


class _LaidOut(NamedTuple):
    cue: Cue
    timeline: Timeline
    context: Context
    origin: float  # the time of frame 0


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

    @functools.cached_property
    def credited(self) -> tuple[Manifest, ...]:
        """The voice, and the one that lends it a vocoder."""
        lent = self.vocoder.trainer and self.voice.find("vocoder", self.recipe.name("vocoder"))
        others = [lent[0].manifest] if lent and lent[0] is not self.voice else []
        return self.voice.manifest, *others

    def predict(self, context: Context, rng: np.random.Generator) -> tuple[Pitch, Spectrum]:
        """The paper's two models and its post-process."""
        pitch = self.postprocess.apply(self.f0.generate(context, rng), context)
        spectrum = self.spectrum.generate(replace(context, sung_midi=pitch.midi), rng)
        voiced = pitch.voiced if spectrum.voiced is None else spectrum.voiced
        return Pitch(pitch.midi, voiced), spectrum

    def sing(self, cue: Cue, rng: np.random.Generator) -> Take:
        phrase = with_accent(cue.phrase, self.voice.manifest.phonemes)
        slots = Slots.of_phrase(phrase)
        timeline, origin = lay_out(phrase, slots, *self.timing.predict(slots), cue.room_s)
        timeline = replace(timeline, style=self._style, language=cue.language)
        context = build_context(timeline)
        context = replace(context, effort_db=dynamics_db(phrase.notes, timeline, context))
        laid = _LaidOut(cue, timeline, context, origin)

        takes = self.f0.takes(context)

        def draw_pitch() -> Pitch:
            return self.postprocess.apply(takes(rng), context)

        pitch = draw_pitch()
        # A spectrum that ignores the pitch draws its chance before the vibrato does.
        spectrum = None if self.spectrum.follows_pitch else self.spectrum.generate(context, rng)
        pitch, wave = self._finished(laid, cue.expression, pitch, rng)
        midi = with_vibrato(cue.expression, pitch.midi, wave)
        if spectrum is None:
            spectrum = self.spectrum.generate(replace(context, sung_midi=midi), rng)

        if cue.singers == 1:
            audio, voiced = self._sound(laid, cue.expression, (pitch, spectrum, wave), rng)
            first = round(origin * RATE)
        else:
            audio, voiced = self._section(laid, spectrum, draw_pitch, rng)
            first = round((origin - section.MEAN_DELAY_S) * RATE)
        sung = np.where(voiced & context.sung, midi, np.nan).astype(np.float32)
        return _with_breath(Take(first, audio, sung), laid, rng)

    def _finished(
        self, laid: _LaidOut, expression: Expression, pitch: Pitch, rng: np.random.Generator
    ) -> tuple[Pitch, np.ndarray]:
        """The steady pitch and the vibrato's wave, under the user's curve if there is one."""
        cue, timeline, context, origin = laid
        pitch, wave = part_vibrato(expression, pitch, timeline, context, rng, drawn=self.f0.draws)
        midi = pitch.midi + cue.detune
        if cue.curve is not None:
            drawn = cue.curve.at(origin + np.arange(len(context)) * FRAME_S)
            midi, wave = np.where(np.isnan(drawn), midi, drawn), wave * np.isnan(drawn)
        return Pitch(midi, pitch.voiced), wave

    def _sound(
        self,
        laid: _LaidOut,
        expression: Expression,
        modelled: tuple[Pitch, Spectrum, np.ndarray],
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        """One person's samples, and which frames are voiced."""
        assert laid.context.effort_db is not None
        acoustics = express(expression, laid.context, *modelled, laid.context.effort_db)
        return vocode(self.vocoder, self.recipe.name("vocoder"), acoustics, rng), acoustics.voiced

    def _section(
        self,
        laid: _LaidOut,
        spectrum: Spectrum,
        draw_pitch: Callable[[], Pitch],
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        """They share the words. Their waves are unrelated, so their powers add."""
        cue, context = laid.cue, laid.context
        total = np.zeros(len(context) * HOP + round(2 * section.MEAN_DELAY_S * RATE), np.float32)
        for member in section.members(cue.singers, cue.seed):
            expression = member.own(cue.expression, own_rate=not self.f0.draws)
            pitch, wave = self._finished(laid, expression, draw_pitch(), rng)
            modelled = member.pitch(pitch, context, rng), member.spectrum(spectrum), wave
            audio, voiced = self._sound(laid, expression, modelled, rng)
            delay = round(section.entry_delay_s(rng) * RATE)
            total[delay : delay + len(audio)] += audio
        return total * np.float32(cue.singers**-0.5), voiced


def _with_breath(take: Take, laid: _LaidOut, rng: np.random.Generator) -> Take:
    cue, note = laid.cue, laid.cue.phrase.notes[0]
    gain = cue.expression.breaths * 10 ** (note.level_db[0] / 40)
    noise = breath(cue.room_s + laid.origin + EDGE_S, cue.phrase.end, gain, rng)
    if not len(noise):
        return take
    edge = round(EDGE_S * RATE)
    frames = max(-((edge - len(noise)) // HOP), 0)
    audio, end = np.pad(take.audio, (frames * HOP, 0)), frames * HOP + edge
    audio[end - len(noise) : end] += noise
    midi = np.pad(take.midi, (frames, 0), constant_values=np.nan)
    return Take(take.first - frames * HOP, audio, midi)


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
