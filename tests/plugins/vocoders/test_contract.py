"""What every registered vocoder must do. A plugin that is installed is tested too."""

import functools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import numpy as np
import pytest
from vowelkit import vowel, vowel_cepstrum

from svs.core import registry
from svs.dsp.acoustics import COEFFICIENTS, midi_to_hz
from svs.plugin import HOP, RATE, Acoustics, Vocoder, envelope_basis
from svs.synthesis.singer import Singer
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

VOICES = ("bass", "nangong")


def sing(vocoder, acoustics, seed=0):
    return vocoder.synthesize(acoustics, np.random.default_rng(seed))


def level_db(audio):
    return 10 * np.log10(np.mean(np.square(audio, dtype=float)) + 1e-30)


def heard_hz(audio):
    """The shortest period, from 50 to 1500 Hz, that correlates almost as well as the best."""
    spectrum = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), 2 * len(audio))) ** 2
    likeness = np.fft.irfft(spectrum)[: RATE // 50]
    likeness[: np.argmax(likeness < 0)] = 0
    peaks = (likeness > np.roll(likeness, 1)) & (likeness >= np.roll(likeness, -1))
    return RATE / np.argmax(peaks & (likeness > 0.9 * likeness.max()))


def cases():
    """A vocoder that learns is tested with each shipped voice's weights."""
    for name, point in registry.plugins("vocoder").items():
        if name == "onnx":  # it needs a package, which test_onnx.py exports
            continue
        ours = point.module.startswith("cantilena_plugins")
        learns = ours and name not in ("world", "pyworld")
        classic = ("classic-bass",) if name in ("wavernn", "samplernn") else ()
        for voice in VOICES + classic if learns else VOICES[:1]:
            yield pytest.param((name, voice, ours), id=f"{name}-{voice}")


@pytest.fixture(scope="module", params=cases())
def vocoder(request):
    name, voice, ours = request.param
    if not ours and registry.load("vocoder", name).trainer:
        pytest.skip("the shipped voices have no weights for another package's vocoder")
    return Singer(open_voice(voice), from_keys({"vocoder.name": name})).vocoder_of(0)


def test_it_is_a_vocoder_that_describes_itself(vocoder):
    assert isinstance(vocoder, Vocoder)
    assert type(vocoder).__dict__["__doc__"].strip()


@pytest.mark.parametrize("frames", [1, 2, 7, 101])
def test_each_frame_gives_one_hop(vocoder, frames):
    audio = sing(vocoder, vowel(frames))
    assert audio.shape == (frames * HOP,)
    assert audio.dtype == np.float32
    assert np.isfinite(audio).all()


@pytest.mark.parametrize("voiced", [True, False])
def test_silence_stays_silent(vocoder, voiced):
    cepstra = np.zeros((40, COEFFICIENTS), np.float32)
    cepstra[:, 0] = np.log(1e-6)
    assert (
        np.abs(sing(vocoder, replace(vowel(40, voiced=voiced), mel_cepstrum=cepstra))).max() < 1e-4
    )


def test_the_level_is_the_envelopes(vocoder):
    f0_hz = midi_to_hz(57)
    gains = np.exp(vowel_cepstrum() @ envelope_basis(f0_hz * np.arange(1, 80)).real)
    wanted_db = 10 * np.log10(2 * f0_hz / RATE * np.sum(gains**2))
    assert level_db(sing(vocoder, vowel(60))[10 * HOP :]) == pytest.approx(wanted_db, abs=3)


def test_a_seed_gives_the_same_samples_on_any_thread_and_after_other_work(vocoder):
    phrases = [replace(vowel(30, midi), voiced=np.arange(30) > 10) for midi in (50, 60, 70)]
    alone = [sing(vocoder, phrase) for phrase in phrases]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(functools.partial(sing, vocoder), phrases[::-1]))
    np.testing.assert_array_equal(together[::-1], alone)


def test_the_acoustics_are_left_as_they_were(vocoder):
    given = vowel(10)
    sing(vocoder, given)
    for field in fields(Acoustics):
        np.testing.assert_array_equal(getattr(given, field.name), getattr(vowel(10), field.name))


@pytest.mark.parametrize("midi", [36, 48, 60, 72, 84])
def test_c2_to_c6_are_in_tune_and_without_bursts(vocoder, midi):
    audio = sing(vocoder, vowel(110, midi))[10 * HOP : -4 * HOP]
    assert abs(1200 * np.log2(heard_hz(audio) / midi_to_hz(midi))) < 50
    peaks = np.abs(audio).reshape(-1, 4 * HOP).max(axis=1)  # 20 ms holds a period of C2
    assert np.median(peaks) / 2 < peaks.min() <= peaks.max() < 2 * np.median(peaks)


@pytest.mark.parametrize(
    "midi", [(0, 0), (127, 127), (24, 108)], ids=["lowest", "highest", "leaps"]
)
def test_absurd_pitch_gives_finite_bounded_sound(vocoder, midi):
    f0_hz = midi_to_hz(np.resize(np.repeat(midi, 5), 40)).astype(np.float32)
    usual = np.abs(sing(vocoder, vowel(40, 36))).max()
    assert np.abs(sing(vocoder, replace(vowel(40), f0_hz=f0_hz))).max() < 6 * usual


def test_voicing_that_flickers_gives_bounded_sound(vocoder):
    usual = np.abs(sing(vocoder, vowel(40))).max()
    flickering = replace(vowel(40), voiced=np.arange(40) % 3 == 0)
    assert np.abs(sing(vocoder, flickering)).max() < 3 * usual
