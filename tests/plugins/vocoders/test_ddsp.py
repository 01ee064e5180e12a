"""The frame network: its training data, that it learns, and that synthesis matches training."""

import pkgutil
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest
import soxr
import torch
from scipy import signal

from cantilena_plugins.vocoders import world
from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.ddsp import controls
from cantilena_plugins.vocoders.ddsp.dataset import CropSampler, aligned_excerpt, noise_excerpt
from cantilena_plugins.vocoders.ddsp.loss import spectral_loss
from cantilena_plugins.vocoders.ddsp.network import DifferentiableSynthesizer, FrameNetwork
from cantilena_plugins.vocoders.ddsp.vocoder import DdspVocoder, HarmonicPlusNoise
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnVocoder
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnVocoder
from cantilena_plugins.vocoders.world import World, add_harmonics
from svs.plugin import HOP, RATE, Acoustics, Job, Options, SvsError
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

FRAMES = 160
LAGS = np.float32([-2.4, -1.0, -0.5, 0, 0, 0, 0, 0])


def sung(hz=130.0, frames=FRAMES):
    """A vowel with a vibrato."""
    cepstrum = np.pad(np.float32([-4, 1.6, 0.3, -0.4, 0.2]), (0, 75))
    f0_hz = hz * 2 ** (np.sin(np.arange(frames) / 6) / 40)
    bands = np.tile(np.float32([-25, -15, -8, -4, -2]), (frames, 1))
    return Acoustics(
        f0_hz.astype(np.float32), np.ones(frames, bool), np.tile(cepstrum, (frames, 1)), bands
    )


def recorded(acoustics, lags=LAGS):
    """With a glottal pulse that is not of minimum phase."""
    audio = world.noise(acoustics, np.random.default_rng(0))
    add_harmonics(acoustics, audio, np.tile(np.append(0 * lags, lags), (len(acoustics), 1)))
    return audio


def turns_of(acoustics):
    pitch = np.append(acoustics.f0_hz, acoustics.f0_hz[-1]).astype(float) / RATE
    return np.append(0, np.cumsum(pitch[1:] + pitch[:-1]) * HOP / 2)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("hz", [90.0, 300.0])
def test_closures_are_found_though_the_pitch_is_mistracked_and_the_wires_crossed(hz, polarity):
    truth = sung(hz)
    audio = recorded(truth)
    stretch = aligned_excerpt(polarity * audio, replace(truth, f0_hz=truth.f0_hz * 1.004), 0)
    off = (stretch.cycles - turns_of(truth) + 0.5) % 1 - 0.5
    assert np.abs(off[10:-10]).max() < 0.03
    assert np.corrcoef(stretch.sound, soxr.resample(audio, RATE, LOW_RATE))[0, 1] > 0.95


@pytest.mark.parametrize(("rate", "top_hz"), [(16_000, 7500), (22_050, 10_000), (RATE, 11_500)])
def test_a_recordings_missing_band_is_known(rate, top_hz):
    audio = soxr.resample(soxr.resample(recorded(sung()), RATE, rate), rate, RATE)
    assert aligned_excerpt(audio[: FRAMES * HOP], sung(), 0).top_hz == top_hz


def test_the_breath_is_white_with_unit_power_and_keeps_its_place_in_the_cycle():
    acoustics = sung(100.0, 400)
    phase = np.interp(np.arange(400 * HOP), np.arange(401) * HOP, turns_of(acoustics))
    audio = np.zeros(400 * HOP, np.float32)
    add_harmonics(acoustics, audio, np.tile(np.append(0 * LAGS, LAGS), (400, 1)))
    audio += world.noise(acoustics, np.random.default_rng(0)) * (phase % 1 < 0.5)
    piece = noise_excerpt(aligned_excerpt(audio, acoustics, 0), EnvelopeFilter())
    noise = piece.samples - piece.guide
    assert noise.std() == pytest.approx(1, abs=0.15)
    assert np.ptp(10 * np.log10(signal.welch(noise, nperseg=32)[1][2:-2])) < 3
    assert noise[piece.guide > 0].std() > 1.5 * noise[piece.guide < 0].std()


