"""The expressive models: the native path against torch, and what their design guarantees."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from kernelkit import cpu_path as cpu_path
from networkkit import CONTEXT, lively

from svs.dsp.acoustics import COEFFICIENTS
from svs.dsp.smoothing import moving_average, upsampled
from svs.models.dar.expressive.f0.network import ProsodyNetwork
from svs.models.dar.expressive.spectrum.model import Phonation, position_inputs
from svs.models.dar.expressive.spectrum.network import ExpressiveSpectrumNetwork, content_inputs
from svs.models.dar.plugin import DarF0, DarSpectrum
from svs.training.engine.crops import Crop, current_weights, network_inputs
from svs.voice.recipe import read_recipe
from svs.voice.stages import Controls, Pitch

FRAMES, STEPS = len(CONTEXT), len(CONTEXT) // 4
PITCH = Pitch(CONTEXT.glide_midi + 0.3, CONTEXT.voiceable, loudness_db=np.linspace(-4, 3, FRAMES))
CONTROLS = Controls(np.full(FRAMES, -4.0), np.full(FRAMES, 50.0), "belt")


def built(kind, plugin, network_class, **keys):
    torch.manual_seed(0)
    keys = {"dense_units": 64, "context_units": 32, "temperature": 1.0} | keys
    options = read_recipe("choir").options(kind, plugin.Options).model_copy(update=keys)
    return options, lively(network_class(options))


def test_f0_and_loudness_are_the_network_fed_its_own_samples(cpu_path, monkeypatch):
    monkeypatch.setattr("svs.models.dar.expressive.f0.model._FULL_DEPTH_FROM_S", 0.01)
    monkeypatch.setattr("svs.models.dar.expressive.f0.model._soft_limit", lambda values, _: values)
    options, network = built("f0", DarF0, ProsodyNetwork, reference_pitch=62.0)
    sample = DarF0(options, current_weights(network)).prepare(CONTEXT)
    made = sample(CONTROLS, np.random.default_rng(3))

    rng = np.random.default_rng(3)
    uniform, normal = rng.random(STEPS), rng.standard_normal((STEPS, 2))
    x = network.trunk(*network_inputs([Crop(CONTEXT, None, None, None)], torch.tensor([50, 74])))
    streams = torch.zeros(1, STEPS, 2)
    for step in range(STEPS):
        mixture = network.mixture(x, torch.full((1, STEPS), 2.0), streams)
        logits, means, scales, couplings = (each[0, step] for each in mixture)
        k = int((logits.softmax(0).cumsum(0) < uniform[step]).sum())
        noise = torch.tensor([normal[step, 0], normal[step, 1] + couplings[k] * normal[step, 0]])
        streams[0, step] = (means[:, k] + scales[:, k] * noise).clamp(-6, 6)
    offset, residual = upsampled(streams[0].numpy(), 4, FRAMES).T
    expected = upsampled(network.mean(x)[0].numpy(), 4, FRAMES)[:, 1]
    wanted_db, cores = (
        4 * (expected + residual - moving_average(residual, 100)),
        CONTEXT.vowel_cores(),
    )
    assert np.ptp(offset) > 0.2 and np.ptp(wanted_db[cores]) > 1
    np.testing.assert_allclose(made.midi - CONTEXT.glide_midi, offset, atol=5e-3)
    np.testing.assert_allclose(made.loudness_db[cores], wanted_db[cores], atol=0.03)


def test_the_likelihood_is_that_of_the_mixture_that_is_sampled():
    _, network = built("f0", DarF0, ProsodyNetwork)
    x, depth, streams = torch.randn(2, 5, 64), torch.ones(2, 5), 0.3 * torch.randn(2, 5, 2)
    logits, means, scales, couplings = network.mixture(x, depth, streams)
    f0, loudness = scales.unbind(2)
    lower = torch.stack([f0, 0 * f0, couplings * loudness, loudness], -1).unflatten(-1, (2, 2))
    reference = torch.distributions.MixtureSameFamily(
        torch.distributions.Categorical(logits=logits),
        torch.distributions.MultivariateNormal(means.transpose(2, 3), scale_tril=lower),
    )
    wanted = -reference.log_prob(streams) - np.log(2 * np.pi)
    np.testing.assert_allclose(network.nll(x, depth, streams), wanted, rtol=1e-3, atol=1e-3)


def spectrum_network(**keys):
    options, network = built("spectrum", DarSpectrum, ExpressiveSpectrumNetwork, **keys)
    network.tracts.zero_(), network.gains.fill_(1), network.carry.fill_(0)
    network.obstruent_means.copy_(network.means), network.obstruent_tracts.zero_()
    network.ranges[:] = torch.tensor([55.0, 70.0])
    return options, network


def sung(options, network, pitch=PITCH, controls=CONTROLS):
    model = DarSpectrum(options, current_weights(network))
    return model.prepare(CONTEXT, np.random.default_rng(3))(pitch, controls).mel_cepstrum


def test_the_spectrum_is_the_network_fed_its_own_samples(cpu_path):
    options, network = spectrum_network()
    phonation = Phonation.of(CONTEXT, PITCH, CONTROLS.dynamics_db, "belt", 0.0)
    phonemes, numeric, speaker = network_inputs([Crop(CONTEXT, None, None, None)], torch.zeros(2))
    position, own_inputs, movement, sonority = (
        torch.tensor(each[None])
        for each in (
            position_inputs(CONTEXT), phonation.inputs(), phonation.movement_inputs(),
            phonation.sonority,
        )
    )  # fmt: skip
    common = network.content((phonemes, numeric, torch.tensor([0])))
    inputs = torch.cat([content_inputs(common, position), own_inputs], -1)
    embeddings = network.embeddings(speaker)
    own = common[..., :-1] + network.timbre(inputs, embeddings, sonority)
    steps = torch.cat([inputs, movement], -1).unflatten(1, (-1, 2)).mean(2)
    x = torch.cat([steps, embeddings[:, :1].expand(-1, STEPS, -1)], -1)
    noise = np.random.default_rng(3).standard_normal((STEPS, options.components), np.float32)
    samples = torch.zeros(1, STEPS, options.components)
    for step in range(STEPS):
        mean, log_scale = network.residual(x, samples)
        samples[0, step] = mean[0, step] + log_scale[0, step].exp() * torch.tensor(noise[step])
    residual = upsampled(samples[0].numpy(), 2, 2 * STEPS) @ network.basis.numpy()
    wanted = upsampled((own[0] + network.means[1]).numpy() + residual, 2, FRAMES)
    assert residual.std() > 0.02
    np.testing.assert_allclose(sung(options, network), wanted[:, :COEFFICIENTS], atol=4e-3)


def test_a_member_of_a_section_is_the_speaker_that_the_recipe_names():
    options, network = spectrum_network(feedback=False, section=[7, 3])
    second = sung(options, network, controls=replace(CONTROLS, speaker=2))
    alone = sung(options.model_copy(update={"blend": [0.0, 0.0, 0.0, 1.0]}), network)
    np.testing.assert_array_equal(second, alone)
    assert np.abs(second - sung(options, network)).mean() > 0.01


def test_a_mode_changes_the_vowels_and_not_the_obstruents():
    options, network = spectrum_network(feedback=False)
    change = np.abs(
        sung(options, network) - sung(options, network, PITCH, replace(CONTROLS, mode="breathy"))
    )
    assert change[35:50].mean() > 1e-3  # in "a"
    assert change[16:18].max() == 0  # in "s"


def test_an_obstruent_is_the_articulators_and_a_long_vowel_is_the_singers():
    options, network = spectrum_network(feedback=False)
    written, neutral = Pitch(CONTEXT.glide_midi, CONTEXT.voiceable), Controls.neutral(CONTEXT)
    lender = sung(options.model_copy(update={"blend": [0.0, 0.0, 1.0]}), network, written, neutral)
    own, borrowed = (
        sung(options, network),
        sung(options.model_copy(update={"articulator": 2}), network),
    )
    np.testing.assert_allclose(borrowed[16:18], lender[16:18], atol=2e-3)  # in "s"
    assert np.abs(own[16:18] - lender[16:18]).mean() > 0.01
    assert np.abs(borrowed - own)[40:45].mean() < 0.2 * np.abs(lender - own)[40:45].mean()


@pytest.mark.parametrize(("semitones", "changes"), [(-20, True), (20, False)])
def test_the_timbre_follows_the_pitch_below_the_speakers_range_and_not_above(semitones, changes):
    options, network = spectrum_network(feedback=False)
    near, far = (
        sung(
            options,
            network,
            replace(PITCH, midi=PITCH.midi + semitones + np.sign(semitones) * more),
        )
        for more in (0, 3)
    )
    assert (np.abs(near - far).max() > 1e-3) == changes
