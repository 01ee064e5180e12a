"""What a network is told about each frame."""

import numpy as np

from svs.plugin import Acoustics

_CEPSTRA = 12
CHANNELS = 10 + _CEPSTRA
OCTAVES = 2  # the channel that holds the pitch


def describe(acoustics: Acoustics) -> np.ndarray:
    """(frames, CHANNELS), for the hop from each frame to the next.

    The level enters only by its slope, so a quiet recording is treated like a loud one.
    """
    now = acoustics
    then = acoustics[np.minimum(np.arange(len(acoustics)) + 1, len(acoustics) - 1)]
    voiced = now.voiced | then.voiced
    octaves, next_octaves = (np.log2(np.maximum(at.f0_hz, 1)) for at in (now, then))
    columns = [
        now.voiced,
        then.voiced,
        octaves,
        np.sqrt(np.minimum(np.abs(next_octaves - octaves), 0.1)) * voiced,
        np.clip(then.mel_cepstrum[:, 0] - now.mel_cepstrum[:, 0], -1, 1),
        now.aperiodicity_db * voiced[:, None],
        now.mel_cepstrum[:, 1 : 1 + _CEPSTRA],
    ]
    return np.column_stack(columns).astype(np.float32)
