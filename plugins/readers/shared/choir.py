"""Names for the voices of a four-part setting whose file gives none."""

from collections.abc import Sequence
from statistics import median

from cantilena_plugins.readers.shared.notation import Staff

_RANGES = {"Soprano": (64, 79), "Alto": (59, 72), "Tenor": (52, 66), "Bass": (43, 59)}  # medians


def name_four_parts(staves: Sequence[Staff]) -> None:
    """Four unnamed staves that lie one under another, each where a choir's part does."""
    unnamed = [staff for staff in staves if not staff.name]
    middles = [median(staff.pitches() or [0]) for staff in unnamed]
    if len(unnamed) != len(_RANGES) or middles != sorted(middles, reverse=True):
        return
    if all(low <= at <= high for at, (low, high) in zip(middles, _RANGES.values(), strict=True)):
        for staff, name in zip(unnamed, _RANGES, strict=True):
            staff.name = name
