"""What becomes of the models' output on its way to the listener."""

from dataclasses import replace

import numpy as np

from svs.context.features import Context
from svs.corpus.clip import Clip
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi
from svs.synthesis.expression import Expression, express, part_vibrato
from svs.synthesis.singer import Singer, vocode
from svs.voice.stages import Pitch, Spectrum, Vocoder


def rendered(
    expression: Expression, clip: Clip, context: Context, made: Acoustics, seed: int
) -> Acoustics:
    """With the vibrato, post-filter and levelling that ``svs render`` adds."""
    timeline, origin = clip.timeline, clip.sung[0] * FRAME_S
    # The vibrato counts time from the context's first frame, and the clip's notes from its file's.
    notes = replace(
        timeline, note_starts=timeline.note_starts - origin, note_ends=timeline.note_ends - origin
    )
    pitch = Pitch(hz_to_midi(made.f0_hz), made.voiced)
    pitch, wave = part_vibrato(expression, pitch, notes, context, np.random.default_rng(seed))
    spectrum = Spectrum(made.mel_cepstrum, made.aperiodicity_db)
    return express(expression, context, pitch, spectrum, wave, np.zeros(len(context)))


def vocoded(vocoder: Vocoder, name: str, acoustics: Acoustics, seed: int) -> np.ndarray:
    # Rendering hands a vocoder single precision in whole rows, and a plugin may count on that.
    f0_hz, cepstrum, bands = (
        np.ascontiguousarray(values, np.float32)
        for values in (acoustics.f0_hz, acoustics.mel_cepstrum, acoustics.aperiodicity_db)
    )
    single = Acoustics(f0_hz, acoustics.voiced, cepstrum, bands)
    return vocode(vocoder, name, single, np.random.default_rng(seed))


def sound(singer: Singer, acoustics: Acoustics, seed: int) -> np.ndarray:
    return vocoded(singer.vocoder, singer.recipe.name("vocoder"), acoustics, seed)


def reanalysed(audio: np.ndarray) -> Acoustics:
    """Vocoded sound, analysed as the recordings were."""
    from svs.audio.analysis import analyse  # slow to import, and seldom needed

    return analyse(audio)
