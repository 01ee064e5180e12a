"""Where a singer breathes, when the score does not say.

Each end of a word gets a score for how much it looks like the end of a line. Dynamic
programming then chooses the breaths, weighing those scores against the lengths of the spans
between them.
"""

import itertools
import math
import re
import statistics
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from svs.lyrics.phonetics.spelling import without_accents
from svs.lyrics.phrasing import SHORTEST_REST, release
from svs.lyrics.pronounce import SungWord
from svs.lyrics.prosody.stress import is_proclitic
from svs.score.markings import Articulation, Manner
from svs.score.song import Bar, Note, bar_at

_CATCH_BREATH_S = 0.15  # a shorter silence gives no breath
_SHORT_S, _EASY_S, _LONGEST_S = 2.5, 5.0, 11.5  # spans between breaths
_LOOK_BACK_S = 30.0
_BREATH_COST = 3.0  # the score at which a singer with breath to spare still breathes
_LINE_END = 2.5  # the score from which a whole section breathes together
_BESIDE_MARKS = 1.0  # more is needed between written breath marks

_PUNCTUATION, _CAPITAL, _FERMATA, _NEW_VERSE, _SLUR_END = 2.6, 1.3, 5.0, 2.0, 1.8
_TWICE_AS_LONG, _SAME_UPBEAT = 1.6, 0.8
_IN_SLUR, _PROCLITIC, _LIAISON, _IN_VOCALISE, _IN_CRESCENDO = -3.5, -3.0, -2.0, -0.5, -1.5
_QUICK_S, _PER_QUICK_S = 0.45, -10.0  # a quick note has no time to give
_NEIGHBOURS = 6  # on each side, that a syllable's length is compared with
_BOUND_KANA = re.compile("[んンっッーゃゅょャュョ]")
_ALWAYS_CAPITAL = re.compile("I(?:'.*)?")


class _Place(NamedTuple):
    note: int  # the breath would follow it
    score: float


def choose_breaths(
    notes: Sequence[Note], words: Sequence[SungWord], bars: Sequence[Bar], *, section: bool
) -> set[int]:
    """The notes after which to breathe. A ``section`` only stops at the ends of lines."""
    scores = dict(_scores(notes, words, bars))
    chosen: set[int] = set()
    for run in _unbroken(notes):
        marked = notes[run[-1]].breath or (run[0] > 0 and notes[run[0] - 1].breath)
        opening = _place_in_bar(bars, notes[run[0]].start)
        places = [
            _Place(
                at,
                scores[at]
                - _BESIDE_MARKS * marked
                + _SAME_UPBEAT * (_place_in_bar(bars, notes[at + 1].start) == opening),
            )
            for at in run[:-1]
            if at in scores
        ]
        best = _best(notes, run, places)
        staggers = section and Manner.SOLO not in notes[run[0]].manner
        chosen.update(place.note for place in best if not staggers or place.score >= _LINE_END)
    return chosen


def _unbroken(notes: Sequence[Note]) -> Iterator[range]:
    """The runs of notes between the breaths that the score itself allows."""
    first = 0
    for at, (note, following) in enumerate(itertools.pairwise(notes)):
        changes_singer = (note.manner ^ following.manner) & Manner.SOLO
        if (
            note.breath
            or changes_singer
            or following.start - release(note, following) >= _CATCH_BREATH_S
        ):
            yield range(first, at + 1)
            first = at + 1
    if notes:
        yield range(first, len(notes))


def _best(notes: Sequence[Note], run: range, places: Sequence[_Place]) -> list[_Place]:
    times = [notes[run[0]].start, *(notes[p.note + 1].start for p in places), notes[run[-1]].end]
    fees = [0.0, *(_BREATH_COST - place.score for place in places), 0.0]
    costs, before = [0.0], [0]
    for at in range(1, len(times)):
        earliest = min(bisect_right(times, times[at] - _LOOK_BACK_S), at - 1)
        cost, last = min(
            (costs[n] + _span_cost(times[at] - times[n]), n) for n in range(earliest, at)
        )
        costs.append(cost + fees[at])
        before.append(last)
    chosen, at = [], before[-1]
    while at:
        chosen.append(places[at - 1])
        at = before[at]
    return chosen


