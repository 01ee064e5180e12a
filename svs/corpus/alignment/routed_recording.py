"""A recording divided into the passages of its route, with a phoneme search for each."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from svs.core.errors import SvsError
from svs.corpus.alignment.acoustic_model import broad_class_scorer
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.corpus.alignment.hsmm import PhonemeSearch
from svs.corpus.alignment.note_alignment import NoteAlignment, align_notes, sounding_steps
from svs.corpus.alignment.route import Route, RoutePassage, find_route
from svs.corpus.recording import Recording

_REPORTABLE_STEPS = round(1 / STEP_S)  # less stray sound is a cough or a click


@dataclass(frozen=True, slots=True)
class RoutedRecording:
    features: AlignmentFeatures
    route: Route
    searches: dict[int, PhonemeSearch]  # by passage index; steps count from the passage's start
    usual: bool  # as in `Alignment`

    @classmethod
    def of(cls, recording: Recording, features: AlignmentFeatures) -> RoutedRecording:
        route = find_route(recording.score, features, broad_class_scorer(features))
        if is_usual(recording, route, features):
            with contextlib.suppress(SvsError):
                search = PhonemeSearch.of(
                    recording.notes, features, align_notes(recording.notes, features)
                )
                sung = next(passage for passage in route.passages if passage.notes)
                whole = replace(sung, start=0, end=len(features))
                return cls(features, replace(route, passages=(whole,)), {0: search}, True)
        searches = {
            at: _search(recording, route, passage, features.between(passage.start, passage.end))
            for at, passage in enumerate(route.passages)
            if passage.notes and features.singing[passage.start : passage.end].any()
        }
        return cls(features, route, searches, False)


def is_usual(recording: Recording, route: Route, features: AlignmentFeatures) -> bool:
    sung = [passage.notes for passage in route.passages if passage.notes]
    extra_sounds = (
        is_reportable(passage, features) for passage in route.passages if not passage.notes
    )
    return len(sung) == 1 and recording.score.is_usual(sung[0]) and not any(extra_sounds)


def is_reportable(passage: RoutePassage, features: AlignmentFeatures) -> bool:
    """Whether it has a second of sound with changing pitch. Hum or a starting note has not."""
    span = slice(passage.start, passage.end)
    midi = features.midi[span][features.singing[span]]
    return len(midi) >= _REPORTABLE_STEPS and bool(np.ptp(np.percentile(midi, (20, 80))) > 1)


def _search(
    recording: Recording, route: Route, passage: RoutePassage, features: AlignmentFeatures
) -> PhonemeSearch:
    kept = sounding_steps(features)
    starts, ends = (
        np.searchsorted(kept, s - passage.start) for s in (passage.vowels, passage.ends)
    )
    note_alignment = NoteAlignment(kept, starts, ends, route.key_shift, route.tempo_ratio)
    return PhonemeSearch.of(recording.score.excerpt(passage.notes), features, note_alignment)
