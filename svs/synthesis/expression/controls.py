"""The expression controls of a phrase, from the recipe, the score and the user."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field

from svs.context.timeline import Mode, Timeline
from svs.synthesis.expression.automation import Automation
from svs.synthesis.expression.breath import BREATH_SPECTRUM_DB
from svs.voice.stages import Controls, Options

VibratoSource = Literal["auto", "model", "added"]
_BREATH_BANDS = len(BREATH_SPECTRUM_DB)


class Expression(Options):
    """The ``[expression]`` table of a recipe."""

    vibrato: VibratoSource = "auto"
    vibrato_cents: float = Field(32.0, ge=0, le=400)  # to each side
    ensemble_vibrato: float = Field(1.0, ge=0, le=2)  # scales that depth in a choir or a section
    vibrato_hz: float = Field(5.6, ge=0.5, le=15)
    vibrato_delay_s: float = Field(0.3, ge=0, le=10)
    tremolo_db: float = Field(0.0, ge=0, le=24)  # to each side, in phase with the vibrato
    breathiness: float = Field(0.0, ge=-1, le=1)
    mode: Mode = "default"  # the phonation mode
    formant_shift: float | None = Field(None, ge=-12, le=12)  # semitones; unset: by the part
    sharpening: float = Field(0.2, ge=0, le=1)  # a post-filter against over-smoothing
    levelling: float = Field(0.85, ge=0, le=1)  # how far the vowels' levels are equalized
    consonant_db: float = Field(2.0, ge=-24, le=24)  # added to unvoiced sounds
    diction: float = Field(0.6, ge=0, le=1)  # how far weak consonants are amplified
    phrasing: float = Field(1.0, ge=0, le=2)  # scales the phrasing that the score does not mark
    breaths: float = Field(0.0, ge=0, le=10)  # the gain of the inhalation before a phrase
    breath_spectrum_db: list[float] = Field(
        list(BREATH_SPECTRUM_DB), min_length=_BREATH_BANDS, max_length=_BREATH_BANDS
    )
    opening: float = Field(0.0, ge=0, le=1)  # the strength of formant tuning on high notes
    opening_from_hz: float = Field(560.0, ge=200, le=1400)  # below it, the model's vowels are kept
    style: str = ""  # one of the voice's; unset: its first

    @property
    def vibrato_source(self) -> VibratoSource:
        """Only an added vibrato can have a rate that the user chooses."""
        chosen_rate = self.vibrato_hz != Expression.model_fields["vibrato_hz"].default
        return "added" if chosen_rate and self.vibrato == "auto" else self.vibrato

    def automation(self, frames: int, level_db: float = 0.0) -> Automation:
        """These options as constant controls."""
        return Automation.constant(
            frames, level_db, self.vibrato_cents, self.breathiness, self.formant_shift or 0.0
        )


@dataclass(frozen=True, slots=True)
class Interpretation:
    """How one singer is to perform one context."""

    expression: Expression
    automation: Automation  # the controls that change over time; these override ``expression``
    detune: float = 0.0  # semitones
    # These two vary the rate of an added vibrato between singers.
    vibrato_rate_factor: float = 1.0
    vibrato_rate_offset_hz: float = 0.0
    speaker: int = 0  # as in `Controls`

    @classmethod
    def of_recording(cls, expression: Expression, timeline: Timeline, frames: int) -> Self:
        """With the dynamics and the mode that the recording is labelled with."""
        if timeline.mode != "default":
            expression = expression.model_copy(update={"mode": timeline.mode})
        return cls(expression, expression.automation(frames, timeline.dynamics_db))

    def controls(self) -> Controls:
        expression, automation = self.expression, self.automation
        depths = automation.vibrato_cents * (expression.vibrato_source != "added")
        return Controls(automation.effort_db, depths, expression.mode, self.speaker)