def test_singing_makes_the_sound_that_training_made():
    torch.manual_seed(0)
    network = FrameNetwork(32).requires_grad_(False)
    network.output.weight.normal_(0, 0.05)
    acoustics = replace(sung(), voiced=np.arange(FRAMES) % 80 < 50)
    stretch = aligned_excerpt(recorded(acoustics), acoustics, 0)._replace(
        cycles=turns_of(acoustics)
    )
    batch = CropSampler([stretch], FRAMES).batch(1, np.random.default_rng(0), "cpu")
    features = controls.frame_features(
        acoustics, acoustics.mel_cepstrum @ controls.projections().bands
    )
    outputs = network(torch.tensor(features)[None])
    synthesizer = HarmonicPlusNoise(
        32, {f"shaping.{k}": v.numpy() for k, v in network.state_dict().items()}
    )
    own = synthesizer.outputs(acoustics)
    assert own.std() > 0.1
    np.testing.assert_allclose(own, outputs[0], atol=5e-3)

    def apart(native, trained):
        ours, theirs = soxr.resample(native, RATE, 16_000), soxr.resample(trained, LOW_RATE, 16_000)
        return np.std((ours[: len(theirs)] - theirs)[400:-400]) / theirs.std()

    harmonics = np.zeros(FRAMES * HOP, np.float32)
    synthesizer.add_harmonics(acoustics, own, harmonics)
    assert apart(harmonics, DifferentiableSynthesizer().harmonics(batch, outputs)[0].numpy()) < 0.03
    torch.manual_seed(1)
    source = torch.randn(2, 1, (FRAMES + 1) * LOW_HOP)[0, 0, LOW_HOP:].numpy()
    torch.manual_seed(1)
    noise = DifferentiableSynthesizer().noise(batch, outputs)[0, 0].numpy()
    assert apart(synthesizer.filter_noise(source, acoustics, own), noise) < 0.03


def test_the_loss_is_least_for_the_recordings_own_amount_of_noise():
    torch.manual_seed(0)
    tone = torch.sin(torch.arange(12_000) * 0.2)
    batch = SimpleNamespace(
        sound=tone + 0.1 * torch.randn(8, 12_000), f0_hz=torch.full((8, 101), 100.0),
        top_hz=torch.full((8,), 11_500.0),
    )  # fmt: skip
    noise = torch.randn(2, 8, 12_000)
    losses = {size: spectral_loss(tone + size * noise, batch) for size in (0.08, 0.1, 0.125)}
    assert min(losses, key=losses.get) == 0.1


@dataclass
class Take:
    frames: int = FRAMES
    timeline = SimpleNamespace(style=0)

    @property
    def sung(self):
        return 0, self.frames

    def acoustics(self, first, last):
        return sung()[first:last]

    def audio(self, first, last):
        return recorded(sung())[first * HOP : last * HOP]


def train(plugin, folder, take, steps):
    keys = {"shaping_channels": 16, "batch_size": 2, "max_steps": steps, "learning_rate": 0.02}
    if plugin is not DdspVocoder:
        keys |= {"units": 32, "history": 2, "conditioning_channels": 32, "temperature": 1.0}
    options = plugin.Options(**keys)
    job = Job(options, [take], [take], 3600, folder / "run")
    return plugin(options, pkgutil.resolve_name(plugin.trainer)(job))


@pytest.mark.parametrize("plugin", [DdspVocoder, WaveRnnVocoder, SampleRnnVocoder])
def test_it_learns_the_pulses_shape(plugin, tmp_path):
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    vocoder = train(plugin, tmp_path, Take(), 60)
    torch.set_num_threads(threads)
    impulses, learned = (
        np.corrcoef(each.synthesize(sung(), np.random.default_rng(1)), recorded(sung()))[0, 1]
        for each in (World(Options(), {}), vocoder)
    )
    assert impulses < 0.85 and learned > 0.97


