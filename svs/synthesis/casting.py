"""Who sings each part, and how the singers of a choir differ."""

import hashlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

from svs.lyrics.phrase import Phrase
from svs.lyrics.pronounce import SungPart
from svs.synthesis.curves import Curve
from svs.synthesis.expression import Expression
from svs.synthesis.long_phrases import pieces
from svs.synthesis.singer import PhraseRequest, Singer

MOST_ROOM_S = 0.6  # the longest time that consonants and a breath may take before a phrase
_LEAST_ONSET_S = 0.12  # after a short rest they overlap the last phrase's end instead
_WOMAN_FROM_MIDI = 59  # the middle of a voice's range
_TO_MAN, _TO_WOMAN = -3.0, 2.5  # semitones of formant shift: vocal tracts differ by about 17 %
_ENTRY_SPREAD_S, _DETUNE, _VIBRATO_SPREAD, _FORMANT_SPREAD = 0.012, 0.05, 0.08, 0.35


@dataclass(frozen=True, slots=True)
class Entry:
    """One phrase of one part, at the time in the output where its first beat falls."""

    part: int
    seconds: float
    cue: PhraseRequest
    seam_s: float | None = None  # where it takes over, if it is a later piece of a long phrase


def _uniform(*keys: object) -> float:
    """A hash of the keys, from -1 to 1. An edit elsewhere in the score does not change it."""
    return int.from_bytes(hashlib.sha256(repr(keys).encode()).digest()[:4]) / 2**31 - 1


def _formant_shift(part: SungPart, singer: Singer) -> float:
    low, high = singer.voice.manifest.range
    if (low + high) / 2 >= _WOMAN_FROM_MIDI:
        return _TO_MAN if part.male else 0.0
    above = statistics.median([note.midi for note in part.notes] or [0]) > high
    return _TO_WOMAN if above and not part.male else 0.0


def _expression(
    part: SungPart, singer: Singer, seed: int, *, choir: bool, singers: int
) -> Expression:
    own = singer.expression
    shift = _formant_shift(part, singer) if own.formant_shift is None else own.formant_shift
    narrowing = own.ensemble_vibrato if choir or singers > 1 else 1
    return own.model_copy(
        update={
            "formant_shift": shift + choir * _FORMANT_SPREAD * _uniform(seed, part.name, "tract"),
            "vibrato_cents": own.vibrato_cents * narrowing,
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
    curve: Curve | None,
    singers: int = 1,
) -> Iterator[Entry]:
    expression = _expression(part, singer, seed, choir=choir, singers=singers)
    rate_factor = 1 + choir * _VIBRATO_SPREAD * _uniform(seed, part.name)
    detune = choir * _DETUNE * _uniform(seed, part.name, "tuning")
    own_seed = round(2**31 * (1 + _uniform(seed, choir and part.name, "seed")))
    for phrase in part.phrases:
        moved = _from_zero(phrase)
        beat = phrase.start + lead_in
        start = max(beat + choir * _ENTRY_SPREAD_S * _uniform(own_seed, moved), 0)
        onset_s = min(max(moved.rest_before, _LEAST_ONSET_S), MOST_ROOM_S, round(start, 7))
        for piece, seam in pieces(phrase):
            since = piece.start - phrase.start
            own_curve = curve and curve.around(beat + since, piece.end + lead_in)
            cue = PhraseRequest(
                _from_zero(piece), 0 if since else onset_s, expression, detune, own_seed, own_curve,
                part.language, singers, rate_factor,
            )  # fmt: skip
            yield Entry(index, start + since, cue, seam and seam - phrase.start + start)
