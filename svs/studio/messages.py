"""The synthesizer's errors and warnings, worded for the page, which has no command line."""

import logging

from svs.core.errors import Message, SvsError

# The page's control for each option. A remedy that needs any other option is left out.
CONTROLS = {
    "as-written": "“Make no guesses”",
    "language": "Language",
    "lexicon": "“Correct a word”",
    "lyrics": "“Your own words”",
    "octave": "Octave",
    "play": "Played",
    "sing": "Sung",
    "singers": "Singers",
    "tempo": "Tempo",
    "transpose": "Transpose",
    "tune": "Tune",
    "verses": "Verses",
    "vocoder": "Vocoder",
    "voice": "Voice",
}


def plain(message: object) -> str:
    text = Message(message).for_page(CONTROLS)
    return text[:1].upper() + text[1:]


def explain(error: Exception) -> str:
    """Why some work failed. An unexpected error is also logged to the terminal in full."""
    if isinstance(error, SvsError):
        return plain(error)
    if isinstance(error, OSError):
        return (
            f"The studio cannot use its temporary files ({error.strerror or 'no reason given'}). "
            "Check that the disk has room, and open the score again."
        )
    logging.getLogger("svs.studio").error("The studio met a fault:", exc_info=error)
    return "Something went wrong in Cantilena itself. The window that started it has the details."
