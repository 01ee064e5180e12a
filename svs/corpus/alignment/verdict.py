"""From a take's aligned passages to its labels, with what does not match the score left out."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from svs.core.errors import SvsError
from svs.corpus.alignment.cues import STEP_S
from svs.corpus.alignment.labelling import follows_tune, hurried_s, labels_of, missed_notes
from svs.corpus.alignment.result import Alignment, Fault, Stretch
from svs.corpus.alignment.route import Passage
from svs.corpus.alignment.segments import Search
from svs.corpus.alignment.take import Take, is_noticed
from svs.corpus.alignment.words import wrong_passages
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import SILENCE

_FEWEST_NOTES = 4  # fewer right ones between wrong passages are right by chance
_MISSED, _HIT = 2.2, -1.2  # log odds of another tune, by a note's pitch
_HURRIED, _MOST_HURRIED_S = 30.0, 0.2  # of a skip, for each second; one short note says little
_DOUBTFUL = 3.0  # log odds of wrong words in a whole passage that are too low to leave it out
# A short passage may match by chance, and so may any where less than half of a recording does.
_LEAST_SHARE, _SHORT_NOTES, _PROVEN = 0.5, 12, -8.0
_RIGHT_TUNE = 0.6  # of a recording, in long passages of the route


class Aligned(NamedTuple):
    bounds: np.ndarray
    evidence: np.ndarray  # of wrong words, for each note


def judge(take: Take, aligned: Mapping[int, Aligned]) -> Alignment:
    """``aligned`` is by the index of the passage. Raises an error if nothing can be used."""
    stretches = _stretches(take, aligned, strict=False)
    if _share_kept(take, stretches) < _LEAST_SHARE:
        stretches = _stretches(take, aligned, strict=True)
    if all(stretch.fault for stretch in stretches):
        lengths = [p.end - p.start for p in take.route.passages if len(p.notes) >= _SHORT_NOTES]
        if sum(lengths) > _RIGHT_TUNE * len(take.cues) and all(
            s.fault != "tune" for s in stretches
        ):
            raise SvsError("its words are not those of its score. Write there what is sung.")
        raise SvsError(
            "too little of it follows the tune and the words of its score. "
            "Check that it is the right score."
        )
    stretches = _faults_joined(stretches)
    rows: list[tuple[str, float]] = []
    doubtful = []
    for at, (bounds, evidence) in aligned.items():
        passage, labels = take.route.passages[at], labels_of(take.searches[at], bounds)
        span = passage.start * STEP_S, passage.end * STEP_S
        rows += zip(labels.phonemes, labels.bounds[:-1] + span[0], strict=True)
        if evidence.sum() > _DOUBTFUL and (*span, "") in (each[:3] for each in stretches):
            doubtful.append(span)
    left_out = [(each.start_s, each.end_s) for each in stretches if each.fault]
    labels = _silenced(rows, left_out, len(take.cues) * STEP_S)
    return Alignment(labels, tuple(stretches), take.usual and not left_out, tuple(doubtful))


def _faults_joined(stretches: Sequence[Stretch]) -> list[Stretch]:
    """Where the route wanders from one wrong passage to the next, its bars mean nothing."""
    joined = []
    for faulty, group in itertools.groupby(stretches, lambda each: bool(each.fault)):
        run = list(group)
        if faulty and sum(each.fault != "noise" for each in run) > 1:
            run = [Stretch(run[0].start_s, run[-1].end_s, "tune")]
        joined += run
    return joined


def _share_kept(take: Take, stretches: Sequence[Stretch]) -> float:
    singing = take.cues.without((each.start_s, each.end_s) for each in stretches if each.fault)
    return singing.singing.sum() / take.cues.singing.sum()


def _stretches(take: Take, aligned: Mapping[int, Aligned], *, strict: bool) -> list[Stretch]:
    stretches = []
    for at, passage in enumerate(take.route.passages):
        if at in aligned:
            search, (bounds, evidence) = take.searches[at], aligned[at]
            missed = missed_notes(search, bounds)
            wrong = _wrong_notes(search, bounds, evidence, missed)
            for (run,) in ndimage.find_objects(ndimage.label(~wrong)[0]):
                short, odds = len(evidence[run]) < _SHORT_NOTES, evidence[run].sum()
                if strict:
                    wrong[run] = short or odds > _PROVEN
                elif short and not take.usual:
                    wrong[run] = odds > 0
            if wrong.all() or follows_tune(search, bounds, by_note=not take.usual, notes=~wrong):
                stretches += _divided(passage, search, bounds, wrong, missed)
                continue
        fault: Fault = "tune" if passage.notes or is_noticed(passage, take.cues) else "noise"
        span = passage.start * STEP_S, passage.end * STEP_S
        stretches.append(Stretch(*span, fault, passage.notes.start, passage.notes.stop))
    return stretches


def _wrong_notes(
    search: Search, bounds: np.ndarray, evidence: np.ndarray, missed: np.ndarray
) -> np.ndarray:
    """With a syllable more on each side, since wrong words pull their neighbours out of place."""
    syllable = np.cumsum([not note.held for note in search.notes])
    wrong = np.zeros(syllable[-1] + 1, bool)
    wrong[syllable[wrong_passages(evidence + _MISSED * missed)]] = True
    wrong[syllable[wrong_passages(np.where(missed, _MISSED, _HIT))]] = True  # whatever the words
    hurried = np.minimum(hurried_s(search, bounds), _MOST_HURRIED_S)
    wrong[syllable[wrong_passages(_HURRIED * hurried)]] = True
    wrong = ndimage.binary_dilation(wrong)[syllable]
    return ~ndimage.binary_opening(~wrong, np.ones(_FEWEST_NOTES)) if wrong.any() else wrong


def _divided(
    passage: Passage, search: Search, bounds: np.ndarray, wrong: np.ndarray, missed: np.ndarray
) -> list[Stretch]:
    steps = bounds + passage.start
    pauses = np.flatnonzero([segment.phoneme == SILENCE for segment in search.segments])
    vowels_s = steps[:-1][[segment.nucleus for segment in search.segments]] * STEP_S
    edges_s = (steps[pauses] + steps[pauses + 1]) // 2 * STEP_S  # one before each note, and the end
    edges_s[[0, -1]] = passage.start * STEP_S, passage.end * STEP_S
    cuts = [0, *(np.flatnonzero(np.diff(wrong)) + 1).tolist(), len(wrong)]
    return [
        Stretch(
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
    """The phonemes, given with their starts, and silence in each stretch that is left out."""
    found = {round(start / STEP_S): phoneme for phoneme, start in rows}
    for first, last in ((round(a / STEP_S), round(b / STEP_S)) for a, b in left_out):
        found = {step: phoneme for step, phoneme in found.items() if not first <= step < last}
        found[first] = SILENCE
    steps = sorted(found)
    steps[1:] = (b for a, b in itertools.pairwise(steps) if not found[a] == found[b] == SILENCE)
    bounds = np.append(np.array(steps) * STEP_S, seconds)
    return Labels(tuple(found[step] for step in steps), bounds, tuple(left_out))
