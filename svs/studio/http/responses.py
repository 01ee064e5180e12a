"""What the page needs to know of a performance. Times are those of its sound."""

import bisect
from typing import Any

from svs.dsp.acoustics import RATE
from svs.mixing.mixer import mix_balance
from svs.studio.http.catalogue import vocoders_of
from svs.studio.messages import plain
from svs.synthesis.performance import BLOCK, Performance

_MOST_WARNINGS = 500
_SLACK_S = 1e-4


def describe(performance: Performance) -> dict[str, Any]:
    singers = list(dict.fromkeys(performance.singers))
    offered = [vocoders_of(singer.voice) for singer in singers]
    return {
        "rate": RATE,
        "block": BLOCK,
        "samples": performance.samples,
        "tracks": _tracks(performance),
        "bars": _bars(performance),
        "warnings": _warnings(performance),
        "vocoder": singers[0].recipe.name("vocoder"),
        "vocoders": [name for name in offered[0] if all(name in names for names in offered)],
        "voices": [
            singer.voice.manifest.model_dump(include={"name", "credit", "terms"})
            for singer in singers
        ],
    }


def _tracks(performance: Performance) -> list[dict[str, Any]]:
    """``rows`` holds the left and right gain of each row that a track has in a block."""
    balance = mix_balance(performance)
    tracks: list[dict[str, Any]] = [
        {
            "name": part.name,
            "sung": True,
            "language": part.language,
            "range": [min(n.midi for n in part.notes), max(n.midi for n in part.notes)],
            "rows": [balance.gains[[0, -1], at].tolist()],
        }
        for at, part in enumerate(performance.parts)
    ]
    if performance.piano:
        rows = [[balance.piano, 0], [0, balance.piano]]
        tracks.append({"name": "Piano", "sung": False, "rows": rows})
    return tracks


def _bars(performance: Performance) -> list[dict[str, Any]]:
    """Each pass through a bar, with the times at which notes begin in it."""
    song, by = performance.song, performance.settings.lead_in
    lines = [song.accompaniment, *(part.notes for part in song.parts)]
    onsets = sorted({round(note.start, 4) for notes in lines for note in notes})
    bars = []
    for bar in song.bars:
        first, stop = (bisect.bisect(onsets, time - _SLACK_S) for time in (bar.start, bar.end))
        bars.append(
            {
                "number": bar.number,
                "index": bar.index,
                "verse": bar.verse,
                "start": bar.start + by,
                "end": bar.end + by,
                "onsets": [round(time + by, 4) for time in onsets[first:stop]],
            }
        )
    return bars


def _warnings(performance: Performance) -> list[dict[str, Any]]:
    """What several parts are told about one bar is said once."""
    places = {bar.number: bar.index for bar in reversed(performance.song.bars)}
    told: dict[tuple[str, str | None], list[str]] = {}
    for notice in performance.warnings:
        parts = told.setdefault((notice.message, notice.bar), [])
        parts += [notice.part] if notice.part and notice.part not in parts else []
    return [
        {"message": plain(message), "parts": parts, "bar": bar, "index": places.get(bar or "")}
        for (message, bar), parts in list(told.items())[:_MOST_WARNINGS]
    ]
