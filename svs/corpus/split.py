"""Which recordings are learned from, which choose the checkpoint, and which are the test."""

import hashlib
from collections.abc import Sequence

from svs.corpus.clip import Clip
from svs.corpus.recording import Corpus, Recording

_VALIDATION_SHARE = 0.04
_MOST_VALIDATION_S = 90.0


def is_test(corpus: Corpus, recording: Recording) -> bool:
    names = (recording.name, recording.audio.stem, recording.audio.name)
    return not corpus.test_names.isdisjoint(names)


def hold_out(clips: Sequence[Clip]) -> tuple[list[Clip], list[Clip]]:
    """Training and validation clips, drawn by name. A single clip has to serve as both."""
    drawn = sorted(
        clips, key=lambda clip: hashlib.sha256(clip.name.encode(errors="replace")).digest()
    )
    wanted = min(_VALIDATION_SHARE * sum(clip.seconds for clip in clips), _MOST_VALIDATION_S)
    count = 1
    while sum(clip.seconds for clip in drawn[: count + 1]) < wanted:
        count += 1
    return drawn[count:] or drawn, drawn[:count]
