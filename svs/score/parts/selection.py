"""Which singers a user means by a name or a number, as in ``--part``."""

from collections.abc import Sequence

from svs.core.errors import SvsError, choices
from svs.score.song import PartNames
from svs.score.staves.staff import folded


def choose_parts(roster: Sequence[PartNames], wanted: Sequence[str]) -> list[int]:
    """The places in ``roster`` of the singers that are wanted; with none wanted, of all."""
    keys: tuple[list[str | None], ...] = (  # in order of precedence
        [names.name for names in roster],
        [str(at + 1) for at in range(len(roster))],
        [names.former_name for names in roster],
        [names.staff_name for names in roster],
        [names.voice_type for names in roster],
    )
    chosen: set[int] = set()
    for item in wanted:
        matches = (
            [at for at, key in enumerate(own) if key and folded(key) == folded(item)]
            for own in keys
        )
        found = next(filter(None, matches), None)
        if not found:
            raise SvsError(
                f"there is no sung part '{item}'. {choices(item, (each.name for each in roster))} "
                f"Or give a number from 1 to {len(roster)}."
            )
        chosen.update(found)
    return sorted(chosen) or list(range(len(roster)))
