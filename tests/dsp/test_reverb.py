import numpy as np
import pytest

from svs.dsp.reverb import Reverb

RATE = 48_000


def through(room, samples, size=24_000):
    return np.concatenate(
        [room.process(samples[at : at + size]) for at in range(0, len(samples), size)]
    )


@pytest.fixture(scope="module")
def clap():
    samples = np.zeros((Reverb.tail_samples + 24_000, 2), np.float32)
    samples[0] = 1
    return through(Reverb(), samples)


def decay_seconds(response, low_hz, high_hz):
    hz = np.fft.rfftfreq(len(response), 1 / RATE)
    band = np.fft.irfft(np.fft.rfft(response) * ((hz > low_hz) & (hz < high_hz)))
    remaining = np.cumsum(band[RATE * 2 : RATE // 20 : -1] ** 2)[::-1]
    return 3 * np.argmax(remaining < remaining[0] / 100) / RATE


def test_the_dry_sound_comes_first_and_unchanged(clap):
    assert clap[0] == pytest.approx(1, abs=1e-5)
    assert np.abs(clap[1:900]).max() < 1e-5


def test_it_rings_like_a_hall_and_the_treble_dies_first(clap):
    wet = np.concatenate([[0], clap[1:, 0]])
    assert 1.5 < decay_seconds(wet, 400, 1200) < 2.0
    assert decay_seconds(wet, 6000, 12000) < 1.0
    assert np.abs(clap[Reverb.tail_samples - 1000 :]).max() < 1e-5


def test_the_ears_hear_different_echoes(clap):
    assert abs(np.corrcoef(clap[1:].T)[0, 1]) < 0.1


def test_blocks_join_without_a_seam(clap):
    dry = np.random.default_rng(0).normal(0, 0.1, (60_000, 1)).repeat(2, 1).astype(np.float32)
    spectra = np.fft.rfft(dry, 2**18, axis=0) * np.fft.rfft(clap, 2**18, axis=0)
    expected = np.fft.irfft(spectra, axis=0)[: len(dry)]
    for size in (24_000, 7_001, 60_000):
        heard = through(Reverb(), dry, size)
        assert heard.dtype == np.float32
        assert np.abs(heard - expected).max() < 1e-4
