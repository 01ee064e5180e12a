"""The hidden semi-Markov search: one segment for each phoneme, and a pause wherever one is heard.

Each boundary is sought only near where it is expected, so time and memory are linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from svs.core.errors import SvsError
from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.melody import Melody, semitones_off
from svs.corpus.alignment.sounds import Sounds
from svs.lyrics.phonetics.inventory import BREATH, MANNER, SILENCE
from svs.lyrics.phrase import SungNote

_NEAR_VOICE = 35  # steps; no boundary lies deeper than this in a pause
_REACH = 25  # steps on each side of where a boundary is expected
_MELODY_DOUBT = 20  # steps more in the first search, counted as `Melody` counts them
_TOUCHING_S = 0.01
# Weights and prices, in the units of `Sounds.fit`.
_PITCH_WEIGHT = 0.4  # of each semitone that a vowel is off its note
_CHANGE_WEIGHT = 1.2  # boundaries are drawn to where the spectrum moves
_BEAT_WEIGHT, _BEAT_STEPS = 3.0, 3.0
_UNWRITTEN_PAUSE, _TINY_PAUSE, _CLOSURE_STEP = 9.0, 3.0, 0.25
_CONSONANT_SPREAD, _VOWEL_SPREAD = 0.25, 0.4  # of the log of their lengths


def _surprise(deviations: np.ndarray) -> np.ndarray:
    """Grows only slowly far out, since a singer may do anything now and then."""
    return np.log1p(np.square(deviations) / 2)


@dataclass(frozen=True, slots=True)
class Segment:
    phoneme: str
    note: int
    nucleus: bool = False


@dataclass(frozen=True, slots=True)
class Search:
    """One recording with its score."""

    notes: Sequence[SungNote]
    cues: Cues
    melody: Melody
    segments: Sequence[Segment]

    @classmethod
    def of(cls, notes: Sequence[SungNote], cues: Cues, melody: Melody) -> "Search":
        segments = []
        for at, note in enumerate(notes):
            segments += [Segment(phoneme, at) for phoneme in (SILENCE, *note.onset)]
            segments += [Segment(note.vowel, at, True), *(Segment(p, at) for p in note.coda)]
        return cls(notes, cues, melody, [*segments, Segment(SILENCE, len(notes))])

    def run(self, sounds: Sounds, before: np.ndarray | None = None) -> np.ndarray:
        """The step at which each segment starts, and the end. ``before`` is an earlier result."""
        windows = self._windows(before)
        beats = None if before is None else self._beats(before)
        total, came_from = np.zeros(1), []
        for at, segment in enumerate(self.segments):
            starts, ends = windows[at], windows[at + 1]
            first = min(starts[0], ends[0])
            fit = self._fit(segment, sounds, slice(first, max(starts[-1], ends[-1])))
            gained = np.append(0, np.cumsum(fit))
            entering = total - gained[starts - first]
            if segment.nucleus and beats is not None:
                entering -= _BEAT_WEIGHT * _surprise((starts - beats[segment.note]) / _BEAT_STEPS)
            lengths = np.maximum(ends[:, None] - starts, -1)
            change = _CHANGE_WEIGHT * self.cues.change[starts]
            ways = entering + self._lasting(segment, sounds, lengths.max())[lengths]
            ways += change * (lengths > 0)
            came_from.append(ways.argmax(axis=1).astype(np.int32))
            total = ways.max(axis=1) + gained[ends - first]
        if not np.isfinite(total[0]):
            raise SvsError("the words of its score do not fit into it")
        bounds, choice = [len(self.cues)], 0
        for at in range(len(self.segments) - 1, -1, -1):
            choice = came_from[at][choice]
            bounds.append(windows[at][choice])
        return np.array(bounds[::-1])

    def joined(self, note: int) -> bool:
        """Whether a note follows another with no rest between."""
        notes = self.notes
        return 0 < note < len(notes) and notes[note].start < notes[note - 1].end + _TOUCHING_S

    def off_pitch(self, note: int, span: slice) -> np.ndarray:
        return semitones_off(self.cues.midi[span], self.notes[note].midi + self.melody.shift)

    def _fit(self, segment: Segment, sounds: Sounds, span: slice) -> np.ndarray:
        fit = sounds.fit(segment.phoneme, self.cues, span)
        if segment.phoneme == SILENCE:
            fit = np.maximum(fit, sounds.fit(BREATH, self.cues, span))
        elif MANNER.get(segment.phoneme) in ("stop", "affricate"):  # its closure is a silence
            fit = np.maximum(fit, sounds.fit(SILENCE, self.cues, span) - _CLOSURE_STEP)
        off = np.minimum(self.off_pitch(segment.note, span), 2) if segment.nucleus else 0.8
        return fit - _PITCH_WEIGHT * off * self.cues.voiced[span]

    def _lasting(self, segment: Segment, sounds: Sounds, most: int) -> np.ndarray:
        """The log prior of each length from 0 to ``most``, and last that of a negative one."""
        steps = np.arange(1, max(most, 0) + 1)
        if segment.phoneme == SILENCE:
            prior = -_UNWRITTEN_PAUSE * self.joined(segment.note) - _TINY_PAUSE * (steps < 4)
            return np.concatenate([[0], prior, [-np.inf]])
        if segment.nucleus:
            note = self.notes[segment.note]
            after = self.notes[segment.note + 1].onset if self.joined(segment.note + 1) else ()
            room = (note.end - note.start) * self.melody.stretch / STEP_S
            taken = sum(np.exp(sounds.log_steps(phoneme)) for phoneme in (*note.coda, *after))
            usual = max(room - taken, 0.4 * room, 3)
            prior = -2 * _surprise(np.log(steps / usual) / _VOWEL_SPREAD)
        else:
            unusual = (np.log(steps) - sounds.log_steps(segment.phoneme)) / _CONSONANT_SPREAD
            prior = -0.5 * np.square(unusual)
        return np.concatenate([[-np.inf], prior, [-np.inf]])

    def _windows(self, before: np.ndarray | None) -> list[np.ndarray]:
        """The steps at which each boundary may lie."""
        near = ndimage.maximum_filter1d(np.append(self.cues.voiced, False), 2 * _NEAR_VOICE + 1)
        near[[0, -1]] = True
        steps = np.flatnonzero(near)
        if before is None:
            spans = zip(self.notes, self.melody.starts, self.melody.ends, strict=True)
            places = np.concatenate([
                np.repeat([start, end], [len(note.onset) + 1, len(note.coda) + 1])
                for note, start, end in spans
            ])  # fmt: skip
            early = self.melody.kept.take(places - _MELODY_DOUBT, mode="clip")
            late = self.melody.kept.take(places + _MELODY_DOUBT, mode="clip")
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
        """Where each vowel would start if the singer kept the time of the notes around it."""
        sung = before[:-1][[segment.nucleus for segment in self.segments]]
        written = np.array([note.start for note in self.notes]) / STEP_S
        beats = sung.astype(float)
        for at in range(len(sung)):
            around = slice(max(at - 6, 0), at + 7)
            x, y = written[around] - written[at], sung[around]
            first, second = np.triu_indices(len(x), 1)
            apart = x[second] > x[first]
            if apart.any():  # the line of Theil and Sen, which a few wrong notes do not move
                slope = np.median((y[second] - y[first])[apart] / (x[second] - x[first])[apart])
                beats[at] = np.median(y - slope * x)
        return beats
