"""What the trainers of the multi-speaker spectral models share."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from svs.dsp.acoustics import COEFFICIENTS
from svs.models.dar.layers.formant_loss import FormantMatcher
from svs.models.dar.layers.model import LANGUAGE_ROWS
from svs.models.dar.layers.network import ContentNetwork
from svs.models.dar.layers.speakers import Speaker
from svs.models.frames import COLUMN_WEIGHTS
from svs.training.engine import crops

COMMON_WEIGHT, VOICING_WEIGHT, RESIDUAL_WEIGHT = 0.5, 0.5, 0.2  # of the terms of the loss
LANGUAGE_DROPOUT = 0.1  # trains the embedding for "any other language"
_MOST_GAIN = 2.5


def encoder_inputs(
    network: ContentNetwork, batch: Sequence[crops.Crop], language_known: np.ndarray | bool
) -> tuple[Tensor, ...]:
    phonemes, numeric, _ = crops.network_inputs(batch, network.trunk.pitch_range)
    languages = np.array([LANGUAGE_ROWS.get(crop.context.language, 0) for crop in batch])
    return phonemes, numeric, torch.tensor(languages * language_known, device=phonemes.device)


def store_speakers(
    network: ContentNetwork, speakers: Mapping[int, Speaker], embeddings: Tensor, *, adapting: bool
) -> None:
    """Writes the speakers' statistics into the network's buffers.

    In adaptation, each speaker's embedding starts from that of the parent's most similar speaker.
    """
    before, means = embeddings.data.clone(), network.means.numpy().copy()
    centres = network.ranges.numpy().mean(axis=1)
    for buffer in (network.means, network.tracts, network.ranges):
        buffer.zero_()
    for style, speaker in speakers.items():
        row = style % len(means)
        if adapting:
            distances = np.linalg.norm((means - speaker.mean) * COLUMN_WEIGHTS, axis=1)
            distances += np.abs(centres - speaker.pitch_range.mean()) / 8
            embeddings.data[row] = before[distances.argmin()]
        network.means[row] = torch.tensor(speaker.mean)
        network.ranges[row] = torch.tensor(speaker.pitch_range)
        network.tracts[row] = speaker.tract


def spectral_distance(
    made: Tensor, truth: Tensor, vowels: Tensor, matcher: FormantMatcher
) -> Tensor:
    """Each row's log-spectral distance, as in MCD. ``vowels`` are formant-matched first."""
    truth = truth.clone()
    pair = (each[vowels][:, :COEFFICIENTS] for each in (truth, made))
    truth[..., :COEFFICIENTS][vowels] = matcher(*pair)
    return ((made - truth) * made.new_tensor(COLUMN_WEIGHTS)).norm(dim=-1)


def variance_gains(truth: Tensor, made: Tensor) -> np.ndarray:
    """For each column, the recorded rows' standard deviation over that of the predicted ones."""
    gains = np.ones(truth.shape[1], np.float32)
    if len(truth) > 1:
        ratio = (truth.std(0) / made.std(0).clamp(min=1e-6)).cpu().numpy()
        gains[1:COEFFICIENTS] = np.clip(ratio[1:COEFFICIENTS], 1, _MOST_GAIN)
    return gains


def fit_basis(network: ContentNetwork, residual_rows: np.ndarray) -> None:
    """Principal component analysis of the residual, into ``network.basis``."""
    _, sizes, axes = np.linalg.svd(residual_rows * COLUMN_WEIGHTS, full_matrices=False)
    basis = (sizes[:, None] / len(residual_rows) ** 0.5 * axes)[: len(network.basis)]
    network.basis[: len(basis)] = torch.tensor(basis / COLUMN_WEIGHTS)


def residual_nll(network: ContentNetwork, x: Tensor, residual: Tensor, noise: float) -> Tensor:
    """The mean negative log-likelihood of the residual's components, with teacher forcing.

    ``noise`` is added to them. A model that is trained on a smooth history only extrapolates it,
    and its samples then diverge.
    """
    basis, weights = network.basis, network.basis.new_tensor(COLUMN_WEIGHTS)
    projection = (basis * weights**2).T / (basis * weights).square().sum(1).clamp(min=1e-9)
    components = residual @ projection
    components = components + noise * torch.randn_like(components)
    mean, log_scale = network.residual(x, components)
    return (((components - mean) * (-log_scale).exp()).square() / 2 + log_scale).mean()
