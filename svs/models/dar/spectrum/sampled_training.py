"""Training the spectrum of ``sampled_model.py``, on singers and on stretched speech."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from svs.dsp.acoustics import COEFFICIENTS, FRAME_S, hz_to_midi
from svs.dsp.loudness import DB, VOWEL_DB, level_db
from svs.dsp.smoothing import moving_average
from svs.lyrics.phonetics.inventory import SYMBOLS
from svs.models.dar.spectrum.formant_loss import FormantMatcher
from svs.models.dar.spectrum.frames import APERIODICITY_WEIGHT, PAUSE_WEIGHT, WIDTH, to_frames
from svs.models.dar.spectrum.people import in_common_tract, measure_people
from svs.models.dar.spectrum.sampled_model import ACCENTS, delivery_inputs, place_inputs, rows_of
from svs.models.dar.spectrum.sampled_network import SampledSpectrumNetwork
from svs.models.dar.trunk.model import PEOPLE
from svs.training.engine import crops
from svs.voice.job import Clip, Job
from svs.voice.stages import Weights

_COMMON_WEIGHT, _VOICING_WEIGHT, _DETAIL_WEIGHT = 0.5, 0.5, 0.2
_NO_ACCENT = 0.1  # the share of crops whose language is not told, to teach row 0
_MOST_GAIN = 2.5
_HISTORY_NOISE = 0.05
_UNITS = np.where(np.arange(WIDTH) < COEFFICIENTS, 1, APERIODICITY_WEIGHT).astype(np.float32)
_SAMPLE, _HELD_OUT = 160, 40  # crops for each person
# Quicker movement than this is mostly the analysis's own noise, and drawing it sounds rough.
_SLOW_ROWS = 9


class _Rows(NamedTuple):
    """One crop, or a batch of them."""

    truth: Tensor
    place: Tensor
    delivery: Tensor
    voiced: Tensor
    nucleus: Tensor
    sung: Tensor


def train(job: Job) -> Weights:
    task = _Task(job)
    return {**job.fit(task), "gains": task.gains()}


class _Task:
    def __init__(self, job: Job) -> None:
        self.job, options = job, job.options
        options.check_sampled()
        self.module = network = SampledSpectrumNetwork(options)
        job.start_from_parent(network)
        self._frames = options.crop_frames - options.crop_frames % options.frames_per_step
        self._matcher = FormantMatcher().to(job.device)
        self._odds = crops.fair_odds(job.train)
        self._levels: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._sample = self._of_each(job.train, _SAMPLE)
        known = None if job.parent is None else job.parent["templates"]
        self._people, templates = measure_people(self._sample, known)
        self._held_out = self._of_each(
            [clip for clip in job.validation if clip.timeline.style in self._people], _HELD_OUT
        )
        self._seat_people()
        if job.parent is None:
            network.templates.copy_(torch.tensor(templates))
            self._set_scales()
        elif options.adapt == "tone":
            for part in (network.trunk, network.hidden, network.common):
                part.requires_grad_(False)

    def _of_each(self, clips: Sequence[Clip], count: int) -> list[crops.Crop]:
        rng = np.random.default_rng(self.job.seed)
        return [
            crop
            for style in sorted({clip.timeline.style for clip in clips})
            for own in [[clip for clip in clips if clip.timeline.style == style]]
            for crop in crops.draw_crops(own, rng, count, self._frames)
        ]

    def _seat_people(self) -> None:
        """Each starts from the tone of the parent's person who is most alike."""
        network = self.module
        tones, means = network.tone.people.weight.data.clone(), network.means.numpy().copy()
        middles = network.ranges.numpy().mean(axis=1)
        for buffer in (network.means, network.tracts, network.ranges):
            buffer.zero_()
        for style, person in self._people.items():
            row = style % PEOPLE
            if self.job.parent is not None:
                unlike = np.linalg.norm((means - person.mean) * _UNITS, axis=1)
                unlike += np.abs(middles - person.pitch_range.mean()) / 8
                network.tone.people.weight.data[row] = tones[unlike.argmin()]
            network.means[row] = torch.tensor(person.mean)
            network.ranges[row] = torch.tensor(person.pitch_range)
            network.tracts[row] = person.tract

    def _set_scales(self) -> None:
        """Each coefficient's deviation, and the principal components of the detail."""
        network, rows = self.module, self._rows(self._sample, "cpu")
        network.deviation.copy_(rows.truth[rows.sung > 0.5].std(0) + 1e-3)
        singers = self._singers(self._sample)
        singers = singers if singers.any() else ~singers
        # Until there is a model, a phoneme's mean stands in for it.
        phonemes = torch.tensor(np.array([crop.context.phonemes[::2, 1] for crop in self._sample]))
        vowels = rows.nucleus * rows.voiced
        residual = rows.truth - network.templates[phonemes]
        slow = _detail_of(residual, vowels)[singers][vowels[singers] > 0.5].numpy() * _UNITS
        _, sizes, components = np.linalg.svd(slow, full_matrices=False)
        basis = (sizes[:, None] / len(slow) ** 0.5 * components)[: len(network.basis)] / _UNITS
        network.basis[: len(basis)] = torch.tensor(basis)

    def loss(self, rng: np.random.Generator) -> Tensor:
        options, network = self.job.options, self.module
        batch = crops.draw_crops(
            self.job.train, rng, options.batch_size, self._frames, options.stretch, self._odds
        )
        rows = self._rows(batch, self.job.device)
        if not network.hidden.weight.requires_grad:
            network.trunk.eval()
        common, own, shape = self._predict(batch, rows, rng.random(len(batch)) >= _NO_ACCENT)
        voicing = torch.nn.functional.binary_cross_entropy_with_logits(
            common[..., WIDTH], rows.voiced
        )
        loss = self._distance(own, rows) + _VOICING_WEIGHT * voicing
        loss = loss + _COMMON_WEIGHT * self._distance(common[..., :WIDTH], rows)
        if (singers := self._singers(batch)).any():  # a stretched vowel has no true movement
            residual, vowels = (
                rows.truth - own.detach() * network.deviation,
                rows.nucleus * rows.voiced,
            )
            drawn = _detail_of(residual[singers], vowels[singers]) @ _analysis(network.basis)
            # A history that is too clean is only ever extrapolated, and the draws then run away.
            noisy = drawn + _HISTORY_NOISE * torch.randn_like(drawn)
            mean, log_spread = network.detail(shape[singers], noisy)
            surprise = ((noisy - mean) * (-log_spread).exp()).square() / 2 + log_spread
            loss = loss + _DETAIL_WEIGHT * surprise.mean()
        return loss

    def validate(self) -> float:
        """The loss's spectral distance, with each person counting alike."""
        batch = self._held_out or self._sample
        rows = self._rows(batch, self.job.device)
        return float(self._distance(self._predict(batch, rows)[1], rows))

    def gains(self) -> np.ndarray:
        """How much more each person's vowels vary than the network's."""
        gains = np.ones((PEOPLE, WIDTH), np.float32)
        self.module.eval()
        for style in self._people:
            batch = [crop for crop in self._sample if crop.context.style == style]
            rows = self._rows(batch, self.job.device)
            with torch.no_grad():
                own = self._predict(batch, rows)[1] * self.module.deviation
            vowels = rows.nucleus * rows.voiced > 0.9
            if vowels.sum() > 1:
                ratio = (rows.truth[vowels].std(0) / own[vowels].std(0)).cpu().numpy()
                gains[style % PEOPLE, 1:COEFFICIENTS] = np.clip(
                    ratio[1:COEFFICIENTS], 1, _MOST_GAIN
                )
        return gains

    def _predict(
        self, batch: Sequence[crops.Crop], rows: _Rows, told: np.ndarray | bool = True
    ) -> tuple[Tensor, Tensor, Tensor]:
        network, device = self.module, self.job.device
        phonemes, numeric, _ = crops.network_inputs(batch, network.trunk.pitch_range)
        accents = np.array([ACCENTS.get(crop.context.language, 0) for crop in batch]) * told
        people = torch.tensor([crop.context.style % PEOPLE for crop in batch], device=device)
        with crops.mixed_precision(device):
            inputs = (phonemes, numeric, torch.tensor(accents, device=device))
            return network(inputs, rows.place, rows.delivery, people)

    def _distance(self, made: Tensor, rows: _Rows) -> Tensor:
        """The length of the error in cepstral units is the log-spectral distance, as in MCD."""
        made, truth = made * self.module.deviation, rows.truth.clone()
        vowels = rows.nucleus * rows.voiced > 0.5
        pair = (each[vowels][:, :COEFFICIENTS] for each in (truth, made))
        truth[..., :COEFFICIENTS][vowels] = self._matcher(*pair)
        error = (made - truth) * made.new_tensor(_UNITS)
        consonant = (rows.sung - rows.nucleus) * self.job.options.consonant_weight
        weight = rows.nucleus + consonant + (1 - rows.sung) * PAUSE_WEIGHT
        return (error.norm(dim=-1) * weight).sum() / weight.sum()

    def _singers(self, batch: Sequence[crops.Crop]) -> Tensor:
        return torch.tensor([not crop.clip.timeline.spoken for crop in batch])

    def _rows(self, batch: Sequence[crops.Crop], device: str) -> _Rows:
        columns = zip(*map(self._arrays, batch), strict=True)
        return _Rows(*(crops.stacked(column, device) for column in columns))

    def _arrays(self, crop: crops.Crop) -> tuple[np.ndarray, ...]:
        context, person = crop.context, self._people[crop.context.style]
        above_db, vowels = self._note_levels(crop.clip)
        effort_db = moving_average((above_db - person.vowel_db[vowels])[context.note], 10)
        truth = in_common_tract(rows_of(to_frames(crop.acoustics)), person.tract) - person.mean
        truth[:, 0] -= DB * rows_of(moving_average(above_db[context.note], 10))[:, 0]
        midi = hz_to_midi(crop.acoustics.f0_hz) - person.tract
        delivery = delivery_inputs(
            rows_of(midi)[:, 0], rows_of(effort_db)[:, 0], person.pitch_range
        )
        flags = rows_of(np.column_stack([crop.acoustics.voiced, context.nucleus, context.sung]))
        return truth, place_inputs(context), delivery, *flags.T

    def _note_levels(self, clip: Clip) -> tuple[np.ndarray, np.ndarray]:
        """Each note's decibels above mezzo-forte, and its vowel. All are learned at one level."""
        if id(clip) not in self._levels:
            timeline = clip.timeline
            carriers = np.searchsorted(timeline.bounds[1:-1], timeline.note_starts + 1e-3)
            ends = np.minimum(timeline.note_ends, timeline.bounds[carriers + 1])
            times = timeline.note_starts + np.outer((0.3, 0.5, 0.7), ends - timeline.note_starts)
            frames = np.clip(times.ravel() / FRAME_S, 0, clip.frames - 1).astype(int)
            levels = np.median(level_db(clip.acoustics()[frames]).reshape(3, -1), axis=0)
            vowels = np.array([SYMBOLS.index(timeline.phonemes[at]) for at in carriers])
            self._levels[id(clip)] = np.clip(levels - VOWEL_DB, -14, 14), vowels
        return self._levels[id(clip)]


def _detail_of(residual: Tensor, vowels: Tensor) -> Tensor:
    """The slow part of (batch, rows, width), as the vowels have it. The level is left out."""

    def smoothed(x: Tensor) -> Tensor:
        for _ in range(2):
            x = torch.nn.functional.avg_pool1d(x, _SLOW_ROWS, 1, _SLOW_ROWS // 2)
        return x

    weight = vowels[:, None] + 1e-3
    slow = smoothed(residual.transpose(1, 2) * weight) / (smoothed(weight) + 0.05)
    slow[:, 0] = 0
    return slow.transpose(1, 2)


def _analysis(basis: Tensor) -> Tensor:
    """``rows @ analysis`` gives the components. They are orthogonal in ``_UNITS``."""
    units = basis.new_tensor(_UNITS)
    return (basis * units**2).T / (basis * units).square().sum(1).clamp(min=1e-9)
