"""Expression in pitch and loudness: vibrato, glides, tuning, pitch curves and levelling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import FRAME_S
from svs.dsp.smoothing import moving_average
from svs.synthesis.expression.automation import Glide
from svs.synthesis.expression.controls import Expression, Interpretation
from svs.voice.stages import Pitch

_RISE_S, _FALL_S = 0.3, 0.08  # of the vibrato's envelope
_CYCLE = 18  # frames to each side that span one vibrato cycle
_SUNG_HZ = (4.5, 7.0)
_LEAST_DEPTH = 0.15  # semitones; a smaller oscillation does not count as vibrato


@dataclass(frozen=True, slots=True)
class Contour:
    """The sung pitch, with its vibrato kept separate."""

    midi: np.ndarray  # without the vibrato
    vibrato: np.ndarray  # its waveform, of about unit amplitude
    vibrato_cents: np.ndarray
    voiced: np.ndarray
    loudness_db: np.ndarray | None  # as in `Pitch`

    @property
    def sung(self) -> Pitch:
        midi = self.midi + self.vibrato * self.vibrato_cents / 100
        return Pitch(midi, self.voiced, loudness_db=self.loudness_db)


def shape_contour(
    interpretation: Interpretation, context: Context, pitch: Pitch, rng: np.random.Generator
) -> Contour:
    expression, automation = interpretation.expression, interpretation.automation
    if not pitch.has_vibrato:  # a model's sampled vibrato already differs between singers
        rate_hz = expression.vibrato_hz * interpretation.vibrato_rate_factor
        rate_hz = max(rate_hz + interpretation.vibrato_rate_offset_hz, 0.5)
        expression = expression.model_copy(update={"vibrato_hz": rate_hz})
    midi, vibrato = separate_vibrato(expression, context, pitch, rng)
    midi = _with_glides(midi, automation.glides) + interpretation.detune + automation.bend
    free = np.isnan(automation.fixed_midi)
    midi, vibrato = np.where(free, midi, automation.fixed_midi), vibrato * free
    loudness_db = pitch.loudness_db
    if loudness_db is not None and expression.levelling and (centres := context.vowel_centres()):
        # Measured in the centres of the vowels, so that attacks and releases keep their shape.
        at = np.concatenate(centres)
        inside = np.interp(np.arange(len(context)), at, loudness_db[at])
        loudness_db = loudness_db - expression.levelling * inside
    return Contour(midi, vibrato, automation.vibrato_cents, pitch.voiced, loudness_db)


def _with_glides(midi: np.ndarray, glides: Sequence[Glide]) -> np.ndarray:
    """At each glide, a raised cosine replaces the model's transition between the notes."""
    midi = midi.copy()
    for first, last in glides:
        eased = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, max(last - first + 1, 0)))
        midi[first : last + 1] = midi[first] + (midi[last] - midi[first]) * eased
    return midi


def separate_vibrato(
    expression: Expression, context: Context, pitch: Pitch, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The pitch without vibrato, and the vibrato's waveform.

    In each note the waveform is either the model's own or an added sinusoid, never both.
    """
    midi, source = pitch.midi, expression.vibrato_source
    if source == "model":
        return midi, np.zeros(len(midi))
    since = context.since_note_start_s - expression.vibrato_delay_s
    envelope = np.clip(since / _RISE_S, 0, 1) * np.clip(context.until_note_end_s / _FALL_S, 0, 1)
    waveform = _sinusoid(len(context), expression.vibrato_hz, rng)
    own = np.zeros(len(midi))
    for run in context.vowel_runs():
        if not envelope[run].any():
            continue
        offset = (midi - context.glide_midi)[run]
        fading = np.minimum(np.arange(len(offset))[::-1] * FRAME_S / _FALL_S, 1)
        own[run] = fading * (offset - moving_average(np.clip(offset, -0.5, 0.5), _CYCLE))
        smooth = moving_average(own[run], 3)
        held = smooth[envelope[run] == 1]
        if source == "added":
            continue
        if pitch.vibrato_cents is not None:
            if expression.tremolo_db and expression.vibrato_cents < 100 * _LEAST_DEPTH:
                continue  # the model sang no vibrato, so the tremolo follows the sinusoid
            waveform[run] = 100 * own[run] / pitch.vibrato_cents[run]
        elif pitch.has_vibrato:
            depth = max(np.sqrt(2 * np.square(held).sum() / max(len(held), 1)), 2 * _LEAST_DEPTH)
            waveform[run] = np.clip(own[run] / depth, -2, 2)
        elif depth := _steady_depth(held):
            waveform[run] = np.clip(smooth / depth, -1.2, 1.2)
    return midi - envelope * own, envelope * waveform


def _sinusoid(frames: int, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
    """Its rate and its amplitude vary slowly at random."""
    times = np.arange(frames) * FRAME_S
    knots = np.arange(0, times[-1] + 1, 0.5)
    rate, depth = (np.interp(times, knots, rng.uniform(-1, 1, len(knots))) for _ in range(2))
    cycles = np.cumsum(rate_hz * (1 + 0.04 * rate) * FRAME_S) + rng.random()
    return (1 + 0.12 * depth) * np.sin(2 * np.pi * cycles)


def _steady_depth(held: np.ndarray) -> float:
    """The amplitude of an oscillation that has a singer's rate and depth throughout; else 0."""
    cycles = np.flatnonzero(np.diff(np.sign(held)) > 0)
    if len(cycles) < 3:
        return 0.0
    rates = 1 / (np.diff(cycles) * FRAME_S)
    depths = np.sqrt(2) * np.array([np.std(cycle) for cycle in np.split(held, cycles)[1:-1]])
    unbroken = max(cycles[0], len(held) - cycles[-1]) * FRAME_S < 1.5 / _SUNG_HZ[0]
    steady = _SUNG_HZ[0] <= rates.min() and rates.max() <= _SUNG_HZ[1]
    return float(depths.mean()) if unbroken and steady and depths.min() > _LEAST_DEPTH else 0.0
