"""Trains the instrument: the next sample and the envelope, through one conditioning stack."""

import functools
from collections.abc import Sequence

import numpy as np
import torch

from cantilena_plugins.instruments.resing.dataset import Encode, Passage, excitations, passages
from cantilena_plugins.instruments.resing.encoding import encode
from cantilena_plugins.instruments.resing.network import ResingNetwork
from cantilena_plugins.vocoders.excitation.truncated_bptt import NextSample
from svs.plugin import Job, Weights

_SOUND_S = (10.0, 900.0)  # of excitation, which is slow to prepare and large to hold
_ENVELOPE_SHARE = 8  # envelopes are neither, and a few minutes of them would be learned by heart
_MOST_ENVELOPE_S = 1800.0
_HELD_OUT_SHARE = 0.1
_CROPS, _CROP_FRAMES = 24, 8
_VALIDATION_CROPS = 512
_ENVELOPE_WEIGHT = 0.3  # against nats a sample
_COMPASS_PERCENT = (0.5, 99.5)


class Envelopes:
    """Frames of features, and the envelopes that were sung with them."""

    def __init__(self, among: Sequence[Passage], encode: Encode, margins: tuple[int, int]) -> None:
        room = [(margins[0], margins[1] + _CROP_FRAMES), (0, 0)]
        self.margins = margins
        self.features = np.concatenate([np.pad(encode(p.contours), room, "edge") for p in among])
        self.shapes = np.concatenate([np.pad(p.shapes, room, "edge") for p in among])
        inside = [np.pad(np.ones(len(p.shapes), bool), room[0]) for p in among]
        self.starts = np.flatnonzero(np.concatenate(inside))

    def error(self, network: ResingNetwork, crops: int, rng: np.random.Generator) -> torch.Tensor:
        starts, (before, after) = rng.choice(self.starts, (crops, 1)), self.margins
        features = self.features[starts + np.arange(-before, _CROP_FRAMES + after)]
        shapes = self.shapes[starts + np.arange(_CROP_FRAMES)]
        device = network.compass.device
        return network.envelope_error(*(torch.from_numpy(x).to(device) for x in (features, shapes)))


class Resynthesis:
    """The task for ``Job.fit``."""

    def __init__(
        self, module: ResingNetwork, samples: NextSample, train: Envelopes, validation: Envelopes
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
    envelope_s = min(_ENVELOPE_SHARE * sound_s, _MOST_ENVELOPE_S)
    taught = passages(job.train, envelope_s, options.amplitude, rng)
    held_out = passages(
        job.validation or job.train, envelope_s * _HELD_OUT_SHARE, options.amplitude, rng
    )
    compass, typical_db = _habits(taught)
    if job.parent is not None:
        compass = job.parent["compass"]
    encoded = functools.partial(
        encode, pitch=options.pitch, amplitude=options.amplitude, compass=compass
    )
    network = ResingNetwork(options, encoded(taught[0].contours).shape[1])
    network.compass.copy_(torch.tensor(compass))
    network.typical_db.fill_(typical_db)
    samples = NextSample(
        network,
        excitations(taught, sound_s, encoded, options.guide, rng),
        excitations(held_out, sound_s * _HELD_OUT_SHARE, encoded, options.guide, rng),
        batch_size=options.batch_size,
        crop_frames=options.crop_frames,
    )
    envelopes = (Envelopes(among, encoded, options.margins) for among in (taught, held_out))
    task = Resynthesis(network, samples, *envelopes)
    job.start_from_parent(network)
    return job.fit(task)


def _habits(among: Sequence[Passage]) -> tuple[np.ndarray, float]:
    """The singer's compass, and the loudness of an ordinary note."""
    contours = [passage.contours for passage in among]
    voiced = np.concatenate([each.voiced for each in contours])
    sung = voiced | ~voiced.any()
    midi = np.concatenate([each.midi for each in contours])[sung]
    loudness_db = np.concatenate([each.loudness_db for each in contours])[sung]
    return np.percentile(midi, _COMPASS_PERCENT), float(np.median(loudness_db))
