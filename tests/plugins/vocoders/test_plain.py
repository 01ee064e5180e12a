import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import signal

from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.features import CHANNELS, frame_features
from cantilena_plugins.vocoders.framing import CHUNK, LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.plain.guide import (
    GUIDE_TOP_HZ,
    de_emphasize,
    pre_emphasize,
    pulse_train,
)
from cantilena_plugins.vocoders.plain.training import equalize_phase
from cantilena_plugins.vocoders.plain.vocoder import (
    PlainSynthesizer,
    SpectralFlattener,
    limit_bursts,
)
from svs.dsp.acoustics import COEFFICIENTS
from svs.plugin import HOP, RATE, Acoustics, envelope_basis
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

FRAMES = CHUNK + 40  # so that every test crosses a seam
INNER = slice(10 * LOW_HOP, -10 * LOW_HOP)


def note(hz, frames=FRAMES, *, voiced=True, level=-4):
    cepstra = np.zeros((frames, COEFFICIENTS), np.float32)
    cepstra[:, :5] = level, 1.5, -0.4, 0.5, -0.3
    bands = np.tile(np.float32([-20, -12, -8, -5, -3]), (frames, 1))
    return Acoustics(np.full(frames, hz, np.float32), np.full(frames, voiced), cepstra, bands)


def guide_of(acoustics):
    return pulse_train(acoustics.f0_hz, acoustics.voiced)


def amplitude(x, hz, rate):
    window = np.hanning(len(x))
    return (
        2
        * abs(np.sum(x * window * np.exp(-2j * np.pi * hz / rate * np.arange(len(x)))))
        / window.sum()
    )


def db(x):
    return 10 * np.log10(np.mean(np.square(x, dtype=float)))


def shipped(name, **keys):
    keys = {f"vocoder.{key}": value for key, value in {"name": name, **keys}.items()}
    return open_voice("pjs").stage("vocoder", from_keys(keys), [])


@pytest.mark.parametrize("hz", [65.4, 220, 1046.5])
def test_the_guide_is_equal_harmonics_up_to_its_top(hz):
    guide, last = guide_of(note(hz)), int(GUIDE_TOP_HZ / hz)
    found = [amplitude(guide, k * hz, LOW_RATE) for k in (1, 2, last - 1, 1.5, last + 1)]
    np.testing.assert_allclose(
        np.array(found) / (2 * np.sqrt(hz / LOW_RATE)), [1, 1, 1, 0, 0], atol=0.01
    )


def test_a_glide_makes_no_clicks_as_harmonics_come_and_go():
    guide = pulse_train(np.geomspace(200, 400, FRAMES), np.ones(FRAMES, bool))
    above = signal.sosfilt(signal.butter(16, 11_000, "high", fs=LOW_RATE, output="sos"), guide)
    assert np.abs(above[INNER]).max() < 0.002


def test_the_guide_is_silent_where_unvoiced():
    guide = pulse_train(np.full(20, 200.0), np.arange(20) < 10).reshape(20, LOW_HOP)
    assert guide[:10].any(axis=1).all()
    assert not guide[10:].any()


def test_each_harmonic_gets_the_envelopes_gain():
    sung = note(220)
    audio = EnvelopeFilter().apply(guide_of(sung), sung.mel_cepstrum, np.random.default_rng(0))
    hz = 220.0 * np.array([1, 3, 10, 30])
    wanted = 2 * np.sqrt(220 / RATE) * np.exp(sung.mel_cepstrum[0] @ envelope_basis(hz).real)
    np.testing.assert_allclose([amplitude(audio, at, RATE) for at in hz], wanted, rtol=0.01)


def test_noise_fills_the_band_above_the_excitation_at_the_envelopes_level():
    flat, rng = np.zeros((FRAMES, COEFFICIENTS), np.float32), np.random.default_rng(0)
    audio = EnvelopeFilter().apply(np.zeros(FRAMES * LOW_HOP, np.float32), flat, rng)
    assert audio.var() == pytest.approx(8 / 24, rel=0.05)  # 12 to 20 kHz


def test_removing_the_envelope_gives_the_excitation_back():
    sung, envelope = note(173), EnvelopeFilter()
    guide = guide_of(sung)
    audio = envelope.apply(guide, sung.mel_cepstrum, np.random.default_rng(0))
    assert db((envelope.remove(audio, sung.mel_cepstrum) - guide)[INNER]) < -30


