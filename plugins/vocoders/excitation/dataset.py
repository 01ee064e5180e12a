"""Training material: the excitation of a bounded random share of a corpus."""

from collections.abc import Iterator, Sequence

import numpy as np

from cantilena_plugins.vocoders.excitation.alignment import align
from cantilena_plugins.vocoders.excitation.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.excitation.features import describe
from cantilena_plugins.vocoders.excitation.guide import pulses
from cantilena_plugins.vocoders.excitation.network import SampleNetwork
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.excitation.sizes import LIMIT
from cantilena_plugins.vocoders.excitation.tilt import tilt
from cantilena_plugins.vocoders.excitation.truncated_bptt import NextSample, Piece
from svs.plugin import Acoustics, Clip, Job, Weights
from svs.plugin.signal import FRAME_S

_PIECE_FRAMES = 200
_EDGE = 4  # frames at each end of a piece, which the filters spoil
_DITHER = 0.01  # digital silence would have an unbounded likelihood
_POOL_S = (10.0, 900.0)  # at most 180 MB
_HELD_OUT_SHARE = 0.1


def piece_of(
    audio: np.ndarray, acoustics: Acoustics, envelope: EnvelopeFilter, rng: np.random.Generator
) -> Piece:
    guide = pulses(acoustics.f0_hz, acoustics.voiced)
    excitation = align(
        envelope.remove(audio, acoustics.mel_cepstrum), guide, acoustics.f0_hz, acoustics.voiced
    )
    excitation += _DITHER * rng.standard_normal(len(guide), np.float32)
    guide = tilt(guide)
    samples = np.clip(tilt(excitation), guide - LIMIT, guide + LIMIT)
    return trimmed(samples, acoustics, guide, _EDGE)


def trimmed(samples: np.ndarray, acoustics: Acoustics, guide: np.ndarray, edge: int) -> Piece:
    """Less ``edge`` frames at each end, or a quarter of a short stretch."""
    edge = min(edge, len(acoustics) // 4)
    frames, steps = slice(edge, -edge or None), slice(edge * LOW_HOP, -edge * LOW_HOP or None)
    return Piece(samples[steps], describe(acoustics)[frames], guide[steps])


def spans(
    clips: Sequence[Clip], seconds: float, frames: int, rng: np.random.Generator
) -> Iterator[tuple[Clip, tuple[int, int]]]:
    """About ``seconds`` from all over the clips, or all that they have, ``frames`` at a time."""
    ends = np.cumsum([-(-(clip.sung[1] - clip.sung[0]) // frames) for clip in clips])
    wanted = min(int(seconds / (frames * FRAME_S)) + 1, ends[-1])
    for number in np.sort(rng.choice(ends[-1], wanted, replace=False)):
        at = int(np.searchsorted(ends, number, side="right"))
        clip = clips[at]
        last = int(clip.sung[1] - (ends[at] - 1 - number) * frames)
        yield clip, (max(last - frames, clip.sung[0]), last)


def pieces(clips: Sequence[Clip], seconds: float, rng: np.random.Generator) -> Iterator[Piece]:
    envelope = EnvelopeFilter()
    for clip, span in spans(clips, seconds, _PIECE_FRAMES, rng):
        yield piece_of(clip.audio(*span), clip.acoustics(*span), envelope, rng)


def fit_excitation(job: Job, network: SampleNetwork) -> Weights:
    """A longer budget gets a larger pool; preparing it takes a few hundredths of the time."""
    rng = np.random.default_rng(job.seed)
    seconds = float(np.clip(1.5 * job.seconds, *_POOL_S))
    task = NextSample(
        network,
        pieces(job.train, seconds, rng),
        pieces(job.validation or job.train, seconds * _HELD_OUT_SHARE, rng),
        batch_size=job.options.batch_size,
        crop_frames=job.options.crop_frames,
    )
    job.start_from_parent(network)
    return job.fit(task)
