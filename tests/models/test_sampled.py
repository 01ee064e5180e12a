"""The sampled models: the kernels against torch, and the loss that keeps formants sharp."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from kernelkit import cpu_path as cpu_path
from networkkit import CONTEXT, lively

from svs.dsp.acoustics import ALPHA, COEFFICIENTS, RATE, envelope_basis, warp
from svs.dsp.smoothing import upsampled
from svs.models.dar.layers import content
from svs.models.dar.layers.formant_loss import FormantMatcher
from svs.models.dar.plugin import DarF0, DarSpectrum
from svs.models.dar.sampled import model as sampled_model
from svs.models.dar.sampled.network import SampledF0Network, SampledSpectrumNetwork
from svs.models.frames import step_centres
from svs.training.engine.crops import Crop, current_weights, network_inputs
from svs.voice.recipe import read_recipe
from svs.voice.stages import Controls, Pitch

SMALL = {"dense_units": 64, "context_units": 32}


def built(kind, plugin, network_class, **keys):
    torch.manual_seed(0)
    options = (
        read_recipe("classic-choir").options(kind, plugin.Options).model_copy(update=SMALL | keys)
    )
    return options, lively(network_class(options))


@pytest.mark.parametrize("feedback", [True, False])
def test_the_contour_is_the_network_fed_its_own_samples(cpu_path, feedback):
    options, network = built("f0", DarF0, SampledF0Network, feedback=feedback)
    made = DarF0(options, current_weights(network)).generate(CONTEXT, np.random.default_rng(3))

    steps, rng = len(CONTEXT) // 4, np.random.default_rng(3)
    uniform, normal = rng.random(steps), rng.standard_normal(steps)
    inputs = network_inputs([Crop(CONTEXT, None, None, None)], network.trunk.pitch_range)
    envelope = sampled_model.vibrato_envelope(CONTEXT)[step_centres(len(CONTEXT), 4)]
    depth, offsets = torch.tensor(0.35 * envelope[None], dtype=torch.float32), torch.zeros(1, steps)
    for step in range(steps):
        mean, mixture = network(inputs, depth, offsets)
        chosen = int((mixture.mixture_distribution.probs[0, step].cumsum(0) < uniform[step]).sum())
        part = mixture.component_distribution
        drawn = part.loc[0, step, chosen] + part.scale[0, step, chosen] * normal[step]
        offsets[0, step] = drawn.clamp(-4, 4)
    wanted = upsampled((offsets if feedback else mean)[0].numpy(), 4, len(CONTEXT))
    assert np.ptp(wanted) > 0.2
    np.testing.assert_allclose(made.midi - CONTEXT.glide_midi, wanted, atol=2e-3)


def spectrum_network(**keys):
    options, network = built("spectrum", DarSpectrum, SampledSpectrumNetwork, **keys)
    network.tracts.zero_(), network.gains.fill_(1), network.carry.fill_(0)
    network.ranges[:] = torch.tensor([55.0, 70.0])
    return options, network


def test_the_spectrum_is_the_network_fed_its_own_samples(cpu_path):
    options, network = spectrum_network()
    context = replace(CONTEXT, language="de")
    pitch = Pitch(context.glide_midi + 1, context.voiceable)
    controls = replace(Controls.neutral(context), dynamics_db=np.full(len(context), 4.0))
    model = DarSpectrum(options, current_weights(network))
    made = model.prepare(context, np.random.default_rng(3))(pitch, controls)

    rows = len(context) // 2
    midi = content.rows_of(pitch.midi)[:, 0]
    delivery = sampled_model.pitch_and_level_inputs(
        midi, np.full(rows, 4.0), np.array([55.0, 70.0])
    )
    phonemes, numeric, person = network_inputs([Crop(context, None, None, None)], torch.zeros(2))
    place, delivery = (
        torch.tensor(x[None]) for x in (sampled_model.position_inputs(context), delivery)
    )
    common, own, shape = network((phonemes, numeric, torch.tensor([1])), place, delivery, person)
    noise = np.random.default_rng(3).standard_normal((rows, options.components), np.float32)
    drawn = torch.zeros(1, rows, options.components)
    for row in range(rows):
        mean, log_spread = network.residual(shape, drawn)
        step = mean[0, row] + log_spread[0, row].exp() * torch.tensor(noise[row])
        drawn[0, row] = step.clamp(-8, 8)
    detail = sampled_model._smoothed(drawn[0].numpy()) @ network.basis.numpy()
    sonorous = (content.always_voiced(context)[:, None] + 1) / 2
    detail *= np.maximum(torch.sigmoid(common[0, :, -1:]).numpy(), sonorous)
    wanted = upsampled((own[0] + network.means[1]).numpy() + detail, 2, len(context))
    assert detail.std() > 0.02
    np.testing.assert_allclose(made.mel_cepstrum, wanted[:, :COEFFICIENTS], atol=3e-3)


def test_a_blend_is_the_mean_of_its_people():
    options, network = spectrum_network(feedback=False)

    def sung(blend):
        model = DarSpectrum(options.model_copy(update={"blend": blend}), current_weights(network))
        return model.generate(CONTEXT, np.random.default_rng(0)).mel_cepstrum

    first, second = sung([1.0]), sung([0.0, 1.0])
    assert np.abs(first - second).mean() > 0.01
    np.testing.assert_allclose(sung([3.0, 1.0]), 0.75 * first + 0.25 * second, atol=1e-4)


def test_the_loss_forgives_a_formant_that_is_a_little_off_but_not_another_vowel():
    hz = warp(np.pi * (np.arange(400) + 0.5) / 400, -ALPHA) / np.pi * RATE / 2
    inverse = np.linalg.pinv(envelope_basis(hz).real)

    def vowel(*formants):
        envelope = sum(2 / (1 + ((hz - at) / 120) ** 2) for at in formants)
        return torch.tensor(envelope[None] @ inverse, dtype=torch.float32)

    def left(truth, made):
        return float((FormantMatcher()(truth, made) - made).norm() / (truth - made).norm())

    assert left(vowel(730, 2280), vowel(700, 2400)) < 0.4
    assert left(vowel(300, 1200), vowel(700, 2400)) > 0.8
