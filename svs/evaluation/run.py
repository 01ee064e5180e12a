"""Measuring a voice on a corpus's test recordings."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from svs._errors import SvsWarning
from svs._voice import open_voice
from svs.corpus.importers import read_corpus
from svs.evaluation.testset import clips_for_test
from svs.evaluation.trial import figures, try_clip
from svs.synthesis.settings import PathLike, Settings
from svs.synthesis.singer import Singer


def _warn(message: str) -> None:
    warnings.warn(message, SvsWarning, stacklevel=2)


def evaluate(
    folder: Path, *, voice: PathLike, say: Callable[[str], None] = _warn, **options: Any
) -> dict[str, Any]:
    settings = Settings(**options)
    asked = settings.asked_recipe()
    singer = Singer(open_voice(voice), asked)
    for warning in singer.warnings:
        say(warning)
    clips, skipped = clips_for_test(read_corpus(folder), say)
    vocoded = "vocoder" in asked.tables
    trials = [try_clip(singer, clip, vocoded=vocoded, seed=settings.seed) for clip in clips]
    return figures(trials) | {"recordings": len(clips), "skipped": skipped}
