"""Random crops of clips, read from disk as they are needed, in batches."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from svs.context.features import Context, build_context
from svs.context.inputs import STYLES, numeric_inputs
from svs.dsp.acoustics import Acoustics
from svs.voice.job import Clip
from svs.voice.stages import Weights

_SUNG_WEIGHT = 1.6  # relative to speech


@dataclass(frozen=True, slots=True)
class Crop:
    context: Context
    acoustics: Acoustics
    clip: Clip
    source: np.ndarray  # the clip's frame for each frame


def sample_crops(
    clips: Sequence[Clip],
    rng: np.random.Generator,
    count: int,
    frames: int,
    stretch: float = 0,
    weights: np.ndarray | None = None,
) -> list[Crop]:
    """Each is up to ``stretch`` slower or faster. By default, all frames are equally likely."""
    weights = np.array([clip.seconds for clip in clips]) if weights is None else weights
    crops = []
    for at in rng.choice(len(clips), count, p=weights / weights.sum()).tolist():
        clip, factor = clips[at], (1 + stretch) ** rng.uniform(-0.7, 1)
        start, stop = (round(frame * factor) for frame in clip.sung)
        first = int(rng.integers(start, max(stop - frames, start) + 1))
        source = np.minimum(np.round(np.arange(first, first + frames) / factor), clip.frames - 1)
        source = source.astype(int)
        acoustics = clip.acoustics(int(source[0]), int(source[-1]) + 1)[source - source[0]]
        context = build_context(clip.timeline.stretched(factor), first, first + frames)
        crops.append(Crop(context, acoustics, clip, source))
    return crops


def of_each_speaker(clips: Sequence[Clip], seed: int, count: int, frames: int) -> list[Crop]:
    """``count`` crops of each style."""
    rng = np.random.default_rng(seed)
    return [
        crop
        for style in sorted({clip.timeline.style for clip in clips})
        for own in [[clip for clip in clips if clip.timeline.style == style]]
        for crop in sample_crops(own, rng, count, frames)
    ]


def balanced_weights(clips: Sequence[Clip]) -> np.ndarray:
    """Sampling weights that give each speaker the square root of their duration."""
    seconds = np.array([clip.seconds for clip in clips])
    styles = np.array([clip.timeline.style for clip in clips])
    sung = np.array([not clip.timeline.spoken for clip in clips])
    return seconds / np.sqrt(np.bincount(styles, seconds)[styles]) * np.where(sung, _SUNG_WEIGHT, 1)


def whole(clip: Clip) -> Crop:
    context = build_context(clip.timeline, *clip.sung)
    return Crop(context, clip.acoustics(*clip.sung), clip, np.arange(*clip.sung))


def pitch_range(clips: Sequence[Clip]) -> np.ndarray:
    """The lowest and highest notes that are sung often enough to learn from."""
    return np.percentile(np.concatenate([clip.timeline.note_midi for clip in clips]), (2, 98))


def stacked(rows: Sequence[np.ndarray], device: str) -> torch.Tensor:
    array = np.stack(rows)
    return torch.from_numpy(array.astype(np.float32) if array.dtype == float else array).to(device)


def network_inputs(crops: Sequence[Crop], pitches: torch.Tensor) -> tuple[torch.Tensor, ...]:
    """Phonemes, numeric features and style, on the device of the network's range of ``pitches``."""
    device, limits = str(pitches.device), pitches.cpu().numpy()
    return (
        stacked([crop.context.phonemes for crop in crops], device),
        stacked([numeric_inputs(crop.context, limits) for crop in crops], device),
        torch.tensor([crop.context.style % STYLES for crop in crops], device=device),
    )


def current_weights(module: torch.nn.Module) -> Weights:
    return {name: value.cpu().numpy() for name, value in module.state_dict().items()}


def mixed_precision(device: str) -> contextlib.AbstractContextManager[object]:
    """bfloat16 where the CPU has it in hardware; elsewhere it would be slower."""
    fast = device == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.autocast("cpu", torch.bfloat16, enabled=fast)
