"""Training the model of F0 and loudness."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor

from svs.context.inputs import numeric_inputs
from svs.models.dar.expressive.f0.model import DEPTH_UNIT_CENTS, LOUDNESS_UNIT_DB, PITCH_SPAN
from svs.models.dar.expressive.f0.network import ProsodyNetwork
from svs.models.dar.expressive.options import SPEAKERS
from svs.models.dar.expressive.training import MultiSpeakerTask, weighted_mean
from svs.models.frames import step_centres
from svs.training.engine import crops
from svs.voice.job import Clip, Job
from svs.voice.stages import Weights

_INTERPOLATED_WEIGHT = 0.2  # of a step whose target is interpolated
_LOUDNESS_WEIGHT = 2.0  # of the error of the expected loudness


def train(job: Job) -> Weights:
    return ProsodyTask(job).fit()


class ProsodyTask(MultiSpeakerTask):
    module: ProsodyNetwork

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.module = network = ProsodyNetwork(job.options)
        job.start_from_parent(network)
        # A recording's level is normalized by its median, so its pitch input is too.
        by_recording: dict[str, list[Clip]] = defaultdict(list)
        for clip in (*job.train, *job.validation):
            by_recording[_recording(clip)].append(clip)
        self._references = {name: _median_pitch(clips) for name, clips in by_recording.items()}
        network.trunk.styles.weight.data.zero_()  # new speakers start from the average
        for style in self.styles:
            own = (clip for clip in job.train if clip.timeline.style == style)
            network.median_pitches[style % SPEAKERS] = _median_pitch(own)

    def loss(self, rng: np.random.Generator) -> Tensor:
        return torch.stack(list(self._terms(self.sample_batch(rng)).values())).sum()

    def held_out_figures(self, batch: Sequence[crops.Crop]) -> dict[str, float]:
        return {name: float(term) for name, term in self._terms(batch).items()}

    def _terms(self, batch: Sequence[crops.Crop]) -> dict[str, Tensor]:
        network, device = self.module, self.job.device
        phonemes = crops.stacked([crop.context.phonemes for crop in batch], device)
        numeric = crops.stacked([self._numeric_inputs(crop) for crop in batch], device)
        x = network.trunk(phonemes, numeric, self.speaker_rows(batch)).float()
        columns = zip(*map(self._targets, batch), strict=True)
        offset, loudness, depth, voiced, vowel = (crops.stacked(c, device) for c in columns)
        mean_offset, mean_loudness = network.mean(x).unbind(-1)

        streams = torch.stack([offset, loudness - mean_loudness.detach()], -1)
        weight = _INTERPOLATED_WEIGHT + (1 - _INTERPOLATED_WEIGHT) * voiced
        weight[:, :2] = 0  # these steps have no history
        return {
            "nll": weighted_mean(network.nll(x, depth, streams), weight),
            "offset_error": weighted_mean((mean_offset - offset).abs(), weight),
            "loudness_error": _LOUDNESS_WEIGHT
            * weighted_mean((mean_loudness - loudness).abs(), vowel + 0.1 * _INTERPOLATED_WEIGHT),
        }

    def _numeric_inputs(self, crop: crops.Crop) -> np.ndarray:
        return numeric_inputs(crop.context, self._references[_recording(crop.clip)] + PITCH_SPAN)

    def _targets(self, crop: crops.Crop) -> tuple[np.ndarray, ...]:
        contours = self.contours[crop.clip]
        at = crop.source[step_centres(self.frames, self.job.options.frames_per_step)]
        return (
            contours.offset[at],
            contours.loudness_db[at] / LOUDNESS_UNIT_DB,
            contours.vibrato_cents[at] / DEPTH_UNIT_CENTS,
            contours.offset_known[at].astype(np.float32),
            contours.loudness_known[at].astype(np.float32),
        )


def _recording(clip: Clip) -> str:
    """The pieces of a long recording share its file."""
    return str(getattr(clip, "path", clip.name))


def _median_pitch(clips: Iterable[Clip]) -> float:
    """Weighted by the notes' lengths."""
    timelines = [clip.timeline for clip in clips]
    midi = np.concatenate([each.note_midi for each in timelines])
    seconds = np.concatenate([each.note_ends - each.note_starts for each in timelines])
    return float(np.quantile(midi, 0.5, weights=np.maximum(seconds, 1e-3), method="inverted_cdf"))
