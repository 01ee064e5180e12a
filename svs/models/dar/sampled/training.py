"""Training the sampled DAR models. The spectrum learns from singing and from stretched speech."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from scipy import ndimage, signal
from torch import Tensor

from svs.dsp.acoustics import FRAME_S, hz_to_midi
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.dsp.smoothing import moving_average
from svs.lyrics.phonetics.inventory import SYMBOLS
from svs.models.dar.layers import training as shared
from svs.models.dar.layers.content import rows_of
from svs.models.dar.layers.formant_loss import FormantMatcher
from svs.models.dar.layers.speakers import in_common_tract, measure_speakers
from svs.models.dar.sampled.model import (
    SPEAKERS,
    pitch_and_level_inputs,
    position_inputs,
    vibrato_envelope,
)
from svs.models.dar.sampled.network import SampledF0Network, SampledSpectrumNetwork
from svs.models.frames import PAUSE_WEIGHT, WIDTH, step_centres, to_frames
from svs.training.engine import crops
from svs.voice.job import Clip, Job
from svs.voice.stages import Weights

_VIBRATO_BAND = signal.butter(2, (4.3, 7.5), "bandpass", fs=1 / FRAME_S, output="sos")
_WIDEST = 4.0  # semitones from the notes; anything further is an F0 tracking error
_F0_VALIDATION_CROPS = 96
_STATISTICS_CROPS, _VALIDATION_CROPS = 160, 40  # for each speaker
_HISTORY_NOISE = 0.05
_SMOOTHING_ROWS = 9  # the residual is low-pass filtered over so many


def train_f0(job: Job) -> Weights:
    return job.fit(_F0Task(job))


def train_spectrum(job: Job) -> Weights:
    task = _SpectrumTask(job)
    return {**job.fit(task), "gains": task.gains()}


class _F0Task:
    def __init__(self, job: Job) -> None:
        self.job = job
        job.options.require_residual_and_even_step()
        self.module = SampledF0Network(job.options)
        job.start_from_parent(self.module)
        if job.parent is not None:  # every new speaker starts from the parent's first
            styles = self.module.trunk.styles.weight.data
            styles[:] = styles[0].clone()
        self.module.trunk.pitch_range.copy_(torch.tensor(crops.pitch_range(job.train)))
        self._weights = crops.balanced_weights(job.train)
        self._frames = job.options.whole_crop_frames
        rng = np.random.default_rng(0)
        self._held_out = crops.sample_crops(job.validation, rng, _F0_VALIDATION_CROPS, self._frames)

    def loss(self, rng: np.random.Generator) -> Tensor:
        options = self.job.options
        return self._error(
            crops.sample_crops(
                self.job.train,
                rng,
                options.batch_size,
                self._frames,
                options.stretch,
                self._weights,
            )
        )

    def validate(self) -> float:
        """The loss, which is mostly a likelihood. A distance would favour a flat contour."""
        return float(self._error(self._held_out))

    def _error(self, batch: Sequence[crops.Crop]) -> Tensor:
        device, network = self.job.device, self.module
        centres = step_centres(self._frames, self.job.options.frames_per_step)
        offsets, depth, weight = (
            crops.stacked(rows, device)[:, centres]
            for rows in zip(*map(_f0_targets, batch), strict=True)
        )
        phonemes, numeric, _ = crops.network_inputs(batch, network.trunk.pitch_range)
        mean, mixture = network((phonemes, numeric, _speaker_rows(batch, device)), depth, offsets)
        weight[:, :2] = 0  # these steps have no history
        error = (mean - offsets).abs() - mixture.log_prob(offsets)
        return (error * weight).sum() / weight.sum().clamp(min=1)


def _speaker_rows(batch: Sequence[crops.Crop], device: str) -> Tensor:
    return torch.tensor([crop.context.style % SPEAKERS for crop in batch], device=device)


def _f0_targets(crop: crops.Crop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each frame: the offset from the notes, the vibrato's depth, and a weight in the loss."""
    context, frames = crop.context, np.arange(len(crop.context))
    offset = hz_to_midi(crop.acoustics.f0_hz.astype(float)) - context.glide_midi
    known = crop.acoustics.voiced & context.sung & (np.abs(offset) < _WIDEST)
    if not known.any():
        return np.zeros(len(frames)), np.zeros(len(frames)), np.zeros(len(frames))
    offset = np.interp(frames, frames[known], offset[known])
    offset = ndimage.gaussian_filter1d(ndimage.median_filter(offset, 3), 1.2)
    envelope = vibrato_envelope(context)
    vibrato = signal.sosfiltfilt(_VIBRATO_BAND, offset, padlen=0)
    power, weight = (ndimage.gaussian_filter1d(envelope * x, 25) for x in (vibrato**2, 1))
    return offset, envelope * np.sqrt(2 * power / (weight + 1e-6)), np.where(known, 1, 0.3)


