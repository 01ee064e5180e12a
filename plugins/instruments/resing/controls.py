"""Creative conditioning (section 5.2): changes to the contours before they are played."""

from dataclasses import dataclass, replace

import numpy as np

from cantilena_plugins.instruments.resing.contours import Contours
from svs.plugin import SvsError
from svs.plugin.command import Message, Option, PitchCurve
from svs.plugin.signal import FRAME_S

_MIDI_RANGE = (16, 108)  # 20 Hz to 4 kHz, as for a pitch curve


@dataclass(frozen=True, slots=True)
class Controls:
    transpose: float = 0.0  # semitones
    vibrato_cents: float = 0.0  # to each side, on top of the recording's own
    vibrato_hz: float = 5.6
    tremolo_db: float = 0.0  # to each side, in step with the vibrato
    loudness_mix: float = 0.5  # 0 is the recording's own loudness, 1 the other's

    def __post_init__(self) -> None:
        for flag, value, low, high in (
            ("transpose", self.transpose, -48, 48),
            ("vibrato", self.vibrato_cents, 0, 400),
            ("vibrato-rate", self.vibrato_hz, 0.5, 15),
            ("tremolo", self.tremolo_db, 0, 24),
            ("loudness-mix", self.loudness_mix, 0, 1),
        ):
            if not low <= value <= high:
                raise SvsError(
                    Message(Option(flag), f" {value:g} is out of range. Give {low} to {high}.")
                )

    def apply(
        self, contours: Contours, *, curve: PitchCurve | None = None, other: Contours | None = None
    ) -> Contours:
        """As in rendering, ``curve`` is followed exactly, with no transposition or vibrato."""
        if other is not None:
            contours = interpolate_loudness(contours, other, self.loudness_mix)
        times = np.arange(len(contours)) * FRAME_S
        wave = np.sin(2 * np.pi * self.vibrato_hz * times)
        midi = contours.midi + self.transpose + wave * self.vibrato_cents / 100
        if curve is not None:
            drawn = curve.at(times)
            midi = np.where(np.isnan(drawn), midi, drawn)
        loudness_db = contours.loudness_db + wave * self.tremolo_db
        return Contours(np.clip(midi, *_MIDI_RANGE), contours.voiced, loudness_db)


def interpolate_loudness(contours: Contours, other: Contours, mix: float) -> Contours:
    """Figure 4. ``other`` is stretched to the same length."""
    at = np.linspace(0, len(other) - 1, len(contours))
    rise_db = mix * (np.interp(at, np.arange(len(other)), other.loudness_db) - contours.loudness_db)
    # Frames that the mix makes much louder become voiced, so a lengthened note is not noise.
    held = other.voiced[np.rint(at).astype(int)] & (rise_db > 6) & contours.voiced.any()
    return replace(
        contours, voiced=contours.voiced | held, loudness_db=contours.loudness_db + rise_db
    )
