"""English words in ARPAbet: as singers say them, and as poets and older printers spell them."""

import re
from collections.abc import Iterator

from cantilena_plugins.languages.english.bible import NAMES
from cantilena_plugins.languages.english.cmudict import look_up

# Words that the dictionary lacks, or whose first entry is not the one that songs mean.
_SUNG = {
    "a": "AH0", "the": "DH AH0", "th'": "DH", "t'": "T", "'t": "T", "'s": "Z", "'d": "D",
    "o'": "AH0", "i'": "IH1", "an'": "AE1 N", "wi'": "W IH1", "our": "AW1 R", "ours": "AW1 R Z",
    "live": "L IH1 V", "wind": "W IH1 N D", "tear": "T IH1 R", "tears": "T IH1 R Z",
    "read": "R IY1 D", "lead": "L IY1 D", "wound": "W UW1 N D", "close": "K L OW1 Z",
    "use": "Y UW1 Z", "dove": "D AH1 V", "sow": "S OW1", "bass": "B EY1 S", "amen": "AA1 M EH1 N",
    "alleluia": "AA2 L EH0 L UW1 Y AA0", "hallelujah": "HH AA2 L EH0 L UW1 Y AA0",
    "hosanna": "HH OW0 Z AE1 N AH0", "noel": "N OW0 EH1 L",
    "o'er": "AO1 R", "e'er": "EH1 R", "e'en": "IY1 N", "ere": "EH1 R", "ta'en": "T EY1 N",
    "whate'er": "W AH0 T EH1 R", "where'er": "W EH0 R EH1 R", "whene'er": "W EH0 N EH1 R",
    "howe'er": "HH AW0 EH1 R", "whoe'er": "HH UW0 EH1 R", "'twas": "T W AA1 Z",
    "'twere": "T W ER1", "'twill": "T W IH1 L", "'twould": "T W UH1 D", "'tis": "T IH1 Z",
    "doth": "D AH1 TH", "dost": "D AH1 S T", "saith": "S EH1 TH", "wert": "W ER1 T",
    "shew": "SH OW1", "thro": "TH R UW1", "thro'": "TH R UW1", "tho'": "DH OW1", "aye": "AY1",
    "bade": "B AE1 D", "lo": "L OW1", "ye": "Y IY1", "yea": "Y EY1", "nought": "N AO1 T",
    "mm": "M", "m": "M", "n": "N", "ng": "NG", "s": "S", "t": "T", "d": "D", "oo": "UW1",
    "fa": "F AA1", "tra": "T R AA1", "na": "N AA1", "da": "D AA1", "aa": "AA1", "'ve": "V",
    "'ll": "L", "'re": "R", "'m": "M", "'em": "AH0 M", "ay": "AY1",
    "ear": "IH1 R", "ears": "IH1 R Z", "psalm": "S AA1 M", "palm": "P AA1 M", "yours": "Y AO1 R Z",
    "resound": "R IH0 Z AW1 N D", "subject": "S AH1 B JH EH0 K T",
    "lullay": "L UH0 L EY1", "excelsis": "EH0 K S CH EH1 L S IY0 S", "deo": "D EY1 OW0",
    "kyrie": "K IH1 R IY0 EY0", "eleison": "EH0 L EY1 IY0 S AO0 N", "ave": "AA1 V EY0",
    "nowell": "N OW0 EH1 L",
    "wast": "W AA1 S T", "mayst": "M EY1 S T",
    "beyond": "B IH0 Y AA1 N D", "doeth": "D UW1 AH0 TH", "doest": "D UW1 AH0 S T",
    "seeth": "S IY1 AH0 TH", "seest": "S IY1 AH0 S T", "goeth": "G OW1 AH0 TH", "'gan": "G AE1 N",
    "sayest": "S EY1 AH0 S T", "shewn": "SH OW1 N", "shewing": "SH OW1 IH0 NG", "sate": "S AE1 T",
    "wroth": "R AO1 TH", "wont": "W OW1 N T", "ope": "OW1 P",
    "winds": "W IH1 N D Z", "wounds": "W UW1 N D Z", "doves": "D AH1 V Z", "sows": "S OW1 Z",
    "leads": "L IY1 D Z", "spake": "S P EY1 K", "alway": "AO1 L W EY0", "myrrh": "M ER1",
    "raiment": "R EY1 M AH0 N T", "succour": "S AH1 K ER0", "travail": "T R AE1 V EY0 L",
    "contrite": "K AA1 N T R AY2 T", "triune": "T R AY1 Y UW2 N",
    "wheresoever": "W EH2 R S OW0 EH1 V ER0", "whensoever": "W EH2 N S OW0 EH1 V ER0",
    "howsoever": "HH AW2 S OW0 EH1 V ER0", "whomsoever": "HH UW2 M S OW0 EH1 V ER0",
}  # fmt: skip
# A longer ending is tried before one that it ends with: "wideness" is no plural.
_SUFFIXES = {
    "less": "L AH0 S", "ness": "N AH0 S", "eth": "AH0 TH", "edst": "D S T", "est": "AH0 S T",
    "'dst": "D S T", "'st": "S T", "'th": "TH", "st": "S T", "'s": "Z", "s'": "Z", "es": "Z",
    "s": "Z", "ed": "D", "'d": "D", "ing": "IH0 NG", "er": "ER0", "ly": "L IY0", "ful": "F AH0 L",
    "ment": "M AH0 N T", "ward": "W ER0 D", "like": "L AY2 K", "'ll": "L", "'lt": "L T",
    "'rt": "R T", "'ve": "V", "'re": "R", "'t": "T", "'a": "AH0",
}  # fmt: skip
_VERB_ENDINGS = ("eth", "edst", "est", "'dst", "'st", "'th", "ed", "'d", "er")
_PREFIXES = {
    "th'": "DH", "'t": "T", "t'": "T", "un": "AH1 N", "be": "B IH0", "en": "EH0 N", "em": "EH0 M",
    "over": "OW1 V ER0", "up": "AH1 P", "out": "AW1 T", "fore": "F AO1 R", "mis": "M IH0 S",
    "dis": "D IH0 S", "re": "R IY0", "a": "AH0",
}  # fmt: skip
# Words that lose their v, with what the full word has and what is sung in its place.
_CONTRACTED = (
    ("o'er", "over", "OW. V ER.", "AO1 R"), ("e'er", "ever", "V ER.", "R"),
    ("e'en", "even", "V [AI]H. N", "N"),
)  # fmt: skip
_DROPPED_FIRST = ("be", "a", "e", "es", "un", "en", "con", "de")  # 'neath, 'gainst, 'scape
_LEFT_OUT = ("e", "v", "i", "o", "a", "u", "ugh", "l", "eh")  # what an apostrophe may stand for
_BRITISH = (
    (r"(?<=\w\w)our", "or"), (r"(?<=[tb])re(?=s?$)", "er"), (r"is(?=e[sd]?$|ing$)", "iz"),
    (r"ence(?=s?$)", "ense"), (r"ll(?=ed$|ing$|ers?$|ous$)", "l"), ("y'd$", "ied"),
    (r"(?<=\w{3})ick$", "ic"),
)  # fmt: skip
_DRAWN_OUT = re.compile(r"([a-z])\1{2,}")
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
    if _DRAWN_OUT.search(word) and re.search("[aeiouy]", word):
        once, twice = (_DRAWN_OUT.sub(r"\1" * count, word) for count in (1, 2))
        # "Sooo" is "so", but "goood" is "good".
        is_open = re.fullmatch("[^aeiou]+[eo]", once) and once not in ("do", "lo", "wo", "bo")
        return (not is_open and listed(twice)) or variants(once, depth)
    for short, full, spoken, sung in _CONTRACTED:
        if short in word and (found := variants(word.replace(short, full), depth)):
            return [re.sub(spoken, sung, variant, count=1) for variant in found]
    for spelling in _restored(word):
        if found := listed(spelling):
            return found
    for syllable in _DROPPED_FIRST if word.startswith("'") else ():
        if found := listed(syllable + word[1:]):
            return [re.sub(r"^.*?\d ", "", variant) for variant in found]
    return derived(word.rstrip("'"), depth - 1) if depth else []


