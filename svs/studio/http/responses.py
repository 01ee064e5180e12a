"""What the studio's page needs to know of a performance, beyond what a player does."""

from typing import Any

from svs.core.errors import Advice, Message
from svs.lyrics.plugins import languages
from svs.score import ScoreOptions
from svs.studio.engraving.written_notes import WrittenNotes
from svs.studio.http.catalogue import EXPRESSION, vocoders_of
from svs.studio.messages import plain
from svs.studio.sheet import sheet_of
from svs.synthesis.performance import Performance

_MOST_WARNINGS = 500
_OCTAVES = {-1: "an octave lower", 0: "as the file has it", 1: "an octave higher"}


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
        "modes": sorted(
            {mode for singer in singers for mode in singer.spectrum.modes} - {"default"}
        ),
        "verses": performance.song.verses,
        "instruments": bool(performance.song.accompaniment),
    }


def _warnings(performance: Performance) -> list[dict[str, Any]]:
    """What several parts are told about one bar is said once."""
    places = {bar.number: bar.index for bar in reversed(performance.song.bars)}
    told: dict[tuple[str, str | None], list[str]] = {}
    for notice in performance.warnings:
        parts = told.setdefault((notice.message, notice.bar), [])
        parts += [notice.part] if notice.part and notice.part not in parts else []
    return [
        {
            "message": plain(message),
            "parts": parts,
            "bar": bar,
            "index": places.get(bar or ""),
            "offers": [offer for advice in Message(message).advice for offer in _offers(advice)],
        }
        for (message, bar), parts in list(told.items())[:_MOST_WARNINGS]
    ]


def _offers(advice: Advice) -> list[dict[str, Any]]:
    """Buttons that follow a warning's advice: each has ``choices`` to make, or a ``dialog``."""
    option, values = advice.option, advice.values
    if option == "as-written":
        return [{"label": "Make no guesses", "choices": {"as_written": True}}]
    if option in ("sing", "play") and values:
        label = f"{option.title()} {'them' if len(values) > 1 else 'it'}"
        return [{"label": label, "choices": {"roles": dict.fromkeys(values, option)}}]
    if option == "octave":
        shifts = ScoreOptions(octaves=values).octave_shifts()
        return [
            {
                "label": f"Sing it {_OCTAVES.get(by, f'{by:+} octaves')}",
                "choices": {"octaves": {part: by}},
            }
            for part, by in shifts
        ]
    if option == "verses":
        return [{"label": "Sing all verses", "choices": {"verses": "all"}}]
    if option == "language":
        known = [(code, languages()[code]) for code in values if code in languages()]
        return [{"label": f"Sing in {name}", "choices": {"language": c}} for c, name in known]
    return [{"label": "Your own words…", "dialog": "own-words"}] if option == "lyrics" else []
