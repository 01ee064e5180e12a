"""The gain and the pan that a user gives each source of the mix."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from svs.core.errors import Message, Option, SvsError

type ByPart = float | str | Mapping[str | int, float | str] | Collection[float | str]
OTHER_SOURCES = ("accompaniment", "backing", "click")
_MOST_DB = 24
_SIDES = {"l": -1, "left": -1, "c": 0, "centre": 0, "center": 0, "r": 1, "right": 1}


@dataclass(frozen=True, slots=True)
class Fader:
    db: float = 0.0
    pan: float | None = None  # from -1, the left, to 1; None leaves it in its usual place

    @property
    def gain(self) -> float:
        return 10 ** (self.db / 20)


@dataclass(frozen=True, slots=True)
class Faders:
    parts: tuple[Fader, ...]
    accompaniment: Fader
    backing: Fader
    click: Fader

    @property
    def any_pan(self) -> bool:
        every = (*self.parts, self.accompaniment, self.backing, self.click)
        return any(fader.pan is not None for fader in every)


def read_levels(option: str, given: ByPart) -> dict[str | None, float]:
    """The values of "gain" or "pan" by name. None stands for every part that is not named."""
    pairs: list[tuple[str | None, object]]
    if isinstance(given, Mapping):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        listed = given if isinstance(given, Collection) and not isinstance(given, str) else [given]
        split = (str(each).replace("＝", "=").rpartition("=") for each in listed)
        pairs = [(name.strip() if equals else None, value) for name, equals, value in split]
    levels = {}
    for name, value in pairs:
        number = _decibels(_plain(value)) if option == "gain" else _place(_plain(value))
        if number is None or name == "":
            remedy = (
                f"Give a part and decibels up to {_MOST_DB}, as in Alto=-6."
                if option == "gain"
                else "Give a part and a number from -1 (left) to 1 (right), as in Alto=-0.5."
            )
            typed = value if name is None else f"{name}={value}"
            raise SvsError(Message(Option(option), f" {typed} is not understood. {remedy}"))
        levels[name] = number
    return levels


def _plain(value: object) -> str:
    text = unicodedata.normalize("NFKC", str(value)).lower()
    return re.sub("[−–]", "-", text).replace(",", ".").replace(" ", "")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _decibels(text: str) -> float | None:
    number = _number(text.removesuffix("db"))  # "-inf" mutes
    return number if number <= _MOST_DB else None


def _place(text: str) -> float | None:
    """Also "left", and a DAW's "30L" or "R30", in percent."""
    if side := re.fullmatch(r"(\d{1,3})%?([lr])|([lr])(\d{1,3})%?", text):
        number = _SIDES[side[2] or side[3]] * int(side[1] or side[4]) / 100
    else:
        number = _SIDES.get(text, _number(text))
    return number if -1 <= number <= 1 else None
