"""A lyric as it is typed, to the syllables that are sung."""

import re
import unicodedata
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.notation.model import Lyric
from svs.score.notation.passes import numbers_in, time_only
from svs.score.song import Syllable

LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_LONGEST = 500  # characters; more is a verse pasted under one note
_RESPELLED = str.maketrans(
    dict.fromkeys("’‘ʼ´`′", "'")
    | dict.fromkeys("‿⁀\ue550\ue551\ue552", " ")  # elision slurs
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\xad①②③④⑤⑥⑦⑧⑨", "")
    | {"゛": "\u3099", "゜": "\u309a", "‐": "-", "‑": "-"}
)
_NUMBERS = r"\d{1,2}(?:(?:[.)]?\s?(?:[&,+/–-]|and|und|u\.|et)|[.)])\s?\d{1,2}(?!\d))*"
_SECTION = r"(?:refrain|chorus|ref|refr|kehrvers|estribillo|ritornello)"
_LABEL = late_pattern(
    rf"(?i:[(\[]?(?:(?:verse|vers|strophe|stanza|couplet|str|vs?)\.?\s?)?({_NUMBERS})"
    r"(?:[):\]番][.:]*|\.+(?!\d)[):\]]*|\s(?=\D))\s?"
    rf"|\(?{_SECTION}(?::|\.:?(?=\s\S))\)?\s?|[(\[]{_SECTION}[)\]]:?\s?)"
    r"|(?:I{1,3}|IV|VI{0,3})[.)]\s?(?=[^\W\d]['\w]|[AIO]$)"
    r"|(?:Solo|Tutti|All|Men|Women|Cantor|Choir|Leader|People):\s(?=\S)"
    r"|[RSATB℟℣]/?[.:]\s(?=[^\W\d]['\w])"  # a response, or the voice that sings it
)
_HUMMING = late_pattern(  # a direction in the place of a syllable
    r"^(?:[(\[] ?(?:hum(?:ming|med)?|summen|gesummt|b\.? ?(?:ch?|f)\.?) ?[)\]]|b\. ?(?:ch?|f)\b\.?"
    r"|\(?(?:(?:a )?bocca chiusa|(?:à )?bouche fermée|boca cerrada|ハミング)\)?)(?=[_.,]*$)",
    re.IGNORECASE,
)
_NUMBER = late_pattern(r"\d{1,2}\.")
_KANA = "ぁ-ヿ"
_LONG_VOWEL = late_pattern(f"(?<=[{_KANA}])[-−―—–~〜]")
_SPACE_IN_KANA = late_pattern(f"(?<=[{_KANA}]) (?=[{_KANA}])")
_BRACKETS = late_pattern(r"(\[[^\[\]]*\])")
# Combining marks: Latin, Hebrew, Arabic, the scripts of India and Thailand, Myanmar and Khmer.
_MARKS = (
    "\u0300-\u035b\u0591-\u05bd\u05bf-\u05c2\u064b-\u065f\u0900-\u0e7f\u102b-\u103e\u17b6-\u17d3"
)
_WORD = late_pattern(rf"'?[^\W_](?:[^\W_]|[{_MARKS}']|[-:&](?=[^\W_])|(?<=\d)[.,](?=\d))*|&")
_PAUSE = late_pattern(r"[,.;:!?—–、。][_\"”“»«)' ]*$")
_CLITIC = late_pattern(r"'(?:s|d|m|ve|ll|re)|n't", re.IGNORECASE)
_CLIPPED = late_pattern(r"'t|(?:[cdjlmnst]|qu|ch)'", re.IGNORECASE)


def read_lyric(
    element: Element, language: str | None, *, mid_sentence: bool = False
) -> tuple[Lyric | None, tuple[int, ...]]:
    """What is sung, if anything, and the verses that its label names.

    ``language`` is that of its line, where the file declares one. In ``mid_sentence``, a
    number that stands alone, such as "21.", is a word and not a label.
    """
    text, kinds = "", []
    for child in element:
        if child.tag == "text":
            text += child.text or ""
            language = child.get(LANGUAGE) or language
        elif child.tag == "elision":
            text += " "
        elif child.tag == "syllabic":
            kinds.append((child.text or "").strip())
        elif child.tag == "humming":
            text += "mm"
    text = " ".join(_normalized(text[:_LONGEST].translate(_RESPELLED)).split())
    verses: tuple[int, ...] = ()
    if (label := _LABEL.match(text)) and not (mid_sentence and _NUMBER.fullmatch(text)):
        verses = tuple(numbers_in(label[1] or ""))
        text = text[label.end() :]
    text = _HUMMING.sub("mm", text)
    text = _SPACE_IN_KANA.sub("", _LONG_VOWEL.sub("ー", text))
    pieces = _pieces(text)
    if not pieces:
        return None, verses
    # Hyphens are typed into the text where a program cannot draw them, as into a second ending.
    continues = bool(re.match(r"[-‒–]\s?[^\W\d]", text)) and not pieces[0][0].isupper()
    starts = not continues and (not kinds or kinds[0] not in ("middle", "end"))
    goes_on = bool(re.search(r"[\w']\s?-$", text))
    ends = not goes_on and (not kinds or kinds[-1] not in ("begin", "middle"))
    last = len(pieces) - 1
    pauses = bool(_PAUSE.search(text)) and ends
    syllables = tuple(
        Syllable(piece, starts or at > 0, ends or at < last, pauses and at == last, language)
        for at, piece in enumerate(pieces)
    )
    extend = element.find("extend")
    extended = text.endswith("_") or (extend is not None and extend.get("type") != "stop")
    punctuated = text.rstrip("_\"”»)' ")[-1:] in ",.;:!?"
    line = f"{element.get('number')} {element.get('name')}".lower()
    refrain = "chorus" in line or "refrain" in line
    typed = continues or goes_on
    lyric = Lyric(syllables, extended, punctuated, refrain, typed, verses, time_only(element))
    return lyric, verses


def _normalized(text: str) -> str:
    """NFKC, but without turning the IPA letters ʰ and ʲ into h and j."""
    return re.sub("[^ʰʲ]+", lambda run: unicodedata.normalize("NFKC", run[0]), text)


def _pieces(text: str) -> list[str]:
    pieces: list[str] = []
    for at, chunk in enumerate(_BRACKETS.split(text)):
        if at % 2 and pieces and not pieces[-1].endswith("]"):
            pieces[-1] += chunk
        elif at % 2:
            pieces.append(chunk)
        else:
            for word in _WORD.findall(chunk):
                if pieces and (_CLITIC.fullmatch(word) or _CLIPPED.fullmatch(pieces[-1])):
                    pieces[-1] += word
                else:
                    pieces.append(word)
    return pieces
