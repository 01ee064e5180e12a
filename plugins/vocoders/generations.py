"""The two generations behind the plugin names ``wavernn`` and ``samplernn``.

In ``plain`` the autoregressive network generates the whole excitation. In ``ddsp`` it generates
only the noise excitation. The key ``shaping_channels`` chooses, and only this module acts on it.
"""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pydantic

from cantilena_plugins.vocoders.autoregressive.features import frame_features
from cantilena_plugins.vocoders.autoregressive.sampler import Sampler
from cantilena_plugins.vocoders.ddsp.controls import cycle_guide, glottal_phase
from cantilena_plugins.vocoders.ddsp.vocoder import DdspOptions, DdspVocoder, white_noise
from cantilena_plugins.vocoders.plain.vocoder import PlainOptions, PlainSynthesizer
from svs.plugin import FIXED, Acoustics, Vocoder, Weights
from svs.plugin.signal import LATER

if TYPE_CHECKING:
    from cantilena_plugins.vocoders.autoregressive.network import SampleNetwork
    from svs.plugin import Job


class SampleLevelOptions(PlainOptions):
    """The keys of both generations. The defaults are the plain form's, as old voices require."""

    shaping_channels: Annotated[int, FIXED, LATER] = pydantic.Field(0, ge=0, le=1024)  # 0: plain
    shaping: Annotated[bool, LATER] = True  # as in `DdspOptions`
    drawing: Annotated[bool, LATER] = True  # false: white noise replaces the sampled excitation

    def ineffective_keys(self) -> frozenset[str]:
        return frozenset(() if self.shaping_channels else ("shaping", "drawing"))

    def for_ddsp(self) -> DdspOptions:
        return DdspOptions(**self.model_dump(include=set(DdspOptions.model_fields)))


class SampleLevelVocoder(Vocoder):
    """A vocoder of either generation, around one autoregressive network."""

    def __init__(self, options: SampleLevelOptions, weights: Weights, sampler: Sampler) -> None:
        super().__init__(options, weights)
        self.sampler = sampler
        self._synthesize: Callable[[Acoustics, np.random.Generator], np.ndarray]
        if options.shaping_channels:
            noise_source = self._sampled_noise if options.drawing else white_noise
            self._synthesize = DdspVocoder(options.for_ddsp(), weights, noise_source).synthesize
        else:
            self._synthesize = functools.partial(self._plain, PlainSynthesizer(options, sampler))

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        return self._synthesize(acoustics, rng) if len(acoustics) else np.zeros(0, np.float32)

    def features(self, acoustics: Acoustics) -> np.ndarray:
        """What conditions the autoregressive network."""
        return frame_features(acoustics)

    def _sampled_noise(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        guide = cycle_guide(glottal_phase(acoustics.f0_hz), acoustics.voiced)
        noise = self.sampler.generate(self.features(acoustics), rng, guide=guide)
        noise -= guide
        return noise

    def _plain(
        self, plain: PlainSynthesizer, acoustics: Acoustics, rng: np.random.Generator
    ) -> np.ndarray:
        return plain.synthesize(self.features(acoustics), acoustics, rng)


def fit(job: "Job", network: "SampleNetwork") -> Weights:
    """Train ``network`` for the generation that the job's options choose."""
    # Imported here because they load torch.
    from cantilena_plugins.vocoders.ddsp.training import fit_ddsp
    from cantilena_plugins.vocoders.plain.training import fit_plain

    return fit_ddsp(job, network) if job.options.shaping_channels else fit_plain(job, network)
