"""A voice against recordings, with their own phoneme times and the models running free."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.context.features import Context, build_context
from svs.corpus.clip import Clip
from svs.dsp.acoustics import Acoustics, midi_to_hz
from svs.metrics.tally import Tally, pooled, tally
from svs.synthesis.singer import Singer


@dataclass(frozen=True, slots=True)
class Comparison:
    """One recording's frames, as sung and as the models make them."""

    name: str
    context: Context
    natural: Acoustics
    made: Acoustics

    def tally(self) -> Tally:
        return tally(self.made, self.natural, self.context)


def compare(singer: Singer, clip: Clip, seed: int = 0) -> Comparison:
    context = build_context(clip.timeline, *clip.sung)
    pitch, spectrum = singer.predict(context, np.random.default_rng(seed))
    made = Acoustics(
        midi_to_hz(pitch.midi), pitch.voiced, spectrum.mel_cepstrum, spectrum.aperiodicity_db
    )
    return Comparison(clip.name, context, clip.acoustics(*clip.sung), made)


def summarize(comparisons: Sequence[Comparison]) -> dict[str, object]:
    """The paper's measures over all frames. F0 counts where both sides are voiced."""
    return {**pooled([each.tally() for each in comparisons])}
