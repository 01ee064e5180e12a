"""Viterbi decoding of a hidden semi-Markov model: a segment for each phoneme, optional pauses.

Each boundary is sought only near where it is expected, so time and memory are linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from svs.core.errors import SvsError
from svs.corpus.alignment.acoustic_model import AcousticModel
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.note_alignment import NoteAlignment, semitones_off
from svs.lyrics.phonetics.inventory import BREATH, MANNER, SILENCE
from svs.lyrics.phrase import SungNote

_NEAR_VOICE = 35  # steps; no boundary lies deeper than this in a pause
_REACH = 25  # steps on each side of where a boundary is expected
_FIRST_PASS_MARGIN = 20  # added in the first pass, in steps of `NoteAlignment.kept`
_TOUCHING_S = 0.01
# Weights and penalties, in the units of `AcousticModel.log_likelihood`.
_PITCH_WEIGHT = 0.4  # of each semitone that a vowel is off its note
_FLUX_WEIGHT = 1.2  # favours boundaries where the spectrum changes
_BEAT_WEIGHT, _BEAT_STEPS = 3.0, 3.0
_UNWRITTEN_PAUSE, _TINY_PAUSE, _CLOSURE_STEP = 9.0, 3.0, 0.25
_CONSONANT_SPREAD, _VOWEL_SPREAD = 0.25, 0.4  # standard deviations of the log duration


def _student_nll(deviations: np.ndarray) -> np.ndarray:
    """A Student-t negative log likelihood, up to scale. Its heavy tails tolerate outliers."""
    return np.log1p(np.square(deviations) / 2)


@dataclass(frozen=True, slots=True)
class Segment:
    phoneme: str
    note: int
    nucleus: bool = False


@dataclass(frozen=True, slots=True)
class PhonemeSearch:
    """The search for the phoneme boundaries of one passage."""

    notes: Sequence[SungNote]
    features: AlignmentFeatures
    note_alignment: NoteAlignment
    segments: Sequence[Segment]

    @classmethod
    def of(
        cls, notes: Sequence[SungNote], features: AlignmentFeatures, note_alignment: NoteAlignment
    ) -> PhonemeSearch:
        segments = []
        for at, note in enumerate(notes):
            segments += [Segment(phoneme, at) for phoneme in (SILENCE, *note.onset)]
            segments += [Segment(note.vowel, at, True), *(Segment(p, at) for p in note.coda)]
        return cls(notes, features, note_alignment, [*segments, Segment(SILENCE, len(notes))])

    def run(self, model: AcousticModel, before: np.ndarray | None = None) -> np.ndarray:
        """The step at which each segment starts, and the end. ``before`` is an earlier result."""
        windows = self._windows(before)
        beats = None if before is None else self._beats(before)
        total, came_from = np.zeros(1), []
        for at, segment in enumerate(self.segments):
            starts, ends = windows[at], windows[at + 1]
            first = min(starts[0], ends[0])
            fit = self._fit(segment, model, slice(first, max(starts[-1], ends[-1])))
            gained = np.append(0, np.cumsum(fit))
            entering = total - gained[starts - first]
            if segment.nucleus and beats is not None:
                entering -= _BEAT_WEIGHT * _student_nll(
                    (starts - beats[segment.note]) / _BEAT_STEPS
                )
            lengths = np.maximum(ends[:, None] - starts, -1)
            spectral_flux = _FLUX_WEIGHT * self.features.spectral_flux[starts]
            ways = entering + self._duration_log_prior(segment, model, lengths.max())[lengths]
            ways += spectral_flux * (lengths > 0)
            came_from.append(ways.argmax(axis=1).astype(np.int32))
            total = ways.max(axis=1) + gained[ends - first]
        if not np.isfinite(total[0]):
            raise SvsError("the words of its score do not fit into it")
        bounds, choice = [len(self.features)], 0
        for at in range(len(self.segments) - 1, -1, -1):
            choice = came_from[at][choice]
            bounds.append(windows[at][choice])
        return np.array(bounds[::-1])

    def joined(self, note: int) -> bool:
        """Whether a note follows another with no rest between."""
        notes = self.notes
        return 0 < note < len(notes) and notes[note].start < notes[note - 1].end + _TOUCHING_S

    def off_pitch(self, note: int, span: slice) -> np.ndarray:
        return semitones_off(
            self.features.midi[span], self.notes[note].midi + self.note_alignment.key_shift
        )

    def _fit(self, segment: Segment, model: AcousticModel, span: slice) -> np.ndarray:
        fit = model.log_likelihood(segment.phoneme, self.features, span)
        if segment.phoneme == SILENCE:
            fit = np.maximum(fit, model.log_likelihood(BREATH, self.features, span))
        elif MANNER.get(segment.phoneme) in ("stop", "affricate"):  # its closure is silent
            fit = np.maximum(
                fit, model.log_likelihood(SILENCE, self.features, span) - _CLOSURE_STEP
            )
        off = np.minimum(self.off_pitch(segment.note, span), 2) if segment.nucleus else 0.8
        return fit - _PITCH_WEIGHT * off * self.features.voiced[span]

    def _duration_log_prior(self, segment: Segment, model: AcousticModel, most: int) -> np.ndarray:
        """For each duration from 0 to ``most`` steps. Index -1 is for a negative duration."""
        steps = np.arange(1, max(most, 0) + 1)
        if segment.phoneme == SILENCE:
            prior = -_UNWRITTEN_PAUSE * self.joined(segment.note) - _TINY_PAUSE * (steps < 4)
            return np.concatenate([[0], prior, [-np.inf]])
        if segment.nucleus:
            note = self.notes[segment.note]
            after = self.notes[segment.note + 1].onset if self.joined(segment.note + 1) else ()
            available = (note.end - note.start) * self.note_alignment.tempo_ratio / STEP_S
            taken = sum(np.exp(model.log_steps(phoneme)) for phoneme in (*note.coda, *after))
            usual = max(available - taken, 0.4 * available, 3)
            prior = -2 * _student_nll(np.log(steps / usual) / _VOWEL_SPREAD)
        else:
            unusual = (np.log(steps) - model.log_steps(segment.phoneme)) / _CONSONANT_SPREAD
            prior = -0.5 * np.square(unusual)
        return np.concatenate([[-np.inf], prior, [-np.inf]])

    def _windows(self, before: np.ndarray | None) -> list[np.ndarray]:
        """The steps at which each boundary may lie."""
        near = ndimage.maximum_filter1d(np.append(self.features.voiced, False), 2 * _NEAR_VOICE + 1)
        near[[0, -1]] = True
        steps = np.flatnonzero(near)
        if before is None:
            spans = zip(
                self.notes, self.note_alignment.starts, self.note_alignment.ends, strict=True
            )
            places = np.concatenate([
                np.repeat([start, end], [len(note.onset) + 1, len(note.coda) + 1])
                for note, start, end in spans
            ])  # fmt: skip
            early = self.note_alignment.kept.take(places - _FIRST_PASS_MARGIN, mode="clip")
            late = self.note_alignment.kept.take(places + _FIRST_PASS_MARGIN, mode="clip")
        else:
            early = late = before[1:-1]
        lows = np.maximum(np.searchsorted(steps, early) - _REACH, 0)
        highs = np.searchsorted(steps, late) + _REACH + 1
        return [
            steps[:1],
            *(steps[low:high] for low, high in zip(lows, highs, strict=True)),
            steps[-1:],
        ]

    def _beats(self, before: np.ndarray) -> np.ndarray:
        """Each vowel's expected onset, from a local linear fit of sung time to written time."""
        sung = before[:-1][[segment.nucleus for segment in self.segments]]
        written = np.array([note.start for note in self.notes]) / STEP_S
        beats = sung.astype(float)
        for at in range(len(sung)):
            around = slice(max(at - 6, 0), at + 7)
            x, y = written[around] - written[at], sung[around]
            first, second = np.triu_indices(len(x), 1)
            apart = x[second] > x[first]
            if apart.any():  # Theil-Sen regression, which is robust to a few wrong notes
                slope = np.median((y[second] - y[first])[apart] / (x[second] - x[first])[apart])
                beats[at] = np.median(y - slope * x)
        return beats
