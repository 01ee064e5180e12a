"""A blind A/B test between two folders of songs: a page for listeners, and a key to keep."""

import json
import random
from pathlib import Path
from typing import Literal

import numpy as np
import pydantic

from svs.audio.read import AUDIO_SUFFIXES, read_audio
from svs.audio.write import write_audio
from svs.core.errors import SvsError
from svs.core.files import make_folder, write_text
from svs.dsp.acoustics import HOP, RATE
from svs.evaluation.report.templating import write_page

FORMAT = 1
KEY, PAGE = "key.json", "page"
Side = Literal["x", "y"]
_LEVEL, _PEAK = 0.07, 0.98  # the RMS of the sounding frames, and the highest sample


class Pair(pydantic.BaseModel, frozen=True, defer_build=True):
    song: str
    first_system: Side  # the file that the first system sings


class Key(pydantic.BaseModel, frozen=True, defer_build=True):
    format: int
    test: str
    systems: tuple[str, str]
    pairs: dict[str, Pair]  # by the number that the page knows


def make_test(first: Path, second: Path, folder: Path) -> tuple[Key, list[str]]:
    """The test of songs that have one name in both folders, and the names that only one has."""
    songs = _songs(first), _songs(second)
    shared = sorted(songs[0].keys() & songs[1].keys())
    if first.resolve() == second.resolve():
        raise SvsError(f"{second}: is given twice. Give one folder for each system.")
    if not shared:
        raise SvsError(
            f"{first} and {second} have no song in common. Give each song one name in both."
        )
    if (folder / KEY).exists():
        raise SvsError(
            f"{folder}: holds a test already, and its answers would be lost without its key. "
            "Choose a new folder."
        )
    chance = random.SystemRandom()  # a seed would let anyone work the key out
    chance.shuffle(shared)
    sides: list[Side] = ["x", "y"]
    sides = chance.sample(sides * -(-len(shared) // 2), len(shared))
    pairs = {
        f"{number:03}": Pair(song=song, first_system=side)
        for number, (song, side) in enumerate(zip(shared, sides, strict=True), 1)
    }
    page = make_folder(folder / PAGE)
    for number, pair in pairs.items():
        both = _matched([read_audio(each[pair.song]) for each in songs])
        # Always x and then y, so that the files' times tell nothing either.
        for side, audio in zip("xy", both if pair.first_system == "x" else both[::-1], strict=True):
            write_audio(page / f"{number}{side}.wav", audio, RATE)
    names = first.resolve().name, second.resolve().name
    systems = names if names[0] != names[1] else (str(first), str(second))
    key = Key(format=FORMAT, test=f"{chance.getrandbits(64):016x}", systems=systems, pairs=pairs)
    test = {"format": FORMAT, "test": key.test, "pairs": list(pairs)}
    write_page(
        page / "index.html", Path(__file__).with_name("templates") / "listen.html", test=test
    )
    write_text(folder / KEY, json.dumps(key.model_dump(), indent=1) + "\n", durable=True)
    return key, sorted(songs[0].keys() ^ songs[1].keys())


def _songs(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise SvsError(f"{folder}: there is no such folder. Give a folder of one system's songs.")
    songs: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.]*")):
        if path.suffix.lower() in AUDIO_SUFFIXES and songs.setdefault(path.stem, path) != path:
            raise SvsError(f"{path}: {songs[path.stem].name} is the same song. Remove one.")
    return songs


def _matched(both: list[np.ndarray]) -> list[np.ndarray]:
    """At one level and of one length: listeners prefer the louder, and a size can be recognized."""
    length = -(-max(map(len, both)) // HOP) * HOP
    levelled = []
    for audio in both:
        padded = np.pad(audio, (0, length - len(audio)))
        power = np.square(padded).reshape(-1, HOP).mean(axis=1)
        sounding = power[power >= np.percentile(power, 95) / 1000].mean()
        levelled.append(padded * _LEVEL / max(np.sqrt(sounding), 1e-5))
    peak = max(np.abs(audio).max() for audio in levelled)
    return [audio * _PEAK / max(peak, _PEAK) for audio in levelled]
