"""English words in ARPAbet: as singers say them, and as poets and older printers spell them."""

import re
from collections.abc import Iterator

from cantilena_plugins.languages.english.cmudict import look_up

# Words that the dictionary lacks, or whose first entry is not the one that songs mean.
_SUNG = {
    "a": "AH0", "the": "DH AH0", "th'": "DH", "t'": "T", "'t": "T", "'s": "Z", "'d": "D",
    "o'": "AH0", "i'": "IH1", "an'": "AE1 N", "wi'": "W IH1", "our": "AW1 R", "ours": "AW1 R Z",
    "live": "L IH1 V", "wind": "W IH1 N D", "tear": "T IH1 R", "tears": "T IH1 R Z",
    "read": "R IY1 D", "lead": "L IY1 D", "wound": "W UW1 N D", "close": "K L OW1 Z",
    "use": "Y UW1 Z", "dove": "D AH1 V", "sow": "S OW1", "bass": "B EY1 S", "amen": "AA1 M EH1 N",
    "alleluia": "AA2 L EH0 L UW1 Y AA0", "hallelujah": "HH AA2 L EH0 L UW1 Y AA0",
    "hosanna": "HH OW0 Z AE1 N AH0", "israel": "IH1 Z R AA0 EH2 L", "noel": "N OW0 EH1 L",
    "o'er": "AO1 R", "e'er": "EH1 R", "e'en": "IY1 N", "ere": "EH1 R", "ta'en": "T EY1 N",
    "whate'er": "W AH0 T EH1 R", "where'er": "W EH0 R EH1 R", "whene'er": "W EH0 N EH1 R",
    "howe'er": "HH AW0 EH1 R", "whoe'er": "HH UW0 EH1 R", "'twas": "T W AA1 Z",
    "'twere": "T W ER1", "'twill": "T W IH1 L", "'twould": "T W UH1 D", "'tis": "T IH1 Z",
    "doth": "D AH1 TH", "dost": "D AH1 S T", "saith": "S EH1 TH", "wert": "W ER1 T",
    "shew": "SH OW1", "thro": "TH R UW1", "thro'": "TH R UW1", "tho'": "DH OW1", "aye": "AY1",
    "bade": "B AE1 D", "lo": "L OW1", "ye": "Y IY1", "yea": "Y EY1", "nought": "N AO1 T",
    "mm": "M", "m": "M", "n": "N", "ng": "NG", "s": "S", "t": "T", "d": "D", "oo": "UW1",
    "fa": "F AA1", "tra": "T R AA1", "na": "N AA1", "da": "D AA1", "aa": "AA1", "'ve": "V",
    "'ll": "L", "'re": "R", "'m": "M", "'em": "AH0 M", "&": "AE1 N D", "ay": "AY1",
    "ear": "IH1 R", "ears": "IH1 R Z", "psalm": "S AA1 M", "palm": "P AA1 M", "yours": "Y AO1 R Z",
    "resound": "R IH0 Z AW1 N D", "subject": "S AH1 B JH EH0 K T",
    "lullay": "L UH0 L EY1", "excelsis": "EH0 K S CH EH1 L S IY0 S", "deo": "D EY1 OW0",
    "kyrie": "K IH1 R IY0 EY0", "eleison": "EH0 L EY1 IY0 S AO0 N", "ave": "AA1 V EY0",
    "jesu": "JH IY1 Z UW0", "emmanuel": "IH0 M AE1 N Y UW0 EH0 L", "nowell": "N OW0 EH1 L",
    "bethlehem": "B EH1 TH L IH0 HH EH2 M", "seraphim": "S EH1 R AH0 F IH0 M",
    "cherubim": "CH EH1 R AH0 B IH0 M", "wast": "W AA1 S T", "mayst": "M EY1 S T",
}  # fmt: skip
_SUFFIXES = {
    "eth": "AH0 TH", "est": "AH0 S T", "'st": "S T", "'th": "TH", "st": "S T", "'s": "Z",
    "s'": "Z", "es": "Z", "s": "Z", "ed": "D", "'d": "D", "ing": "IH0 NG", "er": "ER0",
    "ly": "L IY0", "less": "L AH0 S", "ness": "N AH0 S", "ful": "F AH0 L", "'ll": "L", "'t": "T",
}  # fmt: skip
_PREFIXES = {
    "o'er": "AO1 R", "th'": "DH", "'t": "T", "un": "AH1 N", "be": "B IH0", "en": "EH0 N",
    "a": "AH0",
}  # fmt: skip
_LEFT_OUT = ("e", "v", "i", "o", "a", "u", "ugh", "l")  # what an apostrophe may stand for
_BRITISH = (
    (r"(?<=\w\w)our", "or"), (r"(?<=[tb])re(?=s?$)", "er"), (r"is(?=e[sd]?$|ing$)", "iz"),
    (r"ence(?=s?$)", "ense"), (r"ll(?=ed$|ing$|ers?$|ous$)", "l"), ("y'd$", "ied"),
    (r"(?<=\w{3})ick$", "ic"),
)  # fmt: skip
_VOICELESS = ("P", "T", "K", "F", "TH", "S", "SH", "CH")
_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")


