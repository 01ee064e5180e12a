"""What the studio's page needs to know of a performance, beyond what a player does."""

from typing import Any

from svs.studio.engraving.written_notes import WrittenNotes
from svs.studio.http.catalogue import EXPRESSION, vocoders_of
from svs.studio.messages import plain
from svs.studio.sheet import sheet_of
from svs.synthesis.performance import Performance

_MOST_WARNINGS = 500


def describe(performance: Performance, written: WrittenNotes) -> dict[str, Any]:
    sheet, score = sheet_of(performance, written), performance.sung_score
    for at, (part, singer) in enumerate(zip(performance.parts, performance.singers, strict=True)):
        sheet["tracks"][at] |= {
            "voice": singer.voice.manifest.name,
            "singers": score.section_sizes[at],
            "phrases": [[p.start + score.lead_in, p.end + score.lead_in] for p in part.phrases],
        }
    singers = list(dict.fromkeys(performance.singers))
    offered = [vocoders_of(singer.voice) for singer in singers]
    return {
        **sheet,
        "warnings": _warnings(performance),
        "vocoder": singers[0].recipe.name("vocoder"),
        "vocoders": [name for name in offered[0] if all(name in names for names in offered)],
        "expression": singers[0].expression.model_dump(include={c["key"] for c in EXPRESSION}),
    }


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
