"""Acoustics through a vocoder, and the analysis of the result."""

import numpy as np

from svs.dsp.acoustics import Acoustics
from svs.synthesis.singer import Singer, vocode
from svs.voice.stages import Vocoder


def vocoded(vocoder: Vocoder, name: str, acoustics: Acoustics, seed: int) -> np.ndarray:
    # Rendering gives a vocoder contiguous float32 arrays, and a plugin may rely on that.
    f0_hz, cepstrum, bands = (
        np.ascontiguousarray(values, np.float32)
        for values in (acoustics.f0_hz, acoustics.mel_cepstrum, acoustics.aperiodicity_db)
    )
    single = Acoustics(f0_hz, acoustics.voiced, cepstrum, bands)
    return vocode(vocoder, name, single, np.random.default_rng(seed))


def sound(singer: Singer, acoustics: Acoustics, seed: int, style: int = 0) -> np.ndarray:
    return vocoded(singer.vocoder_of(style), singer.recipe.name("vocoder"), acoustics, seed)


def reanalysed(audio: np.ndarray) -> Acoustics:
    """Vocoded sound, analysed as the recordings were."""
    from svs.audio.analysis import analyse  # slow to import, and seldom needed

    return analyse(audio)
