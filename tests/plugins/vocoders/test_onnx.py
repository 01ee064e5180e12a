"""The mel spectrogram for plugins, and an OpenUtau package that is exported here."""

import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import torch

import svs
from svs.core.paths import bundled
from svs.dsp.mel import mel_filter_bank
from svs.plugin import HOP, RATE, Acoustics, MelSpectrogram, SvsError
from svs.studio.http.catalogue import vocoders_of
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

SIZES = {"rate": 44_100, "hop": 512, "bands": 128, "fft_size": 2048}
RANGE = {"low_hz": 40, "high_hz": 16_000}


def note(hz=330.0, frames=100, onset=0):
    cepstrum = np.tile(np.pad(np.float32([-3, 1.5, 0.3]), (0, 77)), (frames, 1))
    cepstrum[:onset, 0] = -14
    bands = np.full((frames, 5), -30, np.float32)
    return Acoustics(np.full(frames, hz, np.float32), np.ones(frames, bool), cepstrum, bands)


def sing(vocoder, acoustics, seed=0):
    return vocoder.synthesize(acoustics, np.random.default_rng(seed))


def load(**keys):
    recipe = from_keys({f"vocoder.{k}": str(v) for k, v in {"name": "onnx", **keys}.items()})
    return open_voice("pjs").stage("vocoder", recipe, [])


@pytest.mark.parametrize(
    ("scale", "centres_hz"), [("slaney", [754.1, 1688.9, 3675.8]), ("htk", [614.3, 1767.8, 3933.6])]
)
def test_the_filters_lie_where_librosas_do_and_have_equal_area(scale, centres_hz):
    hz = np.arange(0, 8000, 0.1)
    filters = mel_filter_bank(hz, 3, 0, 8000, scale)
    np.testing.assert_allclose(hz[filters.argmax(axis=1)], centres_hz, atol=0.2)
    np.testing.assert_allclose(filters.sum(axis=1) * 0.1, 1, atol=1e-3)


