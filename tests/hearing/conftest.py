"""Every test here that takes ``voice`` runs for each shipped voice."""

import numpy as np
import pytest

from svs.voice.manifest import open_voice, voice_names


@pytest.fixture(params=voice_names())
def voice(request):
    return request.param


@pytest.fixture
def midi(voice):
    """A note near the voice's own that is low enough for harmonics to outline the formants."""
    return int(np.clip(np.mean(open_voice(voice).manifest.range) - 3, 48, 62))
