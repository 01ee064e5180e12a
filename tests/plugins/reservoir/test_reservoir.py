"""The factored conceptors and the kernel, held to the paper's equations on full matrices."""

import numpy as np
import pytest
import torch

from cantilena_plugins.reservoir.algebra import FLOOR, Conceptor, Correlation
from cantilena_plugins.reservoir.loading import RandomReservoir, Ridge, least_attenuating
from cantilena_plugins.reservoir.reservoir import Reservoir
from svs import native

UNITS = 70  # fills neither a panel nor a vector


def conceptor(rng, rank, units=UNITS):
    basis = np.linalg.qr(rng.standard_normal((units, rank)))[0].T
    return Conceptor(basis, rng.uniform(0.2, 0.9, rank))


def matrix(c):
    return c.basis.T * (c.values - c.rest) @ c.basis + c.rest * np.eye(c.basis.shape[1])


def torch_run(recurrent, drive, leak, matrices, mix, x):
    """Equations 10, 11 and 17: the states before the conceptor and after it."""
    recurrent, drive, matrices, mix, x = map(torch.tensor, (recurrent, drive, matrices, mix, x))
    before, after = [], []
    for step, weights in enumerate(mix):
        r = (1 - leak) * x + leak * torch.tanh(recurrent @ x + drive[step % len(drive)])
        x = torch.einsum("k,kij,j->i", weights, matrices, r)
        before.append(r)
        after.append(x)
    return torch.stack(before).numpy(), torch.stack(after).numpy()


@pytest.fixture
def network():
    rng = np.random.default_rng(0)
    return rng.normal(0, 0.1, (UNITS, UNITS)), rng.uniform(-1, 1, (5, UNITS)), 0.7


@pytest.mark.parametrize("path", native.paths())
def test_each_cpu_path_follows_torch(path, network, monkeypatch):
    monkeypatch.setenv("SVS_KERNELS", path)
    rng = np.random.default_rng(1)
    conceptors = [conceptor(rng, 5), conceptor(rng, 16), ~conceptor(rng, 7), conceptor(rng, 0)]
    mix = rng.uniform(-0.2, 0.8, (60, 4)) * (rng.random((60, 4)) < 0.7)
    x = rng.uniform(-1, 1, UNITS)
    wanted = torch_run(*network, np.array([matrix(c) for c in conceptors]), mix, x)[1]
    reservoir = Reservoir(*network)
    state, packed = reservoir.start(x), [reservoir.pack(c) for c in conceptors]
    made = [
        reservoir.run(state, packed, mix[:23]),
        reservoir.run(state, packed, mix[23:], phase=23),
    ]
    np.testing.assert_allclose(np.vstack(made), wanted, atol=2e-5)


def test_attenuation_is_the_share_of_energy_removed(network):
    c, x = conceptor(np.random.default_rng(2), 40), np.zeros(UNITS)
    before, after = torch_run(*network, matrix(c)[None], np.ones((20, 1)), x)
    wanted = np.sum((before - after) ** 2) / np.sum(before**2)
    assert Reservoir(*network).attenuation(c, x, 20) == pytest.approx(wanted, rel=1e-4)


def test_the_aperture_that_attenuates_least_is_chosen(network):
    x = np.zeros(UNITS)
    states = torch_run(*network, np.eye(UNITS)[None], np.ones((10, 1)), x)[1]
    found = least_attenuating(Reservoir(*network), Correlation.of(states), (1, 100, 3), x, 10)
    assert found[0] == 100


@pytest.mark.parametrize("steps", [12, 200])
def test_a_conceptor_is_r_over_r_plus_the_inverse_square_of_the_aperture(steps):
    states = np.random.default_rng(3).standard_normal((steps, UNITS))
    r = states.T @ states / steps
    wanted = r @ np.linalg.inv(r + np.eye(UNITS) / 4)
    np.testing.assert_allclose(matrix(Correlation.of(states).conceptor(2)), wanted, atol=1e-5)


def test_or_is_the_conceptor_of_both_patterns_together():
    rng = np.random.default_rng(4)
    first, second = rng.standard_normal((2, 6, UNITS))
    both = Correlation.of(np.vstack([first, second]) * np.sqrt(2)).conceptor(0.3)
    joined = Correlation.of(first).conceptor(0.3) | Correlation.of(second).conceptor(0.3)
    np.testing.assert_allclose(matrix(joined), matrix(both), atol=2 * FLOOR)


def test_and_and_not_follow_jaegers_formulas():
    rng = np.random.default_rng(5)
    a, b, low = conceptor(rng, 9, 9), conceptor(rng, 9, 9), conceptor(rng, 3, 9)
    inv, one = np.linalg.inv, np.eye(9)
    np.testing.assert_allclose(matrix(~low), one - matrix(low), atol=1e-9)
    wanted = inv(inv(matrix(a)) + inv(matrix(b)) - one)
    np.testing.assert_allclose(matrix(a & b), wanted, atol=1e-9)
    wanted = inv(inv(matrix(a)) + inv(one - matrix(low)) - one)
    np.testing.assert_allclose(matrix(a & ~low), wanted, atol=1e-9)


def test_loading_is_the_ridge_regression_of_equation_4():
    rng = np.random.default_rng(6)
    scales = {"spectral_radius": 1.5, "input_scale": 1.2, "bias_scale": 0.3}
    net = RandomReservoir.create(rng, UNITS, leak=0.5, **scales)
    assert np.abs(np.linalg.eigvals(net.recurrent.toarray())).max() == pytest.approx(1.5, rel=0.03)
    x, a = rng.standard_normal((100, UNITS)), rng.standard_normal((100, 1))
    sums = Ridge(UNITS, 1)
    sums.add(x[:30], a[:30])
    sums.add(x[30:], a[30:])
    z = x @ net.recurrent.toarray().T + a @ net.input.T
    wanted = np.linalg.solve(x.T @ x + 0.5 * np.eye(UNITS), x.T @ z).T
    np.testing.assert_allclose(sums.load(net, 0.5), wanted, atol=1e-9)