@pytest.mark.parametrize(("centred", "before"), [(False, (400 - 100) // 2), (True, 400 // 2)])
def test_the_frames_are_those_of_torchs_stft(centred, before):
    sound = np.random.default_rng(0).standard_normal(2000, np.float32)
    ours = MelSpectrogram(
        rate=16_000, hop=100, bands=20, fft_size=512, window_size=400, centred=centred
    ).of_samples(sound)
    padded = torch.tensor(np.pad(np.pad(sound, (before, 400), "reflect"), (512 - 400) // 2))
    spectra = torch.stft(
        padded, 512, 100, 400, torch.hann_window(400), center=False, return_complex=True
    )
    theirs = mel_filter_bank(np.fft.rfftfreq(512, 1 / 16_000), 20, 0, 8000) @ spectra.abs().numpy()
    np.testing.assert_allclose(ours, theirs.T[:20], rtol=1e-3)


@pytest.mark.parametrize(("rate", "hop"), [(44_100, 512), (22_050, 275), (48_000, 240)])
def test_the_spectrogram_of_acoustics_resolves_the_harmonics(rate, hop):
    mel = MelSpectrogram(rate=rate, hop=hop, bands=80, fft_size=2048, high_hz=4000)
    for frames in (1, 7, 64, 100):
        found = mel.of_acoustics(note(frames=frames), np.random.default_rng(0))
        count = np.ceil(frames * HOP * rate / RATE / hop)
        assert len(found) == len(mel.resample(note(frames=frames).f0_hz)) == count
    bands = mel_filter_bank(330 * np.array([1, 2, 3, 1.5, 2.5, 3.5]), 80, 0, 4000).argmax(axis=0)
    harmonics, gaps = np.split(found[len(found) // 2, bands], 2)
    assert harmonics.min() > 30 * gaps.max()


class SourceFilter(torch.nn.Module):
    """Sines at multiples of ``f0`` with amplitudes read from ``mel``, and a little noise."""

    def __init__(self, to_nepers):
        super().__init__()
        filters = mel_filter_bank(np.fft.rfftfreq(2048, 1 / 44_100), 128, 40, 16_000)
        # A sine of amplitude 1 adds 1024 to the STFT's magnitudes, within two bins to each side.
        near = np.abs(np.subtract.outer(np.arange(1025), np.arange(1025))) <= 5
        to_bins = (filters > 0) * filters / np.square(filters.sum(axis=1, keepdims=True))
        self.weights = torch.tensor(to_bins @ near / 1024, dtype=torch.float32)
        self.to_nepers = to_nepers

    def forward(self, mel, f0):
        hz = f0[..., None] * torch.arange(1, 9)
        amplitudes = ((mel * self.to_nepers).exp() @ self.weights).gather(
            2, (hz * 2048 / 44_100).round().long().clamp(max=1024)
        )
        hz, amplitudes = (
            torch.nn.functional.interpolate(x.transpose(1, 2), scale_factor=512.0, mode="linear")
            for x in (hz, amplitudes)
        )
        sines = amplitudes * torch.sin(2 * torch.pi * torch.cumsum(hz / 44_100, 2))
        return (sines * (1 + 0.01 * torch.randn_like(sines))).sum(1)


def export(folder, to_nepers, config):
    axes = {"mel": {1: "frames"}, "f0": {1: "frames"}, "waveform": {1: "samples"}}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            SourceFilter(to_nepers), (torch.zeros(1, 4, 128), torch.full((1, 4), 200.0)),
            folder / "model.onnx", input_names=["mel", "f0"], output_names=["waveform"],
            dynamic_axes=axes, dynamo=False,
        )  # fmt: skip
    (folder / "vocoder.yaml").write_text(config, "utf-8-sig")
    return folder


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return export(tmp_path_factory.mktemp("vocoder"), np.log(10), "name: sines\nmel_base: 10\n")


def test_it_has_the_pitch_the_level_and_the_timing_of_the_acoustics(package):
    acoustics = note(frames=140, onset=40)
    acoustics.mel_cepstrum[100:, 0] = -14
    made, world = (sing(each, acoustics) for each in (load(folder=package), load(name="world")))
    assert made.shape == (140 * HOP,) and made.dtype == np.float32
    held = slice(55 * HOP, 95 * HOP)  # 66 periods, so that harmonic k is in bin 66 k
    ours, theirs = (np.abs(np.fft.rfft(x[held] * np.hanning(40 * HOP))) for x in (made, world))
    np.testing.assert_allclose(ours[[66, 132]], theirs[[66, 132]], rtol=0.29)  # within 3 dB
    # The mel window smears both ends alike, so the note's centre shows any delay.
    centres = [np.average(np.arange(len(x)), weights=x**2) / HOP for x in (made, world)]
    assert centres[0] == pytest.approx(centres[1], abs=0.5)


def test_the_base_of_the_logarithm_and_an_archive(package, tmp_path):
    (folder := tmp_path / "natural").mkdir()
    archive = shutil.make_archive(tmp_path / "natural", "zip", export(folder, 1.0, "mel_base: e"))
    natural, decimal = (sing(load(folder=each), note()) for each in (archive, package))
    np.testing.assert_allclose(natural, decimal, atol=1e-4)


def test_the_models_own_noise_follows_the_seed_on_any_thread(package):
    vocoder, phrases = load(folder=package), [note(frames=count) for count in (1, 20, 30)]
    alone = [sing(vocoder, phrase) for phrase in phrases]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda phrase: sing(vocoder, phrase), phrases[::-1]))
    for ours, theirs in zip(together[::-1], alone, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    quiet = replace(phrases[2], aperiodicity_db=np.full((30, 5), -200, np.float32))
    assert 1e-3 < (sing(vocoder, quiet, 1) - sing(vocoder, quiet, 2)).std() / alone[2].std() < 0.1


def test_a_changed_package_is_not_served_from_the_cache(package, tmp_path):
    folder = shutil.copytree(package, tmp_path / "vocoder")

    def render():
        keys, score = {"vocoder.folder": str(folder)}, bundled("scores") / "sakura.musicxml"
        return svs.render(score, voice="pjs", vocoder="onnx", keys=keys, bars=1).samples

    before = render()
    (folder / "vocoder.yaml").write_text("mel_scale: htk")
    assert before.std() > 1e-3 and not np.allclose(render(), before, atol=1e-3)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("model: other.onnx", "has no other.onnx"),
        ("model: ../model.onnx", "outside the package"),
        ("model: vocoder.yaml", "cannot be loaded as an ONNX model"),
        ("num_mel_bins: 80", "takes 128 mel bands, but num_mel_bins is 80"),
        ("hop_size: 256", "512 samples per frame, but hop_size is 256"),
        ("mel_fmax: 30000", "half of the sample rate"),
        ("mel_base: 2", "mel_base: Input should be '10' or 'e'"),
        ("name: a\nb: c: d", "line 2: is not valid YAML"),
        ("", "holds no keys"),
    ],
)
def test_a_wrong_package_is_named(package, tmp_path, config, message):
    folder = shutil.copytree(package, tmp_path / "vocoder")
    (folder / "vocoder.yaml").write_text(config)
    with pytest.raises(SvsError, match=message):
        sing(load(folder=folder), note())


@pytest.mark.parametrize("encoding", ["gbk", "utf-16"])
def test_the_name_may_be_in_any_encoding(package, tmp_path, encoding):
    folder = shutil.copytree(package, tmp_path / "vocoder")
    (folder / "vocoder.yaml").write_text("name: 声码器\r\nmel_base: '10'\r\n", encoding)
    assert load(folder=folder).cache_key == load(folder=package).cache_key


def test_without_a_package_it_says_what_to_give_and_the_studio_does_not_offer_it(tmp_path):
    with pytest.raises(SvsError, match=r"--set vocoder\.folder=DIR"):
        load()
    with pytest.raises(SvsError, match=r"has no vocoder\.yaml"):
        load(folder=tmp_path)
    assert "onnx" not in vocoders_of(open_voice("pjs"))