def listed(word: str) -> list[str]:
    """The pronunciations of a word that is known just as it is spelled."""
    if word in _SUNG:
        return [_SUNG[word]]
    # A name's possessive and plural are made from the name, whatever the dictionary has for them.
    stem = re.sub("'?s$", "", word)
    if word in NAMES or (stem in NAMES and (stem + "'s" == word or stem.endswith(("ite", "ee")))):
        return list(NAMES.get(word) or (_inflect(name, "Z") for name in NAMES[stem]))
    return list(look_up(word)) if word else []


def _restored(word: str) -> Iterator[str]:
    bare = word.strip("'")
    yield bare
    if "'" in bare and not bare.endswith(("'s", "'st", "'lt", "'rt", "'a")):
        yield from (bare.replace("'", letter) for letter in _LEFT_OUT)
    for pattern, american in _BRITISH:
        if re.search(pattern, bare):
            yield re.sub(pattern, american, bare).replace("'", "e")


def derived(word: str, depth: int = 0) -> list[str]:
    """The pronunciations of a known word with an ending or a prefix."""
    for deep in sorted({0, depth}):
        for suffix, ending in _SUFFIXES.items():
            stem = word.removesuffix(suffix)
            if stem == word or len(stem) < 2 or (suffix == "s" and stem.endswith("s")):
                continue
            found = _verb(stem) if suffix in _VERB_ENDINGS else []
            for spelling in _stems(stem, suffix):
                found = found or variants(spelling, deep)
            if found:
                return [_inflect(variant, ending) for variant in found]
    for prefix, beginning in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        long_enough = len(rest) > (1 if "'" in prefix else 3)
        if rest != word and long_enough and (found := variants(rest, min(depth, 1))):
            return [f"{beginning} {variant}" for variant in found]
    return []


def _verb(stem: str) -> list[str]:
    """A verb, from its form in -ing: "chang" and "hast" are other words than "changeth" has."""
    if stem.endswith("e"):
        return []
    found = listed(re.sub("i$", "y", stem) + "ing")
    return [variant[: -len(" IH0 NG")] for variant in found if re.search("IH. NG$", variant)]


def _stems(stem: str, suffix: str) -> list[str]:
    if stem.endswith("i") and len(stem) > 2:
        return [stem[:-1] + "y", stem + "e"]
    if suffix[0] not in "ei'" or suffix in ("'s", "'ll", "'lt", "'rt", "'ve", "'re", "'t", "'a"):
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
