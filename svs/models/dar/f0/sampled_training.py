"""Training the F0 model that draws its contour."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy import ndimage, signal

from svs.dsp.acoustics import FRAME_S, hz_to_midi
from svs.models.dar.f0.sampled_model import step_centres, vibrato_room
from svs.models.dar.f0.sampled_network import SampledF0Network
from svs.models.dar.trunk.model import PEOPLE
from svs.training.engine import crops
from svs.voice.job import Job

_VIBRATO_BAND = signal.butter(2, (4.3, 7.5), "bandpass", fs=1 / FRAME_S, output="sos")
_WIDEST = 4.0  # semitones from the notes; anything further is the tracker's slip
_VALIDATION_CROPS = 96


class SampledTask:
    def __init__(self, job: Job) -> None:
        self.job = job
        job.options.check_sampled()
        self.module = SampledF0Network(job.options)
        job.start_from_parent(self.module)
        if job.parent is not None:  # the rows of its people mean nothing to ours
            styles = self.module.trunk.styles.weight.data
            styles[:] = styles[0].clone()
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))
        self._odds = crops.fair_odds(job.train)
        self._frames = (
            job.options.crop_frames - job.options.crop_frames % job.options.frames_per_step
        )
        rng = np.random.default_rng(0)
        self._held_out = crops.draw_crops(job.validation, rng, _VALIDATION_CROPS, self._frames)

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        options = self.job.options
        return self._error(
            crops.draw_crops(
                self.job.train, rng, options.batch_size, self._frames, options.stretch, self._odds
            )
        )

    def validate(self) -> float:
        """The likelihood of the singer's own contour: an error would reward a flat one."""
        return float(self._error(self._held_out))

    def _error(self, batch: Sequence[crops.Crop]) -> torch.Tensor:
        device, network = self.job.device, self.module
        centres = step_centres(self._frames, self.job.options.frames_per_step)
        offsets, depth, weight = (
            crops.stacked(rows, device)[:, centres]
            for rows in zip(*map(_targets, batch), strict=True)
        )
        phonemes, numeric, _ = crops.network_inputs(batch, network.trunk.pitch_range)
        people = torch.tensor([crop.context.style % PEOPLE for crop in batch], device=device)
        mean, drawn = network((phonemes, numeric, people), depth, offsets)
        weight[:, :2] = 0  # these have no history
        error = (mean - offsets).abs() - drawn.log_prob(offsets)
        return (error * weight).sum() / weight.sum().clamp(min=1)


def _targets(crop: crops.Crop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each frame: the offset from the notes, the vibrato's depth, and a weight in the loss."""
    context, frames = crop.context, np.arange(len(crop.context))
    offset = hz_to_midi(crop.acoustics.f0_hz.astype(float)) - context.glide_midi
    known = crop.acoustics.voiced & context.sung & (np.abs(offset) < _WIDEST)
    if not known.any():
        return np.zeros(len(frames)), np.zeros(len(frames)), np.zeros(len(frames))
    offset = np.interp(frames, frames[known], offset[known])
    offset = ndimage.gaussian_filter1d(ndimage.median_filter(offset, 3), 1.2)
    room = vibrato_room(context)
    swing = signal.sosfiltfilt(_VIBRATO_BAND, offset, padlen=0)
    power, share = (ndimage.gaussian_filter1d(room * x, 25) for x in (swing**2, 1))
    return offset, room * np.sqrt(2 * power / (share + 1e-6)), np.where(known, 1, 0.3)
