"""The loading of pyworld, and the mel-cepstrum against SPTK's."""

import subprocess
import sys

import numpy as np
import pytest

from svs import SvsError
from svs.audio import world


def test_the_mel_cepstrum_is_sptks(pysptk):
    theirs = pysptk.sp2mc(np.exp(np.eye(1025)), 79, 0.6)
    np.testing.assert_allclose(world.mel_cepstrum_matrix(1025, 80, 0.6), theirs, atol=1e-12)


def test_pyworld_loads_without_pkg_resources():
    program = (
        "import sys; sys.modules['pkg_resources'] = None; from svs.audio.world import pyworld; "
        "print(pyworld.get_cheaptrick_fft_size(48000))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"2048"


def test_a_missing_library_fails_only_when_used_and_names_the_remedy():
    missing = world._compiled_module("no_such_library")
    with pytest.raises(SvsError, match='pip install "no_such_library"'):
        missing.cheaptrick()
