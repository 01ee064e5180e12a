"""``svs resing`` with the shipped weights, on tones whose pitch and loudness are known."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours
from svs.audio.analysis import analyse
from svs.audio.read import read_audio
from svs.dsp.acoustics import midi_to_hz
from svs.plugin import RATE, SvsError
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

MIDDLE = slice(20, -20)  # frames


def reed(path, midi=(57,), gains=(0.1, 0.1), rate=RATE):
    """A second of notes of equal length, with odd harmonics only."""
    hz = np.repeat(midi_to_hz(np.array(midi, float)), rate // len(midi))
    angle = 2 * np.pi * np.cumsum(hz) / rate
    wave = sum(np.sin(k * angle) / k for k in (1, 3, 5))
    soundfile.write(path, wave * np.geomspace(*gains, len(hz)), rate, "FLOAT")
    return path


@pytest.fixture
def resing(svs, tmp_path):
    """The contours of what the command makes."""

    def run(source, *flags):
        svs("resing", source, "-o", tmp_path / "out.wav", *flags)
        return Contours.of_audio(read_audio(tmp_path / "out.wav"))

    return run


@pytest.fixture
def tone(tmp_path):
    return reed(tmp_path / "tone.wav")


def test_a_tune_is_sung_again_and_measured_without_torch(tmp_path, without_torch):
    source = reed(tmp_path / "in.wav", (43, 55, 64, 79), (0.2, 0.05), rate=22_048)
    command = [*without_torch, "resing", source, "-o", tmp_path / "out.flac", "--measure"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    made = read_audio(tmp_path / "out.flac")
    assert len(made) == RATE
    np.testing.assert_allclose(Contours.of_audio(made).midi[25::50], (43, 55, 64, 79), atol=0.15)
    figures = {name: float(x) for name, x in re.findall(r"(.+): +([\d.]+)", printed)}
    assert 0 < figures["F0 L1"] < 0.3
    assert 0 < figures["Loudness L1"] < 1.5
    assert figures["F0 outliers"] == 0


def test_the_timbre_is_the_singers(resing, tone, tmp_path):
    resing(tone)
    spectrum = np.abs(np.fft.rfft(read_audio(tmp_path / "out.wav") * np.hanning(RATE)))
    assert spectrum[440] > 0.1 * spectrum[220]  # the reed has no second harmonic


def test_nothing_of_the_envelope_but_its_loudness_gets_through(tone):
    vocoder = open_voice("pjs").stage("vocoder", from_keys({"vocoder.name": "resing"}), [])
    dull = analyse(read_audio(tone, seconds=0.3))
    bright = replace(dull, mel_cepstrum=dull.mel_cepstrum * 0.3, aperiodicity_db=0 * dull.f0_hz)
    rise_db = loudness.of_envelopes(dull, "loudness") - loudness.of_envelopes(bright, "loudness")
    bright.mel_cepstrum[:, 0] += rise_db * np.log(10) / 20
    one, other = (vocoder.synthesize(a, np.random.default_rng(0)) for a in (dull, bright))
    np.testing.assert_allclose(one, other, atol=0.02 * np.abs(one).max())


def test_a_faint_take_is_the_same_but_fainter(resing, tmp_path):
    sounds = []
    for gain in (0.2, 0.01):
        resing(reed(tmp_path / "in.wav", gains=(gain, gain)))
        sounds.append(read_audio(tmp_path / "out.wav") / gain)
    assert np.std(sounds[0] - sounds[1]) < 0.05 * np.std(sounds[0])


def test_transposition_and_vibrato_are_heard(resing, tone):
    midi = resing(tone, "--transpose", -5, "--vibrato", 100, "--vibrato-rate", 4).midi
    wanted = 52 + np.sin(2 * np.pi * 4 * np.arange(200) / 200)
    np.testing.assert_allclose(midi[MIDDLE], wanted[MIDDLE], atol=0.2)


def test_tremolo_is_heard(resing, tone):
    swing_db = resing(tone, "--tremolo", 6).loudness_db - resing(tone).loudness_db
    wanted = 6 * np.sin(2 * np.pi * 5.6 * np.arange(200) / 200)
    np.testing.assert_allclose(swing_db[MIDDLE], wanted[MIDDLE], atol=1.5)


def test_a_drawn_pitch_is_followed(resing, tone, tmp_path):
    (tmp_path / "curve.csv").write_text("seconds,hertz\n0,110\n1,220\n")
    midi = resing(tone, "--pitch-curve", tmp_path / "curve.csv").midi
    np.testing.assert_allclose(midi[MIDDLE], (45 + 12 * np.arange(200) / 200)[MIDDLE], atol=0.2)


def test_loudness_is_interpolated(resing, tone, tmp_path):
    decay = reed(tmp_path / "decay.wav", gains=(0.1, 0.001))
    heard = resing(tone, "--loudness-from", decay, "--loudness-mix", 0.5).loudness_db
    assert heard[50] - heard[150] == pytest.approx(10, abs=1.5)


@pytest.mark.parametrize("samples", [1, 4800])
def test_silence_stays_silent_and_says_why(svs, tmp_path, samples):
    soundfile.write(tmp_path / "in.wav", np.zeros(samples), RATE)
    printed = svs("resing", tmp_path / "in.wav", "-o", tmp_path / "out.wav", "--measure")
    assert "no pitch was found" in printed.err
    assert re.search("F0 L1: +no pitch", printed.out)
    np.testing.assert_array_equal(read_audio(tmp_path / "out.wav"), np.zeros(samples))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--transpose", 99], "--transpose 99 is out of range"),
        (["--loudness-mix", 1], "Add --loudness-from"),
        (["--loudness-from", "absent.wav"], "absent.wav: there is no such file"),
        (["--set", "f0.history=3"], "has no effect here"),
        (["--set", "vocoder.temperatur=1"], "Did you mean 'temperature'"),
        (["--voice", "nobody"], "There is no voice 'nobody'"),
    ],
)
def test_bad_input_is_named_and_leaves_the_output_alone(svs, tone, tmp_path, flags, message):
    (tmp_path / "out.wav").write_text("kept")
    with pytest.raises(SvsError, match=message):
        svs("resing", tone, "-o", tmp_path / "out.wav", *flags)
    assert (tmp_path / "out.wav").read_text() == "kept"


def test_the_recording_is_not_overwritten(svs, tone):
    with pytest.raises(SvsError, match="is also an input"):
        svs("resing", tone, "-o", tone)


@pytest.mark.parametrize("flag", ["--pitch-curve", "--loudness-from"])
def test_nor_is_another_input_under_a_second_name(svs, tone, tmp_path, flag):
    (tmp_path / "given").write_text("kept")
    (tmp_path / "out.wav").hardlink_to(tmp_path / "given")
    with pytest.raises(SvsError, match="is also an input"):
        svs("resing", tone, "-o", tmp_path / "out.wav", flag, tmp_path / "given")
