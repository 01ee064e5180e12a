"""``svs samplernn`` on a tone, whose next sample can be learned in a few steps."""

import re
import subprocess

import numpy as np
import pytest
import safetensors.numpy
import soundfile
import torch

from cantilena_plugins.instruments.samplernn import training
from cantilena_plugins.instruments.samplernn.dataset import (
    cut_recordings,
    random_subset,
    read_folder,
    read_sequences,
)
from cantilena_plugins.instruments.samplernn.model import (
    Design,
    Model,
    to_levels,
    to_sound,
    to_values,
)
from cantilena_plugins.instruments.samplernn.training import bits_per_sample, network_of
from svs.audio.read import read_audio
from svs.plugin import SvsError
from svs.training.engine import loop

HZ, LOW_RATE = 1000, 16_000
SMALL = {"units": 32, "subsequence": 64, "batch_size": 4}
TONE = 0.5 * np.sin(2 * np.pi * HZ * np.arange(2000) / LOW_RATE)
NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 2000)


def record(path, sound=TONE):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, sound, LOW_RATE)
    return path


def learn(folder, output, steps, **more):
    design = Design(max_steps=steps, **SMALL)
    material = training.gather(folder, read_folder(folder).train, design, pytest.fail)
    return training.train(design, material, output, 1e6, **more)


def bits(printed):
    return float(re.search(r"([\d.]+) bits a sample", printed.out)[1])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("tones")
    record(made / "tone.wav")
    record(made / "noise" / "take.flac", NOISE)
    (made / "test.txt").write_text("noise\n")
    return made


