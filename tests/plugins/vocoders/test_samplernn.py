import pydantic
import pytest
import torch

from cantilena_plugins.vocoders.autoregressive.network import Crop
from cantilena_plugins.vocoders.autoregressive.options import AHEAD
from cantilena_plugins.vocoders.samplernn.network import NormalizedLinear, SampleRnn
from cantilena_plugins.vocoders.samplernn.vocoder import SampleRnnOptions, SampleRnnSizes

HOP = 16
TIERS = pytest.mark.parametrize("frame_sizes", [[], [4], [8, 2]], ids=["1", "2", "3"])


def build(frame_sizes, **keys):
    torch.manual_seed(0)
    return SampleRnn(
        SampleRnnSizes(frame_sizes=frame_sizes, units=16, dilations=[], **keys), 0, HOP
    )


def crop(network, samples):
    frames = (samples.shape[1] - network.sizes.reach) // HOP
    return Crop(samples, torch.zeros(1, samples.shape[1] + AHEAD), torch.zeros(1, frames, 0))


@TIERS
def test_a_sample_is_predicted_from_earlier_ones_only(frame_sizes):
    network = build(frame_sizes)
    samples = torch.randn(1, network.sizes.reach + 3 * HOP)
    before = network(network.inputs(crop(network, samples)), network.initial_state)[0]
    samples[0, network.sizes.reach + 9] += 2
    after = network(network.inputs(crop(network, samples)), network.initial_state)[0]
    moved = (after != before).any(dim=2)[0].nonzero().flatten()
    assert moved[0] == 10
    # Only the frame-level tiers remember beyond the MLP's window.
    assert (moved[-1] > 9 + network.sizes.history) == bool(frame_sizes)


@TIERS
def test_two_truncated_crops_score_as_the_whole(frame_sizes):
    network = build(frame_sizes, layers=2)
    samples = torch.randn(1, network.sizes.reach + 2 * HOP)
    whole = network.teacher_forced(crop(network, samples), network.initial_state)
    first = network.teacher_forced(crop(network, samples[:, :-HOP]), network.initial_state)
    second = network.teacher_forced(crop(network, samples[:, HOP:]), first.state)
    torch.testing.assert_close((first.nll + second.nll) / 2, whole.nll)
    torch.testing.assert_close(second.state, whole.state)


def test_the_initial_state_the_upsampling_and_the_embedding_are_learned():
    network = build([8, 2])
    samples = torch.randn(1, network.sizes.reach + HOP)
    network.teacher_forced(crop(network, samples), network.initial_state).loss.backward()
    upsampling = [tier.upsample.direction for tier in network.tiers]
    for parameter in (
        *network.initial_state.grad,
        *(p.grad for p in (*upsampling, network.mlp.embedding)),
    ):
        assert parameter.abs().max() > 0


def test_weight_normalization_ignores_the_length_of_a_direction():
    layer, x = NormalizedLinear(5, 3, gain=2.0), torch.eye(5)
    layer.direction.detach().mul_(7)
    torch.testing.assert_close(layer(x).norm(dim=0), torch.full((3,), 2.0))


@pytest.mark.parametrize("frame_sizes", [[16], [24, 5], [6, 24]])
def test_frames_that_do_not_nest_are_refused(frame_sizes):
    with pytest.raises(pydantic.ValidationError, match="must divide"):
        SampleRnnOptions(frame_sizes=frame_sizes)
