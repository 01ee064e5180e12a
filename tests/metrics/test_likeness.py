import numpy as np
import pytest
import safetensors.numpy

from svs import SvsError
from svs.dsp.acoustics import RATE
from svs.metrics.likeness import Encoder, likeness

pytest.importorskip("transformers", reason="needs the likeness extra")


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    """Random weights, 16 wide, under the tensor names of the published checkpoint."""
    linear = {"post_extract_proj": (16, 8)}
    shapes = {
        "encoder.layers.0.self_attn.relative_attention_bias.weight": (320, 2),
        "encoder.pos_conv.0.weight_g": (1, 1, 128),
        "encoder.pos_conv.0.weight_v": (16, 1, 128),
        "encoder.pos_conv.0.bias": (16,),
    }
    for at, width in enumerate((10, 3, 3, 3, 3, 2, 2)):
        shapes[f"feature_extractor.conv_layers.{at}.0.weight"] = (8, 8 if at else 1, width)
    norms = {"feature_extractor.conv_layers.0.2": 8, "layer_norm": 8, "encoder.layer_norm": 16}
    for layer in (f"encoder.layers.{at}." for at in range(12)):
        linear |= {f"{layer}self_attn.{name}_proj": (16, 16) for name in ("q", "k", "v", "out")}
        linear |= {f"{layer}fc1": (4, 16), f"{layer}fc2": (16, 4)}
        linear[f"{layer}self_attn.grep_linear"] = (8, 8)
        shapes[f"{layer}self_attn.grep_a"] = (1, 2, 1, 1)
        norms |= {f"{layer}self_attn_layer_norm": 16, f"{layer}final_layer_norm": 16}
    shapes |= {f"{name}.weight": shape for name, shape in linear.items()}
    rng = np.random.default_rng(0)
    tensors = {k: rng.normal(0, 0.3 if "conv" in k else 0.05, shape) for k, shape in shapes.items()}
    tensors |= {f"{name}.weight": np.ones(size) for name, size in norms.items()}
    sizes = norms | {name: shape[0] for name, shape in linear.items()}
    tensors |= {f"{name}.bias": np.zeros(size) for name, size in sizes.items()}
    folder = tmp_path_factory.mktemp("encoder")
    named = {f"wavlm_model.{name}": value.astype(np.float32) for name, value in tensors.items()}
    safetensors.numpy.save_file(named, folder / "model.safetensors")
    return Encoder(str(folder))


def test_it_is_the_mean_best_cosine_in_both_directions():
    first, second = np.eye(2), np.array([[1, 0], [0.8, 0.6], [1, 0]])
    assert likeness(first, second) == pytest.approx(((1 + 0.6) / 2 + (1 + 0.8 + 1) / 3) / 2)
    assert np.isnan(likeness(first, second[:0]))


def test_gain_and_silence_do_not_count_and_noise_does(encoder):
    tone = np.sin(np.arange(RATE) * 0.03) * (np.arange(RATE) < RATE // 2)
    own = encoder.features(tone)
    assert len(own) == 25 and not len(encoder.features(np.zeros(100)))
    assert likeness(own, encoder.features(0.01 * tone)) == pytest.approx(1, abs=1e-4)
    noise = np.random.default_rng(0).standard_normal(RATE) * (tone != 0)
    slight, heavy = (likeness(own, encoder.features(tone + gain * noise)) for gain in (0.1, 3))
    assert heavy < slight < 1


def test_a_folder_without_the_model_is_refused(tmp_path):
    with pytest.raises(SvsError, match=r"cannot be loaded .* --likeness-model"):
        Encoder(str(tmp_path))
