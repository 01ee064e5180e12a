"""Choosing one of a file's tunes or movements, as --tune asks."""

from collections.abc import Sequence

from svs.plugin import SvsError
from svs.plugin.reader import Advice, Message

_LISTED = 8


def choose_tune(
    titles: Sequence[str], wanted: str | None, warnings: list[str], numbers: Sequence[str] = ()
) -> int:
    """The index of a tune: by its own number, its title, its place, or words of its title."""
    everything = range(len(titles))
    found = [0] if wanted is None else _find(titles, numbers, wanted)
    if len(found) != 1:
        problem = "several tunes match" if found else "there is no tune"
        listing = _listing(titles, numbers, found or everything)
        give = Advice("tune", f" Give {{}} one of: {listing}.")
        raise SvsError(Message(f"{problem} '{wanted}'.", give))
    if wanted is None and len(titles) > 1:
        choose = Advice("tune", f" Choose with {{}}: {_listing(titles, numbers, everything)}.")
        warnings.append(
            Message(f"The file has {len(titles)} tunes, and the first is sung.", choose)
        )
    return found[0]


def _find(titles: Sequence[str], numbers: Sequence[str], wanted: str) -> list[int]:
    """The indices of the tunes that match. "#3" is always the third tune of the file."""
    key = " ".join(wanted.split()).casefold()
    placed = [at for at in range(len(titles)) if str(at + 1) == key.removeprefix("#")]
    numbered = [at for at, number in enumerate(numbers) if number == key.lstrip("0")]
    # Files that were pasted together have several tunes of one number.
    if placed and (key.startswith("#") or len(numbered) > 1):
        return placed
    return (
        numbered
        or [at for at, title in enumerate(titles) if title.casefold() == key][:1]
        or placed
        or [
            at for at, title in enumerate(titles) if key in title.casefold() and not key.isdecimal()
        ]
    )


def _listing(titles: Sequence[str], numbers: Sequence[str], listed: Sequence[int]) -> str:
    """Each tune under a value of --tune that chooses it and no other."""
    names = []
    for at in listed[:_LISTED]:
        keys = (*(number[:12] for number in numbers[at : at + 1]), str(at + 1))
        key = next((key for key in keys if _find(titles, numbers, key) == [at]), f'"#{at + 1}"')
        names.append(f"{key} ({titles[at][:60] or 'untitled'})")
    return ", ".join(names) + (f" and {len(listed) - _LISTED} more" if listed[_LISTED:] else "")
