"""Words whose syllables are printed under different voices."""

from collections.abc import Sequence
from dataclasses import replace

from svs.score.parts.borrowing import put_syllables
from svs.score.parts.tones import Tone


def join_split_words(rows: list[list[Tone]]) -> None:
    """Where one singer has a word's start and another only its end, give both the whole word.

    A singer with hardly any words of her own gives hers up, and borrows the word with the rest.
    """
    pieces = [_pieces(tones) for tones in rows]
    counts = [sum(map(len, own)) for own in pieces]
    tails = sorted(
        ((piece, at) for at, own in enumerate(pieces) for piece in own if not _starts(piece[0])),
        key=lambda item: item[0][0].start,
    )
    if not tails:
        return
    words = []
    used: set[int] = set()
    for at, own in enumerate(pieces):
        for piece, following in zip(own, [*own[1:], None], strict=False):
            if _ends(piece[-1]) or not _starts(piece[0]):
                continue
            word = [(piece, at)]
            for tail, other in tails:
                last, holder = word[-1][0][-1], word[-1][1]
                if _ends(last) or (
                    following and tail[0].start >= following[0].start and other != at
                ):
                    break
                if (
                    id(tail) not in used
                    and other != holder
                    and _leads_to(rows[holder], last, tail[0])
                ):
                    word.append((tail, other))
            if len(word) > 1 and _ends(word[-1][0][-1]):
                used.update(id(tail) for tail, _ in word)
                words.append(word)
    for word in words:
        syllables = [replace(tone) for piece, _ in word for tone in piece]
        most = max(counts[at] for _, at in word)
        for piece, _ in word:
            for tone in piece:
                tone.lyric, tone.note = None, replace(tone.note, lyrics={})
        for at in {at for _, at in word if 3 * counts[at] >= most}:
            rows[at] = put_syllables(rows[at], syllables)


def _pieces(tones: Sequence[Tone]) -> list[list[Tone]]:
    """The runs of syllables that are linked from both sides."""
    pieces: list[list[Tone]] = []
    for tone in tones:
        if tone.lyric is None:
            continue
        if pieces and not _ends(pieces[-1][-1]) and not _starts(tone):
            pieces[-1].append(tone)
        else:
            pieces.append([tone])
    return pieces


def _leads_to(tones: Sequence[Tone], last: Tone, tail: Tone) -> bool:
    """The tail comes next, in the same bar or the one after."""
    if not (last.start < tail.start and tail.visit - last.visit <= 1):
        return False
    return not any(tone.lyric and last.start < tone.start <= tail.start for tone in tones)


def _starts(tone: Tone) -> bool:
    return tone.lyric is not None and tone.lyric.syllables[0].starts_word


def _ends(tone: Tone) -> bool:
    return tone.lyric is not None and tone.lyric.syllables[-1].ends_word
