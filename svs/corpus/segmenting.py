"""Cuts a clip around the regions that are left out, and a long clip at its pauses.

Short pieces let the validation set be small.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svs.context.timeline import Timeline
from svs.corpus.clip import Clip
from svs.dsp.acoustics import FRAME_S
from svs.lyrics.phonetics.inventory import PAUSES

MARGIN = 60  # frames of silence kept around the singing
_LONG_S = 45.0  # a shorter recording stays whole
_PIECE_S = 12.0  # a piece ends at the first pause after this
_BREAK_S = 3.0  # or at any pause this long, which is then not learned from


def sung_frames(timeline: Timeline) -> tuple[int, int]:
    sounds = [at for at, phoneme in enumerate(timeline.phonemes) if phoneme not in PAUSES]
    first, last = (round(timeline.bounds[at] / FRAME_S) for at in (sounds[0], sounds[-1] + 1))
    return max(first - MARGIN, 0), min(last + MARGIN, timeline.frames)


def cut(clip: Clip, left_out: Sequence[tuple[float, float]] = ()) -> list[Clip]:
    """No frame of the spans ``left_out``, in seconds, is in any of the pieces."""
    if clip.seconds <= _LONG_S and not left_out:
        return [clip]
    edges = _edges(clip) if clip.seconds > _LONG_S else []
    gaps = [(round(start / FRAME_S), round(end / FRAME_S)) for start, end in left_out]
    edges = sorted(
        {0, *edges, *(min(edge, clip.frames) for gap in gaps for edge in gap), clip.frames}
    )
    spans = [
        (first, last)
        for first, last in itertools.pairwise(edges)
        if not any(start <= first < end for start, end in gaps)
        and _starting(clip.timeline, first, last).any()
    ]
    return [_piece(clip, f"{clip.name} #{n}", *span) for n, span in enumerate(spans, 1)]


def _edges(clip: Clip) -> list[int]:
    bounds, notes = clip.timeline.bounds, clip.timeline.note_starts
    sounds = np.flatnonzero([phoneme not in PAUSES for phoneme in clip.timeline.phonemes])
    edges = [0]
    for at in np.flatnonzero(np.diff(sounds) > 1):
        end, start = bounds[sounds[at] + 1], bounds[sounds[at + 1]]
        since, middle = edges[-1] * FRAME_S, round((end + start) / 2 / FRAME_S)
        due = end - since > _PIECE_S or start - end > _BREAK_S
        between = ((notes > since) & (notes < end)).any() and notes[-1] >= start
        if due and between and start - end > 4 * FRAME_S:
            edges.append(middle)
    return edges


def _starting(timeline: Timeline, first: int, last: int) -> np.ndarray:
    """Which notes start in those frames. Rounds, since an edge may be a vowel's start."""
    frames = timeline.note_starts / FRAME_S + 0.5
    return (frames >= first) & (frames < last)


def _piece(clip: Clip, name: str, first: int, last: int) -> Clip:
    whole, start, end = clip.timeline, first * FRAME_S, last * FRAME_S
    inner = np.flatnonzero((whole.bounds[1:] > start + 1e-6) & (whole.bounds[:-1] < end - 1e-6))
    notes = _starting(whole, first, last)
    timeline = replace(
        whole,
        phonemes=tuple(whole.phonemes[at] for at in inner),
        bounds=np.array([start, *whole.bounds[inner[1:]], end]) - start,
        note_starts=np.maximum(whole.note_starts[notes] - start, 0),
        note_ends=whole.note_ends[notes] - start,
        note_midi=whole.note_midi[notes],
    )
    lags = None if clip.note_lags is None else clip.note_lags[notes]
    sung = sung_frames(timeline)
    return replace(clip, name=name, timeline=timeline, sung=sung, note_lags=lags, offset=first)
