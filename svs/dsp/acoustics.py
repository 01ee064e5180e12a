"""What every vocoder takes, and the mel-cepstral arithmetic that goes with it."""

import functools
from dataclasses import dataclass

import numpy as np

from svs.core.constants import RATE as RATE

HOP = 240  # samples a frame
FRAME_S = HOP / RATE
COEFFICIENTS = 80
ALPHA = 0.6  # frequency warping of the mel-cepstrum
BAND_HZ = (3000, 6000, 9000, 12_000, 15_000)  # WORLD's aperiodicity bands at this rate
TOP_HZ = 20_000  # nothing is analysed or made above this
_STEPS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


@dataclass(frozen=True, slots=True)
class Acoustics:
    """Sound as parameters. Frame ``i`` is centred on sample ``i * HOP``.

    The log amplitude of the envelope is ``sum(mel_cepstrum[m] * cos(m * warp(hz)))``, scaled
    as in WORLD: filtering an excitation of unit power by it gives the sound.
    """

    f0_hz: np.ndarray  # (frames,), positive throughout: it runs on through unvoiced frames
    voiced: np.ndarray  # (frames,), bool
    mel_cepstrum: np.ndarray  # (frames, COEFFICIENTS)
    aperiodicity_db: np.ndarray  # (frames, len(BAND_HZ)), at most 0; meant for voiced frames

    def __len__(self) -> int:
        return len(self.f0_hz)

    def __getitem__(self, frames: slice | np.ndarray) -> Acoustics:
        return Acoustics(
            self.f0_hz[frames],
            self.voiced[frames],
            self.mel_cepstrum[frames],
            self.aperiodicity_db[frames],
        )


def midi_to_hz(midi: np.ndarray | float) -> np.ndarray:
    return 440 * np.exp2((np.asarray(midi) - 69) / 12)


def hz_to_midi(hz: np.ndarray | float) -> np.ndarray:
    return 69 + 12 * np.log2(np.asarray(hz) / 440)


def note_name(midi: float) -> str:
    octave, step = divmod(round(midi), 12)
    return f"{_STEPS[step]}{octave - 1}"


def warp(omega: np.ndarray, alpha: float = ALPHA) -> np.ndarray:
    """The all-pass frequency warping, in radians; ``-alpha`` undoes it."""
    return omega + 2 * np.arctan2(alpha * np.sin(omega), 1 - alpha * np.cos(omega))


def warped_hz(points: int) -> np.ndarray:
    """Frequencies that are evenly spaced once warped. On them the coefficients are orthogonal."""
    return warp(np.pi * (np.arange(points) + 0.5) / points, -ALPHA) / np.pi * RATE / 2


def envelope_basis(hz: np.ndarray) -> np.ndarray:
    """(COEFFICIENTS, len(hz)): ``mel_cepstrum @ basis`` is the log minimum-phase gain."""
    return np.exp(-1j * np.outer(np.arange(COEFFICIENTS), warp(2 * np.pi * hz / RATE)))


def aperiodicity_basis(hz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``aperiodicity_db @ matrix + offset`` is WORLD's curve in dB, from -60 at 0 Hz up to 0."""
    knots = (0, *BAND_HZ, RATE / 2)
    shares = np.stack([np.interp(hz, knots, row) for row in np.eye(len(knots))])
    return shares[1:-1], -60 * shares[0]


@functools.lru_cache(maxsize=16)
def resampling_matrix(stretch: float, top_hz: float, size: int, alpha: float) -> np.ndarray:
    """Maps our mel-cepstrum to one of ``size`` and ``alpha`` over 0 to ``top_hz``.

    ``stretch`` multiplies the formant frequencies on the way.
    """
    points = 4 * max(size, COEFFICIENTS)
    warped = np.pi * (np.arange(points) + 0.5) / points
    hz = np.minimum(warp(warped, -alpha) / np.pi * top_hz / stretch, RATE / 2)
    cosines = np.cos(np.outer(warped, np.arange(size))) * 2 / points
    cosines[:, 0] /= 2
    return np.einsum("mp,pn->mn", envelope_basis(hz).real, cosines).astype(np.float32)
