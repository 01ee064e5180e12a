"""Every path of kernels/dar.c gives what the portable one does. tests/models holds that to torch.

No size here fills a panel, and few fill a vector.
"""

import ctypes

import numpy as np
import pytest

from svs import native
from svs.native.layers import Dense

STEPS, UNITS, WIDTH, PRENET = 25, 48, 7, 20
run_here = native.call  # the fixture may put the emulator in its place


def reals(rng, *shape):
    return rng.standard_normal(shape, np.float32)


def layer(rng, inputs, outputs):
    return Dense(reals(rng, outputs, inputs) / inputs**0.5, 0.3 * reals(rng, outputs))


def loop(rng, feedback, outputs, residual):
    sizes = (feedback, 3 * UNITS), (UNITS, 3 * UNITS), (UNITS, 37), (37, outputs)
    x = reals(rng, STEPS, 9)
    gates, skip = (layer(rng, 9, size).padded_rows(x) for size in (3 * UNITS, 37))
    mask = (rng.random(STEPS) < 0.8).astype(np.uint8)
    return [*(layer(rng, *size) for size in sizes), gates, skip if residual else None, mask, STEPS]


def prenet(rng):
    sizes = [(2 * PRENET, PRENET), (WIDTH, PRENET), (PRENET, PRENET), (PRENET, PRENET)]
    layers = [layer(rng, *size) for size in sizes + [(PRENET, 3 * PRENET), (PRENET, PRENET)] * 2]
    pointers = (ctypes.c_void_p * len(layers))(*map(ctypes.addressof, layers))
    pointers.layers = layers
    return [pointers, 2, 4, 3, reals(rng, 3, PRENET)]


def dar_f0(rng, residual):
    table = [reals(rng, 22, 5), 5, np.linspace(-2, 2, 21, dtype=np.float32), 21]
    results = [np.empty(2 * STEPS, np.float32), np.full(2 * STEPS, 9, np.uint8)]
    return loop(rng, 10, 2 * 22, residual) + table, results


def dar_spectrum(rng, residual):
    results = [np.empty((STEPS, 2 * WIDTH), np.float32)]
    return loop(rng, PRENET, 2 * WIDTH, residual) + prenet(rng), results


def dar_residual(rng, residual):
    decay = np.full(WIDTH, 0.5, np.float32)
    return [*loop(rng, PRENET, 2 * WIDTH, residual), *prenet(rng), decay], [
        reals(rng, STEPS, WIDTH)
    ]


def dar_contour(rng, residual):
    random = np.column_stack([rng.random(STEPS, np.float32), reals(rng, STEPS)])
    return [*loop(rng, 5, 3 * 3, residual), random, 0.9], [np.empty(STEPS, np.float32)]


def dar_prosody(rng, residual):
    random = np.column_stack([rng.random(STEPS, np.float32), reals(rng, STEPS, 2)])
    return [*loop(rng, 6, 6 * 3, residual), random, 0.9], [np.empty((STEPS, 2), np.float32)]


CASES = [dar_f0, dar_spectrum, dar_residual, dar_contour, dar_prosody]


@pytest.mark.parametrize("residual", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_every_path_agrees(cpu_path, case, residual, monkeypatch):
    inputs, found = case(np.random.default_rng(0), residual)
    wanted = [each.copy() for each in found]
    native.call(case.__name__, *inputs, *found)
    monkeypatch.setenv("SVS_KERNELS", "portable")
    run_here(case.__name__, *inputs, *wanted)
    assert wanted[0].std() > 0.05
    for one, other in zip(found, wanted, strict=True):
        np.testing.assert_allclose(one, other, atol=2e-3, equal_nan=False)


def test_no_kernel_is_left_without_a_test_on_every_path():
    elsewhere = {"dense", "gru", "harmonics", "reservoir", "samplernn", "varispeed", "wavernn"}
    elsewhere |= {"frame_power", "overlap_add", "polar"}
    assert set(native.signatures()) == elsewhere | {case.__name__ for case in CASES}
