"""A short context, and random weights, for holding the native paths to the torch networks."""

import numpy as np
import torch

from svs.context.features import build_context
from svs.context.timeline import Timeline

TIMELINE = Timeline(
    ("sil", "s", "a", "n", "i", "sil"),
    np.array([0, 0.05, 0.12, 0.3, 0.36, 0.55, 0.6]),
    np.array([0.12, 0.36]),
    np.array([0.36, 0.55]),
    np.array([60.0, 64.0]),
    style=1,
)
CONTEXT = build_context(TIMELINE)


def lively(network):
    """Random weights that are large enough for every layer to matter."""
    for name, value in network.state_dict().items():
        if "running_var" in name:
            value.uniform_(0.5, 2)
        elif value.is_floating_point() and not name.endswith(
            ("traits", "range", "deviation", "ranges")
        ):
            value.add_(torch.randn_like(value) * 0.7 / value.shape[-1] ** 0.5)
    return network.eval().requires_grad_(False)
