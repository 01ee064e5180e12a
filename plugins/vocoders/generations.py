"""The three generations behind the plugin names ``wavernn`` and ``samplernn``.

In ``pulse``, the current one, the autoregressive network generates the glottal pulse. In ``ddsp``
it generates the noise excitation, and in ``plain`` the whole excitation. The keys
``pulse_channels`` and ``shaping_channels`` choose, and only this module acts on them.
"""

import copy
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
import pydantic

from cantilena_plugins.vocoders.autoregressive.features import CHANNELS, frame_features
from cantilena_plugins.vocoders.autoregressive.options import Sizes
from cantilena_plugins.vocoders.autoregressive.sampler import Sampler
from cantilena_plugins.vocoders.ddsp.controls import cycle_guide, glottal_phase
from cantilena_plugins.vocoders.ddsp.vocoder import DdspOptions, DdspVocoder, white_noise
from cantilena_plugins.vocoders.framing import LOW_HOP
from cantilena_plugins.vocoders.plain.vocoder import PlainOptions, PlainSynthesizer
from cantilena_plugins.vocoders.pulse import cycles
from cantilena_plugins.vocoders.pulse.vocoder import (
    Prediction,
    PulseOptions,
    PulseVocoder,
    predicted_pulse,
)
from svs.plugin import FIXED, Acoustics, SvsError, Vocoder, Weights
from svs.plugin.signal import LATER

if TYPE_CHECKING:
    from cantilena_plugins.vocoders.autoregressive.network import SampleNetwork
    from svs.plugin import Job


class SampleLevelOptions(Sizes, PlainOptions):
    """The keys of all generations. The defaults are the plain form's, as old voices require."""

    pulse_channels: Annotated[int, FIXED, LATER] = pydantic.Field(0, ge=0, le=1024)
    shaping_channels: Annotated[int, FIXED, LATER] = pydantic.Field(0, ge=0, le=1024)
    shaping: Annotated[bool, LATER] = True  # as in `PulseOptions` and `DdspOptions`
    drawing: Annotated[bool, LATER] = True  # false: nothing is sampled, as in `pulse` or `ddsp`

    @property
    def hop(self) -> int:
        """How many samples the network generates for one row of its conditioning."""
        return cycles.SAMPLES if self.pulse_channels else LOW_HOP

    def ineffective_keys(self) -> frozenset[str]:
        if self.pulse_channels:
            return frozenset(("levelling", "crop_frames"))
        return frozenset(() if self.shaping_channels else ("shaping", "drawing"))

    def subset(self, options: type[PulseOptions | DdspOptions]) -> Any:
        return options(**self.model_dump(include=set(options.model_fields)))


class SampleLevelVocoder(Vocoder):
    """A vocoder of any generation, around one autoregressive network."""

    def __init__(self, options: SampleLevelOptions, weights: Weights, sampler: Sampler) -> None:
        super().__init__(options, weights)
        self.sampler = sampler
        self._form: PulseVocoder | DdspVocoder | PlainSynthesizer
        if options.pulse_channels:
            pulse_source = self._sampled_pulse if options.drawing else predicted_pulse
            self._form = PulseVocoder(options.subset(PulseOptions), weights, pulse_source)
        elif options.shaping_channels:
            noise_source = self._sampled_noise if options.drawing else white_noise
            self._form = DdspVocoder(options.subset(DdspOptions), weights, noise_source)
        else:
            self._form = PlainSynthesizer(options, sampler)

    def for_speakers(self, weights: Mapping[int, float]) -> Self:
        if not isinstance(self._form, PulseVocoder):
            return self
        told = copy.copy(self)
        told._form = self._form.for_speakers(weights)
        return told

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        if isinstance(self._form, PlainSynthesizer):
            return self._form.synthesize(self.features(acoustics), acoustics, rng)
        return self._form.synthesize(acoustics, rng)

    def features(self, acoustics: Acoustics) -> np.ndarray:
        """What conditions the autoregressive network in the two earlier generations."""
        return frame_features(acoustics)

    def _sampled_pulse(self, prediction: Prediction, rng: np.random.Generator) -> np.ndarray:
        features, temperature = cycles.conditioning(prediction.hidden), self.options.temperature
        guide = cycles.impulses(len(features))
        waveform = self.sampler.generate(features, rng, guide=guide, temperature=temperature)
        return cycles.smoothed(cycles.phasors_of(waveform))

    def _sampled_noise(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        guide = cycle_guide(glottal_phase(acoustics.f0_hz), acoustics.voiced)
        noise = self.sampler.generate(self.features(acoustics), rng, guide=guide)
        noise -= guide
        return noise


def fit(job: "Job", network: Callable[[Any, int, int], "SampleNetwork"]) -> Weights:
    """Train ``network(sizes, channels, hop)`` for the generation that the job's options choose."""
    # Imported here because they load torch.
    from cantilena_plugins.vocoders.ddsp.training import fit_ddsp
    from cantilena_plugins.vocoders.plain.training import fit_plain
    from cantilena_plugins.vocoders.pulse.training import fit_pulse

    options = job.options
    if options.pulse_channels:
        if options.shaping_channels or options.dilations:
            raise SvsError(
                "[vocoder] pulse_channels needs shaping_channels = 0 and dilations = [], since the "
                "pulse network is the conditioning stack. Correct the recipe."
            )
        return fit_pulse(job, network(options, options.pulse_channels, options.hop))
    trainer = fit_ddsp if options.shaping_channels else fit_plain
    return trainer(job, network(options, CHANNELS, options.hop))
