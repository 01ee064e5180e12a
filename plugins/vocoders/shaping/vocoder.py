"""A vocoder of two networks: one shapes each frame, and one draws each sample of the breath."""

from typing import Annotated, Any, ClassVar

import numpy as np
import pydantic

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.excitation.sampler import Sampler
from cantilena_plugins.vocoders.excitation.vocoder import ExcitationOptions, ExcitationVocoder
from cantilena_plugins.vocoders.shaping.frames import cycle_guide, turns_of
from cantilena_plugins.vocoders.shaping.shaper import Shaper
from svs.plugin import FIXED, HOP, Acoustics, Weights
from svs.plugin.signal import LATER, both, moving_average

_LEVELLING_REACH = 4  # frames to each side: longer than any glottal cycle
_LEAST_POWER = 0.05
_MOST_BURST = 1.6  # a frame's power, over that of those around it: a plosive can run away


class ShapedOptions(ExcitationOptions):
    advised: ClassVar[dict[str, Any]] = {
        "shaping_channels": 96, "conditioning_channels": 32, "temperature": 1.0,
        "learning_rate": 0.003, "weight_decay": 0.03,
    }  # fmt: skip
    # 0 leaves the shaping network out, and the sample-level one makes the whole excitation.
    shaping_channels: Annotated[int, FIXED, LATER] = pydantic.Field(0, ge=0, le=1024)
    # When singing, to hear what each network adds.
    shaping: Annotated[bool, LATER] = True  # false: the envelope's own harmonics and noise
    drawing: Annotated[bool, LATER] = True  # false: white noise in place of the drawn samples


class ShapedVocoder(ExcitationVocoder):
    def __init__(self, options: ShapedOptions, weights: Weights, sampler: Sampler) -> None:
        super().__init__(options, weights, sampler)
        channels = options.shaping_channels
        self._shaper = Shaper(channels, weights) if channels else None

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        shaper = self._shaper
        if shaper is None or not len(acoustics):
            return super().synthesize(acoustics, rng)
        audio, made = np.zeros(len(acoustics) * HOP, np.float32), {}

        def periodic() -> None:
            made["outputs"] = shaper.outputs(acoustics) * self.options.shaping
            shaper.add_harmonics(acoustics, made["outputs"], audio)

        both(lambda: made.update(breath=self.breath(acoustics, rng)), periodic)
        return np.add(audio, shaper.filtered(made["breath"], acoustics, made["outputs"]), out=audio)

    def breath(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """White noise of about unit power, whose course in time is the network's."""
        if self.options.drawing:
            guide = cycle_guide(turns_of(acoustics.f0_hz), acoustics.voiced)
            breath = self.sampler.generate(self.features(acoustics), rng, guide=guide)
            breath -= guide
        else:
            breath = rng.standard_normal(len(acoustics) * LOW_HOP, np.float32)
        hops, gains = (
            breath.reshape(-1, LOW_HOP),
            np.where(acoustics.voiced, self.options.temperature, 1),
        )
        if self.options.levelling:
            power = np.einsum("fi,fi->f", hops, hops) / LOW_HOP
            around = np.maximum(moving_average(power, _LEVELLING_REACH), _LEAST_POWER)
            gains = gains / np.sqrt(np.maximum(around, power / _MOST_BURST))
        hops *= gains.astype(np.float32)[:, None]
        return breath
