"""Turns phoneme boundaries into labels, with breaths and glottal stops, and checks the pitches."""

import itertools

import numpy as np
from scipy import ndimage

from svs.corpus.alignment.features import STEP_S
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import BREATH, SILENCE, VOWELS

_GLOTTAL_STEPS = 12  # a shorter gap before a vowel, where no rest is written, is a glottal stop
_BREATH_STEPS = (10, 120)
_BREATH_OVER_FLOOR_DB, _FAINTEST_BREATH_DB = 10, -55
_SHORTEST_SHARE, _TEMPO_NOTES = 0.75, 31
_LEAST_IN_TUNE, _MOST_MISSED = 0.7, 0.35  # of the vowels' steps, and of the notes


def _in_tune(search: PhonemeSearch, bounds: np.ndarray) -> list[np.ndarray]:
    """For each note, whether each voiced step of its vowel is within a semitone of it."""
    spans = [
        (segment.note, slice(*bounds[at : at + 2]))
        for at, segment in enumerate(search.segments)
        if segment.nucleus
    ]
    return [search.off_pitch(note, span)[search.features.voiced[span]] < 1 for note, span in spans]


def missed_notes(search: PhonemeSearch, bounds: np.ndarray) -> np.ndarray:
    return np.array([2 * steps.sum() < len(steps) for steps in _in_tune(search, bounds)])


def hurried_s(search: PhonemeSearch, bounds: np.ndarray) -> np.ndarray:
    """By how much each note is shorter than 75 % of its expected length at the local tempo.

    Forced alignment squeezes a skipped note in between its neighbours, which this detects.
    """
    sung_s = np.diff(bounds[:-1][[segment.nucleus for segment in search.segments]]) * STEP_S
    written_s = np.array([note.end - note.start for note in search.notes[:-1]])
    if not len(sung_s):
        return np.zeros(1)
    tempo = ndimage.median_filter(sung_s / written_s, _TEMPO_NOTES, mode="mirror")
    return np.append(_SHORTEST_SHARE * tempo * written_s - sung_s, 0)


def follows_tune(
    search: PhonemeSearch, bounds: np.ndarray, *, by_note: bool, notes: np.ndarray | None = None
) -> bool:
    """Whether the pitches match: those of all notes, or of the notes that the mask selects.

    This is stricter than time warping, because the phonemes constrain the note times. A route
    can hide wrong notes by making them very short, so ``by_note`` also counts the missed notes.
    """
    notes = np.ones(len(search.notes), bool) if notes is None else notes
    steps = np.concatenate(list(itertools.compress(_in_tune(search, bounds), notes)))
    if not len(steps) or steps.mean() < _LEAST_IN_TUNE:
        return False
    return not by_note or bool(missed_notes(search, bounds)[notes].mean() <= _MOST_MISSED)


def _breathing(search: PhonemeSearch, bounds: np.ndarray) -> np.ndarray:
    """A mask of the steps in pauses whose noise is above the noise floor."""
    features = search.features
    pausing = np.repeat([s.phoneme == SILENCE for s in search.segments], np.diff(bounds))
    if not pausing.any():
        return pausing
    noise = ndimage.median_filter(features.mid_db, 5)
    least = max(np.percentile(noise[pausing], 15) + _BREATH_OVER_FLOOR_DB, _FAINTEST_BREATH_DB)
    breathing = pausing & (noise > least)
    for (run,) in ndimage.find_objects(ndimage.label(breathing)[0]):
        follows_note = run.start > 0 and not pausing[run.start - 1]  # it may be reverberation
        decaying = noise[run][:3].mean() > noise[run][3:].max(initial=-np.inf)
        if (follows_note and decaying) or not _BREATH_STEPS[
            0
        ] <= run.stop - run.start <= _BREATH_STEPS[1]:
            breathing[run] = False
    return breathing


def labels_of(search: PhonemeSearch, bounds: np.ndarray) -> Labels:
    breathing = _breathing(search, bounds)
    found: list[tuple[str, int]] = []
    for at, segment in enumerate(search.segments):
        first, last = bounds[at : at + 2]
        if first == last:
            continue
        if segment.phoneme != SILENCE:
            found.append((segment.phoneme, first))
        elif (
            search.joined(segment.note)
            and last - first < _GLOTTAL_STEPS
            and search.segments[at + 1].phoneme in VOWELS
        ):
            found.append(("ʔ", first))
        else:
            changes = first + np.append(0, 1 + np.flatnonzero(np.diff(breathing[first:last])))
            found += [(BREATH if breathing[step] else SILENCE, step) for step in changes]
    phonemes, starts = zip(*found, strict=True)
    return Labels(phonemes, np.array([*starts, bounds[-1]]) * STEP_S)
