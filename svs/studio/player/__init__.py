"""A score as one web page, with its engraving and its sound, that needs no server or network."""

import base64
import contextlib
import hashlib
import json
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

from svs.core.errors import SvsError, SvsWarning
from svs.core.files import replacing
from svs.core.progress import Report
from svs.score.file.document import load_document
from svs.studio import pages
from svs.studio.engraving import fonts
from svs.studio.engraving.cache import Engraving
from svs.studio.engraving.written_notes import WrittenNotes
from svs.studio.player import sound
from svs.studio.player.bundle import bundle
from svs.studio.player.drawings import WIDTHS, Drawings, zipped
from svs.studio.sheet import LEAD_IN_S, engraving_of, makers_of, sheet_of
from svs.synthesis.curves import Curves, later
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings
from svs.synthesis.sung_score import SungScore

_ENGRAVING_SHARE = 0.25  # of the work, roughly
_BYTES_A_MINUTE, _LEAST_MINUTES = 1e6, 0.5  # of each track
_TAG_BYTES = 80  # around a block


def export_player(score: Path, settings: Settings, target: Path, report: Report) -> None:
    """The count-in, the click and the starting notes of ``settings`` are how it first opens."""
    performance = Performance(score, _for_a_page(score, settings))
    root = load_document(score, settings.score_options().tune).root
    about = {
        "title": performance.song.title,
        "makers": makers_of(root),
        "verses": performance.song.verses,
    }
    with tempfile.TemporaryDirectory(prefix="cantilena-player-") as folder:
        with contextlib.closing(engraving_of(root, performance, Path(folder))) as engraving:
            drawings = _engrave(engraving, {bar.index for bar in performance.song.bars}, report)
        sheet = sheet_of(performance, engraving.written, stereo_piano=False)
    names = [about["title"], [track["name"] for track in sheet["tracks"]], len(sheet["bars"])]
    song: dict[str, Any] = {
        "id": hashlib.sha256(json.dumps(names).encode()).hexdigest()[:16],  # of format 1's settings
        "marks": _bar_marks(engraving.written),
        "score": about,
        "sheet": sheet,
        "listening": {
            key: getattr(settings, key) for key in ("count_in", "click", "starting_notes")
        },
        "packing": sound.PACKING,
        "worklet": bundle(pages.STATIC / "js/audio/worklet.js"),
    }

    minutes = max(performance.song.seconds / 60 * len(sheet["tracks"]), _LEAST_MINUTES)
    sounds = sound.segments(
        performance, lambda done: report(_ENGRAVING_SHARE + (1 - _ENGRAVING_SHARE) * done, "")
    )
    with contextlib.closing(sounds):
        _write(target, song, drawings, sounds, minutes * _BYTES_A_MINUTE)


def _for_a_page(score: Path, settings: Settings) -> Settings:
    """The page makes the cues itself, and its sound starts just before the first beat."""
    plain = replace(settings, count_in=0, click=False, starting_notes=False, reverb=False)
    moved: dict[str | int, Curves] = {}
    if settings.curve or settings.pitch_curve:
        read, by = SungScore.read(score, plain), LEAD_IN_S - settings.lead_in
        moved = {
            part.name: later(curves, by)
            for part, curves in zip(read.parts, read.curves, strict=True)
        }
    return replace(plain, lead_in=LEAD_IN_S, curve=moved or None, pitch_curve=None)


def _bar_marks(written: WrittenNotes) -> list[str]:
    """A digest of the notes of each written bar, by which a browser knows the piece again."""
    bars: dict[int, list[object]] = {}
    for (_, index), heads in sorted(written.heads.items()):
        bars.setdefault(index, []).append([(round(head.at, 2), head.midi) for head in heads])
    return [
        hashlib.sha256(repr(bars[index]).encode()).hexdigest()[:6] if index in bars else ""
        for index in range(max(bars, default=0) + 1)
    ]


def _engrave(engraving: Engraving, sung: set[int], report: Report) -> Drawings:
    drawings = Drawings()
    for at, width in enumerate(WIDTHS):
        report(_ENGRAVING_SHARE * at / len(WIDTHS), "engraving")
        with contextlib.suppress(SvsError):
            drawings.add(engraving, width, sung)
    if not drawings.blocks:
        message = "The score cannot be drawn, so the player has its sound alone."
        warnings.warn(message, SvsWarning, stacklevel=3)
    return drawings


def _write(
    target: Path,
    song: dict[str, Any],
    drawings: Drawings,
    sounds: Iterator[tuple[str, bytes, float]],
    most_bytes: float,
) -> None:
    """The sound is written as it is sung. The first engraving follows, and others that fit."""

    def text(data: bytes) -> str:
        return base64.b64encode(data).decode()

    def packed(widths: list[int]) -> str:
        return text(zipped(json.dumps({**song, "widths": widths}, separators=(",", ":"))))

    def blocks(file: TextIO) -> Iterator[tuple[str, str, float | None]]:
        yield from ((name, text(data), scale) for name, data, scale in sounds)
        room = most_bytes - len(packed(list(WIDTHS))) - len(script.encode())
        widths: list[int] = []
        for width, found in drawings.blocks.items():
            texts = {name: text(data) for name, data in found.items()}
            size = sum(len(each) + _TAG_BYTES for each in texts.values())
            if not widths or file.tell() + size + 3 * _TAG_BYTES <= room:
                widths.append(width)
                yield from ((name, each, None) for name, each in texts.items())
        yield "song", packed(widths), None

    script = bundle(pages.STATIC / "js/app/player-main.js")
    styles = [(pages.STATIC / "css" / name).read_text("utf-8") for name in pages.SHARED_STYLES]
    styles += map(fonts.style_sheet, sorted(drawings.fonts))
    with replacing(target) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(
            pages.template("player.html").generate(
                title=song["score"]["title"],
                icon=text((pages.STATIC / "icon.svg").read_bytes()),
                style="".join(styles),
                script=script,
                script_hash=text(hashlib.sha256(script.encode()).digest()),
                glyphs="".join(drawings.glyphs.values()),
                blocks=blocks(file),
            )
        )
