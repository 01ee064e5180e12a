"""The pitch that was sung, beside the notes that were written."""

from typing import Any

import numpy as np

from svs.dsp.acoustics import FRAME_S, RATE
from svs.score.song import Note
from svs.synthesis.curves import PITCH
from svs.synthesis.performance import Performance
from svs.synthesis.singer import Take

_EVERY = 2  # frames; still twenty points to a cycle of vibrato
_STEP_S = _EVERY * FRAME_S


class SungPitch:
    def __init__(self, performance: Performance) -> None:
        self._parts, self._lead_in = performance.song.parts, performance.sung_score.lead_in
        self._curves = [curves.get(PITCH) for curves in performance.sung_score.curves]
        steps = round(performance.samples / RATE / _STEP_S)
        self._cents = np.zeros((len(self._parts), steps), np.uint16)  # 0 where there is no pitch

    def add(self, part: int, take: Take) -> None:
        midi = take.midi[::_EVERY]
        steps = round(take.first / RATE / _STEP_S) + np.arange(len(midi))
        kept = (midi > 0) & (steps >= 0) & (steps < self._cents.shape[1])
        self._cents[part, steps[kept]] = np.rint(100 * midi[kept])

    def between(self, start_s: float, end_s: float) -> dict[str, Any]:
        """Each part's notes, and its sung and its drawn pitch in cents above MIDI note 0."""
        first, stop, by = int(start_s / _STEP_S), int(end_s / _STEP_S) + 1, self._lead_in
        times = np.arange(first, stop) * _STEP_S
        parts = [
            {
                "cents": cents[first:stop].tolist(),
                "drawn": np.nan_to_num(100 * curve.at(times)).round().tolist() if curve else [],
                "notes": [
                    {"start": n.start + by, "end": n.end + by, "midi": n.midi, "text": _text(n)}
                    for n in part.notes
                    if n.end + by > start_s and n.start + by < end_s
                ],
            }
            for part, cents, curve in zip(self._parts, self._cents, self._curves, strict=True)
        ]
        return {"start": first * _STEP_S, "step": _STEP_S, "parts": parts}


def _text(note: Note) -> str:
    goes_on = note.syllables and not note.syllables[-1].ends_word
    return "‿".join(syllable.text for syllable in note.syllables) + ("-" if goes_on else "")
