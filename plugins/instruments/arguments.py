"""Argument checks that the instruments' commands share."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import typer


def number(low: float, high: float, text: str) -> Any:
    """An option within bounds. typer's own range check lets NaN through."""

    def not_nan(value: float | None) -> float | None:
        if value is not None and math.isnan(value):
            raise typer.BadParameter("give a number.")
        return value

    return typer.Option(min=low, max=high, metavar="N", help=text, callback=not_nan)


def check_output(output: Path, inputs: Iterable[Path | None]) -> None:
    from svs.plugin.command import check_outputs, check_writable

    check_outputs([output], inputs)
    check_writable(output)
