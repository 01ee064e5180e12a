"""For vocoders and instruments: sound files, analysis and the native kernels. May change."""

from typing import TYPE_CHECKING

from svs.core.lazy import late_imports

if TYPE_CHECKING:
    from svs import native as native
    from svs.audio.f0_tracker import track_f0 as track_f0
    from svs.audio.read import (
        AUDIO_SUFFIXES as AUDIO_SUFFIXES,
        open_audio as open_audio,
        read_audio as read_audio,
    )
    from svs.audio.world import pyworld as pyworld
    from svs.audio.write import check_format as check_format, write_audio as write_audio
    from svs.corpus.importers.test_list import read_test_list as read_test_list
    from svs.dsp.acoustics import (
        ALPHA as ALPHA,
        BAND_HZ as BAND_HZ,
        COEFFICIENTS as COEFFICIENTS,
        FRAME_S as FRAME_S,
        TOP_HZ as TOP_HZ,
        aperiodicity_basis as aperiodicity_basis,
        hz_to_midi as hz_to_midi,
        midi_to_hz as midi_to_hz,
        warp as warp,
        warped_hz as warped_hz,
    )
    from svs.dsp.grains import overlap_add as overlap_add, polar as polar
    from svs.dsp.loudness import DB as DB, level_db as level_db
    from svs.dsp.mel import mel_filter_bank as mel_filter_bank
    from svs.dsp.smoothing import frames_from as frames_from, moving_average as moving_average
    from svs.native.cores import in_parallel as in_parallel
    from svs.native.layers import (
        PANEL as PANEL,
        Dense as Dense,
        aligned as aligned,
        padded as padded,
    )
    from svs.training.engine.gru import gru_states as gru_states
    from svs.voice.stages import LATER as LATER

__getattr__, __all__ = late_imports(
    __name__,
    {
        "svs": "native",
        "svs.audio.f0_tracker": "track_f0",
        "svs.audio.read": "AUDIO_SUFFIXES open_audio read_audio",
        "svs.audio.world": "pyworld",
        "svs.audio.write": "check_format write_audio",
        "svs.corpus.importers.test_list": "read_test_list",
        "svs.dsp.acoustics": "ALPHA BAND_HZ COEFFICIENTS FRAME_S TOP_HZ "
        "aperiodicity_basis hz_to_midi midi_to_hz warp warped_hz",
        "svs.dsp.grains": "overlap_add polar",
        "svs.dsp.loudness": "DB level_db",
        "svs.dsp.mel": "mel_filter_bank",
        "svs.dsp.smoothing": "frames_from moving_average",
        "svs.native.cores": "in_parallel",
        "svs.native.layers": "Dense PANEL aligned padded",
        "svs.training.engine.gru": "gru_states",
        "svs.voice.stages": "LATER",
    },
)
