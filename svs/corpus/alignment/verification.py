"""Turns aligned passages into labels, and leaves out the regions that do not match the score."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from svs.core.errors import SvsError
from svs.corpus.alignment.features import STEP_S
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.alignment.labelling import follows_tune, hurried_s, labels_of, missed_notes
from svs.corpus.alignment.lyric_check import flag_runs
from svs.corpus.alignment.result import Alignment, Fault, Region
from svs.corpus.alignment.route import RoutePassage
from svs.corpus.alignment.routed_recording import RoutedRecording, is_reportable
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import SILENCE

_FEWEST_NOTES = 4  # fewer matching notes between wrong ones may match by chance
_MISSED, _HIT = 2.2, -1.2  # log odds of another tune, given a note off or on its pitch
_HURRIED, _MOST_HURRIED_S = 30.0, 0.2  # log odds of a skip per second too short; a note's limit
_LOW_CONFIDENCE_ODDS = 3.0  # a kept passage is reported above these log odds of wrong words
# If less than half of a recording matches, only long runs with low log odds are kept.
_LEAST_SHARE, _SHORT_NOTES, _CONFIDENT_ODDS = 0.5, 12, -8.0
_LEAST_TUNE_SHARE = 0.6  # of a recording in long passages; above it, the words are blamed


class PassageAlignment(NamedTuple):
    bounds: np.ndarray
    log_odds: np.ndarray  # of wrong words, for each note


def verify(routed: RoutedRecording, aligned: Mapping[int, PassageAlignment]) -> Alignment:
    """``aligned`` is by the index of the passage. Raises an error if nothing can be used."""
    regions = _regions(routed, aligned, strict=False)
    if _share_kept(routed, regions) < _LEAST_SHARE:
        regions = _regions(routed, aligned, strict=True)
    if all(region.fault for region in regions):
        lengths = [p.end - p.start for p in routed.route.passages if len(p.notes) >= _SHORT_NOTES]
        if sum(lengths) > _LEAST_TUNE_SHARE * len(routed.features) and all(
            s.fault != "tune" for s in regions
        ):
            raise SvsError("its words are not those of its score. Write there what is sung.")
        raise SvsError(
            "too little of it follows the tune and the words of its score. "
            "Check that it is the right score."
        )
    regions = _faults_joined(regions)
    rows: list[tuple[str, float]] = []
    low_confidence = []
    for at, (bounds, log_odds) in aligned.items():
        passage, labels = routed.route.passages[at], labels_of(routed.searches[at], bounds)
        span = passage.start * STEP_S, passage.end * STEP_S
        rows += zip(labels.phonemes, labels.bounds[:-1] + span[0], strict=True)
        if log_odds.sum() > _LOW_CONFIDENCE_ODDS and (*span, "") in (each[:3] for each in regions):
            low_confidence.append(span)
    left_out = [(each.start_s, each.end_s) for each in regions if each.fault]
    labels = _silenced(rows, left_out, len(routed.features) * STEP_S)
    return Alignment(labels, tuple(regions), routed.usual and not left_out, tuple(low_confidence))


def _faults_joined(regions: Sequence[Region]) -> list[Region]:
    """Merges consecutive faulty regions. The route's bar numbers are unreliable there."""
    joined = []
    for faulty, group in itertools.groupby(regions, lambda each: bool(each.fault)):
        run = list(group)
        if faulty and sum(each.fault != "noise" for each in run) > 1:
            run = [Region(run[0].start_s, run[-1].end_s, "tune")]
        joined += run
    return joined


def _share_kept(routed: RoutedRecording, regions: Sequence[Region]) -> float:
    singing = routed.features.without((each.start_s, each.end_s) for each in regions if each.fault)
    return singing.singing.sum() / routed.features.singing.sum()


