"""A score's title and composer, passing over what notation programs fill in by themselves."""

import re
from xml.etree.ElementTree import Element

from svs.core.lazy import late_pattern
from svs.score.notation.parts import tidy

_NO_TITLE = late_pattern(
    r"(untitled|new|my)( score| project| song)?( ?\d+)?|title|score|music21 fragment|no title"
    r"|titel|titre|t[ií]tulo|titolo|ohne titel|sans titre|sin t[ií]tulo|senza titolo"
    r"|unbenannt(e partitur)?|partition sans titre|partitura (sin|sem) t[ií]tulo"
    r"|(partitura|spartito) senza titolo|naamloze partituur"
    r"|タイトル|無題(のスコア)?|名称未設定(のスコア)?|[标標][题題]|未命名([乐樂][谱譜])?"
    r"|.*\.(xml|mxl|musicxml|mscz|midi?)",
    re.IGNORECASE,
)
_NO_COMPOSER = late_pattern(
    r"(composer|komponist(in)?|compositeur|compositore?|作曲[者家]?)( ?[/／].*)?|music21",
    re.IGNORECASE,
)


def read_title(root: Element) -> str:
    """Empty if the score has none, or only one such as "Untitled score"."""
    named = [root.findtext("movement-title"), root.findtext("work/work-title")]
    return _first([*named, *_credits(root, "title")], _NO_TITLE)


def read_composer(root: Element) -> str:
    named = [each.text for each in root.iterfind("identification/creator[@type='composer']")]
    return _first([*named, *_credits(root, "composer")], _NO_COMPOSER)


def is_placeholder_composer(text: str) -> bool:
    return bool(_NO_COMPOSER.fullmatch(tidy(text).strip("[]<>()")))


def _credits(root: Element, kind: str) -> list[str | None]:
    credits = (each for each in root.iterfind("credit") if each.findtext("credit-type") == kind)
    return [credit.findtext("credit-words") for credit in credits]


def _first(texts: list[str | None], placeholder: re.Pattern[str]) -> str:
    tidied = map(tidy, texts)
    return next((t for t in tidied if t and not placeholder.fullmatch(t.strip("[]<>()"))), "")
