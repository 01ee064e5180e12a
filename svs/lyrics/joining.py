"""Words whose hyphens the score has lost: "beau ty" is sung as "beau-ty"."""

from collections.abc import Sequence
from dataclasses import replace

from svs.core.errors import Advice, Message
from svs.lyrics.language import Word
from svs.lyrics.lexicon import Lexicon
from svs.lyrics.phonetics.spelling import script, vowel_groups
from svs.lyrics.plugins import lost_hyphens
from svs.lyrics.words import PlacedWord
from svs.score.song import Notice

_MOST_NAMED = 5
_FEWEST_TO_TELL = 12  # distinct syllables, before having no hyphen is a sign of anything


def rejoin(
    words: Sequence[PlacedWord], language: str, lexicon: Lexicon
) -> tuple[list[PlacedWord], list[str]]:
    """The words with their syllables joined where the language sees how, and those so made."""
    joined = list(words)
    names: list[str] = []
    spans = lost_hyphens(_with_stops(words, lexicon), language, is_bare(words))
    for first, last in reversed(spans):
        joined[first:last] = [_merge(words[first:last])]
        names.append("-".join(piece.written for piece in joined[first].pieces))
    return joined, names[::-1]


def joining_remark(
    words: Sequence[PlacedWord], language: str, joined: Sequence[str], part: str
) -> Notice | None:
    """The warning for a part, given the words that ``rejoin`` made."""
    routine = language == "la"  # its rules read nearly every syllable the same, joined or not
    if names := list(dict.fromkeys(joined)):
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        message = Message(
            f"Syllables without hyphens are joined: {', '.join(names[:_MOST_NAMED])}{more}. ",
            Advice("lexicon", "To keep one apart, give it an entry in {}."),
        )
        return Notice(message, part, kind="joined-syllables", routine=routine)
    many = sum(len(text) > 1 for text in _texts(words)) >= _FEWEST_TO_TELL
    if many and is_bare(words) and language not in ("en", "ja", "zh", "vi"):
        message = Message(
            "No syllable has a hyphen, so each is read as a word. Add the hyphens to the score",
            Advice("lexicon", ", or correct single syllables with {}"),
            ".",
        )
        return Notice(message, part, routine=routine)
    return None


def _texts(words: Sequence[PlacedWord]) -> set[str]:
    return {placed.word.text for placed in words if script(placed.word.text) == "latin"}


def is_bare(words: Sequence[PlacedWord]) -> bool:
    """Whether the text is syllables without any hyphen."""
    return all(len(placed.pieces) == 1 for placed in words) and _are_syllables(_texts(words))


def _are_syllables(texts: set[str]) -> bool:
    """As against whole words, which a score may leave unsplit."""
    long = sum(vowel_groups(text.rstrip("sd").removesuffix("e")) > 1 for text in texts)
    return 10 * long <= len(texts)


def _with_stops(words: Sequence[PlacedWord], lexicon: Lexicon) -> list[Word]:
    """The words, marked as punctuated wherever else a word is sure to end."""
    # A capital starts a word, unless the exporter gave one to most syllables.
    capitals = [placed.written.istitle() for placed in words]
    telling = 2 * sum(capitals) <= len(capitals) + 1
    alone = [bool(lexicon.find(w.written) or any(p.brackets for p in w.pieces)) for w in words]
    starts = [own or (telling and capital) for own, capital in zip(alone, capitals, strict=True)]
    return [
        replace(placed.word, punctuated=True) if own or after else placed.word
        for placed, own, after in zip(words, alone, [*starts[1:], False], strict=False)
    ]


def _merge(group: Sequence[PlacedWord]) -> PlacedWord:
    pieces = tuple(piece for placed in group for piece in placed.pieces)
    last = group[-1]
    return PlacedWord.of(pieces, last.pieces[0].note + last.word.notes, last.word)
