"""Other takes of single phrases, asked for as ``PART:BAR=N``."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svs.core.errors import Message, Option, SvsError
from svs.lyrics.phrase import Phrase
from svs.score.song import Bar

_REQUEST = re.compile(
    r"(?:(?P<part>.*\S)\s*:)?\s*(?P<bar>\w+)\s*"
    r"(?:/\s*(?P<time>[1-9]\d{0,3})\s*)?=\s*(?P<take>\d{1,9})"
)
_ROUNDING_S = 1e-3


@dataclass(frozen=True, slots=True)
class Retake:
    part: str | None  # None is every part
    bar: str  # as printed
    time: int | None  # which time through the bar, from 1; None is every time
    take: int  # 0 is the default take

    @classmethod
    def parse(cls, text: str) -> Retake:
        match = _REQUEST.fullmatch(unicodedata.normalize("NFKC", text).strip())
        if match is None:
            remedy = "Write PART:BAR=N, as in Alto:12=1, or Alto:12/2=1 for the second time only."
            raise SvsError(Message(Option("retake"), f" '{text}' is not understood. {remedy}"))
        time = int(match["time"]) if match["time"] else None
        return cls(match["part"], match["bar"].lower(), time, int(match["take"]))

    @property
    def place(self) -> str:
        return f"bar {self.bar}" + (f", time {self.time}" if self.time else "")

    def spans(self, bars: Sequence[Bar]) -> list[tuple[float, float]]:
        """The start and end of each pass through the bar. A split bar counts once."""
        spans: list[tuple[float, float]] = []
        for at, bar in enumerate(bars):
            if bar.number.lower() != self.bar:
                continue
            if spans and spans[-1][1] == bar.start and bars[at - 1].index + 1 == bar.index:
                spans[-1] = spans[-1][0], bar.end
            else:
                spans.append((bar.start, bar.end))
        return spans if self.time is None else spans[self.time - 1 : self.time]


def retaken(
    phrases: Sequence[Phrase], bars: Sequence[Bar], retakes: Sequence[Retake]
) -> tuple[Phrase, ...]:
    """A retake is of the phrase that fills most of its bar, and of any that lie wholly in it."""
    found = list(phrases)
    for retake in retakes:
        for start, end in retake.spans(bars):
            shares = [min(end, phrase.end) - max(start, phrase.start) for phrase in phrases]
            fullest = max(range(len(phrases)), key=lambda at: round(shares[at], 3), default=None)
            for at, (phrase, share) in enumerate(zip(phrases, shares, strict=True)):
                inside = share > phrase.end - phrase.start - _ROUNDING_S
                if share > _ROUNDING_S and (at == fullest or inside):
                    found[at] = replace(phrase, take=retake.take)
    return tuple(found)
