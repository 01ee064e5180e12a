"""Every test here that takes ``voice`` runs for each shipped voice.

The classic voices share one model, and tests/released pins the sound of each, so one is enough.
"""

import numpy as np
import pytest

from svs.voice.manifest import open_voice, voice_names


@pytest.fixture(params=[n for n in voice_names() if "classic" not in n or n == "classic-alto"])
def voice(request):
    return request.param


@pytest.fixture
def midi(voice):
    """A note near the voice's own that is low enough for harmonics to outline the formants."""
    return int(np.clip(np.mean(open_voice(voice).manifest.range) - 3, 48, 62))
