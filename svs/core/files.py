"""Reads text in the encodings that people use, and writes files atomically."""

import codecs
import contextlib
import itertools
import os
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from svs.core.errors import SvsError
from svs.core.scratch import scratch_beside

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OPEN_FILES_STAY = sys.platform == "win32"  # there an open file cannot be renamed or replaced
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6)  # a virus scanner or an indexer holds a file briefly
_IN_USE = "is open in another program, such as a player"


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, indicate."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SvsError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error


def read_text(path: Path, *, fallback: str | None = None) -> str:
    """A text file in UTF-8 or UTF-16, with any line ends.

    A legacy code page cannot be told from the bytes, so it is refused unless the caller
    names a ``fallback``, which is safe where all that carries meaning is ASCII.
    """
    data = read_bytes(path)
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise SvsError(
                f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8."
            ) from error
        text = data.decode(fallback, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def check_writable(path: Path) -> Path:
    """Raises an error now, before long work, if the file cannot be written. Resolves links."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise SvsError(f"{path}: is a folder or a device. Give the name of a file.")
        if not target.parent.is_dir():
            raise FileNotFoundError(2, "No such folder")
        if not all(os.access(p, os.W_OK) for p in (target, target.parent) if p.exists()):
            raise PermissionError(13, "Permission denied")
    except OSError as error:
        raise unwritable(path, error) from error
    with contextlib.suppress(FileNotFoundError):
        if _OPEN_FILES_STAY and not _moved(target, target):
            raise SvsError(f"{path}: {_IN_USE}. Close it there, or give another name.")
    return target


def _moved(source: Path, target: Path) -> bool:
    """False if another program keeps one of them open."""
    for pause_s in (*_PAUSES_S, 0):
        try:
            source.replace(target)
        except PermissionError:
            if not _OPEN_FILES_STAY:
                raise
            time.sleep(pause_s)
        else:
            return True
    return False


def _kept_beside(scratch: Path, target: Path) -> Path:
    names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
    return scratch.rename(next(name for name in names if not name.exists()))


@contextlib.contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """A scratch file that takes the place of ``path`` only if the block raises nothing.

    ``durable`` calls fsync, so that the file also survives a power cut.
    """
    target = check_writable(path)
    scratch = scratch_beside(target)
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        if durable:
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        if not _moved(scratch, target):  # it was opened while the work went on
            kept = _kept_beside(scratch, target)
            raise SvsError(f"{path}: {_IN_USE}. The new one is beside it, as {kept.name}.")
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_bytes(path: Path, data: bytes, *, durable: bool = False) -> None:
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(data)


def write_text(path: Path, text: str, *, durable: bool = False) -> None:
    write_bytes(path, text.encode(), durable=durable)


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error
    return path


def unwritable(path: Path, error: OSError) -> SvsError:
    return SvsError(
        f"{path}: cannot be written ({error.strerror or error}). "
        "Choose a folder that exists, that you may write to and that has free space."
    )
