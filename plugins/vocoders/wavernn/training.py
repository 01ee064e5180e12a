"""Trains the WaveRNN vocoder."""

import torch

from cantilena_plugins.vocoders.excitation.dataset import fit_excitation
from cantilena_plugins.vocoders.excitation.features import CHANNELS
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.shaping.training import fit_shaped
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from svs.plugin import Job, Weights


def train(job: Job) -> Weights:
    torch.manual_seed(job.seed)
    fit = fit_shaped if job.options.shaping_channels else fit_excitation
    return fit(job, WaveRnn(job.options, CHANNELS, LOW_HOP))
