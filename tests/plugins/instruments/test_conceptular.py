"""Conceptular synthesis, as a musician uses it."""

from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
import soundfile
import typer
from typer.testing import CliRunner

from cantilena_plugins.instruments.conceptular import fitting
from cantilena_plugins.instruments.conceptular.command import register
from cantilena_plugins.instruments.conceptular.experiment import esn_resynthesis
from cantilena_plugins.instruments.conceptular.mfcc import mfcc_error
from cantilena_plugins.instruments.conceptular.model import Model
from cantilena_plugins.instruments.conceptular.playing import Controls, play
from cantilena_plugins.instruments.conceptular.sounds import at_intervals, at_zero_crossings
from cantilena_plugins.reservoir.loading import RandomReservoir
from svs.plugin import SvsError

RATE = 22_050
T = np.arange(1200) / RATE
TOM = 0.8 * np.sin(2 * np.pi * 300 * T) * np.exp(-T / 0.03)  # its grains outlast one conceptor
HISS = np.random.default_rng(0).uniform(-0.4, 0.4, len(T))


def fitted(sounds, bounds, design=fitting.CLOCKED):
    return fitting.fit_once(sounds, bounds, RATE, design, 0.95, np.random.default_rng(0))


def nrmse(made, wanted):
    return np.sqrt(np.mean((made - wanted) ** 2) / wanted.var())


def peak_hz(sound):
    return np.abs(np.fft.rfft(sound, RATE)).argmax()


@pytest.fixture(scope="module")
def tom():
    return fitted([TOM], at_zero_crossings(TOM, 32))


@pytest.fixture(scope="module")
def pair():
    return fitted([TOM, HISS], at_intervals(TOM, 40))


def test_grains_begin_where_the_sound_falls_through_zero():
    bounds = at_zero_crossings(HISS, 32)
    assert (bounds[0], bounds[-1]) == (0, len(HISS))
    assert (HISS[bounds[1:-1] - 1] >= 0).all()
    assert (HISS[bounds[1:-1]] < 0).all()
    assert np.diff(bounds)[:-1].min() >= 32
    assert at_zero_crossings(np.ones(2500), 1).tolist() == [0, 1024, 2048, 2500]


def test_the_mfcc_error_hears_timbre_and_not_level():
    assert mfcc_error(TOM, 0.3 * TOM, RATE) < 1e-6
    assert mfcc_error(TOM, TOM + 0.01 * HISS, RATE) < mfcc_error(TOM, HISS, RATE)
    assert mfcc_error(TOM, HISS, RATE) > 0.8


def test_both_sounds_come_back_from_one_reservoir(pair):
    assert nrmse(play(pair, Controls()), TOM) < 0.02
    assert nrmse(play(pair, Controls(morph=1)), HISS) < 0.02


