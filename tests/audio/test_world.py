"""Analysis where pysptk or pyworld could not be installed."""

import numpy as np
import pytest

from svs import SvsError
from svs.audio import world


@pytest.mark.skipif(isinstance(world.pysptk, world._Missing), reason="needs pysptk")
def test_without_pysptk_the_mel_cepstrum_is_the_same(monkeypatch):
    theirs = world.mel_cepstrum_matrix(257, 80, 0.6)

    monkeypatch.setattr(world, "pysptk", world._library("no_such_library"))
    np.testing.assert_allclose(world.mel_cepstrum_matrix(257, 80, 0.6), theirs, atol=1e-12)


def test_a_missing_library_fails_only_when_used_and_names_the_remedy():
    missing = world._library("no_such_library")
    with pytest.raises(SvsError, match='pip install "no_such_library"'):
        missing.cheaptrick()
