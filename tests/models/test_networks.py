"""The native paths compute what the torch networks define."""

import numpy as np
import pytest
import torch
from kernelkit import cpu_path as cpu_path
from networkkit import CONTEXT, TIMELINE, lively

from svs.context.slots import Slots
from svs.models.dar.layers.network import SelfAttention
from svs.models.dar.paper.model import Quantizer
from svs.models.dar.paper.network import F0Network, SpectrumNetwork, hierarchical_softmax_loss
from svs.models.dar.plugin import DarF0, DarSpectrum
from svs.models.gru import bidirectional
from svs.models.timing.model import TYPICAL_S, LearnedTiming, timing_inputs
from svs.models.timing.network import TimingNetwork
from svs.training.engine.crops import Crop, current_weights, network_inputs
from svs.voice.recipe import read_recipe


def heard(options):
    steps = len(CONTEXT) // options.frames_per_step
    return torch.tensor(np.random.default_rng(3).random(steps) >= options.feedback_dropout)[None]


def inputs(network):
    return network_inputs([Crop(CONTEXT, None, None, None)], network.trunk.pitch_range)


@pytest.mark.parametrize(
    ("recipe", "keys"),
    [("default", {}), ("paper", {}), ("default", {"history": 5, "heads": 4, "layers": 2})],
)
def test_cached_spectral_generation_is_the_network_fed_its_own_output(cpu_path, recipe, keys):
    torch.manual_seed(0)
    options = read_recipe(recipe).options("spectrum", DarSpectrum.Options).model_copy(update=keys)
    network = lively(SpectrumNetwork(options))
    network.mean.fill_(-20)  # so that no aperiodicity is cut off at 0 dB
    made = DarSpectrum(options, current_weights(network)).generate(
        CONTEXT, np.random.default_rng(3)
    )
    frames = torch.tensor(np.column_stack([made.mel_cepstrum, made.aperiodicity_db]))[None] + 20
    encoded = network.trunk.encode(*inputs(network))
    assert torch.allclose(network(encoded, frames, heard(options)), frames, atol=2e-3)
    assert not torch.allclose(network.without_feedback(encoded), frames, atol=2e-2)


@pytest.mark.parametrize("recipe", ["default", "paper"])
def test_f0_is_the_mean_of_the_networks_levels(cpu_path, recipe):
    torch.manual_seed(0)
    options = read_recipe(recipe).options("f0", DarF0.Options)
    network, quantizer = lively(F0Network(options)), Quantizer(options.scale, options.levels)
    made = DarF0(options, current_weights(network)).generate(CONTEXT, np.random.default_rng(3))
    position = quantizer.position(440 * 2 ** ((made.midi - 69) / 12), CONTEXT)
    classes = torch.tensor((position.round().astype(int) + 1) * made.voiced)[None]
    logits = network(inputs(network), classes, heard(options))[0]
    mean = logits[:, 1:].softmax(-1).numpy() @ quantizer.centres
    assert np.allclose(quantizer.midi(mean, CONTEXT), made.midi, atol=2e-3)
    assert np.array_equal(logits[:, 0] < 0, made.voiced)


def test_timing_is_its_network(cpu_path):
    torch.manual_seed(0)
    slots = Slots.of_timeline(TIMELINE)
    rows = timing_inputs(slots)
    network = lively(TimingNetwork(rows.shape[1], 64))
    seconds, _ = LearnedTiming(LearnedTiming.Options(), current_weights(network)).predict(slots)
    expected = TYPICAL_S * network(torch.tensor(rows))[:, 0].exp().numpy()
    assert np.allclose(seconds[slots.free], expected[slots.free], rtol=1e-3)


def test_our_gru_has_torchs_outputs_and_gradients():
    torch.manual_seed(0)
    gru = torch.nn.GRU(5, 7, batch_first=True, bidirectional=True)
    x, weights = torch.randn(3, 9, 5, requires_grad=True), torch.randn(3, 9, 14)
    ours, theirs = bidirectional(gru, x), gru(x)[0]
    assert torch.allclose(ours, theirs, atol=1e-5)
    gradients = [
        torch.autograd.grad((y * weights).sum(), [x, *gru.parameters()]) for y in (ours, theirs)
    ]
    for one, other in zip(*gradients, strict=True):
        assert torch.allclose(one, other, atol=1e-4)


def test_attention_sees_the_last_k_steps_and_no_future():
    torch.manual_seed(0)
    x = torch.randn(1, 10, 16, requires_grad=True)
    SelfAttention(16, heads=2, history=3)(x)[0, 6].sum().backward()
    assert x.grad[0].abs().sum(-1).nonzero().flatten().tolist() == [4, 5, 6]


def test_an_unvoiced_frame_costs_nothing_for_its_level():
    logits = torch.tensor([[[0.0, 0.0, 0.0, 0.0, 0.0]]])
    targets = torch.tensor([[[1.0, 0, 0, 0]]])
    unvoiced, voiced = (
        hierarchical_softmax_loss(logits, torch.tensor([[c]]), targets) for c in (0, 1)
    )
    assert (unvoiced, voiced) == pytest.approx((np.log(2), np.log(2) + np.log(4)))
