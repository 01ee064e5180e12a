"""How large a score may be. Past these it is refused before the work begins."""

from svs.core.errors import SvsError

MAX_BYTES = 100 * 2**20  # of XML, after unzipping
MAX_SECONDS = 2 * 60 * 60
MAX_SINGERS = 64

# No real score within the limits above comes near these. They bound the time and the memory
# that a damaged or hostile file can take.
MAX_ELEMENTS = 5_000_000
MAX_WRITTEN_NOTES = 300_000  # about what 100 MB of a notation program's XML holds
MAX_DEPTH = 64
MAX_BARS = 50_000  # as performed
MAX_NOTES = 1_000_000  # as performed
MAX_VERSES = 200


def too_long() -> SvsError:
    return SvsError(
        "the music is over the limit of 2 hours, or has more bars or notes than fit in them. "
        "Check its tempo and repeat counts, sing fewer verses, or split it into movements."
    )


def too_many_singers() -> SvsError:
    return SvsError(
        f"the score needs more than the limit of {MAX_SINGERS} singers. "
        "Export fewer parts, or thin out the chords on the vocal staves."
    )
