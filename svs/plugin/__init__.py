"""Public: all that a plugin may import from Cantilena.

The names here are kept from release to release. The modules ``signal``, ``phonetics``, ``reader``
and ``command`` hold the further tools that the built-in plugins use, and those may change.
A name is loaded when it is first used, so that ``svs --help`` starts at once.
"""

from typing import TYPE_CHECKING

from svs.core.lazy import late_imports

if TYPE_CHECKING:
    from svs.context.features import Context as Context
    from svs.context.slots import Slots as Slots
    from svs.core.errors import SvsError as SvsError
    from svs.dsp.acoustics import (
        HOP as HOP,
        RATE as RATE,
        Acoustics as Acoustics,
        envelope_basis as envelope_basis,
    )
    from svs.lyrics.language import Reading as Reading, Word as Word
    from svs.lyrics.phonetics.inventory import SYMBOLS as SYMBOLS
    from svs.plugin.labels import context_of as context_of, slots_of as slots_of
    from svs.plugin.mel import MelSpectrogram as MelSpectrogram
    from svs.score.file.readers import Conversion as Conversion, Reader as Reader, Source as Source
    from svs.voice.job import Clip as Clip, Job as Job, Task as Task
    from svs.voice.stages import (
        FIXED as FIXED,
        F0Model as F0Model,
        Options as Options,
        Pitch as Pitch,
        Postprocess as Postprocess,
        Spectrum as Spectrum,
        SpectrumModel as SpectrumModel,
        Stage as Stage,
        TimingModel as TimingModel,
        TrainingOptions as TrainingOptions,
        Vocoder as Vocoder,
        Weights as Weights,
    )

__getattr__, __all__ = late_imports(
    __name__,
    {
        "svs.context.features": "Context",
        "svs.context.slots": "Slots",
        "svs.core.errors": "SvsError",
        "svs.dsp.acoustics": "HOP RATE Acoustics envelope_basis",
        "svs.lyrics.language": "Reading Word",
        "svs.lyrics.phonetics.inventory": "SYMBOLS",
        "svs.plugin.labels": "context_of slots_of",
        "svs.plugin.mel": "MelSpectrogram",
        "svs.score.file.readers": "Conversion Reader Source",
        "svs.voice.job": "Clip Job Task",
        "svs.voice.stages": "FIXED F0Model Options Pitch Postprocess Spectrum SpectrumModel Stage "
        "TimingModel TrainingOptions Vocoder Weights",
    },
)
