"""The synthesizer's messages, for someone who has a page and no command line."""

import logging
import re
from collections.abc import Callable

from svs.core.errors import SvsError

_CONTROL = "verses|tempo|transpose|language|tune|voice"  # flags that have one of the same name
_FOR_THE_PAGE: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (rf"\A--({_CONTROL}) ", r"The \1 "),
    (rf"with --({_CONTROL})\b( [A-Z]+\b)?", lambda found: f"under {found[1].title()}"),
    (rf"\b([Uu]se|Change) --({_CONTROL})\b", lambda found: f"{found[1]} {found[2].title()}"),
    (r"Write (kanji in kana, or )?its phonemes in brackets or in a lexicon", "Say how it sounds"),
    (r"Correct it in brackets or in a lexicon", "Say how it sounds"),
    (r"give it an entry in --lexicon", "correct it under Words"),
    (r"with --lexicon", "under Words"),
    (r" Train them with: svs train.*", " Choose another."),
    (r",? or [^,.]* --[a-z][^,.]*", ""),  # a second remedy, that only the command line has
    (r"\A(/|[A-Z]:\\)[^:]*: ", ""),  # the file that the message is about, such as a voice's
)


def plain(message: object) -> str:
    text = str(message)
    for pattern, instead in _FOR_THE_PAGE:
        text = re.sub(pattern, instead, text)
    return text[:1].upper() + text[1:]


def explain(error: Exception) -> str:
    """Why some work failed. What nobody foresaw goes to the terminal in full."""
    if isinstance(error, SvsError):
        return plain(error)
    if isinstance(error, OSError):
        return (
            f"The studio cannot use its temporary files ({error.strerror or 'no reason given'}). "
            "Check that the disk has room, and open the score again."
        )
    logging.getLogger("svs.studio").error("The studio met a fault:", exc_info=error)
    return "Something went wrong in Cantilena itself. The window that started it has the details."
