"""The signs of a line of music, and how such a line is told from prose."""

import re

from cantilena_plugins.readers.abc.fields import ACCIDENTAL

_LENGTH = r"\d*(?:/+\d*)?"
_PASSES = r"\d{1,2}(?:[,-]\d{1,2}){0,20}"
SIGN = re.compile(
    rf"""(?P<note>(?P<accidental>{ACCIDENTAL})?(?P<letter>[A-Ga-g])(?P<octave>[,']*)
        (?P<length>{_LENGTH}))
    |(?P<space>[\s`$\\\#*;?@]+|y\d*)
    |(?P<field>\[[A-Za-z]:[^\[\]]*\])
    |(?P<ending>\[(?P<passes>{_PASSES})\.?)
    |(?P<bar>(?P<lines>\[\|\]|:*\.?(?:\[?\|+\]?)+:*|::+|:\](?!\d))(?P<after>{_PASSES})?)
    |(?P<rest>[zx](?P<rest_length>{_LENGTH}))
    |(?P<bars>[ZX]\d{{0,4}})
    |(?P<chord>\[)|(?P<chord_end>\](?P<chord_length>{_LENGTH}))
    |(?P<grace>\{{/?)|(?P<grace_end>\}})
    |(?P<tuplet>\([2-9]\d?(?::\d{{0,2}}){{0,2}})
    |(?P<slur>\.?\([,']?)|(?P<slur_end>\.?\))|(?P<tie>\.?-[,']?)
    |(?P<broken>>{{1,3}}|<{{1,3}})|(?P<overlay>&)
    |(?P<quoted>"(?:\\.|[^"\\])*")
    |(?P<decoration>![^!\s|\[\]]{{0,40}}!|\+[^+\s|]{{1,40}}\+)|(?P<line_break>!)
    |(?P<shorthand>[.~H-Wh-w])""",
    re.VERBOSE,
)
# Word processors replace quotation marks and hyphens, and East Asian keyboards type wide signs.
RETYPED = str.maketrans("“”„‘’–—−‐‑", '"""\'\'-----') | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}
_QUOTED = re.compile(r'"[^"]*"|![^!\s]*!|\[[A-Za-z]:[^\[\]]*\]')
_PROSE_LETTER = re.compile("[h-tw]")
_CAPITALIZED_WORD = re.compile(r"[H-Z][a-z]{2,}\b[^\d|]*")  # "Page" and "Made" are also music
_TIMED_NOTE = re.compile(r"(?<![H-Zh-y\d])[A-Ga-gz][,']*(?:\d\d?|/)(?![\dh-y])")
_JUDGED = 200  # characters of a line


def is_music(text: str) -> bool:
    """Whether a line outside the body of a tune continues its music."""
    text = text[: 5 * _JUDGED].translate(RETYPED)
    bare = _QUOTED.sub("", text)
    if "|" in bare:
        return len(_PROSE_LETTER.findall(bare)) < 3
    if text.startswith("[V:") or (_QUOTED.fullmatch(text) and text[0] == "["):
        return True
    if _PROSE_LETTER.search(bare) or _CAPITALIZED_WORD.fullmatch(bare):
        return False
    at, sounds = 0, False
    while at < min(len(bare), _JUDGED):
        if not (match := SIGN.match(bare, at)):
            return False
        at, sounds = match.end(), sounds or match.lastgroup in ("note", "rest", "bars")
    return sounds


def resembles_music(text: str) -> bool:
    """Whether a line that is not music may be music with a typing error."""
    text = text[:_JUDGED].translate(RETYPED)
    words = text.split()
    musical = sum(is_music(word) or bool(_TIMED_NOTE.search(word)) for word in words)
    return 2 * musical >= len(words) and bool("|" in text or _TIMED_NOTE.search(text))