def _regions(
    routed: RoutedRecording, aligned: Mapping[int, PassageAlignment], *, strict: bool
) -> list[Region]:
    regions = []
    for at, passage in enumerate(routed.route.passages):
        if at in aligned:
            search, (bounds, log_odds) = routed.searches[at], aligned[at]
            missed = missed_notes(search, bounds)
            wrong = _wrong_notes(search, bounds, log_odds, missed)
            for (run,) in ndimage.find_objects(ndimage.label(~wrong)[0]):
                short, odds = len(log_odds[run]) < _SHORT_NOTES, log_odds[run].sum()
                if strict:
                    wrong[run] = short or odds > _CONFIDENT_ODDS
                elif short and not routed.usual:
                    wrong[run] = odds > 0
            if wrong.all() or follows_tune(search, bounds, by_note=not routed.usual, notes=~wrong):
                regions += _divided(passage, search, bounds, wrong, missed)
                continue
        fault: Fault = (
            "tune" if passage.notes or is_reportable(passage, routed.features) else "noise"
        )
        span = passage.start * STEP_S, passage.end * STEP_S
        regions.append(Region(*span, fault, passage.notes.start, passage.notes.stop))
    return regions


def _wrong_notes(
    search: PhonemeSearch, bounds: np.ndarray, log_odds: np.ndarray, missed: np.ndarray
) -> np.ndarray:
    """A mask, widened by a syllable on each side: wrong words misalign their neighbours."""
    syllable = np.cumsum([not note.held for note in search.notes])
    wrong = np.zeros(syllable[-1] + 1, bool)
    wrong[syllable[flag_runs(log_odds + _MISSED * missed)]] = True
    wrong[syllable[flag_runs(np.where(missed, _MISSED, _HIT))]] = True  # whatever the words
    hurried = np.minimum(hurried_s(search, bounds), _MOST_HURRIED_S)
    wrong[syllable[flag_runs(_HURRIED * hurried)]] = True
    wrong = ndimage.binary_dilation(wrong)[syllable]
    return ~ndimage.binary_opening(~wrong, np.ones(_FEWEST_NOTES)) if wrong.any() else wrong


def _divided(
    passage: RoutePassage,
    search: PhonemeSearch,
    bounds: np.ndarray,
    wrong: np.ndarray,
    missed: np.ndarray,
) -> list[Region]:
    steps = bounds + passage.start
    pauses = np.flatnonzero([segment.phoneme == SILENCE for segment in search.segments])
    vowels_s = steps[:-1][[segment.nucleus for segment in search.segments]] * STEP_S
    edges_s = (steps[pauses] + steps[pauses + 1]) // 2 * STEP_S  # one before each note, and the end
    edges_s[[0, -1]] = passage.start * STEP_S, passage.end * STEP_S
    cuts = [0, *(np.flatnonzero(np.diff(wrong)) + 1).tolist(), len(wrong)]
    return [
        Region(
            float(edges_s[first]),
            float(edges_s[stop]),
            "" if not wrong[first] else "tune" if missed[first:stop].mean() > 0.5 else "words",
            passage.notes.start + first,
            passage.notes.start + stop,
            float(vowels_s[first]),
            float(vowels_s[stop - 1]),
        )
        for first, stop in itertools.pairwise(cuts)
    ]


def _silenced(
    rows: Sequence[tuple[str, float]], left_out: Sequence[tuple[float, float]], seconds: float
) -> Labels:
    """Labels from (phoneme, start) rows, with silence in each region that is left out."""
    found = {round(start / STEP_S): phoneme for phoneme, start in rows}
    for first, last in ((round(a / STEP_S), round(b / STEP_S)) for a, b in left_out):
        found = {step: phoneme for step, phoneme in found.items() if not first <= step < last}
        found[first] = SILENCE
    steps = sorted(found)
    steps[1:] = (b for a, b in itertools.pairwise(steps) if not found[a] == found[b] == SILENCE)
    bounds = np.append(np.array(steps) * STEP_S, seconds)
    return Labels(tuple(found[step] for step in steps), bounds, tuple(left_out))