def _span_cost(seconds: float) -> float:
    return (
        2.5 * max(_SHORT_S - seconds, 0)
        + (max(seconds - _EASY_S, 0) / 2.8) ** 2
        + 1000 * max(seconds - _LONGEST_S, 0)
    )


def _scores(
    notes: Sequence[Note], words: Sequence[SungWord], bars: Sequence[Bar]
) -> Iterator[tuple[int, float]]:
    """Each note after which a breath would not split a word, with its score."""
    syllables = sorted({piece.note for word in words for piece in word.placed.pieces})
    edges = [*(notes[at].start for at in syllables), notes[-1].end if notes else 0]
    # The whole melisma counts, so that the voices of a hymn agree.
    lengths = [end - start for start, end in itertools.pairwise(edges)]
    capitals_tell = 2 * sum(word.placed.written.istitle() for word in words) <= len(words)
    for word, following in zip(words, [*words[1:], None], strict=False):
        first = word.placed.pieces[0].note
        last = following.placed.pieces[0].note - 1 if following else len(notes) - 1
        for at in range(first, last):
            if word.is_vocable or Manner.HUMMED in notes[at].manner & notes[at + 1].manner:
                around = notes[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
                held = _length_score(notes[at].end - notes[at].start, [_length(n) for n in around])
                yield from _scored(notes, at, bars, held + _IN_VOCALISE)
        if following and last >= word.placed.pieces[-1].note and not _is_bound(following):
            at = bisect_right(syllables, last) - 1
            held = _length_score(lengths[at], lengths[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS])
            yield from _scored(
                notes, last, bars, held + _text_score(word, following, capitals_tell)
            )


def _scored(
    notes: Sequence[Note], at: int, bars: Sequence[Bar], score: float
) -> Iterator[tuple[int, float]]:
    note, following = notes[at], notes[at + 1]
    if Articulation.NO_BREATH in note.articulations:
        return
    score += _FERMATA * (Articulation.FERMATA in note.articulations)
    if note.slurred or Articulation.PORTAMENTO in note.articulations:
        score += _IN_SLUR
    elif at and notes[at - 1].slurred and (note.syllables or following.slurred):
        score += _SLUR_END * (1 if note.syllables else 0.3)  # else it may only mark a melisma
    score += _IN_CRESCENDO * (
        note.level_db[0] < note.level_db[1] <= following.level_db[0] < following.level_db[1]
    )
    score += _PER_QUICK_S * max(_QUICK_S - _length(note) / max(len(note.syllables), 1), 0)
    if bars:
        score += _NEW_VERSE * (bar_at(bars, note.start).verse != bar_at(bars, note.end).verse)
    yield at, score


def _text_score(word: SungWord, following: SungWord, capitals_tell: bool) -> float:
    punctuated, written = word.placed.pieces[-1].punctuated, following.placed.written
    capital = capitals_tell and written.lstrip("'")[:1].isupper()
    if not punctuated and (word.language == "de" or _ALWAYS_CAPITAL.fullmatch(written)):
        capital = False
    score = _PUNCTUATION * punctuated + _CAPITAL * capital
    if not punctuated:
        score += _PROCLITIC * is_proclitic(word.placed.word.text, word.language)
        opens_with_vowel = without_accents(following.placed.word.text)[:1] in tuple("aeiouhy")
        score += _LIAISON * (word.language == "fr" and opens_with_vowel)
    return score


def _is_bound(word: SungWord) -> bool:
    """Scores give each kana as a word, but no word starts with these."""
    return bool(_BOUND_KANA.match(word.placed.word.text))


def _length_score(seconds: float, around: Sequence[float]) -> float:
    ratio = max(seconds, SHORTEST_REST) / max(statistics.median(around), SHORTEST_REST)
    return _TWICE_AS_LONG * min(max(math.log2(ratio), -0.5), 2)


def _length(note: Note) -> float:
    return note.end - note.start


def _place_in_bar(bars: Sequence[Bar], seconds: float) -> float:
    """In beats from the barline, to the nearest half. Without bars, no two places are equal."""
    return round(2 * bar_at(bars, seconds).beat_at(seconds)) / 2 if bars else math.nan
