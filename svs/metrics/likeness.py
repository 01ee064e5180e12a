"""Likeness: how similar two sounds are in the features of a self-supervised audio model.

The model is the WavLM encoder of Audiobox Aesthetics. Each frame of one sound
is matched with the most similar frame of the other, so no alignment is needed.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from svs.core.errors import Advice, Message, SvsError, require
from svs.dsp.acoustics import RATE

DEFAULT_MODEL = "facebook/audiobox-aesthetics"
_FILE, _PREFIX = "model.safetensors", "wavlm_model."
_LAYERS = 6  # the features are the output of this transformer layer
_RATE, _WINDOW, _HOP = 16_000, 400, 320  # of the encoder
_LONGEST_S = 10  # encoded at a time
_RMS = 0.08  # every sound is normalized to this
_SILENT = 0.1  # of that RMS; quieter frames are left out
# From the checkpoint's tensor names to those of `transformers.WavLMModel`.
_RENAMED = {
    r"conv_layers\.(\d+)\.0\.": r"conv_layers.\1.conv.",
    r"conv_layers\.0\.2\.": "conv_layers.0.layer_norm.",
    r"^layer_norm\.": "feature_projection.layer_norm.",
    r"^post_extract_proj\.": "feature_projection.projection.",
    r"pos_conv\.0\.": "pos_conv_embed.conv.",
    r"weight_g$": "parametrizations.weight.original0",
    r"weight_v$": "parametrizations.weight.original1",
    r"self_attn_layer_norm": "layer_norm",
    r"self_attn\.": "attention.",
    r"grep_a": "gru_rel_pos_const",
    r"grep_linear": "gru_rel_pos_linear",
    r"relative_attention_bias": "rel_attn_embed",
    r"fc1": "feed_forward.intermediate_dense",
    r"fc2": "feed_forward.output_dense",
}


def likeness(first: np.ndarray, second: np.ndarray) -> float:
    """Of two results of ``Encoder.features``: 1 for the same sound, and NaN if one is silent.

    It is each frame's highest cosine with a frame of the other, averaged in both directions.
    """
    if not len(first) or not len(second):
        return np.nan
    cosines = first @ second.T
    return float(cosines.max(axis=0).mean() + cosines.max(axis=1).mean()) / 2


class Encoder:
    def __init__(self, name: str = DEFAULT_MODEL) -> None:
        """``name`` is a Hugging Face repository, or a folder with its ``model.safetensors``."""
        for module in ("torch", "transformers"):
            require(module, "likeness", "Measuring likeness")
        try:
            self._model = _load(_weights_file(name))
        except Exception as error:  # the hub, safetensors and torch each have their own errors
            reason = str(error).strip().partition("\n")[0].rstrip(".")
            advice = Advice("likeness-model", "Check the network, or give a copy's folder with {}.")
            problem = f"{name}: cannot be loaded as Audiobox Aesthetics ({reason}). "
            raise SvsError(Message(problem, advice)) from error

    def features(self, audio: np.ndarray) -> np.ndarray:
        """(frames, channels): a unit vector for each 20 ms of 48 kHz sound that is not silent."""
        import torch

        sound = soxr.resample(audio.astype(np.float32), RATE, _RATE)
        sound = np.pad(sound, (0, max(_WINDOW - len(sound), 0)))
        sound *= _RMS / max(sound.std(), 1e-9)
        found = []
        for piece in np.array_split(sound, -(-len(sound) // (_LONGEST_S * _RATE))):
            with torch.inference_mode():
                frames = self._model(torch.from_numpy(piece)[None]).last_hidden_state[0].numpy()
            levels = np.lib.stride_tricks.sliding_window_view(piece, _WINDOW)[::_HOP].std(axis=1)
            found.append(frames[levels > _SILENT * _RMS])
        features = np.concatenate(found)
        return features / np.linalg.norm(features, axis=1, keepdims=True)


def _weights_file(name: str) -> Path:
    if Path(name).is_dir():
        return Path(name, _FILE)
    from huggingface_hub import hf_hub_download

    return Path(hf_hub_download(name, _FILE))


def _load(path: Path) -> Any:
    """WavLM's first ``_LAYERS`` layers, with the widths that the file has."""
    import safetensors.torch
    import torch
    from transformers import WavLMConfig, WavLMModel

    weights = {}
    for stored, tensor in safetensors.torch.load_file(path).items():
        name = stored.removeprefix(_PREFIX)
        for pattern, replacement in _RENAMED.items():
            name = re.sub(pattern, replacement, name)
        weights[name] = tensor
    width, channels = weights["feature_projection.projection.weight"].shape
    config = WavLMConfig(
        num_hidden_layers=_LAYERS,
        hidden_size=width,
        conv_dim=(channels,) * 7,
        num_attention_heads=weights["encoder.layers.0.attention.rel_attn_embed.weight"].shape[1],
        intermediate_size=len(weights["encoder.layers.0.feed_forward.intermediate_dense.bias"]),
        mask_time_prob=0.0,
    )
    with torch.device("meta"):  # skips the random initialization
        model = WavLMModel(config)
    model.load_state_dict({name: weights[name] for name in model.state_dict()}, assign=True)
    return model.eval()
