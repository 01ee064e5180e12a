"""Warnings as a user reads them: one line for each kind, with its count and its first place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from svs.core.errors import Advice, Message
from svs.core.lazy import late_pattern
from svs.score.song import Notice

_PARTICULARS = late_pattern(r"""(?<!\w)'.*?'(?!\w)|"[^"]*"|\[[^\]]*\]|\d+(?:, \d+)*""")
_MOST_VALUES = 8


def summarize(notices: Iterable[Notice]) -> list[Notice]:
    """The first notice of each kind, with the number of the kind. Routine ones are left out."""
    kinds: dict[str, list[Notice]] = defaultdict(list)
    for notice in dict.fromkeys(notices):
        if not notice.routine:
            kinds[notice.kind or _wording(notice)].append(notice)
    return [own[0] if len(own) == 1 else _counted(own) for own in kinds.values()]


def _wording(notice: Notice) -> str:
    text = "".join(piece for piece in Message(notice.message).pieces if isinstance(piece, str))
    return re.sub(r"\s+", " ", _PARTICULARS.sub("", text))


def _counted(notices: Sequence[Notice]) -> Notice:
    """Its advice gets the values of all of them, so that one command answers the whole line."""
    advised = [advice for notice in notices for advice in Message(notice.message).advice]

    def for_all(advice: Advice) -> Advice:
        values = (
            value for each in advised if each.option == advice.option for value in each.values
        )
        return advice._replace(values=tuple(dict.fromkeys(values))[:_MOST_VALUES])

    pieces = Message(notices[0].message).pieces
    message = Message(
        *(for_all(piece) if isinstance(piece, Advice) else piece for piece in pieces),
        f" (The first of {len(notices)}",
        Advice("verbose", "; {} lists them all"),
        ".)",
    )
    return replace(notices[0], message=message)
