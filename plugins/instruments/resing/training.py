"""Trains WaveRNN and an envelope predictor, which share one conditioning stack."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours, encode
from cantilena_plugins.instruments.resing.loudness import Amplitude
from cantilena_plugins.instruments.resing.vocoder import ResingOptions
from cantilena_plugins.vocoders.autoregressive.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.training import Excerpt, NextSampleTask
from cantilena_plugins.vocoders.framing import LOW_HOP
from cantilena_plugins.vocoders.plain.training import excitation_excerpt
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from svs.plugin import Clip, Job, Weights
from svs.plugin.signal import COEFFICIENTS, FRAME_S, hz_to_midi

_FRAMES = 300
Encode = Callable[[Contours], np.ndarray]


class Passage(NamedTuple):
    clip: Clip
    first: int
    contours: Contours
    shapes: np.ndarray  # (frames, COEFFICIENTS - 1): the mel-cepstrum without its level


def passages(
    clips: Sequence[Clip], seconds: float, amplitude: Amplitude, rng: np.random.Generator
) -> list[Passage]:
    """About ``seconds`` from all over the clips, or all that they have, in random order."""
    places = [(clip, first) for clip in clips for first in range(*clip.sung, _FRAMES)]
    found = []
    for at in rng.permutation(len(places))[: _count(seconds)]:
        clip, first = places[at]
        first = max(min(first, clip.sung[1] - _FRAMES), clip.sung[0])
        last = min(first + _FRAMES, clip.sung[1])
        acoustics = clip.acoustics(first, last)
        # Measured on the sound, as at inference: the envelopes overestimate a pause by about 7 dB.
        loudness_db = loudness.of_audio(clip.audio(first, last), amplitude)
        contours = Contours(hz_to_midi(acoustics.f0_hz), acoustics.voiced, loudness_db)
        found.append(Passage(clip, first, contours, acoustics.mel_cepstrum[:, 1:]))
    return found


def excitations(
    source: Sequence[Passage],
    seconds: float,
    encode: Encode,
    guided: bool,
    rng: np.random.Generator,
) -> Iterator[Excerpt]:
    """The first ``seconds`` of the passages as WaveRNN's targets, conditioned on contours only."""
    envelope = EnvelopeFilter()
    for clip, first, contours, _ in source[: _count(seconds)]:
        last = first + len(contours)
        excerpt = excitation_excerpt(
            clip.audio(first, last), clip.acoustics(first, last), envelope, rng
        )
        trimmed = (len(contours) - len(excerpt.features)) // 2
        features = encode(contours)[trimmed:][: len(excerpt.features)]
        yield Excerpt(excerpt.samples, features, excerpt.guide if guided else None)


def _count(seconds: float) -> int:
    return int(seconds / (_FRAMES * FRAME_S)) + 1


class ResingNetwork(WaveRnn):
    """WaveRNN with a second head on its conditioning stack, for the envelope's shape."""

    compass: Tensor  # the lowest and highest pitch in training, as MIDI notes
    typical_db: Tensor

    def __init__(self, options: ResingOptions, channels: int) -> None:
        super().__init__(options, channels, LOW_HOP)
        self.timbre = nn.Linear(options.conditioning_channels, COEFFICIENTS - 1)
        self.timbre.weight.detach().zero_()
        self.register_buffer("compass", torch.zeros(2))
        self.register_buffer("typical_db", torch.zeros(1))

    def envelope_error(self, features: Tensor, shapes: Tensor) -> Tensor:
        """The mean squared distance of the predicted mel-cepstra, without coefficient 0."""
        return (self.timbre(self.conditioning(features)) - shapes).square().sum(-1).mean()


_SOUND_S = (10.0, 900.0)  # of excitation, which is slow to prepare and large to hold
_ENVELOPE_SHARE = 8  # times as many seconds of envelopes, which are cheap and easily overfitted
_MAX_ENVELOPE_S = 1800.0
_HELD_OUT_SHARE = 0.1
_CROPS, _CROP_FRAMES = 24, 8
_VALIDATION_CROPS = 512
_ENVELOPE_WEIGHT = 0.3  # relative to the NLL in nats per sample
_RANGE_PERCENTILES = (0.5, 99.5)


