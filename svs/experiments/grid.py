"""The settings that a sweep tries."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from svs.core.errors import Message, Option, SvsError
from svs.voice.recipe import parse_value


def read_axes(texts: Sequence[str]) -> dict[str, list[Any]]:
    """From ``--vary`` as it is typed: ``f0.history=1,2,3``."""
    axes: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = [parse_value(value) for value in listed.split(",") if value.strip()]
        if not values:
            raise SvsError(
                Message(
                    Option("vary"), f" {text}: write TABLE.KEY=VALUE,VALUE, as in f0.history=1,2,3."
                )
            )
        if key in axes:
            raise SvsError(
                Message(Option("vary"), f" {key} is given twice. List all its values once.")
            )
        if key == "seed" and not all(type(value) is int and value >= 0 for value in values):
            raise SvsError(
                Message(Option("vary"), f" {text}: is out of range. Give whole numbers from 0.")
            )
        axes[key] = values
    return axes


def points(axes: Mapping[str, Sequence[Any]], *, each_alone: bool = False) -> list[dict[str, Any]]:
    """Every combination. With ``each_alone``, one key varies and the rest keep their first."""
    if not each_alone:
        return [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]
    centre = {key: values[0] for key, values in axes.items()}
    return [centre, *(centre | {key: v} for key, values in axes.items() for v in values[1:])]
