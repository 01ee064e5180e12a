"""Phrases in another language than their verse, such as the Latin refrain of an English carol."""

import itertools
from collections.abc import Iterator, Sequence

from svs.core import registry
from svs.lyrics.detection import ngrams
from svs.lyrics.detection.clues import SPELLED, has_foreign_letters, is_filler, word_points
from svs.lyrics.language import Word
from svs.lyrics.phonetics.spelling import script, vowel_groups
from svs.lyrics.plugins import knows

_LEAST_GAIN = 1.8  # about two telling words
_CLOSE_KIN = {"la", "it", "es", "fr"}  # they share many short words, so more are needed
_LEAD = 10.0  # by which the detector must prefer the phrase's language to the verse's
_FOREIGN_LEAD = 20.0


def phrase_languages(words: Sequence[Word], language: str) -> list[str]:
    """Each word's language, in a verse whose own is ``language``."""
    found = [language] * len(words)
    texts = [word.text for word in words]
    if language not in SPELLED:
        return found if language in registry.plugins("language") else _english_in(words, language)
    strange = {text: language == "en" and _is_strange(text) for text in set(texts)}
    spans = []
    for other in SPELLED:
        if other != language:
            gain = {text: _gain(text, other, language, strange[text]) for text in strange}
            least = _LEAST_GAIN + 1.0 * ({other, language} <= _CLOSE_KIN)
            for first, last in _rising_spans([gain[text] for text in texts], words):
                total = sum(gain[text] for text in sorted(set(texts[first:last])))
                if total >= least:
                    spans.append((total, first, last, other))
    for _, first, last, other in sorted(spans, reverse=True):
        first, last = _whole_phrase(words, first, last, other, language)
        if set(found[first:last]) == {language}:
            found[first:last] = [_confirm(texts[first:last], other, language)] * (last - first)
    return found


def strange_phrase(words: Sequence[Word]) -> tuple[int, int] | None:
    """The first three or more different words in a row that English does not have."""
    first = 0
    for is_strange, group in itertools.groupby(words, lambda word: _is_strange(word.text)):
        texts = [word.text for word in group]
        if is_strange and len({text for text in texts if vowel_groups(text) > 1}) >= 3:
            return first, first + len(texts)
        first += len(texts)
    return None


def _english_in(words: Sequence[Word], language: str) -> list[str]:
    """For a language without word lists: where English words follow one another."""
    gain = {
        text: word_points(text)["en"] + 0.6 * (len(text) > 3) if knows(text, "en") else -2.0
        for text in {word.text for word in words}
    }
    found = [language] * len(words)
    for first, last in _rising_spans([gain[word.text] or -0.1 for word in words], words):
        texts = list(dict.fromkeys(word.text for word in words[first:last]))
        enough = len(texts) >= 3 and sum(gain[text] for text in texts) >= _LEAST_GAIN
        if enough and ngrams.likeliest(texts, ("en", *ngrams.OTHER_LANGUAGES))[0] == "en":
            found[first:last] = ["en"] * (last - first)
    return found


def _is_strange(text: str) -> bool:
    return script(text) == "latin" and not is_filler(text) and not knows(text, "en")


def _gain(text: str, other: str, language: str, strange: bool) -> float:
    """How much better the word suits the other language. One that tells nothing costs a little."""
    if is_filler(text):
        return 0.0
    points = word_points(text)
    gain = points[other] - points[language] + 0.7 * strange
    return gain if gain or points[other] else -0.25


def _rising_spans(gains: Sequence[float], words: Sequence[Word]) -> Iterator[tuple[int, int]]:
    """Each stretch within a phrase over which the gains add up to a peak."""
    first = last = 0
    total = peak = 0.0
    for at, (gain, word) in enumerate(zip(gains, words, strict=True)):
        if not total:
            first = at
        total = max(total + gain, 0.0)
        if total > peak:
            peak, last = total, at + 1
        falling = total < peak - (0.2 if word.pause or word.punctuated else 1.0)
        if peak and (not total or falling or at + 1 == len(words)):
            yield first, last
            total = peak = 0.0


def _whole_phrase(
    words: Sequence[Word], first: int, last: int, other: str, language: str
) -> tuple[int, int]:
    """The span with the words beside it that may be in either language: "in", "O", "Maria"."""

    def suits(word: Word) -> bool:
        points = word_points(word.text)
        return points[other] >= points[language] and (points[other] > 0 or language != "en")

    def ends(word: Word) -> bool:
        return word.pause or word.punctuated

    start, end = first, last
    while start and not ends(words[start - 1]) and suits(words[start - 1]):
        start -= 1
    while end < len(words) and not ends(words[end - 1]) and suits(words[end]):
        end += 1
    # Only the edge of a phrase shows that they belong to it.
    reaches_start = language == "en" or not start or ends(words[start - 1])
    return start if reaches_start else first, end if end == len(words) or ends(
        words[end - 1]
    ) else last


def _confirm(texts: Sequence[str], other: str, language: str) -> str:
    """The span's language: the word lists' if they are sure, and else the detector's."""
    distinct = [text for text in dict.fromkeys(texts) if not is_filler(text)]
    listed = {code: sum(word_points(text)[code] for text in distinct) for code in SPELLED}
    rival = max(points for code, points in listed.items() if code != other)
    if listed[other] >= max(_LEAST_GAIN, 0.5 * len(distinct), 2 * rival):
        return other
    found, behind = ngrams.likeliest(distinct, (*SPELLED, *ngrams.OTHER_LANGUAGES))
    if found not in SPELLED:
        whole = sum(vowel_groups(text) > 1 for text in distinct) >= 4
        enough = whole or (len(distinct) >= 4 and has_foreign_letters(distinct, *SPELLED))
        if enough and min(behind[code] for code in SPELLED) >= _FOREIGN_LEAD:
            return found
    found = min(SPELLED, key=lambda code: behind[code] - 5 * listed[code])
    sure = behind[language] - behind[found] >= _LEAD and listed[found] >= 0.8
    return found if sure else language
