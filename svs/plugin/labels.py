"""A training clip's phonemes and notes, in the forms that the stages are given in rendering."""

import numpy as np

from svs.context.features import Context, build_context
from svs.context.slots import Slots
from svs.voice.job import Clip

__all__ = ["context_of", "slots_of"]


def context_of(clip: Clip, first: int = 0, last: int | None = None) -> Context:
    """The input of an F0 or spectral model for the frames of ``clip.acoustics(first, last)``."""
    return build_context(clip.timeline, first, last)


def slots_of(clip: Clip) -> tuple[Slots, np.ndarray]:
    """The input of a timing model, and each phoneme's recorded length in seconds."""
    return Slots.of_timeline(clip.timeline), np.diff(clip.timeline.bounds)
