"""The kernels that make sound without a network, each held to its formula."""

import numpy as np
import pytest

from cantilena_plugins.reservoir.algebra import Conceptor
from cantilena_plugins.reservoir.reservoir import Reservoir
from svs import native
from svs.dsp.acoustics import (
    ALPHA,
    COEFFICIENTS,
    HOP,
    RATE,
    TOP_HZ,
    Acoustics,
    aperiodicity_basis,
    envelope_basis,
)
from svs.dsp.grains import overlap_add, polar
from svs.dsp.loudness import level_db


@pytest.mark.parametrize("f0_hz", [65.4, 440.0, 1567.98])
@pytest.mark.parametrize(
    "low", [None, *(np.linspace(-1, 2, 2 * n, dtype=np.float32) for n in (8, 30))]
)
def test_harmonics_have_the_envelopes_gain_and_phase(cpu_path, f0_hz, low):
    rng, frames = np.random.default_rng(0), 4
    cepstrum = rng.standard_normal(COEFFICIENTS) / (1 + np.arange(COEFFICIENTS))
    bands_db = np.array([-30.0, -20, -12, -8, -4])
    rows = [np.tile(each, (frames, 1)).astype(np.float32) for each in (cepstrum, bands_db)]
    pitch, audio = np.full(frames, f0_hz / RATE, np.float32), np.zeros(frames * HOP, np.float32)
    native.call(
        "harmonics", pitch, np.ones(frames, np.uint8), rows[0], COEFFICIENTS, ALPHA, rows[1],
        None if low is None else np.tile(low, (frames, 1)), 0 if low is None else len(low) // 2,
        frames, TOP_HZ / RATE, audio,
    )  # fmt: skip
    hz = f0_hz * np.arange(1, int(TOP_HZ / f0_hz) + 1)
    matrix, offset = aperiodicity_basis(hz)
    periodic = np.sqrt(1 - 10 ** ((bands_db @ matrix + offset) / 10))
    gains = 2 * np.sqrt(f0_hz / RATE) * periodic * np.exp(cepstrum @ envelope_basis(hz))
    if low is not None:
        offsets = np.exp([1, 1j] @ low.reshape(2, -1))[: len(gains)]
        gains[: len(offsets)] *= offsets
    wanted = (np.exp(2j * np.pi * np.outer(np.arange(len(audio)), hz / RATE)) @ gains).real
    np.testing.assert_allclose(audio, wanted, atol=1e-3 * np.abs(wanted).max())


def test_polar_spectra_are_zero_above_their_bins(cpu_path):
    log_gain, turns = np.random.default_rng(0).normal(0, 2, (2, 3, 40)).astype(np.float32)
    wanted = np.pad(np.exp(log_gain + 2j * np.pi * turns)[:, :21], ((0, 0), (0, 12)))
    np.testing.assert_allclose(polar(log_gain, turns, 21, 64), wanted, rtol=1e-4)
    with pytest.raises(ValueError, match="bins"):
        polar(log_gain, turns, 41, 128)


def test_grains_overlap_and_add(cpu_path):
    grains, window = np.arange(15, dtype=np.float32).reshape(3, 5), np.float32([1, 2, 1])
    audio = np.ones(7, np.float32)
    overlap_add(grains, window, 2, audio)
    assert audio.tolist() == [1, 3, 8, 13, 18, 23, 13]
    with pytest.raises(ValueError, match="do not fit"):
        overlap_add(grains, window, 3, audio)


@pytest.mark.parametrize("f0_hz", [70.0, 1500.0])
def test_a_frames_level_is_the_power_of_its_harmonics_or_of_its_noise(cpu_path, f0_hz):
    cepstrum = np.random.default_rng(0).standard_normal(COEFFICIENTS) / (
        1 + np.arange(COEFFICIENTS)
    )
    both = Acoustics(np.full(2, f0_hz), np.array([True, False]), np.tile(cepstrum, (2, 1)), None)
    wanted = [
        2
        * step
        / RATE
        * np.exp(2 * cepstrum @ envelope_basis(np.arange(step, RATE / 2, step)).real).sum()
        for step in (f0_hz, 5.0)
    ]
    np.testing.assert_allclose(level_db(both), 10 * np.log10(wanted), atol=0.1)


def test_varispeed_keeps_what_is_under_the_cutoff_and_nothing_else(cpu_path):
    n, position = np.arange(600), np.linspace(200, 400, 77)
    signal = (np.sin(2 * np.pi * 0.03 * n) + np.sin(2 * np.pi * 0.4 * n)).astype(np.float32)
    cutoff, out = np.linspace(0.1, 0.3, 77, dtype=np.float32), np.empty(77, np.float32)
    native.call("varispeed", signal, position, cutoff, 77, 16, out)
    np.testing.assert_allclose(out, np.sin(2 * np.pi * 0.03 * position), atol=1e-3)


@pytest.mark.parametrize("rest", [0.0, 0.3])
def test_the_reservoirs_states_and_attenuation_are_kiefers(cpu_path, rest):
    rng, units, leak = np.random.default_rng(0), 70, 0.7  # 70 fills neither a panel nor a vector
    recurrent, drive = rng.normal(0, 0.1, (units, units)), rng.uniform(-1, 1, (5, units))
    basis = np.linalg.qr(rng.standard_normal((units, 41)))[0].T
    conceptor = Conceptor(basis, rng.uniform(0.2, 0.9, 41), rest)
    matrix = basis.T * (conceptor.values - rest) @ basis + rest * np.eye(units)
    before, after = [], [rng.uniform(-1, 1, units)]
    for step in range(20):
        before.append(
            (1 - leak) * after[-1] + leak * np.tanh(recurrent @ after[-1] + drive[step % 5])
        )
        after.append(matrix @ before[-1])
    reservoir, (start, *states) = Reservoir(recurrent, drive, leak), after
    made = reservoir.run(reservoir.start(start), [reservoir.pack(conceptor)], np.ones((20, 1)))
    np.testing.assert_allclose(made, states, atol=2e-5)
    share = np.sum(np.subtract(before, states) ** 2) / np.sum(np.square(before))
    assert reservoir.attenuation(conceptor, start, 20) == pytest.approx(share, rel=1e-4)
