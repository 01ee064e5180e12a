import numpy as np
import pytest
import torch

from svs.native.layers import BiGru, Dense


def arrays(module):
    return {f"it.{name}": value.numpy() for name, value in module.state_dict().items()}


@pytest.fixture(autouse=True)
def seeded_and_without_gradients():
    torch.manual_seed(0)
    with torch.no_grad():
        yield


@pytest.mark.parametrize(
    ("rows", "outputs", "activation"), [(1, 1, "linear"), (7, 65, "relu"), (200, 130, "tanh")]
)
def test_dense_is_torchs_linear(cpu_path, rows, outputs, activation):
    layer, x = torch.nn.Linear(19, outputs), torch.randn(rows, 19)
    wanted = layer(x) if activation == "linear" else getattr(layer(x), activation)()
    found = Dense.named(arrays(layer), "it")(x.numpy(), activation)
    np.testing.assert_allclose(found, wanted, atol=1e-5)


def test_convolution_is_torchs(cpu_path):
    layer, x = torch.nn.Conv1d(6, 10, 5, padding="same"), torch.randn(30, 6)
    found = Dense.named(arrays(layer), "it").convolve(x.numpy())
    np.testing.assert_allclose(found, layer(x.T).T, atol=1e-5)


def test_the_two_way_gru_is_torchs(cpu_path):
    layer, x = torch.nn.GRU(5, 48, bidirectional=True), torch.randn(40, 5)
    np.testing.assert_allclose(BiGru(arrays(layer), "it")(x.numpy()), layer(x)[0], atol=1e-5)


@pytest.mark.parametrize("activation", ["linear", "relu", "tanh"])
def test_a_padded_row_ends_in_zeros(cpu_path, activation):
    rows = Dense(np.ones((70, 3)), np.ones(70)).padded_rows(np.ones((7, 3)), activation)
    assert rows.shape == (7, 128) and rows[:, :70].all() and not rows[:, 70:].any()


@pytest.mark.parametrize(("rows", "inputs", "outputs"), [(1, 1, 1), (7, 19, 65), (200, 1280, 130)])
def test_in_16_bits_a_layer_errs_by_a_thousandth(cpu_path, rows, inputs, outputs):
    layer = torch.nn.Linear(inputs, outputs)
    x = torch.randn(rows, inputs) * torch.logspace(0, 3, rows)[:, None]
    found, wanted = Dense.named(arrays(layer), "it").rounded()(x.numpy()), layer(x).numpy()
    assert (np.linalg.norm(found - wanted, axis=1) < 2e-3 * np.linalg.norm(wanted, axis=1)).all()


def test_in_16_bits_the_largest_sum_does_not_overflow(cpu_path):
    layer = Dense(np.outer([1, -1, 0], np.ones(4096))).rounded()
    found = layer(np.outer([1, 0], np.ones(4096)))
    np.testing.assert_allclose(found, [[4096, -4096, 0], [0, 0, 0]], rtol=5e-3)


def test_in_16_bits_the_gru_is_still_torchs(cpu_path):
    layer, x = torch.nn.GRU(5, 48, bidirectional=True), torch.randn(40, 5)
    found = BiGru(arrays(layer), "it", rounded=True)(x.numpy())
    np.testing.assert_allclose(found, layer(x)[0], atol=1e-3)