def variants(word: str, depth: int = 2) -> list[str]:
    """The word's pronunciations, likeliest first; none if it cannot be traced to a known one."""
    if found := listed(word):
        return found
    if word.endswith("in'") and (found := variants(word[:-1] + "g", depth)):
        return [re.sub("NG$", "N", variant) for variant in found]
    if re.fullmatch("h?m+", word):
        return ["HH M" if word[0] == "h" else "M"]
    if "e'er" in word and (found := listed(word.replace("e'er", "ever"))):
        return [variant.replace("V ER0", "R") for variant in found]
    for spelling in _restored(word):
        if found := listed(spelling):
            return found
    return _derived(word.rstrip("'"), depth - 1) if depth else []


def listed(word: str) -> list[str]:
    """The pronunciations of a word that is known just as it is spelled."""
    return [_SUNG[word]] if word in _SUNG else list(look_up(word)) if word else []


def _restored(word: str) -> Iterator[str]:
    bare = word.strip("'")
    yield bare
    if "'" in bare and not bare.endswith(("'s", "'st")):
        yield from (bare.replace("'", letter) for letter in _LEFT_OUT)
    for pattern, american in _BRITISH:
        if re.search(pattern, bare):
            yield re.sub(pattern, american, bare).replace("'", "e")


def _derived(word: str, depth: int) -> list[str]:
    for suffix, ending in _SUFFIXES.items():
        if word.endswith(suffix) and len(word) >= len(suffix) + 2:
            stems = _stems(word.removesuffix(suffix), suffix)
            for found in (variants(stem, deep) for deep in {0, depth} for stem in stems):
                if found:
                    return [_inflect(variant, ending) for variant in found]
    for prefix, beginning in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        long_enough = len(rest) > (1 if "'" in prefix else 3)
        if rest != word and long_enough and (found := variants(rest, 0)):
            return [f"{beginning} {variant}" for variant in found]
    return []


def _stems(stem: str, suffix: str) -> list[str]:
    if stem.endswith("i") and len(stem) > 2:
        return [stem[:-1] + "y", stem + "e"]
    if suffix[0] not in "ei'" or suffix in ("'s", "'ll", "'t"):
        return [stem]
    # "hopeth" is from hope and "hoppeth" from hop, but "singeth" is not from singe.
    if re.search("(?<![aeiou])[aeiouy][^aeiouwxy]$|[^n]g$|th$|[cuv]$", stem):
        return [stem + "e", stem]
    return [stem, stem + "e", *([stem[:-1]] if stem[-1] == stem[-2] else [])]


def _inflect(stem: str, ending: str) -> str:
    last = stem.split()[-1]
    if (ending == "Z" and last in _SIBILANTS) or (ending == "D" and last in ("T", "D")):
        ending = f"IH0 {ending}"
    elif last in _VOICELESS:
        ending = {"Z": "S", "D": "T"}.get(ending, ending)
    return f"{stem} {ending.removeprefix('L ') if last == 'L' else ending}"
