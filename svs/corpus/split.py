"""The split into training, validation and test recordings."""

import hashlib
from collections.abc import Sequence

from svs.corpus.clip import Clip
from svs.corpus.recording import Corpus, Recording, name_key

_VALIDATION_SHARE = 0.04
_MOST_VALIDATION_S = 90.0


def names_of(corpus: Corpus, recording: Recording) -> set[str]:
    """The ways in which test.txt may name a recording."""
    audio = recording.audio
    path = audio.relative_to(corpus.folder) if audio.is_relative_to(corpus.folder) else audio
    names = (recording.name, audio.stem, audio.name, path, path.with_suffix(""))
    return {name_key(str(name)) for name in names}


def is_test(corpus: Corpus, recording: Recording) -> bool:
    return not names_of(corpus, recording).isdisjoint(map(name_key, corpus.test_names))


def drawn_order(name: str) -> bytes:
    """A sort key that shuffles by hash, so adding recordings does not reorder the others."""
    return hashlib.sha256(name.encode(errors="replace")).digest()


def hold_out(clips: Sequence[Clip]) -> tuple[list[Clip], list[Clip]]:
    """Training and validation clips, chosen by hash. A single clip has to serve as both."""
    drawn = sorted(clips, key=lambda clip: drawn_order(clip.name))
    wanted = min(_VALIDATION_SHARE * sum(clip.seconds for clip in clips), _MOST_VALIDATION_S)
    count = 1
    while sum(clip.seconds for clip in drawn[: count + 1]) < wanted:
        count += 1
    return drawn[count:] or drawn, drawn[:count]
