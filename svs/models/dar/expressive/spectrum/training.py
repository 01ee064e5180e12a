"""Training the expressive spectral model, on singing and on stretched speech."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from svs.dsp.acoustics import hz_to_midi
from svs.dsp.loudness import DB
from svs.lyrics.phonetics.inventory import PAUSES, SYMBOLS
from svs.models.dar.expressive.options import SPEAKERS
from svs.models.dar.expressive.spectrum.model import MODES, Phonation, position_inputs
from svs.models.dar.expressive.spectrum.network import ExpressiveSpectrumNetwork, content_inputs
from svs.models.dar.expressive.training import MultiSpeakerTask, weighted_mean
from svs.models.dar.layers import training as shared
from svs.models.dar.layers.content import COARSE, SONORANTS, rows_of
from svs.models.dar.layers.formant_loss import FormantMatcher
from svs.models.dar.layers.speakers import in_common_tract, measure_speakers
from svs.models.frames import PAUSE_WEIGHT, WIDTH, to_frames
from svs.training.aperiodicity import band_aperiodicity_db
from svs.training.engine import crops
from svs.voice.job import Job
from svs.voice.stages import Pitch, Weights

_STATISTICS_CROPS, _BASIS_CROPS = 100, 400  # of each speaker, and of all singers together
_HISTORY_NOISE = 0.1
_SPEAKER_DROPOUT = 0.1  # trains the zero embedding to stand for the average speaker
# Noise on the timbre network's view of the content keeps it smooth between the vowels that a
# singer recorded, so that it does not map an unseen vowel onto the nearest of them.
_CONTENT_NOISE = 0.4
# Semitones. A trained singer lowers the formants of vowels further than those of obstruents.
_BORROWED_SHIFT = 1.5
_OBSTRUENTS = {p for p, sonorant in zip(SYMBOLS, SONORANTS, strict=True) if not sonorant}
_OBSTRUENTS -= set(PAUSES)


class _Rows(NamedTuple):
    """The inputs and targets of a batch, each (batch, rows, ...)."""

    truth: Tensor  # less the speaker's mean and the loudness
    position: Tensor
    phonation: Tensor
    movement: Tensor
    sonority: Tensor
    voiced: Tensor
    vowel: Tensor  # in the voiced core of a vowel
    weight: Tensor  # in the loss
    note: Tensor  # counted from the crop's first


def train(job: Job) -> Weights:
    return SpectrumTask(job).fit()


class SpectrumTask(MultiSpeakerTask):
    module: ExpressiveSpectrumNetwork

    def __init__(self, job: Job, network: ExpressiveSpectrumNetwork | None = None) -> None:
        """A ``network`` that is given has a trained content part, and nothing else trained."""
        super().__init__(job)
        from_nothing = job.parent is None and network is None
        self.module = network = network or ExpressiveSpectrumNetwork(job.options)
        job.start_from_parent(network)
        self._matcher = FormantMatcher().to(job.device)
        self._aperiodicities: dict[int, np.ndarray] = {}
        sample = crops.of_each_speaker(job.train, job.seed, _STATISTICS_CROPS, self.frames)
        self._sample = list(map(self._with_measured_noise, sample))
        self._measure_speakers(from_nothing=from_nothing)
        for at, mode in enumerate(MODES):
            if any(clip.timeline.mode == mode for clip in job.train):
                network.modes[at] = 1
        if job.parent is None:
            self._fit_scales(from_nothing=from_nothing)
        if not from_nothing and job.options.adapt == "tone":
            network.freeze_content()

    def fit(self) -> Weights:
        return {**super().fit(), "gains": self._variance_gains()}

    def _measure_speakers(self, *, from_nothing: bool) -> None:
        network, adapting = self.module, self.job.parent is not None
        known = None if from_nothing else network.templates.numpy().copy()
        self._speakers, templates = measure_speakers(self._sample, known)
        network.templates.copy_(torch.tensor(templates))
        inherited = network.obstruent_means[0].numpy().copy() if adapting else None
        embeddings = network.timbre.speakers.weight
        shared.store_speakers(network, self._speakers, embeddings, adapting=adapting)

        timelines = [clip.timeline for clip in self.job.train]
        timelines = [t for t in timelines if not t.vowels_only and _OBSTRUENTS & set(t.phonemes)]
        with_obstruents = {each.style for each in timelines}
        donors = {each.style for each in timelines if not each.spoken} or with_obstruents
        average = np.mean([self._speakers[s].mean for s in donors], 0) if donors else inherited
        self._obstruent_means = {
            style: speaker.mean if style in with_obstruents or average is None else average
            for style, speaker in self._speakers.items()
        }
        for style, mean in self._obstruent_means.items():
            network.obstruent_means[style % SPEAKERS] = torch.tensor(mean)
        network.obstruent_tracts.copy_(network.tracts)
        # A speaker without obstruents keeps the zero embedding for them.
        self._own_embeddings = torch.ones(SPEAKERS, 2, device=self.job.device)
        for style in self._speakers.keys() - with_obstruents:
            network.obstruent_tracts[style % SPEAKERS].clamp_(-_BORROWED_SHIFT, _BORROWED_SHIFT)
            self._own_embeddings[style % SPEAKERS, 1] = 0
            embeddings.data[style % SPEAKERS].view(2, -1)[1] = 0

    def _fit_scales(self, *, from_nothing: bool) -> None:
        """Each column's standard deviation, and the principal components of the residual."""
        sung = [crop for crop in self._sample if not crop.clip.timeline.spoken] or self._sample
        rows = self._rows(sung[:: -(-len(sung) // _BASIS_CROPS)], "cpu")
        if from_nothing:
            self.module.deviation.copy_(rows.truth[rows.weight > PAUSE_WEIGHT].std(0) + 1e-3)
        vowels = self._steps(rows.vowel) > 0.5
        movement = self._steps(_within_notes(rows.truth, rows))[vowels]
        if len(movement):
            shared.fit_basis(self.module, movement.numpy())

    def loss(self, rng: np.random.Generator) -> Tensor:
        network, batch = self.module, self.sample_batch(rng)
        rows = self._rows(batch, self.job.device)
        language_known, speaker_known = (
            rng.random(len(batch)) >= dropout
            for dropout in (shared.LANGUAGE_DROPOUT, _SPEAKER_DROPOUT)
        )
        common, own, residual_inputs = self._predict(batch, rows, language_known, speaker_known)
        loss = self._distance(own, rows)
        if network.hidden.weight.requires_grad:
            voicing = torch.nn.functional.binary_cross_entropy_with_logits(
                common[..., WIDTH], rows.voiced, (rows.weight > 0).float()
            )
            loss = loss + shared.VOICING_WEIGHT * voicing
            loss = loss + shared.COMMON_WEIGHT * self._distance(common[..., :WIDTH], rows)
        # Stretched speech does not move as singing does.
        sung = torch.tensor([not crop.clip.timeline.spoken for crop in batch])
        if (chosen := sung & torch.from_numpy(speaker_known)).any():
            residual = self._steps(self._residual(own.detach(), rows))[chosen]
            nll = shared.residual_nll(network, residual_inputs[chosen], residual, _HISTORY_NOISE)
            loss = loss + shared.RESIDUAL_WEIGHT * nll
        return loss

    def held_out_figures(self, batch: Sequence[crops.Crop]) -> dict[str, float]:
        rows = self._rows(batch, self.job.device)
        _, own, residual_inputs = self._predict(batch, rows)
        figures = {"distance": float(self._distance(own, rows))}
        if not batch[0].clip.timeline.spoken:
            residual = self._steps(self._residual(own, rows))
            with torch.random.fork_rng([]):
                torch.manual_seed(0)
                nll = shared.residual_nll(self.module, residual_inputs, residual, _HISTORY_NOISE)
            figures["residual_nll"] = shared.RESIDUAL_WEIGHT * float(nll)
        return figures

    @torch.no_grad()
    def _variance_gains(self) -> np.ndarray:
        """The residual's variance is left out, since the feedback loop supplies it."""
        gains = np.ones((SPEAKERS, WIDTH), np.float32)
        self.module.eval()
        for style in self._speakers:
            batch = [crop for crop in self._sample if crop.context.style == style]
            rows = self._rows(batch, self.job.device)
            own, vowels = self._predict(batch, rows)[1], rows.vowel > 0.9
            truth, made = rows.truth - self._residual(own, rows), own * self.module.deviation
            gains[style % SPEAKERS] = shared.variance_gains(truth[vowels], made[vowels])
        return gains

    def _predict(
        self,
        batch: Sequence[crops.Crop],
        rows: _Rows,
        language_known: np.ndarray | bool = True,
        speaker_known: np.ndarray | bool = True,
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The content's rows, the speakers' rows, and the feedback loop's inputs."""
        network, device, speakers = self.module, self.job.device, self.speaker_rows(batch)
        with crops.mixed_precision(device):
            common = network.content(shared.encoder_inputs(network, batch, language_known))
        known = torch.tensor(speaker_known, device=device).reshape(-1, 1, 1)
        embeddings = network.embeddings(speakers) * self._own_embeddings[speakers, :, None] * known
        inputs = torch.cat([content_inputs(common, rows.position), rows.phonation], -1)
        noisy = inputs.clone()
        if network.training:
            noisy[..., :COARSE] += _CONTENT_NOISE * torch.randn_like(noisy[:, :1, :COARSE])
        own = common[..., :WIDTH] + network.timbre(noisy, embeddings, rows.sonority)
        steps = self._steps(torch.cat([inputs, rows.movement], -1))
        speaker = embeddings[:, :1].detach().expand(-1, steps.shape[1], -1)
        return common, own, torch.cat([steps, speaker], -1)

    def _distance(self, made: Tensor, rows: _Rows) -> Tensor:
        made, vowels = made * self.module.deviation, rows.vowel > 0.5
        return weighted_mean(
            shared.spectral_distance(made, rows.truth, vowels, self._matcher), rows.weight
        )

    def _residual(self, own: Tensor, rows: _Rows) -> Tensor:
        return _within_notes(rows.truth - own * self.module.deviation, rows)

    def _steps(self, rows: Tensor) -> Tensor:
        """The mean of the rows in each step."""
        return rows.unflatten(1, (-1, self.job.options.frames_per_step // 2)).mean(2)

    def _rows(self, batch: Sequence[crops.Crop], device: str) -> _Rows:
        columns = zip(*map(self._arrays, map(self._with_measured_noise, batch)), strict=True)
        return _Rows(*(crops.stacked(column, device) for column in columns))

    def _with_measured_noise(self, crop: crops.Crop) -> crops.Crop:
        clip = crop.clip
        if clip.timeline.spoken:  # stretched speech has no samples to measure
            return crop
        if id(clip) not in self._aperiodicities:
            self._aperiodicities[id(clip)] = band_aperiodicity_db(clip.audio(), clip.acoustics())
        bands = self._aperiodicities[id(clip)][crop.source]
        return replace(crop, acoustics=replace(crop.acoustics, aperiodicity_db=bands))

    def _arrays(self, crop: crops.Crop) -> tuple[np.ndarray, ...]:
        context, timeline, voiced = crop.context, crop.clip.timeline, crop.acoustics.voiced
        speaker = self._speakers[context.style]
        loudness_db = self.contours[crop.clip].loudness_db[crop.source]
        pitch = Pitch(hz_to_midi(crop.acoustics.f0_hz), voiced, loudness_db=loudness_db)
        dynamics_db = np.full(len(context), timeline.dynamics_db)
        phonation = Phonation.of(context, pitch, dynamics_db, timeline.mode, speaker.tract)

        obstruent = self._obstruent_means[context.style]
        truth = in_common_tract(rows_of(to_frames(crop.acoustics)), speaker.tract)
        truth -= obstruent + phonation.sonority[:, None] * (speaker.mean - obstruent)
        truth[:, 0] -= DB * phonation.loudness_db
        if timeline.vowels_only:
            weight = np.where(context.sung, context.vowel_cores() & voiced, PAUSE_WEIGHT)
        else:
            consonant = self.job.options.consonant_weight
            weight = np.where(context.nucleus, 1, np.where(context.sung, consonant, PAUSE_WEIGHT))
        voiced, weight = rows_of(np.column_stack([voiced, weight])).T
        return (
            truth,
            position_inputs(context),
            phonation.inputs(),
            phonation.movement_inputs(),
            phonation.sonority,
            voiced,
            phonation.vowel * voiced,
            weight,
            context.note[::2] - context.note[0],
        )


def _within_notes(values: Tensor, rows: _Rows) -> Tensor:
    """``values`` less their mean over each note's vowel. They are zero outside the vowels.

    The level is left out too: it is the loudness stream's.
    """
    member = torch.nn.functional.one_hot(rows.note).float()  # (batch, rows, notes)
    weights = (member * rows.vowel[..., None]).transpose(1, 2)
    means = weights @ values / (weights.sum(-1, keepdim=True) + 1e-6)
    movement = (values - member @ means) * rows.vowel[..., None]
    movement[..., 0] = 0
    return movement
