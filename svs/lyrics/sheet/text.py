"""A file of plain text as stanzas of words, each with the ways in which it can be sung."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.files import read_bytes
from svs.core.lazy import late_pattern
from svs.lyrics.phonetics.spelling import normalize, script
from svs.lyrics.sheet.hyphenation import MORA, count_syllables, split_spelling
from svs.score.file.encoding import decode_text

_MOST_BYTES = 2**20
_UNUSUAL = 0.5  # the most that speaks against a split that is no guess
_MOST_WORDS = 10_000
_REFRAIN = r"refrain|chorus|kehrvers|ritornello|estribillo|coro"
_VERSE = r"verse|stanza|strophe|couplet|strofa|estrofa|vers|vs?\.?"
_OTHER = r"bridge|intro|outro|coda|pre-?chorus"
_LABEL = late_pattern(
    rf"[(\[*#\s]*(?:(?:repeat\s)?(?P<refrain>{_REFRAIN})(?:\s?\d)?|{_OTHER}|(?:{_VERSE})\s?\d{{1,2}})"
    rf"(?:[)\]:]+\**|[.*]*$)\s*|[(\[]?\d{{1,2}}(?:[.):\]番]+|\s|$)\s*",
    re.IGNORECASE,
)
_RESPELLED = str.maketrans(
    dict.fromkeys("’‘ʼ´`", "'") | dict.fromkeys("‐‑\xad·", "-") | {"‿": "~", "—": ", ", "…": ", "}
)
_TOKEN = late_pattern(
    r"(?:'?[^\W_](?:[^\W_]|['\u0300-\u036f]|-_*(?='?[^\W_]))*(?:\[[^\[\]]*\])?)|[_*~,.;:!?、。]"
)
_CJK = late_pattern("[ぁ-ヿ々\u3400-\u9fff]")
# English words that verse has with a syllable more, or with one less, than speech has.
_LONGER = late_pattern(r"[^aeioutd]ed$|[iy]res?$|^h?ours?$|every|^ev'n$")
_SHORTER = late_pattern(
    r"(?:[aei]v|[ai]s|oll|all)e[nr]|[aeiouy]w?e[rl]s?$|[^aeiou][eiou][rnl][aeiouy]|[^aeiou][ieu][aeou]"
    r"|spirit|[iy]res?$|ours?$|^being$"
)


@dataclass(frozen=True, slots=True)
class SheetWord:
    # Ways to split it, each with what speaks against it. An empty piece is a note held on.
    splits: tuple[tuple[tuple[str, ...], float], ...]
    line: int
    punctuated: bool = False
    elision: float | None = None  # the same for sharing a note with the word before

    def is_usual(self, syllables: int) -> bool:
        usual = (pieces for pieces, cost in self.splits if cost <= _UNUSUAL)
        return any(len(pieces) - pieces.count("") == syllables for pieces in usual)

    @property
    def size(self) -> int:
        """The notes that it is likeliest to take."""
        return len(self.splits[0][0]) - (self.elision is not None and self.elision <= 0)


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    stanzas: tuple[tuple[SheetWord, ...], ...]  # each with its refrain
    warnings: tuple[str, ...]


@dataclass(slots=True)
class _Typed:
    parts: list[str]  # as hyphens and underscores divide it
    line: int
    tied: bool  # to the word before, by ~
    punctuated: bool = False


def read_sheet(path: Path, language: str | None) -> Sheet:
    data = read_bytes(path)
    try:
        if len(data) > _MOST_BYTES:
            raise SvsError("is over the limit of 1 MB. Give the words of one song.")
        if data.startswith((b"PK", b"%PDF", b"{\\rtf", b"<?xml", b"MThd", b"\xd0\xcf\x11")):
            raise SvsError("is not plain text. Save the words as a .txt file.")
        text, doubts = decode_text(data)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise SvsError(
                f"line {line}: there is a zero byte, so it is damaged or not plain text."
            )
        if doubts:
            raise SvsError("is not UTF-8, and its encoding cannot be told. Save it as UTF-8.")
        blocks, warnings = list(_stanzas(text)), []
        while _has_heading(blocks):
            line = blocks.pop(0)[1][0].line
            warnings.append(f"{path.name}, line {line} is taken for a heading, and is not sung.")
        stanzas = _with_refrains(blocks)
        typed = [word for stanza in stanzas for word in stanza]
        if not typed or len(typed) > _MOST_WORDS:
            raise SvsError(f"has {len(typed):,} words. Give 1 to {_MOST_WORDS:,}.")
    except SvsError as error:
        raise SvsError(f"{path}: {error}") from error
    words = iter(_weigh(typed, language))
    weighed = tuple(tuple(next(words) for _ in stanza) for stanza in stanzas)
    return Sheet(path.name, weighed, tuple(warnings))


def read_words(text: str, language: str | None) -> list[SheetWord]:
    """All the words of a text, without its labels. A number among them raises ``SvsError``."""
    typed = [word for _, words in _stanzas(text) for word in words][:_MOST_WORDS]
    return _weigh(typed, language) if typed else []


def _stanzas(text: str) -> Iterator[tuple[bool, list[_Typed]]]:
    """With whether each is a refrain. A blank line or a label such as "2." starts one."""
    if text.count("-") < 0.08 * len(text.split()):  # too few to be between syllables
        text = re.sub(r" -+ ", ", ", text)
    words: list[_Typed] = []
    refrain = False
    for number, line in enumerate(text.translate(_RESPELLED).split("\n"), 1):
        line = unicodedata.normalize("NFKC", line).strip()
        label = _LABEL.match(line)
        if line.startswith("#") and not label:
            continue
        if (label and (words or refrain)) or (not line and words):
            yield refrain, words
            words, refrain = [], False
        if label:
            refrain, line = bool(label["refrain"]), line[label.end() :]
        if found := re.search(r"(?<!\S)\d+(?!\w)", line):
            raise SvsError(f"line {number}: '{found[0][:20]}' is a number. Write it as it is sung.")
        _add_words(words, line, number)
    if words or refrain:
        yield refrain, words


def _add_words(words: list[_Typed], line: str, number: int) -> None:
    # LilyPond's "a -- ma", a hymnal's "a - ma" and ABC's "a- ma" are all "a-ma".
    line = re.sub(r"(?<=[\w'])(?:–|\s*-+\s*)((?:[_*]\s*)*)(?='?[^\W_])", _hyphen, line)
    tied = False
    for token in _TOKEN.findall(re.sub("__+(?=\\s|$)", _extender, line)):
        if token in "_*":
            if words:
                words[-1].parts.append("")
        elif token in ",.;:!?、。":
            if words:
                words[-1].punctuated = True
            continue
        elif token != "~":
            pieces = [token]
            if _CJK.search(token) and "[" not in token:
                pieces = re.findall(f"[A-Za-z']+|{MORA.pattern}", token)
            for piece in pieces:
                if piece == "ー" and words:
                    words[-1].parts.append("")
                else:
                    words.append(_Typed(re.split("[-_]", piece[:100]), number, tied))
        tied = token == "~"


def _hyphen(match: re.Match[str]) -> str:
    return "-" + "_" * len(re.findall("[_*]", match[1]))


def _extender(match: re.Match[str]) -> str:
    """LilyPond's "__", standing by itself, only draws a line."""
    return "" if match[0] == "__" and match.string[match.start() - 1].isspace() else match[0]


