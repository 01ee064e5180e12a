"""The glottal pulse: how it is measured, that every vocoder learns it, and whose it is."""

import pkgutil
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from vowelkit import vowel

from cantilena_plugins.vocoders.pulse import analysis, controls, cycles
from cantilena_plugins.vocoders.pulse.network import PulseNetwork
from cantilena_plugins.vocoders.pulse.vocoder import PulseModel
from cantilena_plugins.vocoders.world import add_harmonics, noise
from svs.core.paths import bundled
from svs.plugin import HOP, Job, SvsError
from svs.voice.recipe import from_keys, read_recipe

FRAMES = 160
# The low harmonics' phases of two singers.
PULSES = np.float32([[-2.4, -1.0, -0.5, 0, 0, 0], [-1.0, 0.6, -1.6, 1.2, -0.8, 0]])
INNER = slice(controls.MARGIN + 2, -controls.MARGIN - 2)


def sung(midi=48.0):
    held = vowel(FRAMES, midi)
    return replace(held, f0_hz=held.f0_hz * 2 ** (np.sin(np.arange(FRAMES, dtype="f") / 6) / 40))


def recorded(acoustics, phases, gain=0.0):
    audio = noise(acoustics, np.random.default_rng(0))
    add_harmonics(acoustics, audio, np.tile(np.append(gain + 0 * phases, phases), (FRAMES, 1)))
    return audio


def similarity(audio, other):
    """The correlation at the best shift within a cycle."""
    shifted = (np.roll(audio, by) for by in range(-180, 180, 4))
    return max(each @ other for each in shifted) / np.linalg.norm(audio) / np.linalg.norm(other)


@pytest.mark.parametrize("midi", [40, 69])
def test_the_pulse_and_the_gain_are_measured_as_they_were_made(midi):
    acoustics = sung(midi)
    steps = analysis.measure(recorded(acoustics, PULSES[1], 0.3), acoustics, 0)
    np.testing.assert_allclose(np.median(steps.phases[INNER, :6], axis=0), PULSES[1], atol=0.1)
    np.testing.assert_allclose(np.median(steps.gains[INNER, :6], axis=0), 0.3, atol=0.05)


def test_an_inverted_recording_is_recognized():
    audio = recorded(sung(), PULSES[0])
    found = [analysis.measure(sign * audio, sung(), row) for row, sign in enumerate((1, -1))]
    joined = analysis.Steps(*map(np.concatenate, zip(*found, strict=True)))
    assert analysis.polarities(joined)[:3].tolist() == [1, -1, 1]


def test_a_cycles_waveform_holds_its_phases():
    phasors = np.exp(1j * np.random.default_rng(0).uniform(-3, 3, (4, controls.HARMONICS)))
    waveform = cycles.waveform_of(phasors)
    np.testing.assert_allclose(cycles.phasors_of(waveform), phasors, atol=1e-5)
    assert waveform.std() == pytest.approx(1, abs=1e-3)


def test_singing_runs_the_network_that_was_trained():
    torch.manual_seed(0)
    network = PulseNetwork(32).requires_grad_(False).eval()
    for parameter in (network.output.weight, network.speakers.weight):
        parameter.normal_(0, 0.2)
    acoustics = replace(sung(), voiced=np.arange(FRAMES) % 80 < 50)
    inputs = controls.step_features(acoustics), acoustics.f0_hz[:: controls.STEP], 3
    wanted = network(*(torch.tensor(each)[None] for each in inputs))
    model = PulseModel(32, {f"pulse.{k}": v.numpy() for k, v in network.state_dict().items()})
    for own, trained in zip(model(acoustics, np.eye(64, dtype="f")[3]), wanted, strict=True):
        assert np.abs(own).mean() > 0.1
        np.testing.assert_allclose(own, trained[0], atol=0.03)


@dataclass
class Take:
    style: int
    sign: int = 1
    voiced: bool = True
    frames, sung = FRAMES, (0, FRAMES)

    @property
    def timeline(self):
        return SimpleNamespace(style=self.style)

    def acoustics(self, first, last):
        return replace(sung(), voiced=np.full(FRAMES, self.voiced))[first:last]

    def audio(self, first=0, last=FRAMES):
        return self.sign * recorded(sung(), PULSES[self.style])[first * HOP : last * HOP]


SMALL = {"pulse_channels": 16, "batch_size": 8, "max_steps": 80, "learning_rate": 0.02}
SAMPLED = SMALL | {"units": 32, "conditioning_channels": 16, "max_steps": 80}
KEYS = {
    "pulse": SMALL, "wavernn": SAMPLED,
    "conceptor": {"patterns": 4, "trials": 1, "cycles": 80},
}  # fmt: skip


def train(name, folder, takes, parent=None, **keys):
    """The vocoder and its weights, with the recipe of a new run."""
    recipe = from_keys({f"vocoder.{k}": v for k, v in {"name": name, **KEYS[name], **keys}.items()})
    if name != "pulse":
        recipe = recipe.over(read_recipe(bundled("recipes") / "training" / f"{name}.toml"))
    plugin = recipe.plugin("vocoder")
    options, threads = recipe.options("vocoder", plugin.Options), torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        job = Job(options, takes, takes, 3600, folder / "run", parent)
        weights = pkgutil.resolve_name(plugin.trainer)(job)
        return plugin(options, weights), weights
    finally:
        torch.set_num_threads(threads)


@pytest.fixture(scope="module")
def pulse(tmp_path_factory):
    return train("pulse", tmp_path_factory.mktemp("pulse"), [Take(0), Take(1)])


@pytest.mark.parametrize("name", ["pulse", "wavernn", "conceptor"])
def test_two_singers_of_one_note_and_vowel_each_get_their_own_pulse(name, pulse, tmp_path):
    takes = [Take(0), Take(1)]
    vocoder, _ = pulse if name == "pulse" else train(name, tmp_path, takes, pulse[1])
    for row, take in enumerate(takes):
        made = vocoder.for_speakers({row: 1.0}).synthesize(sung(), np.random.default_rng(1))
        own, other = (similarity(made, each.audio()) for each in (take, takes[1 - row]))
        assert own > max(0.9, other + 0.08)


def test_an_inverted_singer_is_sung_inverted_and_the_average_singer_is_not(tmp_path):
    take = Take(0, sign=-1)
    vocoder, _ = train("pulse", tmp_path, [take], max_steps=30)
    own, average = (
        vocoder.for_speakers(who).synthesize(sung(), np.random.default_rng(1))
        for who in ({0: 1.0}, {})
    )
    assert min(similarity(own, take.audio()), similarity(average, -take.audio())) > 0.95


def test_recordings_without_a_voiced_sound_are_refused(tmp_path):
    with pytest.raises(SvsError, match="no steady voiced sound"):
        train("pulse", tmp_path, [Take(0, voiced=False)])


def test_two_conditioning_stacks_are_refused(tmp_path):
    with pytest.raises(SvsError, match="dilations"):
        train("wavernn", tmp_path, [Take(0)], dilations=[1])