def test_untilt_undoes_tilt():
    noise = np.random.default_rng(0).standard_normal(500, np.float32)
    assert db(de_emphasize(noise)) > 3
    np.testing.assert_allclose(pre_emphasize(de_emphasize(noise)), noise, atol=1e-3)


def test_alignment_brings_scattered_harmonics_onto_the_guide_and_keeps_the_noise():
    sung, rng = note(200), np.random.default_rng(0)
    guide, numbers = guide_of(sung), np.arange(1, 44)[:, None]
    turns = numbers * 200.2 / LOW_RATE * np.arange(len(guide)) + rng.random(numbers.shape)
    voice = (rng.uniform(0.1, 0.3, numbers.shape) * np.cos(2 * np.pi * turns)).sum(axis=0)
    low = signal.butter(12, 7000, fs=LOW_RATE, output="sos")

    def miss_db(noise):
        x = (voice + noise * rng.standard_normal(len(voice))).astype(np.float32)
        return db(
            signal.sosfilt(low, equalize_phase(x, guide, sung.f0_hz, sung.voiced) - guide)[INNER]
        )

    assert miss_db(0) < -28
    assert -18 < miss_db(0.3) < -12


@pytest.mark.parametrize("hz", [65.4, 220, 1046.5])
def test_levelling_undoes_a_tilt_and_leaves_the_gaps_between_harmonics(hz):
    sung = note(hz)
    dull = 2 * signal.lfilter([1, 0.5], 1, guide_of(sung)).astype(np.float32)
    gains = SpectralFlattener().gains(dull, sung, 20, 30)
    wanted = 1 / np.abs(2 + np.exp(-1j * np.linspace(0, np.pi, gains.shape[1])))
    assert np.abs(20 * np.log10(gains / wanted))[:, :220].max() < 1


def test_a_runaway_is_turned_down_and_the_lowest_pulses_are_not():
    guide = guide_of(note(20, 40))
    np.testing.assert_array_equal(limit_bursts(guide), guide)
    guide[1200:1400] = 40
    assert np.abs(limit_bursts(guide)[1200:1400]).max() < 4


def test_the_features_do_not_depend_on_the_level():
    assert frame_features(note(200)).shape == (FRAMES, CHANNELS)
    np.testing.assert_array_equal(frame_features(note(200)), frame_features(note(200, level=-9)))


@pytest.mark.parametrize("name", ["wavernn", "samplernn"])
def test_a_trained_network_sings_cleanly_and_hisses_where_unvoiced(name):
    def periodicity(voiced, **keys):
        """Of the excitation to itself one period later, before any filter could help it."""
        vocoder, sung = shipped(name, **keys), note(200, voiced=voiced)
        plain = PlainSynthesizer(vocoder.options, vocoder.sampler)
        x = plain.excitation(vocoder.features(sung), sung, np.random.default_rng(0))[INNER]
        return np.corrcoef(x[120:], x[:-120])[0, 1]

    assert periodicity(True) > 0.7
    assert (
        periodicity(True, temperature=1.0) < periodicity(True) < periodicity(True, temperature=0.1)
    )
    assert abs(periodicity(False)) < 0.1


def test_samplernn_is_not_told_of_pitches_far_from_the_singers():
    told = shipped("samplernn").features
    np.testing.assert_array_equal(told(note(65)), told(note(90)))
    np.testing.assert_array_equal(told(note(200)), frame_features(note(200)))


def test_a_long_phrase_needs_little_more_memory_than_its_sound():
    vocoder, sung = shipped("wavernn"), note(200, 4000)
    tracemalloc.start()
    vocoder.synthesize(sung, np.random.default_rng(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * (len(sung) * HOP * 4)


def test_singing_imports_neither_torch_nor_scipy():
    script = """
import sys, numpy as np
from svs.voice.recipe import from_keys
from svs.voice.manifest import open_voice
from svs.plugin import Acoustics
sung = Acoustics(np.full(9, 200.0), np.ones(9, bool), np.zeros((9, 80)), np.zeros((9, 5)))
for name in ("wavernn", "samplernn", "ddsp"):
    vocoder = open_voice("pjs").stage("vocoder", from_keys({"vocoder.name": name}), [])
    assert vocoder.synthesize(sung, np.random.default_rng(0)).any()
assert not {"torch", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
