"""Which conceptors a frame calls for, by its pitch, level and vowel."""

from dataclasses import dataclass

import numpy as np

from svs.plugin import Acoustics

_CEPSTRA = 24
_NEAREST = 3


def features(acoustics: Acoustics) -> np.ndarray:
    """(frames, features), of which the last is constant."""
    octaves = np.log2(acoustics.f0_hz / 250)
    return np.column_stack([octaves, acoustics.mel_cepstrum[:, :_CEPSTRA], np.ones(len(octaves))])


@dataclass(frozen=True, slots=True)
class Mixer:
    projection: np.ndarray  # (features, axes): where the frame's glottal cycle is expected to lie
    centres: np.ndarray  # (patterns, axes)

    def __call__(self, described: np.ndarray) -> np.ndarray:
        """(frames, features) -> (frames, patterns), in rows that add up to one.

        A pattern weighs as much as it is nearer than the fourth nearest, so that few conceptors
        run at once and each comes in from zero.
        """
        places = np.einsum("nf,fa->na", described, self.projection)
        distances = np.stack([np.linalg.norm(places - at, axis=1) for at in self.centres], axis=1)
        edge = np.sort(distances, axis=1)[:, min(_NEAREST, len(self.centres) - 1), None]
        lead = np.maximum(edge - distances, 0)
        lead[np.arange(len(lead)), distances.argmin(axis=1)] += 1e-6  # in case all are level
        return lead / lead.sum(axis=1, keepdims=True)
