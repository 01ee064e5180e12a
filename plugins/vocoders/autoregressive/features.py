"""The frame features that condition WaveRNN and SampleRNN. Stored weights fix their order."""

import numpy as np

from svs.plugin import Acoustics

_CEPSTRA = 12
CHANNELS = 10 + _CEPSTRA
LOG_F0 = 2  # the channel that holds log2(F0)


def frame_features(acoustics: Acoustics) -> np.ndarray:
    """(frames, CHANNELS), for the hop from each frame to the next.

    The level enters only by its slope, so the features do not depend on the recording's gain.
    """
    now = acoustics
    following = acoustics[np.minimum(np.arange(len(acoustics)) + 1, len(acoustics) - 1)]
    voiced = now.voiced | following.voiced
    octaves, next_octaves = (np.log2(np.maximum(at.f0_hz, 1)) for at in (now, following))
    columns = [
        now.voiced,
        following.voiced,
        octaves,
        np.sqrt(np.minimum(np.abs(next_octaves - octaves), 0.1)) * voiced,
        np.clip(following.mel_cepstrum[:, 0] - now.mel_cepstrum[:, 0], -1, 1),
        now.aperiodicity_db * voiced[:, None],
        now.mel_cepstrum[:, 1 : 1 + _CEPSTRA],
    ]
    return np.column_stack(columns).astype(np.float32)
