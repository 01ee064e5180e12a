"""How well each voice's note levels agree with those of a chorister whom it never heard."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from singers import PARTS_HZ

from svs.dsp.loudness import level_db
from svs.metrics.compare import compare
from svs.synthesis.singer import Singer
from svs.training.dataset import Dataset
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

_SHORTEST = 50  # frames of a note


def level_correlations(dataset: Dataset, voices: Path) -> Iterator[str]:
    """Each voice sings the notes and the vowels of its part's test singer."""
    for part in PARTS_HZ:
        keys = from_keys({"expression.vibrato_cents": 20})
        singer, levels = Singer(open_voice(voices / part), keys), []
        for clip in dataset.test:
            if not dataset.styles[clip.timeline.style].startswith(f"choir-{part}"):
                continue
            found = compare(singer, replace(clip, timeline=replace(clip.timeline, style=0)))
            sung, made = level_db(found.natural), level_db(found.rendered)
            notes = (run for run in found.context.vowel_runs() if run.stop - run.start >= _SHORTEST)
            levels += [(np.median(sung[run]), np.median(made[run])) for run in notes]
        correlation = np.corrcoef(np.transpose(levels))[0, 1]
        yield f"{part}: the levels of {len(levels)} notes correlate at {correlation:.2f}"
