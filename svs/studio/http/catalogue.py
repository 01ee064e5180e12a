"""What the page may choose from. A request names these, and never a path."""

import contextlib
import functools
from pathlib import Path
from typing import Any

from svs.core import registry
from svs.core.errors import SvsError
from svs.core.paths import bundled
from svs.lyrics.plugins import languages
from svs.score import read_song
from svs.score.file.readers import score_suffixes
from svs.score.limits import MAX_BYTES
from svs.studio.http.guard import TOO_LARGE
from svs.studio.requests import MOST_LETTERS
from svs.synthesis.settings import MOST_SINGERS
from svs.voice.folders import own_voices
from svs.voice.manifest import Voice, open_voice, voice_names
from svs.voice.recipe import Recipe

# Keys of a recipe's [expression], over the range that is of use in a song.
EXPRESSION: list[dict[str, Any]] = [
    dict(zip(("key", "label", "unit", "min", "max", "step"), control, strict=True))
    for control in (
        ("vibrato_cents", "Vibrato", "cents", 0, 120, 1),
        ("vibrato_hz", "Speed of vibrato", "Hz", 3, 8, 0.1),
        ("tremolo_db", "Tremolo", "dB", 0, 6, 0.1),
        ("breathiness", "Breathiness", "", -1, 1, 0.05),
        ("formant_shift", "Darker or brighter", "semitones", -6, 6, 0.5),
        ("phrasing", "Phrasing", "", 0, 2, 0.1),
        ("breaths", "Breaths", "", 0, 3, 0.1),
    )
]


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("scores").glob("*.musicxml"))}


def vocoders_of(voice: Voice) -> list[str]:
    """Those that need no weights, or whose weights the voice has. Its own comes first."""
    names = []
    for name in registry.plugins("vocoder"):
        with contextlib.suppress(SvsError):  # a plugin that does not load is not offered
            recipe = Recipe(tables={"vocoder": {"name": name}})
            plugin = recipe.plugin("vocoder")
            if not plugin.trainer:
                recipe.options("vocoder", plugin.Options)  # nor is one with a key that must be set
            if not plugin.trainer or voice.find("vocoder", name):
                names.append(name)
    return sorted(names, key=lambda name: name != voice.recipe.name("vocoder"))


def catalogue() -> dict[str, Any]:
    voices, own = [], own_voices()
    for name in voice_names():
        with contextlib.suppress(SvsError):  # nor is a damaged voice
            voice = open_voice(own.get(name, name))
            about = {"name": name, "language": voice.manifest.language, "own": name in own}
            voices.append({**about, "vocoders": vocoders_of(voice)})
    return {
        "examples": [_describe(name, path) for name, path in examples().items()],
        "voices": voices,
        "languages": list(languages()),
        "language_names": languages(),
        "singers": MOST_SINGERS,
        "expression": EXPRESSION,
        "letters": MOST_LETTERS,
        "suffixes": score_suffixes(),
        "upload": {"bytes": MAX_BYTES, "refusal": TOO_LARGE},
    }


@functools.cache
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
