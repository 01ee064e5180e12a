"""A voice against recordings, with their own phoneme times and the models running free."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svs.context.features import Context, build_context
from svs.corpus.clip import Clip
from svs.dsp.acoustics import Acoustics
from svs.metrics.tally import Tally, pooled, tally
from svs.synthesis.expression import Interpretation
from svs.synthesis.singer import Singer


@dataclass(frozen=True, slots=True)
class Comparison:
    """One recording's frames, as sung and as the models make them."""

    name: str
    context: Context
    natural: Acoustics
    made: Acoustics  # the models' bare output
    rendered: Acoustics  # with the expression that `svs render` adds

    def tally(self) -> Tally:
        return tally(self.made, self.natural, self.context)


def compare(singer: Singer, clip: Clip, seed: int = 0) -> Comparison:
    context = build_context(clip.timeline, *clip.sung)
    interpretation = Interpretation.of_recording(singer.expression, clip.timeline, len(context))
    prediction = singer.predict_acoustics(context, interpretation, np.random.default_rng(seed))
    natural = clip.acoustics(*clip.sung)
    return Comparison(clip.name, context, natural, prediction.bare, prediction.rendered)


def summarize(comparisons: Sequence[Comparison]) -> dict[str, object]:
    """The paper's measures over all frames. F0 counts where both sides are voiced."""
    return {**pooled([each.tally() for each in comparisons])}