class _Rows(NamedTuple):
    """The inputs and targets of a batch, each (batch, rows, ...)."""

    truth: Tensor
    position: Tensor
    pitch_and_level: Tensor
    voiced: Tensor
    nucleus: Tensor
    sung: Tensor

    @property
    def vowels(self) -> Tensor:
        return self.nucleus * self.voiced


class _SpectrumTask:
    def __init__(self, job: Job) -> None:
        self.job, options = job, job.options
        options.require_residual_and_even_step()
        self.module = network = SampledSpectrumNetwork(options)
        job.start_from_parent(network)
        self._frames = options.whole_crop_frames
        self._matcher = FormantMatcher().to(job.device)
        self._weights = crops.balanced_weights(job.train)
        self._levels: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._sample = crops.of_each_speaker(job.train, job.seed, _STATISTICS_CROPS, self._frames)
        known = None if job.parent is None else job.parent["templates"]
        self._speakers, templates = measure_speakers(self._sample, known)
        validation = [clip for clip in job.validation if clip.timeline.style in self._speakers]
        self._held_out = crops.of_each_speaker(
            validation, job.seed, _VALIDATION_CROPS, self._frames
        )
        adapting = job.parent is not None
        shared.store_speakers(
            network, self._speakers, network.tone.people.weight, adapting=adapting
        )
        if not adapting:
            network.templates.copy_(torch.tensor(templates))
            self._set_scales()
        elif options.adapt == "tone":
            network.freeze_content()

    def _set_scales(self) -> None:
        """Each column's standard deviation, and the principal components of the residual."""
        network, rows = self.module, self._rows(self._sample, "cpu")
        network.deviation.copy_(rows.truth[rows.sung > 0.5].std(0) + 1e-3)
        sung = _is_sung(self._sample)
        sung = sung if sung.any() else ~sung
        # Before training, the phonemes' templates stand in for the model's prediction.
        phonemes = torch.tensor(np.array([crop.context.phonemes[::2, 1] for crop in self._sample]))
        residual = _slow_residual(rows.truth - network.templates[phonemes], rows.vowels)
        shared.fit_basis(network, residual[sung][rows.vowels[sung] > 0.5].numpy())

    def loss(self, rng: np.random.Generator) -> Tensor:
        options, network = self.job.options, self.module
        batch = crops.sample_crops(
            self.job.train, rng, options.batch_size, self._frames, options.stretch, self._weights
        )
        rows = self._rows(batch, self.job.device)
        language_known = rng.random(len(batch)) >= shared.LANGUAGE_DROPOUT
        common, own, content = self._predict(batch, rows, language_known)
        voicing = torch.nn.functional.binary_cross_entropy_with_logits(
            common[..., WIDTH], rows.voiced
        )
        loss = self._distance(own, rows) + shared.VOICING_WEIGHT * voicing
        loss = loss + shared.COMMON_WEIGHT * self._distance(common[..., :WIDTH], rows)
        if (sung := _is_sung(batch)).any():  # stretched speech does not move as singing does
            error = rows.truth - own.detach() * network.deviation
            residual = _slow_residual(error[sung], rows.vowels[sung])
            nll = shared.residual_nll(network, content[sung], residual, _HISTORY_NOISE)
            loss = loss + shared.RESIDUAL_WEIGHT * nll
        return loss

    def validate(self) -> float:
        """The spectral distance, with every speaker weighted equally."""
        batch = self._held_out or self._sample
        rows = self._rows(batch, self.job.device)
        return float(self._distance(self._predict(batch, rows)[1], rows))

    @torch.no_grad()
    def gains(self) -> np.ndarray:
        gains = np.ones((SPEAKERS, WIDTH), np.float32)
        self.module.eval()
        for style in self._speakers:
            batch = [crop for crop in self._sample if crop.context.style == style]
            rows = self._rows(batch, self.job.device)
            own, vowels = self._predict(batch, rows)[1] * self.module.deviation, rows.vowels > 0.9
            gains[style % SPEAKERS] = shared.variance_gains(rows.truth[vowels], own[vowels])
        return gains

    def _predict(
        self, batch: Sequence[crops.Crop], rows: _Rows, language_known: np.ndarray | bool = True
    ) -> tuple[Tensor, Tensor, Tensor]:
        network, device = self.module, self.job.device
        inputs = shared.encoder_inputs(network, batch, language_known)
        with crops.mixed_precision(device):
            return network(
                inputs, rows.position, rows.pitch_and_level, _speaker_rows(batch, device)
            )

    def _distance(self, made: Tensor, rows: _Rows) -> Tensor:
        made = made * self.module.deviation
        distance = shared.spectral_distance(made, rows.truth, rows.vowels > 0.5, self._matcher)
        consonant = (rows.sung - rows.nucleus) * self.job.options.consonant_weight
        weight = rows.nucleus + consonant + (1 - rows.sung) * PAUSE_WEIGHT
        return (distance * weight).sum() / weight.sum()

    def _rows(self, batch: Sequence[crops.Crop], device: str) -> _Rows:
        columns = zip(*map(self._arrays, batch), strict=True)
        return _Rows(*(crops.stacked(column, device) for column in columns))

    def _arrays(self, crop: crops.Crop) -> tuple[np.ndarray, ...]:
        context, speaker = crop.context, self._speakers[crop.context.style]
        note_db, vowels = self._note_levels(crop.clip)
        dynamics_db = moving_average((note_db - speaker.vowel_db[vowels])[context.note], 10)
        truth = in_common_tract(rows_of(to_frames(crop.acoustics)), speaker.tract) - speaker.mean
        truth[:, 0] -= DB * rows_of(moving_average(note_db[context.note], 10))[:, 0]
        midi = hz_to_midi(crop.acoustics.f0_hz) - speaker.tract
        pitch_and_level = pitch_and_level_inputs(
            rows_of(midi)[:, 0], rows_of(dynamics_db)[:, 0], speaker.pitch_range
        )
        flags = rows_of(np.column_stack([crop.acoustics.voiced, context.nucleus, context.sung]))
        return truth, position_inputs(context), pitch_and_level, *flags.T

    def _note_levels(self, clip: Clip) -> tuple[np.ndarray, np.ndarray]:
        """Each note's level above mezzo-forte, which the target is normalized by, and its vowel."""
        if id(clip) not in self._levels:
            timeline = clip.timeline
            nuclei = np.searchsorted(timeline.bounds[1:-1], timeline.note_starts + 1e-3)
            ends = np.minimum(timeline.note_ends, timeline.bounds[nuclei + 1])
            times = timeline.note_starts + np.outer((0.3, 0.5, 0.7), ends - timeline.note_starts)
            frames = np.clip(times.ravel() / FRAME_S, 0, clip.frames - 1).astype(int)
            levels = np.median(level_db(clip.acoustics()[frames]).reshape(3, -1), axis=0)
            vowels = np.array([SYMBOLS.index(timeline.phonemes[at]) for at in nuclei])
            self._levels[id(clip)] = np.clip(levels - VOWEL_DB, -14, 14), vowels
        return self._levels[id(clip)]


def _is_sung(batch: Sequence[crops.Crop]) -> Tensor:
    return torch.tensor([not crop.clip.timeline.spoken for crop in batch])


def _slow_residual(error: Tensor, vowels: Tensor) -> Tensor:
    """(batch, rows, width), low-pass filtered over the vowels, and without the level."""

    def smoothed(x: Tensor) -> Tensor:
        for _ in range(2):
            x = torch.nn.functional.avg_pool1d(x, _SMOOTHING_ROWS, 1, _SMOOTHING_ROWS // 2)
        return x

    weight = vowels[:, None] + 1e-3
    slow = smoothed(error.transpose(1, 2) * weight) / (smoothed(weight) + 0.05)
    slow[:, 0] = 0
    return slow.transpose(1, 2)
