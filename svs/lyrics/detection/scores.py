"""Points for each language that words may be in, from the cheapest evidence that settles it."""

from collections import Counter
from collections.abc import Sequence

from svs.core.lazy import late_pattern
from svs.lyrics.detection import ngrams
from svs.lyrics.detection.clues import SPELLED, has_foreign_letters, is_filler, weigh
from svs.lyrics.language import Word
from svs.lyrics.phonetics.spelling import script, vowel_groups
from svs.lyrics.plugins import knows, lost_hyphens

DEFAULT = "en"
LEAST = 1.0  # one telling word, or three telling spellings
PLAIN = 3.0  # about three telling words
_LEAD = 8.0  # by which the detector must prefer a language that has a plugin
_FOREIGN_LEAD = 20.0  # and any other: it has many to go wrong among
_SAMPLE = 200  # syllables
_LATIN_ENDING = late_pattern("[^aeo](?:[aeu]m|us|[ai]t|is|[aeiu]nt|ur|ae)$")


def score(words: Sequence[str]) -> dict[str, float]:
    scripts = Counter(script(word) for word in words if any(sign.isalpha() for sign in word))
    asian = scripts["kana"] + scripts["han"]
    # A few kana among Latin letters are a quotation; a third of the words make the song.
    if asian and 2 * asian >= scripts["latin"]:
        if 10 * scripts["kana"] >= asian:
            return {"ja": float("inf")}
        return {"zh": PLAIN + 1, "ja": PLAIN}  # a file that says Japanese is believed
    if scripts[None] > scripts["latin"]:
        others = [word for word in words if script(word) is None and word.strip("ー")]
        code = ngrams.in_script(others)
        return {code: float("inf")} if code else {}
    latin = [word for word in dict.fromkeys(words) if script(word) == "latin"]
    scores = weigh(set(latin))
    if _is_latin_without_hyphens(words[:_SAMPLE], scores):
        return scores | {"la": 2 * max(*scores.values(), PLAIN)}
    telling = [word for word in latin if not is_filler(word)]
    return scores if _settled(scores, telling) else _with_detector(scores, telling)


def best(scores: dict[str, float]) -> str:
    leader = max((DEFAULT, *scores), key=lambda code: scores.get(code, 0.0))
    return leader if scores.get(leader, 0.0) >= LEAST else DEFAULT


def overrule(language: str, scores: dict[str, float]) -> str:
    """``language``, unless the words plainly speak another."""
    leader = best(scores)
    plain = scores.get(leader, 0.0) >= max(PLAIN, 2 * scores.get(language, 0.0))
    return leader if plain else language


def english_share(words: Sequence[str]) -> float:
    """Of the distinct words, how many the English dictionary has."""
    sample = list(dict.fromkeys(words))[:100]
    return sum(knows(word, "en") for word in sample) / max(len(sample), 1)


def _is_latin_without_hyphens(syllables: Sequence[str], scores: dict[str, float]) -> bool:
    """Syllable by syllable, Latin looks like the short words of Italian or French."""
    distinct = set(syllables)
    if len(distinct) < 4 or 10 * sum(vowel_groups(text) > 1 for text in distinct) > len(distinct):
        return False
    if best(scores) in ("en", "de", "ja", "zh") and scores[best(scores)] >= PLAIN:
        return False
    if has_foreign_letters(distinct, "la") or any("'" in text for text in distinct):
        return False
    spans = lost_hyphens([Word((text,)) for text in syllables], "la", bare=True)
    listed = [(a, b) for a, b in spans if knows("".join(syllables[a:b]), "la")]
    words = {"".join(syllables[a:b]) for a, b in listed} - {"amen", "alleluia", "hosanna"}
    if len(words) >= 2 and sum(b - a for a, b in listed) >= 0.6 * len(syllables):
        return True
    signs = len(words) + sum(bool(_LATIN_ENDING.search(text)) for text in distinct)
    if signs < max(2, 0.08 * len(distinct)) or english_share(syllables) == 1:
        return False
    return ngrams.likeliest(["".join(syllables)], SPELLED)[0] == "la"


def _settled(scores: dict[str, float], words: Sequence[str]) -> bool:
    leader = best(scores)
    if leader not in SPELLED or len(words) < 2:
        return True
    first, second = sorted(scores.values(), reverse=True)[:2]
    if leader == "en":
        return english_share(words) >= (0.7 if first >= max(PLAIN, 2 * second) else 0.85)
    clear = first >= max(2 * PLAIN, 3 * second, 0.2 * min(len(words), 100))
    return clear and not has_foreign_letters(words, leader)


def _with_detector(scores: dict[str, float], words: Sequence[str]) -> dict[str, float]:
    leader, most = best(scores), max(scores.values())
    found, behind = ngrams.likeliest(words, (*SPELLED, *ngrams.OTHER_LANGUAGES))
    if found not in SPELLED:
        # Syllables that have lost their hyphens look like no language that they are in.
        whole = sum(vowel_groups(word) > 1 for word in words) >= 3
        odd = has_foreign_letters(words, leader) and has_foreign_letters(words, *SPELLED)
        lead = min(behind[code] for code in SPELLED)
        if lead >= _LEAD if odd else whole and lead >= _FOREIGN_LEAD + most:
            return scores | {found: 2 * most + PLAIN}
        found = min(SPELLED, key=behind.__getitem__)
    if found == leader or behind[leader] - behind[found] < _LEAD or scores[found] < 0.4:
        return scores
    return scores | {found: scores[found] + max(LEAST, min(most, behind[leader] / _LEAD))}
