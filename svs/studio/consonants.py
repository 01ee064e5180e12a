"""How long before its beat each syllable begins to sound, which a loop has to allow for."""

from collections.abc import Iterator

import numpy as np

from svs.synthesis.casting import Entry
from svs.synthesis.performance import Performance

_SAME_S = 0.03  # the singers of a choir are this far from the beat at most
_MARGIN_S = 0.015  # of the transition into the first phoneme


def early_starts(performance: Performance) -> list[dict[int, float]]:
    """For each part: by pass through a bar, the seconds that it sounds before that barline.

    That is the opening consonants of a syllable which stands on the barline.
    """
    barlines = np.array([bar.start for bar in performance.song.bars])
    barlines += performance.sung_score.lead_in
    found: list[dict[int, float]] = [{} for _ in performance.parts]
    for entry in performance.entries():
        for beat, begins in _syllables(performance, entry):
            at = int(np.abs(barlines - beat).argmin())
            early = float(barlines[at] - begins + _MARGIN_S)
            if abs(barlines[at] - beat) < _SAME_S and early > 0:
                found[entry.part].setdefault(at, round(early, 3))
    return found


def _syllables(performance: Performance, entry: Entry) -> Iterator[tuple[float, float]]:
    """When each is written, and when its first phoneme begins."""
    timeline, origin_s = performance.singers[entry.part].predict_timing(entry.request)
    notes = entry.request.phrase.notes
    for at, (note, vowel_s) in enumerate(zip(notes, timeline.note_starts, strict=True)):
        if not note.held and (at or entry.seam_s is None):
            vowel = int(np.abs(timeline.bounds - vowel_s).argmin())
            begins = timeline.bounds[max(vowel - len(note.onset), 1)]  # 0 is the silence before
            yield entry.seconds + note.start, entry.seconds + origin_s + begins
