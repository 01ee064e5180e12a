"""Kanji as kana, read in context by MeCab with UniDic, and shared among the written syllables."""

import functools
import importlib.util
import re
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from svs.plugin.phonetics import path_for_c, script

TO_HIRAGANA = {code: code - 0x60 for code in (*range(0x30A1, 0x30F7), 0x30FD, 0x30FE)}
MORA = re.compile(".[ぁぃぅぇぉゃゅょゎ]*っ?")
_LOCK = threading.Lock()  # a tagger reuses its nodes
_PARTICLES = {"は": "わ", "へ": "え"}
# Where UniDic's first reading is not the one that songs mean.
_SUNG = {"私": "わたし", "明日": "あした", "日本": "にほん"}
_WEAK = "んーいう"  # morae that end a kanji's reading, and seldom start one


def is_installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("fugashi", "unidic_lite"))


def to_kana(syllables: Sequence[str], notes: Sequence[int], stops: Sequence[bool]) -> list[str]:
    """Each written syllable in kana, given its notes and whether a clause ends after it.

    A kanji that the dictionary cannot read stays as it is.
    """
    text, owners = "", []
    for at, syllable in enumerate(syllables):
        text += syllable + "、" * stops[at]
        owners += [at] * len(syllable) + [-1] * stops[at]
    kana = [""] * len(syllables)
    at = 0
    for written, reading in _stretches(text):
        at = text.index(written, at)
        places = [owner for owner in owners[at : at + len(written)] if owner >= 0]
        at += len(written)
        if len(reading) == len(written) and script(written) != "han":
            for owner, sign in zip(places, reading.replace("、", ""), strict=True):
                kana[owner] += sign
        elif places:
            among = list(dict.fromkeys(places))
            # The kana that share a syllable with a kanji take some of its notes.
            others = [len(re.findall("[ぁ-ヺ]", syllables[owner])) for owner in among]
            room = [max(notes[owner] - used, 1) for owner, used in zip(among, others, strict=True)]
            for owner, share in zip(among, _share(MORA.findall(reading), room), strict=True):
                kana[owner] += share or "ー"
    return kana


def _stretches(text: str) -> Iterator[tuple[str, str]]:
    """Each run of kanji, or of anything else, with its reading."""
    with _LOCK:
        tokens = [
            (t.surface, t.feature.pos1, t.feature.pron, t.feature.kana) for t in _tagger()(text)
        ]
    for surface, kind, sounded, spelled in tokens:
        runs = re.findall("[ぁ-ヺー]+|[^ぁ-ヺー]+", surface)
        if kind == "助詞" and surface in _PARTICLES:
            yield surface, _PARTICLES[surface]
        elif not spelled or not any(script(run) == "han" for run in runs):
            yield from zip(surface, surface, strict=True)
        else:
            reading = _SUNG.get(surface) or _as_sung(sounded or spelled, spelled)
            # The word's own kana show which of the reading belongs to each run of kanji.
            anchors = (
                run.translate(TO_HIRAGANA) if script(run) == "kana" else ".+?" for run in runs
            )
            spelled = _SUNG.get(surface) or spelled.translate(TO_HIRAGANA)
            match = re.fullmatch("".join(f"({anchor})" for anchor in anchors), spelled)
            if match and len(reading) == len(spelled):
                for at, run in enumerate(runs, start=1):
                    yield run, run if script(run) == "kana" else reading[slice(*match.span(at))]
            else:
                yield surface, reading


def _as_sung(sounded: str, spelled: str) -> str:
    """As it is spoken, except that the i of "ei" is sung."""
    if len(sounded) == len(spelled):
        pairs = zip(sounded, spelled, strict=True)
        sounded = "".join(b if (a, b) == ("ー", "イ") else a for a, b in pairs)
    return sounded.translate(TO_HIRAGANA)


def _share(morae: Sequence[str], room: Sequence[int]) -> list[str]:
    """The morae of a compound for each of its kanji: by their notes, and by how readings end."""
    if len(room) == 1 or len(morae) <= len(room):
        return ["".join(morae)] if len(room) == 1 else [*morae, *[""] * (len(room) - len(morae))]
    fair = len(morae) * room[0] / sum(room)
    penalty = 0 if len(morae) == sum(room) else 1.5
    size = min(
        range(1, len(morae) - len(room) + 2),
        key=lambda size: abs(size - fair) + penalty * (morae[size][0] in _WEAK),
    )
    return ["".join(morae[:size]), *_share(morae[size:], room[1:])]


@functools.cache
def _tagger() -> Any:
    import fugashi
    import unidic_lite

    folder = Path(path_for_c(Path(unidic_lite.DICDIR))).as_posix()
    return fugashi.Tagger(f'-r "{folder}/mecabrc" -d "{folder}"')
