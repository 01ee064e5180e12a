"""Who sings each part, and how the singers of a choir differ."""

import hashlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

from svs.lyrics.phrase import Phrase
from svs.lyrics.pronounce import SungPart
from svs.synthesis.expression import Expression
from svs.synthesis.long_phrases import pieces
from svs.synthesis.pitch_curve import PitchCurve
from svs.synthesis.singer import Cue, Singer

MOST_ROOM_S = 0.6  # that consonants may take before a phrase
_LEAST_ROOM_S = 0.12  # after a short rest they overlap the last phrase's end instead
_WOMAN_FROM_MIDI = 59  # the middle of a voice's range
_TO_MAN, _TO_WOMAN = -3.0, 2.5  # semitones of formant shift: vocal tracts differ by about 17 %
_SWAY_S, _DETUNE, _VIBRATO_SPREAD, _FORMANT_SPREAD = 0.012, 0.05, 0.08, 0.35


@dataclass(frozen=True, slots=True)
class Entry:
    """One phrase of one part, at the time in the output where its first beat falls."""

    part: int
    seconds: float
    cue: Cue
    seam_s: float | None = None  # where it takes over, if it is a later piece of a long phrase


def _draw(*reasons: object) -> float:
    """From -1 to 1. It depends on nothing else, so an edit elsewhere leaves it alone."""
    return int.from_bytes(hashlib.sha256(repr(reasons).encode()).digest()[:4]) / 2**31 - 1


def _formant_shift(part: SungPart, singer: Singer) -> float:
    low, high = singer.voice.manifest.range
    if (low + high) / 2 >= _WOMAN_FROM_MIDI:
        return _TO_MAN if part.male else 0.0
    above = statistics.median([note.midi for note in part.notes] or [0]) > high
    return _TO_WOMAN if above and not part.male else 0.0


def _expression(part: SungPart, singer: Singer, choir: bool, seed: int) -> Expression:
    own = singer.expression
    shift = _formant_shift(part, singer) if own.formant_shift is None else own.formant_shift
    spread = choir * (not singer.f0.draws) * _VIBRATO_SPREAD  # drawn vibratos differ anyway
    return own.model_copy(
        update={
            "formant_shift": shift + choir * _FORMANT_SPREAD * _draw(seed, part.name, "tract"),
            "vibrato_hz": own.vibrato_hz * (1 + spread * _draw(seed, part.name)),
        }
    )


def _from_zero(phrase: Phrase) -> Phrase:
    """Rounded, so that the same phrase at another place in the song is the same in the cache."""
    notes = tuple(
        replace(n, start=round(n.start - phrase.start, 7), end=round(n.end - phrase.start, 7))
        for n in phrase.notes
    )
    return Phrase(notes, round(phrase.rest_before, 7))


def entries(
    index: int,
    part: SungPart,
    singer: Singer,
    *,
    choir: bool,
    lead_in: float,
    seed: int,
    curve: PitchCurve | None,
    singers: int = 1,
) -> Iterator[Entry]:
    expression = _expression(part, singer, choir, seed)
    detune = choir * _DETUNE * _draw(seed, part.name, "tuning")
    own_seed = round(2**31 * (1 + _draw(seed, choir and part.name, "seed")))
    for phrase in part.phrases:
        moved = _from_zero(phrase)
        beat = phrase.start + lead_in
        start = max(beat + choir * _SWAY_S * _draw(own_seed, moved), 0)
        room = min(max(moved.rest_before, _LEAST_ROOM_S), MOST_ROOM_S, round(start, 7))
        for piece, seam in pieces(phrase):
            since = piece.start - phrase.start
            drawn = curve and curve.around(beat + since, piece.end + lead_in)
            cue = Cue(
                _from_zero(piece), 0 if since else room, expression, detune, own_seed, drawn,
                part.language, singers,
            )  # fmt: skip
            yield Entry(index, start + since, cue, seam and seam - phrase.start + start)
