"""Which folder a voice's name stands for: a shipped one, one of the user's own, or a path."""

import os
import unicodedata
import warnings
from pathlib import Path

from svs.core.errors import SvsWarning
from svs.core.paths import bundled, data_folder

MANIFEST = "voice.json"
# These win over a folder in the working directory. No other name may, or shipping a voice would
# change what a script sings that names a folder of its own.
_RESERVED = ("nangong", "pjs")
# The choir of release 2d75cd0, by the names that it had then.
CLASSIC_NAMES = {name: f"classic-{name}" for name in ("soprano", "alto", "tenor", "bass")}


def shipped_voices() -> dict[str, Path]:
    return _voices_in(bundled("voices"))


def own_voices() -> dict[str, Path]:
    """Those in the data folder, less any that a shipped voice hides."""
    shipped = shipped_voices()
    return {n: path for n, path in _voices_in(data_folder("voices")).items() if n not in shipped}


def find_voice(wanted: str | os.PathLike[str]) -> Path:
    """Only a string can be a name. Where it could mean two voices, a warning tells which sings."""
    path = Path(wanted)
    if not isinstance(wanted, str):
        return path
    name = unicodedata.normalize("NFC", wanted)
    shipped, own = shipped_voices().get(name), _voices_in(data_folder("voices")).get(name)
    local = path if os.path.isfile(path / MANIFEST) else None  # noqa: PTH113 (no error if overlong)
    order = (shipped, local, own) if name in _RESERVED else (local, shipped, own)
    chosen, *others = [folder for folder in order if folder] or [path]
    for other in others:
        if not other.samefile(chosen):
            which = "the shipped voice" if chosen is shipped else f"the folder {chosen.absolute()}"
            address = f".{os.sep}{other}" if other is local else other
            message = f"The voice '{name}' is {which}. For the other of that name, give {address}"
            warnings.warn(message, SvsWarning, stacklevel=2)
    return chosen


def _voices_in(folder: Path) -> dict[str, Path]:
    found = sorted(path.parent for path in folder.glob(f"[!.]*/{MANIFEST}"))
    return {unicodedata.normalize("NFC", path.name): path for path in found}