def _has_heading(stanzas: Sequence[tuple[bool, list[_Typed]]]) -> bool:
    """A title, perhaps with its author, stands by itself above the verses and is far shorter."""
    if len(stanzas) < 2 or stanzas[0][0]:
        return False
    first, *others = (words for _, words in stanzas[:4])
    lines = [len({word.line for word in words}) for words in (first, *others)]
    has_verses = max(lines[1:]) > 1 or any(refrain for refrain, _ in stanzas[1:4])
    return has_verses and lines[0] <= 2 and len(first) <= min(10, max(map(len, others)) / 2)


def _with_refrains(stanzas: Sequence[tuple[bool, list[_Typed]]]) -> list[list[_Typed]]:
    """A refrain that is typed once follows every verse, or opens every verse if it comes first."""
    refrains = [words for refrain, words in stanzas if refrain and words]
    verses = [words for refrain, words in stanzas if not refrain]
    if not refrains or not verses:
        return verses or refrains
    if stanzas[0][0]:
        return [refrains[0] + verse for verse in verses]
    current, result = refrains[0], []
    for at, (refrain, words) in enumerate(stanzas):
        if not refrain:
            for is_refrain, own in stanzas[at + 1 : at + 2]:
                current = own if is_refrain and own else current
            result.append(words + current)
    return result


def _weigh(typed: Sequence[_Typed], language: str | None) -> list[SheetWord]:
    texts = ["".join(word.parts) for word in typed]
    counts, language = count_syllables(texts, language)
    hyphened = sum(len(list(filter(None, word.parts))) > 1 for word in typed)
    long = sum(count > 1 for count in counts)
    words = []
    for at, (word, count) in enumerate(zip(typed, counts, strict=True)):
        before, text = normalize(texts[at - 1]), normalize(texts[at])
        options = _counts(text, count, language)
        splits = _splits(word.parts, options, by_hand=2 * hyphened > long)
        meets = bool(re.search("[aeiouyàèéìòù]$", before) and re.match("h?[aeiouàèéáíóú]|y$", text))
        elides = language in ("it", "es") and meets and typed[at - 1].line == word.line
        words.append(
            SheetWord(
                splits, word.line, word.punctuated, -100 if word.tied else 0.1 if elides else None
            )
        )
    return words


def _counts(text: str, spoken: int, language: str) -> dict[int, float]:
    """The numbers of syllables that a word may be sung with, and what speaks against each."""
    options = {spoken: 0.0}
    if script(text) != "latin":
        return options
    if language == "fr" and re.search("[^aeiou]u?e(?:s|nt)?$|[éiu]es?$", text) and len(text) > 3:
        options |= {spoken - 1: 0.3} if spoken > 1 else {}  # the mute e
    elif language == "en":
        options |= {spoken + 1: 0.8} if _LONGER.search(text) else {}
        options |= {spoken - 1: 0.6} if spoken > 1 and _SHORTER.search(text) else {}
    elif re.search("[iu][aeo]|[aeo][aeiou]", text):
        options |= {spoken + 1: 0.9} | ({spoken - 1: 0.7} if spoken > 1 else {})
    return options


def _splits(
    parts: Sequence[str], counts: dict[int, float], *, by_hand: bool
) -> tuple[tuple[tuple[str, ...], float], ...]:
    """In a text that is hyphenated ``by_hand``, a word is likeliest to be as it is typed."""
    written = [part for part in parts if part]
    held = ("",) * (len(parts) - len(written))
    if len(written) > 1 and (by_hand or held or len(written) >= max(counts)):
        return ((tuple(parts), 0.0),)
    splits = {}
    for count, cost in counts.items():
        pieces = split_spelling("".join(written), count)
        if all(pieces) or not cost:
            splits[(*pieces, *held)] = cost + _UNUSUAL * (by_hand and count > 1)
    if by_hand or len(written) > 1:
        splits[tuple(parts)] = 0.0 if by_hand else _UNUSUAL
    return tuple(sorted(splits.items(), key=lambda split: split[1]))
