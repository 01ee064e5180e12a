"""The words among a MIDI file's texts, as rows of syllables with their ticks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from cantilena_plugins.readers.midi.events import Events, Text
from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE, join_syllables

_NOT_SUNG = re.compile(r"^[@%].*|\{[^{}]*\}|^\s*\[[A-Z][\w #/]+\]\s*$")  # headers, chords, labels
_BREAK = re.compile(r"\\[rn]$|[\\/<>]")
_RUBY = re.compile(r"[一-鿿々]+[(\[（]([ぁ-ヿ]+)[)\]）]")  # kanji, with their reading
_LETTER = re.compile(r"[^\W\d_]")
_SPACED = 0.2  # the share of syllables with a space, where spaces mark the words
_FEWEST_TEXTS = 4


@dataclass(slots=True)
class Row:
    """One verse of one part, as far as the file tells them apart."""

    track: int
    channel: int | None
    syllables: list[tuple[int, Lyric]]
    sure: bool  # the file calls them lyrics, and not merely text


def read_lyrics(events: Events) -> list[Row]:
    """Lyric events, or text events where there are far more of those, as in a karaoke file."""
    karaoke = any(text.text.startswith(("@K", "@T", "@L")) for text in events.texts)
    lyrics, texts = _rows(events, "lyrics", sure=True), _rows(events, "text", sure=karaoke)
    texts = [row for row in texts if len(row.syllables) >= _FEWEST_TEXTS]
    sizes = [max((len(row.syllables) for row in rows), default=0) for rows in (lyrics, texts)]
    return lyrics if 2 * sizes[0] >= sizes[1] else texts


def _rows(events: Events, kind: str, *, sure: bool) -> list[Row]:
    grouped: dict[tuple[int, int | None], list[Text]] = defaultdict(list)
    for text in events.texts:
        bare = _RUBY.sub(r"\1", _NOT_SUNG.sub("", text.text)).replace("^", " ")
        if text.kind == kind and bare:
            grouped[text.track, text.channel].append(text._replace(text=bare))
    rows = []
    for (track, channel), texts in grouped.items():
        if kind == "text":  # what a track says at its start is about the file, but for a syllable
            opening = [t for t in texts if not t.tick][-1:]
            texts = [t for t in texts if t.tick]
            if opening and (opening[0].text[0] in "/\\" or _leads_to(opening[0], texts)):
                texts = opening + texts
        for verse in _verses(texts):
            if syllables := _syllables(verse):
                rows.append(Row(track, channel, syllables, sure))
    return rows


def _leads_to(first: Text, others: Sequence[Text]) -> bool:
    """Whether it is one syllable, and the words do not begin only after it."""
    return len(first.text.split()) == 1 and bool(others) and others[0].text[0] not in "/\\"


def _verses(texts: Sequence[Text]) -> list[Sequence[Text]]:
    """Where most ticks have several syllables, those are verses, or the same in several parts."""
    worded = [text for text in texts if _LETTER.search(text.text)]
    stacks = [list(stack) for _, stack in groupby(worded, key=lambda text: text.tick)]
    if 2 * sum(len(stack) > 1 for stack in stacks) <= len(stacks):
        return [texts]
    depth = min(max(map(len, stacks)), 20)
    return [[stack[at] for stack in stacks if at < len(stack)] for at in range(depth)]


def _syllables(texts: Sequence[Text]) -> list[tuple[int, Lyric]]:
    spaces = sum(text.text != text.text.strip() for text in texts)
    breaks = sum(bool(_BREAK.search(text.text)) for text in texts)
    spaced = spaces > 0 and spaces + breaks >= _SPACED * len(texts)
    ticks: list[int] = []
    marked: list[str] = []  # with a hyphen before each that goes on with a word
    parted = True
    for text in texts:
        padded = _BREAK.sub(" ", text.text)
        syllable = " ".join(padded.split())
        if not (HOLD.fullmatch(syllable) or NEXT_SYLLABLE.fullmatch(syllable)):
            joined = spaced and not parted and not padded[0].isspace()
            syllable = re.sub(r"\s*-+$", "-", syllable.replace("~", " "))
            syllable = f"-{syllable}" if joined else syllable
            parted = False
        parted |= padded[-1].isspace()
        ticks.append(text.tick)
        marked.append(syllable)
    lyrics = zip(ticks, join_syllables(marked), strict=True)
    return [(tick, lyric) for tick, lyric in lyrics if lyric and _LETTER.search(lyric.text)]
