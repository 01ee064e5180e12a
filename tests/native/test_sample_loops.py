"""Each kernel runs free; torch is then fed what it made, and must explain every draw."""

import numpy as np
import pytest
import torch

from cantilena_plugins.vocoders.autoregressive import sampler as sampler_module
from cantilena_plugins.vocoders.autoregressive.network import Crop, quantize
from cantilena_plugins.vocoders.autoregressive.options import AHEAD, LEVELS, LIMIT
from cantilena_plugins.vocoders.samplernn.network import SampleRnn
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnSampler, SampleRnnSizes
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnSampler, WaveRnnSizes

HOP, FRAMES, TEMPERATURE = 24, 10, 0.8
SHAPES = {
    "gaussian": WaveRnnSizes(),
    "causal": WaveRnnSizes(units=96, projection=80, causal=True, dilations=[1, 4], history=3),
    "dual softmax": WaveRnnSizes(head="dual-softmax", units=96),
    "three tiers": SampleRnnSizes(frame_sizes=[12, 3]),
    "two deep tiers": SampleRnnSizes(frame_sizes=[4], layers=3, units=48, linear_path=False),
    "one tier": SampleRnnSizes(frame_sizes=[], embedding=0, dilations=[]),
}


def build(shape, channels, precision):
    """A network with every weight away from its start, and its sampler."""
    torch.manual_seed(0)
    kinds = (WaveRnn, WaveRnnSampler)
    module, sampler = kinds if isinstance(shape, WaveRnnSizes) else (SampleRnn, SampleRnnSampler)
    network = module(shape, channels, HOP)
    for name, value in network.state_dict().items():
        value += torch.randn_like(value) * (0.01 if name.startswith("linear_path") else 0.1)
    weights = {name: value.numpy() for name, value in network.state_dict().items()}
    return network, sampler(shape, weights, HOP, precision)


def miss(logits, level, random_numbers):
    """How far each random number lies outside the share of the level that it chose."""
    odds = (logits.double() / TEMPERATURE**2).softmax(-1)
    upper, share = (x.gather(1, level[:, None])[:, 0] for x in (odds.cumsum(-1), odds))
    return torch.maximum(random_numbers - upper, upper - share - random_numbers).clamp(min=0)


def disagreement(shape, precision, channels=5, guided=True):
    network, sampler = build(shape, channels, precision)
    rng = np.random.default_rng(0)
    features = 2 * rng.standard_normal((FRAMES, channels), np.float32)
    guide = rng.standard_normal(FRAMES * HOP, np.float32) * guided
    samples = sampler.generate(
        features, np.random.default_rng(1), guide=guide if guided else None, temperature=TEMPERATURE
    )
    random_numbers = torch.from_numpy(
        sampler.random_numbers(len(samples), np.random.default_rng(1))
    )
    context = (
        np.pad(samples, (shape.reach, 0)),
        np.pad(guide, (shape.reach, AHEAD)),
        np.pad(features, (shape.margins, (0, 0)), mode="edge"),
    )
    with torch.no_grad():
        inputs = network.inputs(Crop(*(torch.from_numpy(x)[None] for x in context)))
        outputs, innovation = network(inputs, network.initial_state)[0][0], inputs.innovation[0]
    if outputs.shape[1] == 2:
        errors = innovation - outputs[:, 0] - outputs[:, 1].exp() * TEMPERATURE * random_numbers
    elif outputs.shape[1] == LEVELS:
        errors = miss(outputs, quantize(innovation), random_numbers)
    else:
        level = quantize(innovation, LEVELS**2)
        errors = miss(outputs[:, :LEVELS], level // LEVELS, random_numbers[:, 0])
        errors += miss(outputs[:, LEVELS:], level % LEVELS, random_numbers[:, 1])
    return float(errors.abs().max())


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize(("precision", "tolerance"), [("float32", 1e-4), ("int8", 0.04)])
def test_the_kernel_draws_what_torch_predicts(cpu_path, name, precision, tolerance):
    assert disagreement(SHAPES[name], precision) < tolerance


@pytest.mark.parametrize("name", SHAPES)
def test_without_conditioning_or_a_guide(cpu_path, name):
    assert disagreement(SHAPES[name], "float32", channels=0, guided=False) < 1e-4


@pytest.mark.parametrize("name", SHAPES)
def test_state_and_context_carry_from_block_to_block(cpu_path, name, monkeypatch):
    monkeypatch.setattr(sampler_module, "_BLOCK_STEPS", 3 * HOP)
    assert disagreement(SHAPES[name], "float32") < 1e-4


@pytest.mark.parametrize("name", ["gaussian", "dual softmax", "three tiers"])
def test_features_that_are_not_numbers_cannot_spread(cpu_path, name):
    _, sampler = build(SHAPES[name], 2, "int8")
    samples = sampler.generate(np.full((FRAMES, 2), np.nan, np.float32), np.random.default_rng(0))
    assert np.abs(samples).max() <= LIMIT
