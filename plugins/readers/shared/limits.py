"""How much a file may hold. Past these it is refused before the work begins."""

from svs.plugin import SvsError

MAX_NOTES = 200_000  # with rests, and each bar's share of a tied note
MAX_BARS = 20_000
MAX_TRACKS = 128


def check_size(data: bytes, megabytes: int, kind: str) -> None:
    if len(data) > megabytes * 2**20:
        raise SvsError(f"the file is over the limit of {megabytes} MB for {kind}. Split it.")


def check_counts(*, notes: int = 0, bars: int = 0, tracks: int = 0) -> None:
    for count, most, what in (
        (notes, MAX_NOTES, "notes and rests"),
        (bars, MAX_BARS, "bars"),
        (tracks, MAX_TRACKS, "tracks or voices"),
    ):
        if count > most:
            raise SvsError(
                f"the music is over the limit of {most:,} {what}. "
                "The file may be damaged; if it is not, split it."
            )
