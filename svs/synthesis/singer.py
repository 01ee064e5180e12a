"""A voice with a recipe. It sings one phrase in three steps: timing, acoustics and vocoder."""

import functools
from dataclasses import dataclass, field, replace

import numpy as np

from svs.context.features import Context, build_context
from svs.context.slots import EDGE_S, Slots, lay_out
from svs.context.timeline import Timeline
from svs.core.errors import InFile, Message, SvsError
from svs.dsp.acoustics import HOP, RATE, Acoustics
from svs.lyrics.phonetics.accent import with_accent
from svs.lyrics.phrase import Phrase
from svs.synthesis import section
from svs.synthesis.acoustic_models import AcousticModels, Prediction
from svs.synthesis.curves import Curves
from svs.synthesis.expression import Expression, Interpretation, automate
from svs.synthesis.expression.breath import inhalation
from svs.voice.checks import attributed_to, check_array
from svs.voice.manifest import Manifest, Voice
from svs.voice.recipe import Recipe
from svs.voice.speakers import VocoderSpeakers, style_index
from svs.voice.stages import F0Model, Postprocess, SpectrumModel, TimingModel, Vocoder


@dataclass(frozen=True, slots=True)
class PhraseRequest:
    """All that the sound of a phrase depends on, besides the singer. It starts at time zero."""

    phrase: Phrase
    max_onset_s: float  # the longest lead of consonants and an inhalation before its first beat
    expression: Expression
    detune: float = 0.0  # semitones
    seed: int = 0
    curves: Curves = field(default_factory=dict)
    language: str = ""
    singers: int = 1
    vibrato_rate_factor: float = 1.0
    staggered_breaths: tuple[tuple[float, ...], ...] = ()  # their times, for each singer


@dataclass(frozen=True, slots=True)
class Take:
    """A sung phrase."""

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
        self.expression = self._read_expression(asked)
        self._style = style_index(voice, self.expression.style)
        self._speakers = VocoderSpeakers(voice, self.recipe)

    @functools.cached_property
    def credited(self) -> tuple[Manifest, ...]:
        """The voice, and the voice whose vocoder it uses if that is another."""
        lent = self.vocoder.trainer and self.voice.find("vocoder", self.recipe.name("vocoder"))
        others = [lent[0].manifest] if lent and lent[0] is not self.voice else []
        return self.voice.manifest, *others

    def sing(self, request: PhraseRequest, rng: np.random.Generator) -> Take:
        timeline, origin_s = self.predict_timing(request)
        context = build_context(timeline)
        interpretation = _interpretation(request, timeline, context, origin_s)
        prediction = self.predict_acoustics(context, interpretation, rng)
        if request.singers == 1:
            audio, voiced = self.vocode(prediction.rendered, rng), prediction.rendered.voiced
            first = round(origin_s * RATE)
        else:
            members = section.members(request.singers, request.seed, self.spectrum.speakers)
            breaths = [[at - origin_s for at in own] for own in request.staggered_breaths]
            audio, voiced = section.sing(members, prediction, self.vocode, rng, breaths)
            first = round((origin_s - section.MEAN_DELAY_S) * RATE)
        midi = np.where(voiced & context.sung, prediction.contour.sung.midi, np.nan)
        return _with_breath(Take(first, audio, midi.astype(np.float32)), request, origin_s, rng)

    def predict_timing(self, request: PhraseRequest) -> tuple[Timeline, float]:
        """The phrase's phonemes with their times, and the time of frame 0 from its first beat."""
        phrase = with_accent(request.phrase, self.voice.manifest.phonemes)
        slots = Slots.of_phrase(phrase)
        with attributed_to(self.timing, "timing"):
            seconds, lags = self.timing.predict(slots)
            check_array("the lengths", seconds, slots.pins.shape)
            check_array("the lags", lags, slots.pins.shape)
        timeline, origin_s = lay_out(phrase, slots, seconds, lags, request.max_onset_s)
        return replace(timeline, style=self._style, language=request.language), origin_s

    def predict_acoustics(
        self, context: Context, interpretation: Interpretation, rng: np.random.Generator
    ) -> Prediction:
        models = AcousticModels(self.f0, self.postprocess, self.spectrum)
        return models.predict(context, interpretation, rng)

    def vocode(self, acoustics: Acoustics, rng: np.random.Generator, member: int = 0) -> np.ndarray:
        """``member`` is one of a section's real singers, as in ``Controls.speaker``."""
        return vocode(
            self.vocoder_of(self._style, member), self.recipe.name("vocoder"), acoustics, rng
        )

    def vocoder_of(self, style: int, member: int = 0) -> Vocoder:
        return self.vocoder.for_speakers(self._speakers.weights(style, member))

    def _read_expression(self, asked: Recipe) -> Expression:
        keys = asked.keys("expression")
        expression = self.recipe.options("expression", Expression)
        if (
            "vibrato_cents" in keys and "ensemble_vibrato" not in keys
        ):  # an explicit depth is not scaled
            expression = expression.model_copy(update={"ensemble_vibrato": 1.0})
        if expression.mode not in ("default", *self.spectrum.modes):
            self.warnings.append(
                Message(
                    InFile(self.recipe.source),
                    f"the mode '{expression.mode}' has no effect, since the voice "
                    f"'{self.voice.manifest.name}' has not learned it.",
                )
            )
        return expression


def _interpretation(
    request: PhraseRequest, timeline: Timeline, context: Context, origin_s: float
) -> Interpretation:
    expression, base = request.expression, request.expression.automation(len(context))
    automation = automate(base, request.phrase.notes, request.curves, timeline, context, origin_s)
    if expression.vibrato == "model" and (automation.vibrato_cents != base.vibrato_cents).any():
        expression = expression.model_copy(update={"vibrato": "auto"})  # "model" has a fixed depth
    return Interpretation(expression, automation, request.detune, request.vibrato_rate_factor)


def _with_breath(
    take: Take, request: PhraseRequest, origin_s: float, rng: np.random.Generator
) -> Take:
    expression, phrase = request.expression, request.phrase
    gain_db = phrase.notes[0].level_db[0] / 2
    if fader := request.curves.get("level_db"):  # a muted passage has no audible breath either
        gain_db += min(float(np.nan_to_num(fader.at(np.zeros(1)))[0]), 0)
    gain = expression.breaths * 10 ** (gain_db / 20)
    available_s = request.max_onset_s + origin_s + EDGE_S
    noise = inhalation(available_s, phrase.end, gain, expression.breath_spectrum_db, rng)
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
    """A vocoder's output, validated, since it may be a third party's plugin."""
    remedy = "Tell its author, or choose another vocoder."
    try:
        audio = np.asarray(vocoder.synthesize(acoustics, rng), np.float32)
    except SvsError, MemoryError:
        raise
    except Exception as error:
        raise SvsError(
            f"The vocoder '{name}' failed: {type(error).__name__}: {error}. {remedy}"
        ) from error
    if audio.shape != (len(acoustics) * HOP,) or not np.isfinite(audio).all():
        raise SvsError(f"The vocoder '{name}' did not give {HOP} finite samples a frame. {remedy}")
    return audio
