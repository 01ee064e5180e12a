"""The words among a MIDI file's texts, as rows of syllables with their ticks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from cantilena_plugins.readers.midi.events import Events
from cantilena_plugins.readers.midi.markup import strip_markup
from cantilena_plugins.readers.midi.texts import Text
from cantilena_plugins.readers.shared.notation import Lyric
from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE, SUNG, join_syllables

_LETTER = re.compile(r"[^\W\d_]")
_VERSE_NUMBER = re.compile(r"\d{1,2}[.)]")
_DASH = re.compile(r"(\s*)-+(\s*)$")
_SPACED = 0.2  # the share of syllables with a space, where spaces mark the words
_FEWEST_TEXTS = 4
_LONGEST_WORD = 10  # syllables
_LANGUAGES = {
    "english": "en", "japanese": "ja", "日本語": "ja", "german": "de", "deutsch": "de",
    "french": "fr", "français": "fr", "francais": "fr", "italian": "it", "italiano": "it",
    "spanish": "es", "español": "es", "espanol": "es", "latin": "la", "chinese": "zh",
    "mandarin": "zh", "中文": "zh", "korean": "ko", "portuguese": "pt", "português": "pt",
    "dutch": "nl", "nederlands": "nl", "russian": "ru", "swedish": "sv", "svenska": "sv",
    "finnish": "fi", "danish": "da", "norwegian": "nb", "polish": "pl", "czech": "cs",
    "hungarian": "hu", "greek": "el", "turkish": "tr", "hebrew": "he", "welsh": "cy",
}  # fmt: skip


@dataclass(slots=True)
class Row:
    """One verse of one part, as far as the file tells them apart."""

    track: int
    channel: int | None
    syllables: list[tuple[int, Lyric]]
    sure: bool  # the file calls them lyrics, and not merely text


def read_lyrics(events: Events) -> list[Row]:
    """Lyric events, or text events where there are far more of those, as in a karaoke file."""
    lyrics = _rows(events, "lyrics", sure=True)
    texts = _rows(events, "text", sure=events.is_karaoke())
    texts = [row for row in texts if len(row.syllables) >= _FEWEST_TEXTS]
    sizes = [max((len(row.syllables) for row in rows), default=0) for rows in (lyrics, texts)]
    return lyrics if 2 * sizes[0] >= sizes[1] else texts


def _rows(events: Events, kind: str, *, sure: bool) -> list[Row]:
    grouped: dict[tuple[int, int | None], list[Text]] = defaultdict(list)
    for text in events.texts:
        if text.kind == kind:
            grouped[text.track, text.channel].append(text)
    declared = kind == "lyrics" and (
        events.melody_channels is not None
        or any(t.unicode or re.search(r"\{[@#]", t.text) for row in grouped.values() for t in row)
    )
    rows = []
    for (track, channel), marked in grouped.items():
        bare = strip_markup([text.text for text in marked], declared=declared)
        texts = [t._replace(text=own) for t, own in zip(marked, bare, strict=True) if own]
        language = _named_language(texts, events)
        if language:
            del texts[0]
        if kind == "text":  # what a track says at its start is about the file, but for a syllable
            opening = [t for t in texts if not t.tick][-1:]
            texts = [t for t in texts if t.tick]
            if opening and (opening[0].text[0] == "\n" or _leads_to(opening[0], texts)):
                texts = opening + texts
        for verse in _verses(texts, events.timing.quarter):
            if syllables := _syllables(verse):
                for _, lyric in syllables:
                    lyric.language = language
                rows.append(Row(track, channel, syllables, sure))
    return rows


def _named_language(texts: Sequence[Text], events: Events) -> str | None:
    """RP-017 lets a first event name the language. It is a word only if it has its own note."""
    if len(texts) < 2 or not (code := _LANGUAGES.get(texts[0].text.strip().casefold())):
        return None
    first, second = texts[0].tick, texts[1].tick
    channels = events.channels.values()
    has_note = any(first <= note.start < second for own in channels for note in own.notes)
    # The band may begin with the file, long before the singer does.
    is_early = second - first > 2 * events.timing.quarter
    return code if is_early or not has_note else None


def _leads_to(first: Text, others: Sequence[Text]) -> bool:
    """Whether it is one syllable, and the words do not begin only after it."""
    return len(first.text.split()) == 1 and bool(others) and others[0].text[0] != "\n"


def _verses(texts: Sequence[Text], quarter: int) -> list[Sequence[Text]]:
    """Where most ticks have several syllables, those are verses, or the same in several parts."""
    worded = [text for text in texts if _LETTER.search(text.text)]
    stacks = [list(stack) for _, stack in groupby(worded, key=lambda text: text.tick)]
    if 2 * sum(len(stack) > 1 for stack in stacks) <= len(stacks):
        return [_without_doubles(texts, quarter)]
    depth = min(max(map(len, stacks)), 20)
    return [[stack[at] for stack in stacks if at < len(stack)] for at in range(depth)]


def _without_doubles(texts: Sequence[Text], quarter: int) -> list[Text]:
    """An event that is written twice, too close together to be sung twice, counts once."""
    kept: list[Text] = []
    last = None  # the index of the latest event with a letter
    for text in texts:
        if _LETTER.search(text.text):
            near = last is not None and 32 * (text.tick - kept[last].tick) <= quarter
            if last is not None and near and text.text.strip() == kept[last].text.strip():
                kept[last] = kept[last]._replace(text=max(kept[last].text, text.text, key=len))
                continue
            last = len(kept)
        kept.append(text)
    return kept


def _without_idle_dashes(texts: Sequence[str]) -> Sequence[str]:
    """Some programs end every event with a dash, which then joins nothing. Spaces part the words.

    That shows in a word longer than any, or in dashes both with and without a space before them.
    """
    dashes = [_DASH.search(text) for text in texts if _LETTER.search(text)]
    apart = sum(bool(dash and dash[1]) for dash in dashes)
    plain = dashes.count(None)
    mixed = plain < apart < len(dashes) - plain
    if mixed or len(dashes) > _LONGEST_WORD * (plain + 1):
        return [_DASH.sub(r"\1\2", text) if _LETTER.search(text) else text for text in texts]
    return texts


def _syllables(events: Sequence[Text]) -> list[tuple[int, Lyric]]:
    texts = _without_idle_dashes([event.text for event in events])
    spaces = sum(text.strip("\n") != text.strip() for text in texts)
    breaks = sum("\n" in text for text in texts)
    spaced = spaces > 0 and spaces + breaks >= _SPACED * len(texts)
    marked: list[str] = []  # with a hyphen before each that goes on with a word
    parted = True
    for text in texts:
        syllable = " ".join(text.split())
        if not (HOLD.fullmatch(syllable) or NEXT_SYLLABLE.fullmatch(syllable)):
            joined = spaced and not parted and not text[0].isspace()
            syllable = re.sub(r"\s*-+$", "-", syllable.replace("~", " "))
            syllable = f"-{syllable}" if joined else syllable
            parted = False
        parted |= text[-1].isspace()
        marked.append(syllable)
    return [
        (event.tick, lyric)
        for event, lyric in zip(events, join_syllables(marked), strict=True)
        if lyric and SUNG.search(lyric.text) and not _VERSE_NUMBER.fullmatch(lyric.text)
    ]
