"""The recipe keys that both expressive models read."""

from typing import Annotated

import numpy as np
from pydantic import Field

from svs.models.dar.layers.options import SamplingOptions
from svs.voice.stages import LATER

SPEAKERS = 64  # rows of the speaker embeddings


class SectionOptions(SamplingOptions):
    # The speakers of the corpus who join the soloist in a section, in that order.
    section: Annotated[list[Annotated[int, Field(ge=0, lt=SPEAKERS)]], LATER] = Field([])

    def member_weights(self, style: int, member: int) -> np.ndarray:
        """(SPEAKERS,), summing to one. Member 0 is the soloist."""
        if 0 < member <= len(self.section):
            return np.eye(SPEAKERS, dtype=np.float32)[self.section[member - 1]]
        return self.speaker_weights(style, SPEAKERS)
