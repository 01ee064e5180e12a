"""Which of a row of syllables, each written as a word, make one English word."""

import itertools
import re
from collections.abc import Callable, Sequence

from cantilena_plugins.languages.english.spelling import listed, variants
from svs.plugin import Word

# The dictionary lists most short runs of letters, as names and abbreviations. These are words.
SHORT_WORDS = frozenset("""
    a i o ah am an as at ay be by do go ha he if in is it lo me my no of oh on or ox so to up us we
    ye ace act add age ago aid aim air ale all and any apt arc are ark arm art ash ask ass ate awe
    axe aye bad bag bar bay bed bee beg bet bid big bit bow box boy bud but buy can cap car cat cow
    cry cup cut day den dew did die dig dim din dip doe dog dry due dug dye ear eat ebb egg elm end
    era ere err eve eye fan far fat fed fee few fie fig fir fit fix fly foe fog for fox fro fun gay
    gem get god got gun guy had has hat hay hem hen her hey hid him his hit hop hot how hue hum hut
    ice ill ink inn its jaw joy key kid kin lad lap law lay lea led leg let lid lie lip lit lot low
    mad man map mar may men met mid mix mud nay net new nod nor not now nut oak oar odd off oft oil
    old one our out owe owl own pay pen pie pin pit pot put rag ram ran raw ray red rid rim rob rod
    rot row rue run rye sad sat saw say sea see set she shy sin sir sit six sky sly sob sod son sow
    spy sum sun tap tea ten the thy tie tip toe too top toy try two urn use van vex vie vow war was
    wax way web wed wee wet who why win wit woe won woo yea yes yet yew yon you
""".split())  # fmt: skip  # noqa: SIM905
_ENDING = re.compile(
    "[ts]ions?|[ct]ious|ness|ments?|[a-z]?ings?|[^aeiou]*(?:ous|eth|ered)|thers?|tain|ture|sure"
    "|[bcdfgkpstz]les?|[dptv]ers?|ward|[^aeiou]ent|dence|lem|tial|dom"
)
# Both halves are words, and yet they are seldom sung side by side.
_WHOLE = re.compile("nothing|often|island|many|manger|amen|forever|(?:be|a|for|with)[a-z]{4,}")
_RHYMES = re.compile("(?:k|r|s|w|th|br|cl|fl|st|sw|spr|str)ings?|went|sent|bent|rent|spent|sure")
# Sung for their sound, whatever word they would spell in a row.
_VOCABLE = re.compile("(?:[bdfhlmnprstvwy]|sh|tr)?(?:ah?|oh?|oo+|um?)|re|mi|sol|[dst]i|dee")
_LOOSE = ("a", "i", "o", "the", "and", "of", "to", "is", "my", "he", "we")
_LONGEST = 6


def lost_hyphens(
    words: Sequence[Word], bare: bool, syllables: Callable[[tuple[str, ...]], int]
) -> list[tuple[int, int]]:
    """The spans to join that take in the most fragments, and then the most syllables.

    ``bare`` says that the text has no hyphen at all; otherwise only what is no word is a fragment.
    """
    fragment = [_is_fragment(word.text, bare) for word in words]
    if not any(fragment):
        return []
    # For the first n words: the most points, and the last span that is joined to get them.
    best: list[tuple[float, tuple[int, int] | None]] = [(0.0, None)]
    for last in range(1, len(words) + 1):
        best.append(best[-1])
        for first in range(max(last - _LONGEST, 0), last - 1):
            written = tuple(text for word in words[first:last] for text in word.syllables)
            text = "".join(written)
            found = sum(fragment[first:last])
            if not (found or (bare and _WHOLE.fullmatch(text))):
                continue
            if any(word.punctuated for word in words[first : last - 1]):
                continue
            if any(a == b for a, b in itertools.pairwise(written)):
                continue
            derived = bare and (fragment[last - 1] or found > 1) and variants(text, depth=1)
            if (listed(text) or derived) and syllables(written) == len(written):
                # A little word at the edge of the span is likelier to stand alone.
                edges = sum(words[at].text in _LOOSE for at in (first, last - 1))
                doubt = 0.15 * edges + 0.05 * (not listed(text))
                points = best[first][0] + found + 0.1 * len(written) - doubt
                if points > best[last][0]:
                    best[last] = (points, (first, last))
    spans = []
    end = len(words)
    while span := best[end][1]:
        spans.append(span)
        end = span[0]
    return spans[::-1]


def _is_fragment(text: str, bare: bool) -> bool:
    if not text.isascii() or not re.search("[aeiouy]", text) or _VOCABLE.fullmatch(text):
        return False
    if bare and "'" not in text and (len(text) < 4 or _ENDING.fullmatch(text)):
        return text not in SHORT_WORDS and not _RHYMES.fullmatch(text)
    return not variants(text)
