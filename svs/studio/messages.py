"""The synthesizer's messages, for someone who has a page and no command line."""

import logging
import re

from svs.core.errors import SvsError

_FOR_THE_PAGE = (
    (r"Choose verses or translations with --verses", "Choose them under Verses"),
    (r"Set it with --tempo", "Set it under Tempo"),
    (r"Choose another with --language", "Choose another under Language"),
    (r"Change --verses", "Choose another under Verses"),
    (r"Write (kanji in kana, or )?its phonemes in brackets or in a lexicon", "Say how it sounds"),
    (r"; docs/languages\.md lists the symbols", ""),
    (r" Train them with: svs train.*", " Choose another."),
    (r"\A--(?=(verses|tempo|transpose) )", "The "),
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
