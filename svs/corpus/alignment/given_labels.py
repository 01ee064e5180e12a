"""For a recording that has labels: which notes they cover, and whether they match its sound."""

import numpy as np
from scipy import ndimage

from svs.corpus.alignment.acoustic_model import label_scorer
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.lyric_check import AlignedPhonemes, LyricCheck, flag_runs
from svs.corpus.alignment.result import Alignment, Region
from svs.corpus.alignment.route import RoutePassage, find_route
from svs.corpus.alignment.routed_recording import is_reportable, is_usual
from svs.corpus.recording import Labels, Recording


def follow_labels(recording: Recording, labels: Labels, features: AlignmentFeatures) -> Alignment:
    """Labels are trusted over the score and over the aligner, so nothing more is left out."""
    low_confidence = _low_confidence(labels, features)
    if not recording.notes:
        return Alignment(labels, (), True, low_confidence)
    features = features.without(labels.left_out)
    if not features.singing.any():
        return Alignment(labels, (), True, low_confidence)
    route = find_route(recording.score, features, label_scorer(labels, len(features)))
    regions = tuple(_region(passage, features) for passage in route.passages)
    return Alignment(labels, regions, is_usual(recording, route, features), low_confidence)


def _region(passage: RoutePassage, features: AlignmentFeatures) -> Region:
    start_s, end_s = passage.start * STEP_S, passage.end * STEP_S
    if not passage.notes:
        return Region(start_s, end_s, "tune" if is_reportable(passage, features) else "noise")
    first_s, last_s = (passage.vowels[[0, -1]] * STEP_S).tolist()
    return Region(start_s, end_s, "", passage.notes.start, passage.notes.stop, first_s, last_s)


def _low_confidence(labels: Labels, features: AlignmentFeatures) -> tuple[tuple[float, float], ...]:
    """The spans whose labels fit poorly. Only this recording is used, so no other is analysed."""
    phonemes = AlignedPhonemes.of_labels(labels, features)
    wrong = flag_runs(LyricCheck([phonemes]).log_odds(phonemes))
    runs = ndimage.find_objects(ndimage.label(wrong)[0]) if len(wrong) else ()
    inside = (np.isin(phonemes.notes, range(run.start, run.stop)) for (run,) in runs)
    return tuple(tuple((phonemes.steps[each][[0, -1]] * STEP_S).tolist()) for each in inside)