@pytest.fixture(scope="module")
def model(folder, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "tone.safetensors"
    learn(folder, path, 100)
    return path


def test_the_tone_is_cheap_and_the_noise_in_test_txt_is_not(svs, model, folder, tmp_path):
    printed = svs("samplernn", "test", model, folder, "--threads", 1)
    assert bits(printed) > 8
    assert not printed.err
    record(tmp_path / "renamed.wav")
    printed = svs("samplernn", "test", model, tmp_path, "--threads", 1)
    assert bits(printed) < 0.5
    assert "was trained on 1 of these" in printed.err


def test_it_samples_the_tone_without_torch(model, tmp_path, without_torch):
    flags = ["-o", tmp_path / "out.wav", "--seconds", "1", "--temperature", "0.5"]
    subprocess.run([*without_torch, "samplernn", "sample", model, *flags], check=True)
    sound = read_audio(tmp_path / "out.wav")
    assert len(sound) == 48_000
    assert np.abs(np.fft.rfft(sound)).argmax() == pytest.approx(HZ, abs=10)


def test_a_seed_gives_one_take(model):
    loaded = Model.load(model)
    one, again, other = (loaded.sample(0.05, np.random.default_rng(s), 4) for s in (1, 1, 2))
    np.testing.assert_array_equal(one, again)
    assert not np.array_equal(one, other)


def test_a_model_that_knows_nothing_needs_eight_bits(model):
    network = network_of(Model.load(model))
    for parameter in (network.mlp.output.gain, network.mlp.output.bias):
        torch.nn.init.zeros_(parameter)
    found = bits_per_sample(network, [to_levels(NOISE[:n]) for n in (7, 700)])
    assert found == (pytest.approx(8), 707)


def test_the_nll_does_not_depend_on_how_it_is_batched(model, monkeypatch):
    network = network_of(Model.load(model))
    tested = [to_levels(NOISE[:700]), to_levels(TONE[:100])]
    together = bits_per_sample(network, tested)
    monkeypatch.setattr("cantilena_plugins.instruments.samplernn.training._STEPS", 64)
    monkeypatch.setattr("cantilena_plugins.instruments.samplernn.training._ROWS", 1)
    assert bits_per_sample(network, tested) == pytest.approx(together, rel=1e-5)


def test_levels_give_the_sound_back_and_keep_silence():
    sound = np.array([-1, -0.3, -1e-4, 0, 1e-4, 0.7, 1])
    back = to_sound(to_values(to_levels(sound)))
    np.testing.assert_allclose(back, sound, atol=0.01)
    assert not back[2:5].any()


@pytest.mark.parametrize(("tiers", "flag"), [(1, "--embedding"), (2, "--no-embedding")])
def test_the_command_trains_the_model_asked_for(svs, folder, tmp_path, tiers, flag):
    keys = [w for key, value in SMALL.items() for w in ("--set", f"{key}={value}")]
    flags = ["--tiers", tiers, flag, "--set", "max_steps=2", "--threads", 1, *keys]
    printed = svs("samplernn", "train", folder, "-o", tmp_path / "m", *flags)
    assert "2 steps on 1 recordings; 1 kept for the test" in printed.out
    loaded = Model.load(tmp_path / "m")
    assert len(network_of(loaded).tiers) == tiers - 1
    assert ("mlp.embedding" in loaded.weights) == (flag == "--embedding")
    assert len(loaded.sample(0.01, np.random.default_rng(0))) == 160


def test_a_stopped_run_carries_on_and_spares_the_old_model(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "CHECKPOINT_S", -1)
    output, shares = tmp_path / "m", []
    output.write_text("old")

    def stop(done, note):
        if done >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        learn(folder, output, 4, report=stop)
    assert output.read_text() == "old"
    learn(folder, output, 4, report=lambda done, note: shares.append(done))
    assert shares == [0.75, 1]
    assert list(tmp_path.iterdir()) == [output]


@pytest.mark.parametrize(
    "line",
    [
        "two",
        '"two",',
        "two|la la",
        "# held out\ntwo # noisy",
        "TWO_song.WAV ",
        "two_song",
        "b",
        "b/",
        r".\b\two_song.wav",
        "\ufeffb/two_song",
    ],
)
def test_a_listing_may_name_a_recording_in_many_ways(tmp_path, line):
    kept, named = record(tmp_path / "a/one.wav"), record(tmp_path / "b/two_song.wav")
    (tmp_path / "test.txt").write_text(f"{line}\r\n\r\n", encoding="utf-8")
    found = read_folder(tmp_path)
    assert (found.train, found.test, found.warnings) == ((kept,), (named,), ())


def test_a_listing_holds_above_and_below_the_folder(tmp_path):
    named = record(tmp_path / "corpus/singer/wavs/one.wav")
    (tmp_path / "corpus/test.txt").write_text("one\nthree\n")
    assert read_folder(named.parent).test == read_folder(tmp_path).test == (named,)
    assert "line 2: no recording is named 'three'" in read_folder(tmp_path).warnings[0]


def test_long_recordings_are_cut_and_bad_ones_named(tmp_path):
    long = record(tmp_path / "long.wav", np.concatenate([np.tile(TONE, 96), np.zeros(96_000)]))
    (tmp_path / "bad.wav").write_text("words")
    warnings = []
    cuts = cut_recordings([tmp_path / "bad.wav", long], warnings.append)
    assert [len(s) for s in read_sequences(cuts, 8000, pytest.fail)] == [48_000, 48_000]
    assert len(random_subset(cuts, 10 / 60)) == 2
    assert "bad.wav: cannot be read" in warnings[0]


@pytest.mark.parametrize(
    ("sound", "flags", "message"),
    [
        (None, [], "holds no recordings"),
        (0 * TONE, [], "longer or louder"),
        (TONE[:50], [], "longer or louder"),
        (TONE, ["--set", "unit=32"], "Did you mean 'units'"),
        (TONE, ["--set", "units=20"], "units = 20: .*multiple of 16"),
        (TONE, ["--set", "frame_sizes=[8,3]"], "must divide"),
        (TONE, ["--device", "abacus"], "--device abacus"),
        (TONE, ["-o", "take.wav"], "not an audio file"),
    ],
)
def test_what_cannot_be_trained_is_named(svs, tmp_path, monkeypatch, sound, flags, message):
    monkeypatch.chdir(tmp_path)
    if sound is not None:
        record(tmp_path / "take.wav", sound)
    with pytest.raises(SvsError, match=message):
        svs("samplernn", "train", ".", "-o", "m", "--threads", 1, *flags)
    assert not (tmp_path / "m").exists()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "or is damaged"),
        (lambda data: data[:-100], "or is damaged"),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "checksum is wrong"),
        (lambda data: data.replace(b'units\\": 32', b'units\\": 64'), "checksum is wrong"),
        (lambda data: data.replace(b'"format":"1"', b'"format":"2"'), "newer Cantilena"),
        (lambda data: safetensors.numpy.save({"x": np.ones(1)}), "is not a SampleRNN model. Make"),
    ],
)
def test_a_damaged_model_is_named(svs, model, tmp_path, damage, message):
    (tmp_path / "m").write_bytes(damage(model.read_bytes()))
    with pytest.raises(SvsError, match=message):
        svs("samplernn", "sample", tmp_path / "m", "-o", tmp_path / "out.wav")
    assert not (tmp_path / "out.wav").exists()
