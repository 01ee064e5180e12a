"""Cantilena's exception and warning, and messages that carry the options they advise as data."""

import contextlib
import difflib
import errno
import importlib.util
import re
import sys
from collections.abc import Iterable, Mapping
from typing import NamedTuple

_NO_PAGE_FILE = 1455
_NO_MEMORY = re.compile(
    # A thread's stack, the loader, C++, torch, and Windows.
    "can't start new thread|can't allocate lock|failed to map segment|cannot map zero-fill"
    "|bad_alloc|(?:can't|cannot) allocate memory|not enough memory|out of memory"
    "|paging file is too small",
    re.IGNORECASE,
)


class SvsError(Exception):
    """Bad input. The message names the file, the place and the remedy.

    Give it a ``Message`` when the remedy is an option. ``Message(error)`` gets that back.
    """


class SvsWarning(UserWarning):
    """Something was sung in another way than it is written."""


class Option(NamedTuple):
    """An option that a message is about, as in "--tempo 5 is out of range"."""

    name: str  # the flag without its dashes, such as "as-written"

    def __str__(self) -> str:
        return f"--{self.name}"


class Advice(NamedTuple):
    """A remedy that uses an option. Each front end words it, or leaves it out."""

    option: str  # the flag without its dashes
    text: str  # a sentence or a clause; "{}" stands for the flag and its values
    values: tuple[str, ...] = ()  # what to give the option, where the message knows it
    page: str | None = None  # replaces ``text`` on a page; "{}" stands for the control's name
    otherwise: str = ""  # replaces ``text`` in a front end that has no such control

    def __str__(self) -> str:
        flags = [f"--{self.option} {_quoted(value)}" for value in self.values]
        return self.text.replace("{}", " ".join(flags) or f"--{self.option}", 1)


class InFile(NamedTuple):
    """The file that a message is about. A page leaves it out: its user did not choose the path."""

    path: object

    def __str__(self) -> str:
        return f"{self.path}: "


_Piece = str | Option | Advice | InFile


class Message(str):
    """The command line's wording of a message, which also keeps the pieces that it is made of.

    A piece is text, an ``Option``, an ``Advice``, an ``InFile``, or another message, error,
    warning or notice. ``+`` and pickling keep the pieces. ``str()`` and f-strings give plain text.
    """

    pieces: tuple[_Piece, ...]

    def __new__(cls, *pieces: object) -> Message:
        flat = tuple(each for piece in pieces for each in _pieces_of(piece))
        message = super().__new__(cls, "".join(map(str, flat)))
        message.pieces = flat
        return message

    def __reduce__(self) -> tuple[type[Message], tuple[_Piece, ...]]:
        return Message, self.pieces

    def __add__(self, other: object) -> Message:
        return Message(self, other)

    def __radd__(self, other: object) -> Message:
        return Message(other, self)

    @property
    def advice(self) -> tuple[Advice, ...]:
        return tuple(piece for piece in self.pieces if isinstance(piece, Advice))

    def for_page(self, controls: Mapping[str, str]) -> str:
        """The wording for a front end without flags. ``controls`` names each option that it has."""
        text = ""
        for piece in self.pieces:
            if isinstance(piece, str):
                text += piece
            elif isinstance(piece, Option):
                text += controls.get(piece.name, piece.name.replace("-", " "))
            elif isinstance(piece, Advice) and piece.option in controls:
                text += (piece.page or piece.text).replace("{}", controls[piece.option], 1)
            elif isinstance(piece, Advice):
                text = text + piece.otherwise if piece.otherwise else text.rstrip()
        return text.strip()


def _pieces_of(piece: object) -> tuple[_Piece, ...]:
    if isinstance(piece, Message):
        return piece.pieces
    if isinstance(piece, Option | Advice | InFile):
        return (piece,)
    if isinstance(piece, SvsError | SvsWarning) and len(piece.args) == 1:
        return _pieces_of(piece.args[0])
    if hasattr(piece, "placed_message"):  # a score's Notice
        return _pieces_of(piece.placed_message)
    return (str(piece),)


def _quoted(value: str) -> str:
    """The value as one argument, in a form that every common shell accepts."""
    return value if re.fullmatch(r"[\w=.,:/+-]+", value) else f'"{value}"'


OUT_OF_MEMORY = Message(
    "There is not enough memory. Close other programs, or do less at a time:",
    Advice("threads", " fewer {},"),
    " ",
    Advice("bars", "a passage with {}", page="a passage under {}", otherwise="a shorter score"),
    ", or shorter recordings.",
)


def choices(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that does not exist: the nearest name, and all of them."""
    names = sorted(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    guess = f"Did you mean '{near[0]}'? " if near else ""
    return f"{guess}Choose from: {', '.join(names) or '(none)'}."


def require(module: str, extra: str, purpose: str) -> None:
    """Say what to install, if an extra's ``module`` is missing."""
    if importlib.util.find_spec(module) is None:
        command = pip_command(_packages_of(extra) or [module])
        raise SvsError(f"{purpose} needs the '{extra}' extra. Run: {command}")


def pip_command(packages: Iterable[str]) -> str:
    """For this very Python, since its environment need not be active. Fit for any shell."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install " + " ".join(f'"{package}"' for package in packages)


def _packages_of(extra: str) -> list[str]:
    """Named one by one, since Cantilena may have come from a wheel or a folder that is gone."""
    from importlib import metadata

    found: list[str] = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("cantilena") or ():
            package, _, condition = line.partition(";")
            if re.search(f"extra == .{extra}.$", condition):
                inner = re.fullmatch(r"cantilena\[(.*)\] *", package)
                nested = (
                    [p for each in inner[1].split(",") for p in _packages_of(each)] if inner else []
                )
                found += nested or [package.strip()]
    return found


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that lies behind ``error``. Each library has its own way to say it."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if getattr(error, "winerror", None) == _NO_PAGE_FILE:
            return True
        said = getattr(error, "strerror", None) or str(error)  # without a file's name
        if isinstance(error, RuntimeError | ImportError | OSError) and _NO_MEMORY.search(said):
            return True
        error = error.__cause__ or error.__context__
    return False
