"""What a page needs to know to play a performance. Times are those of its sound."""

import bisect
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from svs.dsp.acoustics import RATE
from svs.mixing import mixer
from svs.mixing.unison import UnisonGains
from svs.score.notation.parts import tidy
from svs.score.song import Song
from svs.score.titles import is_placeholder_composer
from svs.studio.consonants import early_starts
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.written_notes import WrittenNotes
from svs.synthesis import cues
from svs.synthesis.performance import BLOCK, Performance

LEAD_IN_S = 0.3  # for the consonants before the first beat
_SLACK_S = 1e-4
_MOST_MAKERS = 4
_MAKER_ORDER = {"composer": 0, "lyricist": 1, "poet": 1}


def makers_of(root: Element) -> list[str]:
    """The composer and the poet first: a long note on the edition often stands as the arranger."""
    creators = root.findall("identification/creator")
    creators.sort(key=lambda each: _MAKER_ORDER.get(each.get("type", ""), len(_MAKER_ORDER)))
    found = dict.fromkeys(tidy(each.text) for each in creators)
    return [text for text in found if text and not is_placeholder_composer(text)][:_MOST_MAKERS]


def engraving_of(root: Element, performance: Performance, folder: Path) -> Engraving:
    return Engraving(root, folder, performance.song, transpose=performance.settings.transpose)


def credited_voices(performance: Performance) -> list[dict[str, str]]:
    manifests = (each for singer in performance.singers for each in singer.credited)
    voices = {(each.credit, each.terms): each.name for each in manifests}
    return [{"name": name, "credit": c, "terms": t} for (c, t), name in voices.items()]


def sheet_of(
    performance: Performance, written: WrittenNotes, *, stereo_piano: bool = True
) -> dict[str, Any]:
    return {
        "rate": RATE,
        "block": BLOCK,
        "samples": performance.samples,
        "tracks": _tracks(performance, written, stereo_piano),
        "bars": timed_bars(performance.song, performance.sung_score.lead_in),
        "unison": UnisonGains(performance).spans,
        "voices": credited_voices(performance),
    }


def _tracks(
    performance: Performance, written: WrittenNotes, stereo_piano: bool
) -> list[dict[str, Any]]:
    """``rows`` has the left and right gain of each row that a track has in a block.

    ``forms`` has every track's ``rows``, for each way of rehearsing this part, and ``unison``
    is the sheet's while it is rehearsed.
    """

    def rows(balance: mixer.Balance) -> list[list[list[float]]]:
        gain = round(balance.piano, 4)
        piano = (
            [[0, round(gain * 0.5**0.5, 4)]] * 2 if balance.piano_right else [[gain, 0], [0, gain]]
        )
        piano = piano if stereo_piano else [[a + b for a, b in zip(*piano, strict=True)]]
        voices = [[pair] for pair in balance.gains[[0, -1]].T.round(4).tolist()]
        return [*voices, *([piano] if performance.piano else [])]

    score, mixed = performance.sung_score, rows(mixer.mix_balance(performance))
    by, transpose = score.lead_in, performance.settings.transpose
    early = early_starts(performance)
    tracks: list[dict[str, Any]] = [
        {
            "name": part.name,
            "sung": True,
            "language": part.language,
            "range": [min(n.midi for n in part.notes), max(n.midi for n in part.notes)],
            "rows": mixed[at],
            "forms": {
                form: rows(mixer.practice_balance(performance, at, form))
                for form in mixer.PRACTICE_FORMS
            },
            "unison": UnisonGains(performance, at).spans,
            "early": early[at],
            "staff": written.staff_of(score.song.parts[at]),
            "notes": [
                [round(note.start + by, 4), round(note.end + by, 4), note.midi, *place]
                for note, place in written.places(score.song, at, transpose)
            ],
        }
        for at, part in enumerate(performance.parts)
    ]
    if performance.piano:
        tracks.append({"name": "Piano", "sung": False, "rows": mixed[-1]})
    return tracks


def timed_bars(song: Song, by: float) -> list[dict[str, Any]]:
    """Each pass through a bar: when notes begin in it, its clicks, and a count-in of one bar."""
    lines = [song.accompaniment, *(part.notes for part in song.parts)]
    onsets = sorted({round(note.start, 4) for notes in lines for note in notes})
    clicks = cues.clicks(song)
    beats = [click.seconds for click in clicks]
    bars = []
    for at, bar in enumerate(song.bars):
        struck, clicked = (
            slice(*(bisect.bisect(times, time - _SLACK_S) for time in (bar.start, bar.end)))
            for times in (onsets, beats)
        )
        counted = cues.count_in(song, 1, at)
        bars.append(
            {
                "number": bar.number,
                "index": bar.index,
                "verse": bar.verse,
                "start": bar.start + by,
                "end": bar.end + by,
                "onsets": [round(time + by, 4) for time in onsets[struck]],
                "clicks": [[round(each.seconds + by, 4), each.strong] for each in clicks[clicked]],
                "count": {
                    "first": round(counted[0].seconds + by, 4),
                    "clicks": len(counted),
                    "beat": round(bar.beat_s, 6),
                    "meter": bar.meter,
                },
            }
        )
    return bars
