"""A very long phrase is rendered in overlapping pieces, so that memory is bounded.

A vocoder cannot resume from a saved state. So two pieces are crossfaded where they differ least:
in an unvoiced sound if there is one, or else where their pitches are closest, aligned in phase.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from svs.dsp.acoustics import FRAME_S, HOP, RATE, midi_to_hz
from svs.dsp.smoothing import moving_average
from svs.lyrics.phrase import Phrase
from svs.score.contour import cut
from svs.synthesis.singer import Take

_WHOLE_S, _PIECE_S = 40.0, 15.0
_OVERLAP_S = 1.6  # on each side of a crossfade, so that it avoids a piece's attack and release
_CHOICE = round(0.6 / FRAME_S)  # frames on each side that are searched for the crossfade
_FADE = 4 * HOP
_SHORTEST_S = 0.05


def pieces(phrase: Phrase) -> Iterator[tuple[Phrase, float | None]]:
    """Each piece, with the approximate time of its crossfade from the previous one."""
    seconds = phrase.end - phrase.start
    if seconds <= _WHOLE_S:
        yield phrase, None
        return
    seams = np.linspace(phrase.start, phrase.end, round(seconds / _PIECE_S) + 1).tolist()
    for first, last in itertools.pairwise(seams):
        start, end = first - _OVERLAP_S, last + _OVERLAP_S
        notes = [
            cut(note, max(note.start, start), min(note.end, end))
            for note in phrase.notes
            if note.end > start + _SHORTEST_S and note.start < end - _SHORTEST_S
        ]
        piece = replace(phrase, notes=(replace(notes[0], held=False), *notes[1:]))
        yield piece, None if first == seams[0] else first


def joined(earlier: Take, later: Take, seam_s: float) -> tuple[Take, Take]:
    """The two takes, trimmed and faded so that their sum is a crossfade. Times are absolute."""

    def pitches(take: Take) -> np.ndarray:
        at = round((seam_s * RATE - take.first) / HOP)
        return take.midi[at - _CHOICE : at + _CHOICE]

    one, other = pitches(earlier), pitches(later)
    apart = np.where(np.isnan(one) & np.isnan(other), 0, np.abs(one - other) + 0.01)
    best = int(moving_average(np.nan_to_num(apart, nan=12), 4).argmin())
    start = round(seam_s * RATE) + (best - _CHOICE) * HOP - _FADE // 2
    end_at, start_at = start - earlier.first, start - later.first
    fading = earlier.audio[end_at : end_at + _FADE]

    reach = 0 if np.isnan(one[best]) else round(RATE / 2 / float(midi_to_hz(one[best])))
    around = later.audio[start_at - reach : start_at + _FADE + reach]
    candidates = np.lib.stride_tricks.sliding_window_view(around, _FADE)
    start_at += int(np.einsum("ct,t->c", candidates, fading).argmax()) - reach
    rising = later.audio[start_at : start_at + _FADE]

    # Correlated signals add by amplitude, and uncorrelated ones by power.
    powers = np.square(fading).sum() * np.square(rising).sum()
    correlation = max(float((fading * rising).sum() / np.sqrt(powers + 1e-20)), 0)
    up = np.sin(np.pi / 2 * (np.arange(_FADE) + 0.5) / _FADE) ** 2
    size = np.sqrt(up**2 + (1 - up) ** 2 + 2 * correlation * up * (1 - up))
    tail, head = earlier.audio[: end_at + _FADE].copy(), later.audio[start_at:].copy()
    tail[end_at:] *= (1 - up) / size
    head[:_FADE] *= up / size
    return (
        Take(earlier.first, tail, earlier.midi[: end_at // HOP]),
        Take(start, head, later.midi[start_at // HOP :]),
    )
