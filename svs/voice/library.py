"""Adding the user's own voices to the data folder, and removing them."""

import itertools
import os
import re
import tempfile
import unicodedata
from pathlib import Path

from svs.core.errors import Advice, Message, SvsError, choices
from svs.core.files import make_folder, read_bytes, unwritable
from svs.core.paths import data_folder
from svs.voice.folders import MANIFEST, own_voices
from svs.voice.manifest import open_voice, voice_names

_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)\w[\w-]{0,63}", re.IGNORECASE)
_CARD, _REMOVED = "README.md", ".removed"


def add_voice(source: Path, name: str | None = None, *, replace: bool = False) -> Path:
    """Copies and verifies the files that singing needs, without checkpoints. Returns the copy."""
    source = source.parent if source.name == MANIFEST else source
    voice = open_voice(source)
    name = unicodedata.normalize("NFC", name or re.sub(r"[\s.]+", "-", source.resolve().name))
    library = make_folder(data_folder("voices"))
    taken = _check_name(name, library, replace)
    files = {model.file: voice.stored(model) for model in voice.manifest.models.values()}
    files |= {n: read_bytes(source / n) for n in (MANIFEST, _CARD) if (source / n).is_file()}
    try:
        with tempfile.TemporaryDirectory(prefix=".adding-", dir=library) as scratch:
            copy = make_folder(Path(scratch) / name)
            for file, data in files.items():
                (copy / file).write_bytes(data)
            if taken:
                _set_aside(taken)
            return copy.rename(library / name)
    except OSError as error:
        raise unwritable(library / name, error) from error


def remove_voice(name: str) -> Path:
    """It may be the only copy, so it is moved to ``.removed``. Returns its new folder."""
    name, library = unicodedata.normalize("NFC", name), data_folder("voices")
    found = {unicodedata.normalize("NFC", path.name): path for path in library.glob("[!.]*")}
    if name in found:
        return _set_aside(found[name])
    if name in voice_names():
        raise SvsError(f"'{name}' comes with Cantilena. Only your own voices can be removed.")
    raise SvsError(f"You have no voice '{name}'. {choices(name, own_voices())}")


def _check_name(name: str, library: Path, replace: bool) -> Path | None:
    """Returns the voice that has the name now, if any. Many file systems ignore case."""
    if not _NAME.fullmatch(name):
        remedy = Advice("name", "Give one of letters, digits, - and _ with {}.")
        raise SvsError(Message(f"'{name}' cannot be a voice's name. ", remedy))
    key = name.casefold()
    if key in {shipped.casefold() for shipped in set(voice_names()) - set(own_voices())}:
        remedy = Advice("name", "Give another with {}.")
        raise SvsError(Message(f"A voice that comes with Cantilena is named '{name}'. ", remedy))
    alike = (p for p in library.iterdir() if unicodedata.normalize("NFC", p.name).casefold() == key)
    taken = next(alike, None)
    if taken and not replace:
        remedies = Advice("replace", "Add {}"), Advice("name", ", or give another {}.")
        raise SvsError(Message(f"You have a voice '{taken.name}'. ", *remedies))
    return taken


def _set_aside(folder: Path) -> Path:
    """Moves a voice to ``.removed/NAME``, or ``NAME-2`` and so on. Nothing there is deleted."""
    removed = make_folder(folder.with_name(_REMOVED))
    names = itertools.chain([folder.name], (f"{folder.name}-{n}" for n in itertools.count(2)))
    place = next(removed / name for name in names if not os.path.lexists(removed / name))
    return folder.rename(place)
