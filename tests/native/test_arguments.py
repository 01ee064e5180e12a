"""``native.call`` holds its arguments to the kernel's parameters in C."""

import numpy as np
import pytest

from svs import native
from svs.native.layers import Dense


def harmonics(**changed):
    frames = np.zeros((2, 5), np.float32)
    arguments = {
        "pitch": np.full(2, 0.01, np.float32), "voiced": np.ones(2, np.uint8),
        "cepstra": frames + 0.1, "order": 5, "alpha": 0.0, "bands_db": frames - 20, "low": None,
        "lows": 0, "frames": 2, "top": 0.4, "audio": np.zeros(480, np.float32),
    } | changed  # fmt: skip
    native.call("harmonics", *arguments.values())
    return arguments["audio"]


def test_a_whole_number_for_a_float_is_that_number():
    assert harmonics().any()
    assert np.array_equal(harmonics(alpha=0, order=np.int32(5)), harmonics())


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"frames": 2.0}, "count frames"),
        ({"top": "0.4"}, "float top: str is not a number"),
        ({"pitch": np.full(2, 0.01)}, "pitch: it takes an array of float32, not float64"),
        ({"voiced": 1}, "voiced: it takes an array of uint8, not int"),
        ({"audio": np.zeros(960, np.float32)[::2]}, "not contiguous"),
        ({"audio": np.frombuffer(bytes(1920), np.float32)}, "read-only"),
        ({"more": 1}, "takes 11 arguments, not 12"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(changed, message):
    with pytest.raises(TypeError, match=message):
        harmonics(**changed)


def test_an_array_is_not_taken_for_a_structure():
    x, y = np.ones((1, 1), np.float32), np.zeros(64, np.float32)
    with pytest.raises(TypeError, match="ndarray is not a structure"):
        native.call("dense", x, x, 1, 1, 0, y)
    native.call("dense", Dense(3 * x), x, 1, 1, 0, y)
    assert y[0] == 3