def test_recordings_that_are_too_short_are_refused(tmp_path):
    with pytest.raises(SvsError, match="too short"):
        train(WaveRnnVocoder, tmp_path, Take(12), 1)


@pytest.mark.parametrize("name", ["wavernn", "samplernn"])
def test_each_shipped_network_can_be_taken_out_and_breathiness_passes_through(name):
    def made(acoustics, **keys):
        recipe = from_keys({"vocoder.name": name} | {f"vocoder.{k}": v for k, v in keys.items()})
        vocoder = open_voice("classic-bass").stage("vocoder", recipe, [])
        return vocoder.synthesize(acoustics, np.random.default_rng(0))

    periodic = np.zeros(FRAMES * HOP, np.float32)
    add_harmonics(sung(), periodic)
    assert np.corrcoef(made(sung(), shaping=False), periodic)[0, 1] > 0.98
    assert np.corrcoef(made(sung()), periodic)[0, 1] < 0.9

    def noise(acoustics=None, **keys):
        acoustics = acoustics or sung()
        return made(acoustics, **keys) - made(acoustics, temperature=0.0, **keys)

    assert abs(np.corrcoef(noise(), noise(drawing=False))[0, 1]) < 0.99
    assert noise().std() == pytest.approx(noise(drawing=False).std(), rel=0.3)
    band = signal.butter(4, (2000, 4000), "bandpass", fs=RATE, output="sos")
    breathy = replace(sung(), aperiodicity_db=sung().aperiodicity_db / 2)
    assert signal.sosfilt(band, noise(breathy)).std() > 2 * signal.sosfilt(band, noise()).std()


def shipped(voice, name, **keys):
    keys = {f"vocoder.{key}": value for key, value in {"name": name, **keys}.items()}
    warnings = []
    return open_voice(voice).stage("vocoder", from_keys(keys), warnings), warnings


@pytest.mark.parametrize("voice", ["classic-bass", "pjs"])
def test_ddsp_is_the_choirs_wavernn_with_white_noise_even_where_a_voices_own_is_plain(voice):
    ddsp, warnings = shipped(voice, "ddsp")
    wavernn, _ = shipped("classic-bass", "wavernn", drawing=False)
    np.testing.assert_array_equal(
        *(each.synthesize(sung(), np.random.default_rng(0)) for each in (ddsp, wavernn))
    )
    assert not warnings


def test_a_key_of_the_other_generation_warns():
    (warning,) = shipped("pjs", "wavernn", drawing=False)[1]
    assert "drawing" in warning
    assert not shipped("classic-bass", "wavernn", drawing=False)[1]


def test_a_burst_in_the_noise_excitation_is_limited():
    drawn = np.random.default_rng(0).standard_normal((FRAMES, LOW_HOP), np.float32)
    drawn[50] *= 20
    weights = {f"shaping.{k}": v.numpy() for k, v in FrameNetwork(96).state_dict().items()}
    vocoder = DdspVocoder(DdspVocoder.Options(), weights, lambda *_: drawn.ravel())
    power = np.square(vocoder.noise_excitation(sung(), None)).reshape(drawn.shape).mean(axis=1)
    assert power.max() < 2 and np.median(power) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("name", ["wavernn", "samplernn"])
@pytest.mark.parametrize(("hz", "band"), [(540.0, (200, 330)), (1046.0, (1350, 1800))])
def test_under_a_note_and_in_the_highest_there_is_no_more_noise_than_worlds(name, hz, band):
    vocoder = open_voice("classic-bass").stage("vocoder", from_keys({"vocoder.name": name}), [])
    only = signal.butter(10, band, "bandpass", fs=RATE, output="sos")
    ours, worlds = (
        signal.sosfilt(only, each.synthesize(sung(hz), np.random.default_rng(0)))[9600:].std()
        for each in (vocoder, World(Options(), {}))
    )
    assert ours < 1.5 * worlds
