"""A context as the networks take it. The order of ``FEATURES`` is that of stored weights."""

import numpy as np

from svs.context.features import Context

STYLES = 8  # rows of a network's style embedding
FEATURES = (
    *(
        f"{unit}_{name}"
        for unit in ("phoneme", "note")
        for name in ("position", "length", "since_15", "until_15", "since_60", "until_60",
                     "since_240", "until_240")
    ),
    "in_note", "leap_from_last", "leap_to_next", "rest_before", "rest_after",
)  # fmt: skip


def numeric_inputs(context: Context, pitch_range: np.ndarray) -> np.ndarray:
    """(frames, len(FEATURES) + 1). Pitch is clipped to ``pitch_range``."""
    low, high = pitch_range
    pitch = (np.clip(context.glide_midi, low, high) - (low + high) / 2) / 5
    return np.stack([*(context.features[name] for name in FEATURES), pitch], 1, dtype=np.float32)
