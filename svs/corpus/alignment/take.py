"""A recording taken apart along its route, with a search for the phonemes of each passage."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from svs.core.errors import SvsError
from svs.corpus.alignment.cues import STEP_S, Cues
from svs.corpus.alignment.fits import heard_fit
from svs.corpus.alignment.melody import Melody, find_melody, sounding_steps
from svs.corpus.alignment.route import Passage, Route, find_route
from svs.corpus.alignment.segments import Search
from svs.corpus.recording import Recording

_NOTICED_STEPS = round(1 / STEP_S)  # less stray sound is a cough or a click


@dataclass(frozen=True, slots=True)
class Take:
    cues: Cues
    route: Route
    searches: dict[int, Search]  # by the index of their passage; each has only its own steps
    usual: bool  # whether it is the score's usual reading, whole and with nothing added

    @classmethod
    def of(cls, recording: Recording, cues: Cues) -> "Take":
        route = find_route(recording.score, cues, heard_fit(cues))
        if is_usual(recording, route, cues):
            with contextlib.suppress(SvsError):
                search = Search.of(recording.notes, cues, find_melody(recording.notes, cues))
                sung = next(passage for passage in route.passages if passage.notes)
                whole = replace(sung, start=0, end=len(cues))
                return cls(cues, replace(route, passages=(whole,)), {0: search}, True)
        searches = {
            at: _search(recording, route, passage, cues.between(passage.start, passage.end))
            for at, passage in enumerate(route.passages)
            if passage.notes and cues.singing[passage.start : passage.end].any()
        }
        return cls(cues, route, searches, False)


def is_usual(recording: Recording, route: Route, cues: Cues) -> bool:
    sung = [passage.notes for passage in route.passages if passage.notes]
    strays = (is_noticed(passage, cues) for passage in route.passages if not passage.notes)
    return len(sung) == 1 and recording.score.is_usual(sung[0]) and not any(strays)


def is_noticed(passage: Passage, cues: Cues) -> bool:
    """Whether there is enough in it to speak of. A hum, or a note given to the singer, is not."""
    span = slice(passage.start, passage.end)
    midi = cues.midi[span][cues.singing[span]]
    return len(midi) >= _NOTICED_STEPS and bool(np.ptp(np.percentile(midi, (20, 80))) > 1)


def _search(recording: Recording, route: Route, passage: Passage, cues: Cues) -> Search:
    kept = sounding_steps(cues)
    starts, ends = (
        np.searchsorted(kept, s - passage.start) for s in (passage.vowels, passage.ends)
    )
    melody = Melody(kept, starts, ends, route.shift, route.stretch)
    return Search.of(recording.score.excerpt(passage.notes), cues, melody)
