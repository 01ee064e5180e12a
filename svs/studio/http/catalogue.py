"""What the page may choose from. A request names these, and never a path."""

import contextlib
from pathlib import Path
from typing import Any

from svs.core import registry
from svs.core.errors import SvsError
from svs.core.paths import bundled
from svs.score import read_song
from svs.score.limits import MAX_BYTES
from svs.studio.http.guard import TOO_LARGE
from svs.voice.manifest import Voice, open_voice, voice_names


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("scores").glob("*.musicxml"))}


def vocoders_of(voice: Voice) -> list[str]:
    """Those that need no weights, or whose weights the voice has. Its own comes first."""
    names = []
    for name in registry.plugins("vocoder"):
        with contextlib.suppress(SvsError):  # a plugin that does not load is not offered
            needs_weights = getattr(registry.load("vocoder", name), "trainer", True)
            if not needs_weights or f"vocoder.{name}" in voice.manifest.models:
                names.append(name)
    return sorted(names, key=lambda name: name != voice.recipe.name("vocoder"))


def catalogue() -> dict[str, Any]:
    voices = []
    for name in voice_names():
        with contextlib.suppress(SvsError):  # nor is a damaged voice
            voice = open_voice(name)
            language = voice.manifest.language
            voices.append({"name": name, "language": language, "vocoders": vocoders_of(voice)})
    return {
        "examples": [_describe(name, path) for name, path in examples().items()],
        "voices": voices,
        "languages": list(registry.plugins("language")),
        "upload": {"bytes": MAX_BYTES, "refusal": TOO_LARGE},
    }


def _describe(name: str, path: Path) -> dict[str, Any]:
    song = read_song(path)
    return {
        "name": name,
        "title": song.title,
        "singers": len(song.parts),
        "language": song.parts[0].language,
        "verses": song.verses,
        "piano": bool(song.accompaniment),
    }
