"""Joining syllables that a score leaves apart, by a rule on each pair of neighbours."""

from collections.abc import Callable, Sequence

from svs.plugin import Word


def joined_spans(
    words: Sequence[Word], goes_on: Callable[[Word, Word], bool]
) -> list[tuple[int, int]]:
    """The runs in which each syllable continues the one before. Punctuation ends a run."""
    spans: list[tuple[int, int]] = []
    for at in range(1, len(words)):
        if not words[at - 1].punctuated and goes_on(words[at - 1], words[at]):
            first = spans.pop()[0] if spans and spans[-1][1] == at else at - 1
            spans.append((first, at + 1))
    return spans