class Envelopes:
    """Frame features, paired with the recorded envelopes."""

    def __init__(self, source: Sequence[Passage], encode: Encode, margins: tuple[int, int]) -> None:
        padding = [(margins[0], margins[1] + _CROP_FRAMES), (0, 0)]
        self.margins = margins
        self.features = np.concatenate(
            [np.pad(encode(p.contours), padding, "edge") for p in source]
        )
        self.shapes = np.concatenate([np.pad(p.shapes, padding, "edge") for p in source])
        inside = [np.pad(np.ones(len(p.shapes), bool), padding[0]) for p in source]
        self.starts = np.flatnonzero(np.concatenate(inside))

    def error(self, network: ResingNetwork, crops: int, rng: np.random.Generator) -> torch.Tensor:
        starts, (before, after) = rng.choice(self.starts, (crops, 1)), self.margins
        features = self.features[starts + np.arange(-before, _CROP_FRAMES + after)]
        shapes = self.shapes[starts + np.arange(_CROP_FRAMES)]
        device = network.compass.device
        return network.envelope_error(*(torch.from_numpy(x).to(device) for x in (features, shapes)))


class ResynthesisTask:
    """The task for ``Job.fit``."""

    def __init__(
        self,
        module: ResingNetwork,
        samples: NextSampleTask,
        train: Envelopes,
        validation: Envelopes,
    ) -> None:
        self.module, self._samples = module, samples
        self._train, self._validation = train, validation
        module.timbre.bias.detach().copy_(torch.from_numpy(train.shapes[train.starts].mean(axis=0)))

    def loss(self, rng: np.random.Generator) -> torch.Tensor:
        error = self._train.error(self.module, _CROPS, rng)
        return self._samples.loss(rng) + _ENVELOPE_WEIGHT * error

    def validate(self) -> float:
        error = self._validation.error(self.module, _VALIDATION_CROPS, np.random.default_rng(0))
        return self._samples.validate() + _ENVELOPE_WEIGHT * error.item()


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    options, rng = job.options, np.random.default_rng(job.seed)
    sound_s = float(np.clip(1.5 * job.seconds, *_SOUND_S))
    envelope_s = min(_ENVELOPE_SHARE * sound_s, _MAX_ENVELOPE_S)
    training = passages(job.train, envelope_s, options.amplitude, rng)
    held_out = passages(
        job.validation or job.train, envelope_s * _HELD_OUT_SHARE, options.amplitude, rng
    )
    pitch_range, typical_db = _statistics(training)
    if job.parent is not None:
        pitch_range = job.parent["compass"]
    encoded = functools.partial(
        encode, pitch=options.pitch, amplitude=options.amplitude, pitch_range=pitch_range
    )
    network = ResingNetwork(options, encoded(training[0].contours).shape[1])
    network.compass.copy_(torch.tensor(pitch_range))
    network.typical_db.fill_(typical_db)
    samples = NextSampleTask(
        network,
        excitations(training, sound_s, encoded, options.guide, rng),
        excitations(held_out, sound_s * _HELD_OUT_SHARE, encoded, options.guide, rng),
        batch_size=options.batch_size,
        crop_frames=options.crop_frames,
    )
    envelopes = (Envelopes(source, encoded, options.margins) for source in (training, held_out))
    task = ResynthesisTask(network, samples, *envelopes)
    job.start_from_parent(network)
    return job.fit(task)


def _statistics(source: Sequence[Passage]) -> tuple[np.ndarray, float]:
    """The singer's pitch range, and the median loudness of the voiced frames."""
    contours = [passage.contours for passage in source]
    voiced = np.concatenate([each.voiced for each in contours])
    sung = voiced | ~voiced.any()
    midi = np.concatenate([each.midi for each in contours])[sung]
    loudness_db = np.concatenate([each.loudness_db for each in contours])[sung]
    return np.percentile(midi, _RANGE_PERCENTILES), float(np.median(loudness_db))
