"""Numbers and "&" as words, in the languages that have rules."""

import functools
import re
import unicodedata
from typing import Any

from svs.core.lazy import late_pattern

AND = {
    "de": "und", "en": "and", "es": "y", "fr": "et", "it": "e", "ja": "あんど",
    "la": "et", "zh": "和",
}  # fmt: skip
_GROUP_SEPARATOR = late_pattern(r"(?<=\d)[,.'](?=\d{3}(?!\d))")
_NUMBER = late_pattern(r"(\d{1,12})(?:[.,](\d{1,6}))?(\D*)")
# The endings that mark an ordinal, with the CLDR rule set of each. "1º" is normalized to "1o".
_ORDINALS = {
    "en": dict.fromkeys(("st", "nd", "rd", "th"), "spellout-ordinal"),
    "de": {"te": "spellout-ordinal", **{f"te{end}": f"spellout-ordinal-{end}" for end in "mnrs"}},
    "fr": dict.fromkeys(("er", "e", "ème", "eme"), "spellout-ordinal-masculine")
    | dict.fromkeys(("re", "ère"), "spellout-ordinal-feminine"),
    "es": {"o": "spellout-ordinal-masculine", "a": "spellout-ordinal-feminine"},
    "it": {"o": "spellout-ordinal-masculine", "a": "spellout-ordinal-feminine"},
}
_YEARS = {"en": range(1100, 2100), "de": range(1100, 2000)}  # read in pairs of digits
_DECIMAL_POINT = {
    "de": "komma", "en": "point", "es": "coma", "fr": "virgule", "it": "virgola", "ja": "てん",
    "la": "et", "zh": "点",
}  # fmt: skip
_KANA = str.maketrans({
    "〇": "ぜろ", "一": "いち", "二": "に", "三": "さん", "四": "よん", "五": "ご", "六": "ろく",
    "七": "なな", "八": "はち", "九": "きゅう", "十": "じゅう", "百": "ひゃく", "千": "せん",
    "万": "まん", "億": "おく",
})  # fmt: skip
_SOUND_CHANGES = {
    "三百": "さんびゃく", "六百": "ろっぴゃく", "八百": "はっぴゃく", "三千": "さんぜん",
    "八千": "はっせん",
}  # fmt: skip
_COUNTED_THINGS = ("ひと", "ふた", "みっ", "よっ", "いつ", "むっ", "なな", "やっ", "ここの")
# CLDR has no Latin.
_LATIN_UNITS = """nihil unus duo tres quattuor quinque sex septem octo novem decem undecim duodecim
    tredecim quattuordecim quindecim sedecim septendecim duodeviginti undeviginti"""
_LATIN_TENS = "viginti triginta quadraginta quinquaginta sexaginta septuaginta octoginta nonaginta"
_LATIN_HUNDREDS = """centum ducenti trecenti quadringenti quingenti sescenti septingenti octingenti
    nongenti"""


def without_group_separators(text: str) -> str:
    """10,000 and 10.000 become 10000."""
    return _GROUP_SEPARATOR.sub("", text)


def spell_out(text: str, language: str) -> list[str] | None:
    """The words for a normalized token such as "21", "3rd" or "rock&roll"; else None."""
    if language not in AND:
        return None
    if "&" in text:
        pieces = [AND[language] if piece == "&" else piece for piece in re.split("(&)", text)]
        return [word for piece in pieces if piece for word in spell_out(piece, language) or [piece]]
    if not re.search(r"\d", text):
        return None
    text = without_group_separators(text)
    if language in ("ja", "zh") and re.search("[\u3400-\u9fff]", text):
        # A counter's reading depends on its number, so they stay one word: 1人 is 一人.
        return [re.sub(r"\d{1,12}(年?)", lambda match: _in_characters(match, language), text)]
    match = _NUMBER.fullmatch(text.lstrip("'"))
    return _number(match[1], match[2], match[3], language) if match else None


def _number(digits: str, fraction: str | None, ending: str, language: str) -> list[str] | None:
    number = int(digits)
    if rules := _ORDINALS.get(language, {}).get(ending):
        return _words(_engine(language).format_number(number, ruleset_names=[rules]).text)
    if fraction:
        decimals = [_DECIMAL_POINT[language], *_digit_by_digit(fraction, language)]
        words = [*_cardinal(number, language), *decimals]
    elif len(digits) > 1 and not unicodedata.digit(digits[0]):
        words = _digit_by_digit(digits, language)
    elif number in _YEARS.get(language, ()):
        year = _engine(language).format_number(number, ruleset_names=["spellout-numbering-year"])
        words = _words(year.text)
    else:
        words = _cardinal(number, language)
    if language == "en" and ending in ("s", "'s"):  # the 60s
        return [*words[:-1], re.sub("y$", "ie", words[-1]) + "s"]
    if language == "ja" and ending == "つ" and 1 <= number <= len(_COUNTED_THINGS):
        return [_COUNTED_THINGS[number - 1] + ending]
    if language == "ja" and ending and not ending.isascii():
        return [*words, ending]
    return None if ending else words


def _digit_by_digit(digits: str, language: str) -> list[str]:
    return [word for digit in digits for word in _cardinal(int(digit), language)]


def _cardinal(number: int, language: str) -> list[str]:
    if language == "la":
        return _latin(number)
    text = _engine(language).format_number(number).text
    if language == "ja":
        for characters, kana in _SOUND_CHANGES.items():
            text = text.replace(characters, kana)
        text = text.translate(_KANA)
    return _words(text)


def _in_characters(match: re.Match[str], language: str) -> str:
    digits = match[0].removesuffix("年")
    is_year = language == "zh" and match[1] and len(digits) == 4
    numbers = map(int, digits if is_year else [digits])
    return "".join(_engine(language).format_number(number).text for number in numbers) + match[1]


def _latin(number: int) -> list[str]:
    if number < 20:
        return [_LATIN_UNITS.split()[number]]
    size = 1000 if number >= 1000 else 100 if number >= 100 else 10
    count, rest = divmod(number, size)
    if size == 1000:
        thousands = ["tria" if word == "tres" else word for word in _latin(count)]
        head = ["mille"] if count == 1 else [*thousands, "milia"]
    else:
        head = [
            _LATIN_TENS.split()[count - 2] if size == 10 else _LATIN_HUNDREDS.split()[count - 1]
        ]
    return [*head, *(_latin(rest) if rest else ())]


def _words(text: str) -> list[str]:
    return text.lower().replace("\xad", "").replace("-", " ").split()


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(language)
