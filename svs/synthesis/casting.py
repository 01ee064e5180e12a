"""A request for each phrase of a part, with the small differences between a choir's parts."""

import hashlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

from svs.lyrics.phrase import Phrase
from svs.lyrics.pronounce import SungPart
from svs.score.markings import Manner
from svs.synthesis.curves import Curves, around
from svs.synthesis.expression import Expression
from svs.synthesis.long_phrases import pieces
from svs.synthesis.section import staggered_breaths
from svs.synthesis.singer import PhraseRequest, Singer

MAX_ONSET_S = 0.6  # the longest lead of consonants and an inhalation before a phrase's beat
_LEAST_ONSET_S = 0.12  # after a shorter rest, the onset overlaps the end of the previous phrase
_WOMAN_FROM_MIDI = 59  # a voice whose range is centred at or above this is taken as female
_TO_MAN, _TO_WOMAN = -3.0, 2.5  # semitones of formant shift: vocal tracts differ by about 17 %
_ENTRY_SPREAD_S, _DETUNE, _VIBRATO_SPREAD, _FORMANT_SPREAD = 0.012, 0.05, 0.08, 0.35
_MODES = {Manner.BREATHY: "breathy", Manner.BELTED: "belt"}


@dataclass(frozen=True, slots=True)
class Entry:
    """One phrase of one part, at the time in the output where its first beat falls."""

    part: int
    seconds: float
    request: PhraseRequest
    seam_s: float | None = None  # when it crossfades from the previous piece of a long phrase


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
    part: SungPart, singer: Singer, seed: int, *, choir: bool, ensemble: bool
) -> Expression:
    own = singer.expression
    shift = _formant_shift(part, singer) if own.formant_shift is None else own.formant_shift
    return own.model_copy(
        update={
            "formant_shift": shift + choir * _FORMANT_SPREAD * _uniform(seed, part.name, "tract"),
            "vibrato_cents": own.vibrato_cents * (own.ensemble_vibrato if ensemble else 1),
        }
    )


def _in_learned_mode(
    phrase: Phrase, expression: Expression, singer: Singer
) -> tuple[Phrase, Expression]:
    """A phrase that is marked breathy or belted throughout uses that mode, if the voice has it."""
    for manner, mode in _MODES.items():
        marked = all(manner in note.manner and not note.manner_changes for note in phrase.notes)
        if marked and mode in singer.spectrum.modes:
            notes = tuple(replace(note, manner=note.manner & ~manner) for note in phrase.notes)
            return replace(phrase, notes=notes), expression.model_copy(update={"mode": mode})
    return phrase, expression


def _from_zero(phrase: Phrase) -> Phrase:
    """Shifted to time zero and rounded, so that equal phrases have the same cache key."""
    notes = tuple(
        replace(n, start=round(n.start - phrase.start, 7), end=round(n.end - phrase.start, 7))
        for n in phrase.notes
    )
    return replace(phrase, notes=notes, rest_before=round(phrase.rest_before, 7))


def entries(
    index: int,
    part: SungPart,
    singer: Singer,
    *,
    choir: bool,
    lead_in: float,
    seed: int,
    curves: Curves,
    singers: int = 1,
    stagger: bool = False,
) -> Iterator[Entry]:
    """With ``stagger``, the members of a section breathe in turn during a long phrase."""
    tutti = _expression(part, singer, seed, choir=choir, ensemble=choir or singers > 1)
    solo = _expression(part, singer, seed, choir=choir, ensemble=False)
    rate_factor = 1 + choir * _VIBRATO_SPREAD * _uniform(seed, part.name)
    detune = choir * _DETUNE * _uniform(seed, part.name, "tuning")
    own_seed = round(2**31 * (1 + _uniform(seed, choir and part.name, "seed")))
    for written in part.phrases:
        is_solo = Manner.SOLO in written.notes[0].manner
        size = 1 if is_solo else singers
        phrase, expression = _in_learned_mode(written, solo if is_solo else tutti, singer)
        breaths = staggered_breaths(phrase.start, phrase.end, size) if stagger else []
        moved = _from_zero(phrase)
        beat = phrase.start + lead_in
        start = max(beat + choir * _ENTRY_SPREAD_S * _uniform(own_seed, moved), 0)
        onset_s = min(max(moved.rest_before, _LEAST_ONSET_S), MAX_ONSET_S, round(start, 7))
        for piece, seam in pieces(phrase):
            since = piece.start - phrase.start
            own_breaths = tuple(
                tuple(round(at - piece.start, 4) for at in own if piece.start < at < piece.end)
                for own in breaths
            )
            request = PhraseRequest(
                _from_zero(piece), 0 if since else onset_s, expression, detune, own_seed,
                around(curves, beat + since, piece.end + lead_in), part.language, size,
                rate_factor, own_breaths,
            )  # fmt: skip
            yield Entry(index, start + since, request, seam and seam - phrase.start + start)
