"""The plugin: conceptors, glottal source, vocal tract and breath, in that order."""

import numpy as np

from cantilena_plugins.vocoders.conceptor.mixer import Mixer, features
from cantilena_plugins.vocoders.conceptor.options import ConceptorOptions
from cantilena_plugins.vocoders.conceptor.source import GlottalSource
from cantilena_plugins.vocoders.conceptor.tract import Tract
from cantilena_plugins.vocoders.world import World
from svs.plugin import Acoustics, Options, Vocoder, Weights

_F0_RANGE_HZ = (20, 5000)  # the reservoir's work grows with F0


class ConceptorVocoder(Vocoder):
    """A reservoir that recalls the singer's glottal cycles under conceptors (Kiefer 2019)."""

    Options = ConceptorOptions
    trainer = "cantilena_plugins.vocoders.conceptor.training:train"

    def __init__(self, options: ConceptorOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self.mixer = Mixer(weights["projection"], weights["centres"])
        self.source = GlottalSource(weights, options.leak)
        self.tract = Tract()
        self.breath = World(Options(), {}).noise

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        audio = self.breath(acoustics, rng)
        if acoustics.voiced.any():
            mix = self.mixer(features(acoustics))
            source = self.source(acoustics.f0_hz.clip(*_F0_RANGE_HZ), mix)
            self.tract.add(source, acoustics, audio)
        return audio
