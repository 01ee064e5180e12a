"""The pitch that an editor shows: the notes, their points, their vibrato and a track's curves."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cantilena_plugins.readers.shared.timing import Clock, Points, Span, place_curve
from cantilena_plugins.readers.utau.project import Bend, Point, UtauNote, Vibrato

_STEP_S = 0.005
_EDGE_S = 0.15  # before and after a phrase, for its consonants
_USUAL_GLIDE_MS = 100  # to each side of the beat. Editors put such a glide on every new note


def drawn_pitch(
    notes: Sequence[UtauNote], bends: Sequence[Bend], clock: Clock, bars: Sequence[Span]
) -> Points:
    """(Place in bars, MIDI pitch) through the phrases in which anything is drawn."""
    last_s = float(clock.seconds(bars[-1].end))
    curves = [(clock.seconds(b.ticks), np.array(b.semitones)) for b in bends if any(b.semitones)]
    spans = np.array([(seconds[0], seconds[-1]) for seconds, _ in curves]).reshape(-1, 2)
    phrases = list(_phrases(notes))
    edges = clock.seconds([(phrase[0].start, phrase[-1].end) for phrase in phrases])
    result: Points = []
    for at, (phrase, (start, end)) in enumerate(zip(phrases, edges, strict=True)):
        first = max(start - _EDGE_S, (start + edges[at - 1][1]) / 2 if at else -math.inf)
        last = min(end + _EDGE_S, (end + edges[at + 1][0]) / 2 if at + 1 < len(edges) else math.inf)
        times = np.arange(first, min(last, last_s) - 1e-5, _STEP_S)
        bent = np.zeros(len(times))
        for index in np.flatnonzero((spans[:, 0] < end) & (spans[:, 1] > start)):
            seconds, semitones = curves[index]
            within = slice(*np.searchsorted(times, spans[index]))
            bent[within] += np.interp(times[within], seconds, semitones)
        if len(times) > 1 and (np.abs(bent).max() > 0.01 or any(map(_is_drawn, phrase))):
            midi = np.clip(_sample(phrase, times, clock) + bent, 12, 127).round(3)
            result += place_curve(times, midi, clock, bars)
            result.append((result[-1][0] + 1e-7, math.nan))
    return result


def _phrases(notes: Sequence[UtauNote]) -> Iterator[Sequence[UtauNote]]:
    first = 0
    for at in range(1, len(notes) + 1):
        if at == len(notes) or notes[at].start > notes[at - 1].end:
            yield notes[first:at]
            first = at


def _is_drawn(note: UtauNote) -> bool:
    """Whether there is more to it than the glide that it was made with."""
    points = note.points
    return bool(
        (note.vibrato.length > 0 and note.vibrato.depth_cents)
        or any(point.semitones for point in points[note.snaps :])
        or (len(points) > 1 and max(-points[0].ms, points[-1].ms) > _USUAL_GLIDE_MS)
    )


def _sample(phrase: Sequence[UtauNote], times: np.ndarray, clock: Clock) -> np.ndarray:
    """Each note's points add their distance from the written pitch, so they may overlap."""
    starts = clock.seconds([note.start for note in phrase])
    ends = clock.seconds([note.end for note in phrase])
    keys = np.array([note.midi for note in phrase], float)
    midi = keys[np.maximum(np.searchsorted(starts, times, "right") - 1, 0)]
    for at, (note, start, end) in enumerate(zip(phrase, starts, ends, strict=True)):
        own = slice(*np.searchsorted(times, (start, end)))
        midi[own] += _vibrato(note.vibrato, times[own] - start, end - start)
        points = note.points or [Point(-25, 0), Point(25, 0)]
        step = keys[at - 1] - note.midi if at else 0.0
        if at and note.snaps:
            points = [points[0]._replace(semitones=step), *points[1:]]
        first = max(min(start + points[0].ms / 1000, start), starts[at - 1]) if at else -math.inf
        last = (
            min(max(start + points[-1].ms / 1000, end), ends[at + 1])
            if at + 1 < len(phrase)
            else math.inf
        )
        reach = slice(*np.searchsorted(times, (first, last)))
        midi[reach] += _through(points, 1000 * (times[reach] - start), 1000 * (end - start))
        midi[reach] -= step * (times[reach] < start)
    return midi


def _through(points: Sequence[Point], ms: np.ndarray, note_ms: float) -> np.ndarray:
    xs, ys = np.array([point[:2] for point in points], float).T
    at = np.clip(np.searchsorted(xs, ms, "right") - 1, 0, len(xs) - 1)
    following = np.minimum(at + 1, len(xs) - 1)
    way = np.clip((ms - xs[at]) / np.maximum(xs[following] - xs[at], 1e-6), 0, 1)
    shapes = np.array([point.shape[:2] for point in points])[at]
    eased = np.select(
        [shapes == "l", shapes == "i", shapes == "o"],
        [way, 1 - np.cos(way * np.pi / 2), np.sin(way * np.pi / 2)],
        (1 - np.cos(way * np.pi)) / 2,
    )
    values = ys[at] + eased * (ys[following] - ys[at])
    splined = shapes == "sp"
    if len(points) > 2 and splined.any():
        # A Catmull-Rom spline. The curve is level from the note's edges to its outer points.
        around_x = np.r_[min(xs[0], 0), xs, max(xs[-1], note_ms)]
        around_y = np.r_[ys[0], ys, ys[-1]]
        slopes = (around_y[2:] - around_y[:-2]) / np.maximum(around_x[2:] - around_x[:-2], 1e-6)
        tangents = (xs[following] - xs[at]) * (slopes[at] * (1 - way) - slopes[following] * way)
        smooth = ys[at] + (ys[following] - ys[at]) * way**2 * (3 - 2 * way)
        values = np.where(splined, smooth + tangents * way * (1 - way), values)
    return values


def _vibrato(vibrato: Vibrato, seconds: np.ndarray, note_s: float) -> np.ndarray:
    """In semitones, at these times from the note's start."""
    length_s = note_s * min(vibrato.length, 100) / 100
    if length_s <= 0 or vibrato.period_ms <= 0:
        return np.zeros(len(seconds))
    since = seconds - (note_s - length_s)
    rising = since / max(length_s * vibrato.fade_in / 100, 1e-6)
    falling = (length_s - since) / max(length_s * vibrato.fade_out / 100, 1e-6)
    wave = np.sin(2 * np.pi * (1000 * since / max(vibrato.period_ms, 5) + vibrato.phase / 100))
    depth = vibrato.depth_cents / 100 * np.clip(np.minimum(rising, falling), 0, 1)
    return depth * (wave + vibrato.lift / 100)