@pytest.mark.parametrize("speed", [0.25, 0.7, 2])
def test_stretching_keeps_the_pitch_and_the_decay(tom, speed):
    made = play(tom, Controls(speed=speed))
    assert len(made) == round(len(TOM) / speed)
    assert peak_hz(made) == pytest.approx(300, rel=0.02)
    assert made[-len(made) // 4 :].std() == pytest.approx(TOM[-300:].std(), rel=0.2)


def test_reversed_it_swells(tom):
    made = play(tom, Controls(speed=-1))
    assert made[-300:].std() > 3 * made[:300].std()


def test_a_crossfade_blends_each_grain_with_the_last(pair):
    fade = np.resize(np.arange(1, 41) / 41, len(T))
    wanted = fade * HISS + (1 - fade) * np.roll(HISS, 40)
    assert nrmse(play(pair, Controls(morph=1, crossfade=1))[40:], wanted[40:]) < 0.1


def test_morphing_interpolates_extrapolates_and_sweeps(pair):
    level = replace(pair, gains=np.ones(2))
    a, b = TOM / fitting.level(TOM), HISS / fitting.level(HISS)
    for first, last in ((0.5, 0.5), (1.5, 1.5), (0, 1)):
        share = np.linspace(first, last, len(T))
        made = play(level, Controls(morph=first, morph_to=last))
        assert nrmse(made, (1 - share) * a + share * b) < 0.1


@pytest.mark.parametrize("controls", [Controls(leak_scale=0.5), Controls(weight_scale=4)])
def test_scaling_the_leak_or_the_weights_colours_the_sound(tom, controls):
    made = play(tom, controls)
    assert mfcc_error(TOM, made, RATE) > 3 * mfcc_error(TOM, play(tom, Controls()), RATE)
    assert made.std() == pytest.approx(TOM.std(), rel=0.3)


def test_logic_chooses_and_combines_grains(pair):
    level = replace(pair, gains=np.ones(2))
    a, b = TOM / fitting.level(TOM), HISS / fitting.level(HISS)
    assert nrmse(play(level, Controls(logic="NOT not a[1]"))[40:-40], a[80:]) < 0.05
    both = play(level, Controls(logic="a and b"))
    assert min(np.corrcoef(both, a)[0, 1], np.corrcoef(both, b)[0, 1]) > 0.4
    assert play(level, Controls(logic="a and not a")).std() < 0.1 * a.std()


def test_random_grains_follow_the_seed(tom):
    first, again, other = (play(tom, Controls(logic="random", seed=seed)) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert nrmse(other, first) > 0.2


def test_wild_controls_stay_finite(pair):
    wild = Controls(morph=10, morph_to=-10, leak_scale=0.01, weight_scale=100, speed=-0.2)
    assert np.isfinite(play(pair, wild)).all()


def test_the_search_finds_the_leak_rate_that_noise_needs():
    bounds = at_intervals(HISS[:320], 32)
    model, error = fitting.fit([HISS[:320]], bounds, RATE, leaks=(0.05, 0.95, 0.15), trials=1)
    assert model.leak == 0.95
    assert error < 0.2


def test_the_papers_reservoir_and_its_baseline_hold_a_tone_without_a_clock():
    tone = -0.5 * np.sin(2 * np.pi * (np.arange(200) + 0.5) / 20)
    bounds = at_zero_crossings(tone, 1)
    model = fitted([tone], bounds, replace(fitting.PAPER, units=100, spectral_radius=1.0))
    assert nrmse(play(model, Controls()), tone) < 0.1
    scales = {"spectral_radius": 0.5, "input_scale": 0.5, "bias_scale": 0.5}
    network = RandomReservoir.create(np.random.default_rng(0), 100, leak=0.5, **scales)
    assert nrmse(esn_resynthesis(network, tone, bounds), tone) < 0.1


def test_a_saved_model_plays_the_same(pair, tmp_path):
    pair.save(tmp_path / "model")
    controls = Controls(morph=0.3, speed=0.8)
    assert nrmse(play(Model.load(tmp_path / "model"), controls), play(pair, controls)) < 1e-3


@pytest.mark.parametrize(
    ("tensors", "metadata", "message"),
    [
        ({}, {"format": "2"}, "newer"),
        ({}, {"kind": "voice"}, "not a conceptular model"),
        ({}, {"span": "7"}, "'ranks' does not fit"),
        ({}, {"leak": "nan"}, "out of range"),
        ({"bases": np.zeros((3, 3), np.float32)}, {}, "'bases' does not fit"),
        ({"bounds": np.array([0, 9, 4])}, {}, "out of order"),
    ],
)
def test_an_altered_model_is_refused(tom, tmp_path, tensors, metadata, message):
    tom.save(path := tmp_path / "model")
    with safetensors.safe_open(path, "numpy") as file:
        metadata = file.metadata() | metadata
    path.write_bytes(safetensors.numpy.save(safetensors.numpy.load_file(path) | tensors, metadata))
    with pytest.raises(SvsError, match=message):
        Model.load(path)


@pytest.fixture
def svs(tom, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("tom.wav", np.column_stack([TOM, TOM]), RATE)
    soundfile.write("short.flac", HISS[:500], 44_100)
    soundfile.write("silent.wav", 0 * TOM, RATE)
    tom.save(tmp_path / "tom")
    register(app := typer.Typer())
    return lambda *words: CliRunner().invoke(app, ["conceptor", *words], catch_exceptions=False)


def test_fit_then_play_from_the_command_line(svs):
    options = ("--leak", "0.95", "--trials", "1", "--grain", "40")
    assert "30 grains" in svs("fit", "tom.wav", "short.flac", "-o", "two", *options).stdout
    assert svs("play", "two", "-o", "out.wav").exit_code == 0
    made, rate = soundfile.read("out.wav")
    assert rate == 48_000
    assert nrmse(np.interp(T, np.arange(len(made)) / rate, made), TOM) < 0.05


def test_compare_prints_a_table(svs):
    lines = svs("compare", "short.flac", "--method", "clocked").stdout.splitlines()
    assert lines[0] == "| MFCC error | clocked |"
    assert float(lines[-1].split("|")[2]) < 0.48


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fit silent.wav -o out", "silent"),
        ("fit tom.wav -o out --start 5", "lasts only"),
        ("fit tom.wav -o tom.wav", "also an input"),
        ("fit tom.wav -o nowhere/out", "No such folder"),
        ("fit tom.wav tom.wav tom.wav -o out", "one sound or two"),
        ("play tom.wav -o out.wav", "not a conceptular model"),
        ("play missing -o out.wav", "no such model"),
        ("play tom -o out.wav --speed 0", "never end"),
        ("play tom -o out.wav --morph 0.5", "second sound"),
        ("play tom -o out.wav --logic b", "second sound"),
        ("play tom -o out.wav --logic a --morph 1", "Give one of them"),
        ("play tom -o out.wav --logic print(1)", "not a rule"),
        ("play tom -o out.wav --logic a[0.5]", "not a rule"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(svs, tmp_path, words, message):
    with pytest.raises(SvsError, match=message):
        svs(*words.split())
    assert not list(tmp_path.glob("out*"))
