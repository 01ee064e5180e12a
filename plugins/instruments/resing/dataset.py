"""What the instrument learns from: a bounded random share of a corpus."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cantilena_plugins.instruments.resing import loudness
from cantilena_plugins.instruments.resing.contours import Contours
from cantilena_plugins.instruments.resing.loudness import Amplitude
from cantilena_plugins.vocoders.excitation.dataset import piece_of
from cantilena_plugins.vocoders.excitation.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.excitation.truncated_bptt import Piece
from svs.plugin import Clip
from svs.plugin.signal import FRAME_S, hz_to_midi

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
        # From the sound, as in playing: the envelopes overstate a pause by some 7 dB.
        loudness_db = loudness.of_audio(clip.audio(first, last), amplitude)
        contours = Contours(hz_to_midi(acoustics.f0_hz), acoustics.voiced, loudness_db)
        found.append(Passage(clip, first, contours, acoustics.mel_cepstrum[:, 1:]))
    return found


def excitations(
    among: Sequence[Passage], seconds: float, encode: Encode, guided: bool, rng: np.random.Generator
) -> Iterator[Piece]:
    """The first ``seconds`` of the passages as WaveRNN's material, described by contours only."""
    envelope = EnvelopeFilter()
    for clip, first, contours, _ in among[: _count(seconds)]:
        last = first + len(contours)
        piece = piece_of(clip.audio(first, last), clip.acoustics(first, last), envelope, rng)
        trimmed = (len(contours) - len(piece.features)) // 2
        features = encode(contours)[trimmed:][: len(piece.features)]
        yield Piece(piece.samples, features, piece.guide if guided else None)


def _count(seconds: float) -> int:
    return int(seconds / (_FRAMES * FRAME_S)) + 1
