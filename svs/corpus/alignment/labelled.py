"""A recording that comes with labels: what they hold of its score, and whether they fit it."""

import numpy as np
from scipy import ndimage

from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.fits import labelled_fit
from svs.corpus.alignment.result import Alignment, Stretch
from svs.corpus.alignment.route import Passage, find_route
from svs.corpus.alignment.take import is_noticed, is_usual
from svs.corpus.alignment.words import Heard, WordCheck, wrong_passages
from svs.corpus.recording import Labels, Recording


def follow_labels(recording: Recording, labels: Labels, cues: Cues) -> Alignment:
    """Labels are trusted over the score and over the aligner, so nothing more is left out."""
    doubtful = _doubtful(labels, cues)
    if not recording.notes:
        return Alignment(labels, (), True, doubtful)
    cues = cues.without(labels.left_out)
    if not cues.singing.any():
        return Alignment(labels, (), True, doubtful)
    route = find_route(recording.score, cues, labelled_fit(labels, len(cues)))
    stretches = tuple(_stretch(passage, cues) for passage in route.passages)
    return Alignment(labels, stretches, is_usual(recording, route, cues), doubtful)


def _stretch(passage: Passage, cues: Cues) -> Stretch:
    start_s, end_s = passage.start * STEP_S, passage.end * STEP_S
    if not passage.notes:
        return Stretch(start_s, end_s, "tune" if is_noticed(passage, cues) else "noise")
    first_s, last_s = (passage.vowels[[0, -1]] * STEP_S).tolist()
    return Stretch(start_s, end_s, "", passage.notes.start, passage.notes.stop, first_s, last_s)


def _doubtful(labels: Labels, cues: Cues) -> tuple[tuple[float, float], ...]:
    """Judged by the recording alone, so that no other has to be analysed for it."""
    heard = Heard.of_labels(labels, cues)
    wrong = wrong_passages(WordCheck([heard]).evidence(heard))
    runs = ndimage.find_objects(ndimage.label(wrong)[0]) if len(wrong) else ()
    inside = (np.isin(heard.notes, range(run.start, run.stop)) for (run,) in runs)
    return tuple(tuple((heard.steps[each][[0, -1]] * STEP_S).tolist()) for each in inside)
