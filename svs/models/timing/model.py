"""How long consonants take, and how far vowels lag behind the beat."""

from typing import Annotated

import numpy as np
from pydantic import Field

from svs.context.slots import Slots
from svs.lyrics.phonetics.inventory import MANNER, PAUSES, SILENCE, SYMBOLS, traits
from svs.native.layers import Dense
from svs.voice.stages import FIXED, TimingModel, TrainingOptions, Weights

TYPICAL_S = 0.08  # the network gives log(length / TYPICAL_S), and lag / LAG_UNIT_S
LAG_UNIT_S = 0.03
_GLIDE_S = 0.09
_RULE_S = {
    "stop": 0.08, "affricate": 0.11, "fricative": 0.11, "nasal": 0.08, "liquid": 0.06,
    "glide": 0.08,
}  # fmt: skip
_NUMBERS = {phoneme: number for number, phoneme in enumerate(SYMBOLS)}
_TRAITS = np.array([traits(phoneme) for phoneme in SYMBOLS])


def timing_inputs(slots: Slots) -> np.ndarray:
    """A row for each phoneme: itself, its neighbours, and the time available to it."""
    count, pinned = len(slots.phonemes), np.flatnonzero(~slots.free)
    span = np.cumsum(~slots.free) - 1
    pausing = np.array([slots.phonemes[at] in PAUSES for at in pinned] + [True])
    lengths = np.where(pausing, 0.4, np.append(np.diff(slots.pins[pinned]), (0.4, 0.4)))
    log_lengths = np.log(np.clip(lengths, 0.05, 1.2) / 0.3)
    cluster = np.diff(pinned, append=count)[span] - 1
    numbers = np.array([_NUMBERS[phoneme] for phoneme in (SILENCE, *slots.phonemes, SILENCE)])
    around = _TRAITS[numbers]
    return np.column_stack([
        numbers[1:-1, None] == np.arange(len(SYMBOLS)),
        around[:-2], around[1:-1], around[2:],
        log_lengths[span], log_lengths[span + 1], log_lengths[span - 1],
        pausing[span], pausing[span + 1], np.minimum(cluster, 4) / 2, slots.free,
    ]).astype(np.float32)  # fmt: skip


class LearnedTiming(TimingModel):
    """A small network gives consonant lengths and the lag against the beat."""

    class Options(TrainingOptions):
        units: Annotated[int, FIXED] = Field(64, ge=1, le=4096)
        consonant_scale: float = Field(1.0, ge=0.25, le=4)
        shortest_consonant_s: float = Field(0.02, ge=0.005, le=0.2)
        most_lag_s: float = Field(0.02, ge=0, le=0.2)
        learning_rate: float = Field(3e-3, gt=0)
        batch_size: int = Field(256, ge=1)
        max_steps: int = Field(3000, ge=0)
        time_share: float = Field(0.02, gt=0)

    trainer = "svs.models.timing.training:train"

    def __init__(self, options: Options, weights: Weights) -> None:
        super().__init__(options, weights)
        self._layers = [Dense.named(weights, name) for name in ("first", "second", "output")]

    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        first, second, output = self._layers
        options = self.options
        log_length, lag = output(second(first(timing_inputs(slots), "relu"), "relu")).T
        seconds = TYPICAL_S * np.exp(np.minimum(log_length, 1.2)) * options.consonant_scale
        seconds = np.where(
            slots.glides, _GLIDE_S, np.maximum(seconds, options.shortest_consonant_s)
        )
        return seconds, np.clip(lag * LAG_UNIT_S, -options.most_lag_s, options.most_lag_s)


class RuleTiming(TimingModel):
    """A fixed length for each kind of consonant, and no lag."""

    def predict(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        seconds = [_RULE_S.get(MANNER.get(phoneme, ""), _GLIDE_S) for phoneme in slots.phonemes]
        return np.array(seconds), np.zeros(len(seconds))
