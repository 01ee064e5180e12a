"""WaveRNN (Kalchbrenner et al. 2018), conditioned as by Hantrakul et al. (2019)."""

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.shaping.vocoder import ShapedOptions, ShapedVocoder
from cantilena_plugins.vocoders.wavernn.sampler import WaveRnnSampler
from cantilena_plugins.vocoders.wavernn.sizes import WaveRnnSizes
from svs.plugin import Weights


class WaveRnnOptions(WaveRnnSizes, ShapedOptions):
    """The ``[vocoder]`` keys of ``wavernn``."""

    advised = ShapedOptions.advised | {"units": 32, "projection": 16, "history": 2}


class WaveRnnVocoder(ShapedVocoder):
    """WaveRNN: a GRU draws the breath one sample at a time, around shaped harmonics."""

    Options = WaveRnnOptions
    trainer = "cantilena_plugins.vocoders.wavernn.training:train"

    def __init__(self, options: WaveRnnOptions, weights: Weights) -> None:
        sampler = WaveRnnSampler(options, weights, LOW_HOP, options.precision)
        super().__init__(options, weights, sampler)
