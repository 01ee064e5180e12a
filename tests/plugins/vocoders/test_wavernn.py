import pytest
import torch

from cantilena_plugins.vocoders.autoregressive.network import ConditioningStack, Crop
from cantilena_plugins.vocoders.autoregressive.options import AHEAD, LEVELS
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from cantilena_plugins.vocoders.wavernn.vocoder import WaveRnnSizes
from svs.plugin.signal import gru_states


def test_the_written_out_gru_has_torchs_states_and_gradients():
    torch.manual_seed(0)
    theirs = torch.nn.GRU(4, 6).double()
    x, state = torch.randn(9, 3, 4).double(), torch.randn(1, 3, 6).double().requires_grad_()
    gates = (x @ theirs.weight_ih_l0.T + theirs.bias_ih_l0)[:, None]
    ours = gru_states(gates, state, theirs.weight_hh_l0[None], theirs.bias_hh_l0[None])[:, 0]
    wanted, weights = theirs(x, state)[0], torch.randn(9, 3, 6).double()
    torch.testing.assert_close(ours, wanted)
    torch.testing.assert_close(
        *(torch.autograd.grad(y, [state, *theirs.parameters()], weights) for y in (ours, wanted))
    )


@pytest.mark.parametrize(("causal", "first", "last"), [(True, 10, 16), (False, 7, 13)])
def test_causal_conditioning_does_not_see_the_future(causal, first, last):
    shape = WaveRnnSizes(causal=causal, dilations=[1, 2])
    stack, features = ConditioningStack(shape, 2), torch.zeros(1, 20 + sum(shape.margins), 2)
    before = stack(features)
    features[0, shape.margins[0] + 10] = 1
    moved = (stack(features) - before).abs().amax(dim=2)[0] > 1e-6
    assert moved.nonzero().flatten().tolist() == list(range(first, last + 1))


def test_only_the_fine_softmax_sees_the_present_coarse_value():
    torch.manual_seed(0)
    shape = WaveRnnSizes(head="dual-softmax", dilations=[])
    network = WaveRnn(shape, 0, 8)

    def last_outputs(sample):
        samples = torch.zeros(1, shape.reach + 8)
        samples[0, -1] = sample
        crop = Crop(samples, torch.zeros(1, shape.reach + 8 + AHEAD), torch.zeros(1, 1, 0))
        return network(network.inputs(crop), network.initial_state)[0][0, -1]

    change = (last_outputs(5.0) - last_outputs(-5.0)).abs()
    assert change[:LEVELS].max() == 0
    assert change[LEVELS:].max() > 1e-4


@pytest.mark.parametrize("head", ["gaussian", "dual-softmax"])
def test_both_heads_give_a_density_so_their_likelihoods_compare(head):
    network = WaveRnn(WaveRnnSizes(head=head), 0, 8)
    values = torch.linspace(-7.999, 7.999, 4001)[None]
    outputs = torch.cat([each.output.bias for each in network.heads]).expand(1, 4001, -1)
    area = torch.trapezoid(torch.exp(-network.innovation_nll(outputs, values)), values)
    assert area.item() == pytest.approx(1, abs=0.01)
