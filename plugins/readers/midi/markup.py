"""What a row of lyric events holds besides its words: tags, commands, labels and ruby.

The conventions are those of RP-026, of Yamaha's XF, and of .kar files. A tag or a ruby may span
events, so a row is edited as one string in which a null character parts the events.
"""

import re
from collections.abc import Sequence

_HEADER = re.compile(r"^[@%].*|^\s*\[[A-Z][\w #/]+\]\s*$", re.DOTALL)  # also chords and labels
_TAG = re.compile(r"\{[@#][^{}]{0,1000}\}|\{[^{}\0]*\}|\{[@#][^{}\0]*")
_ESCAPED = re.compile(r"\\([rnt\\{}\[\]])")
_KAR_PARAGRAPH = re.compile(r"\\(?![rnt\\{}\[\]])")
_PLAIN_COMMAND = re.compile(r"\\[rnt](?![a-z])")  # unlike "\night", which begins a .kar paragraph
_RUBY = re.compile(r"\[([^\[\]]{1,60})\]|[(（]([^()（）]{1,60})[)）]")
_KANA = re.compile(r"[\0\s]*[ぁ-ヿ][ぁ-ヿ\0\s]*")
_BASE = re.compile(r"(?:[\u3400-\u9fff々〆〇ヶ]+|[^\Wぁ-ヿ]+(?:'[a-z]+)?|[ぁ-ヿ]+)\Z")
_PHONEMES = re.compile(r"/.*/|.*[ɐ-˿].*|[A-Z]{1,2}\d?(?: [A-Z]{1,2}\d?)+")


def strip_markup(texts: Sequence[str], *, declared: bool) -> list[str]:
    """Each event's words, with "\\n" for a line break. ``declared``: the file is RP-026 or XF."""
    row = "\0".join("" if _is_header(text, declared) else text for text in texts)
    if declared or (_PLAIN_COMMAND.search(row) and not _KAR_PARAGRAPH.search(row)):
        row = _ESCAPED.sub(lambda match: "\n" if match[1] in "rn" else " ", row)
    row = _TAG.sub(lambda match: "\0" * match[0].count("\0"), row)
    row = re.sub(r"\\[rn](?=\0|$)|[\\<>]|/(?![^\[\]\0]*/?\])", "\n", row)
    row = _apply_ruby(row, declared=declared)
    return re.sub(r"\^|(?<!\d)%", " ", row).split("\0")


def _is_header(text: str, declared: bool) -> bool:
    # In XF "%" is a line break that may lead a syllable. Elsewhere it leads a chord's name.
    return bool(_HEADER.match(text)) and not (declared and re.match(r"%(?![A-G]\W*$)", text))


def _apply_ruby(row: str, *, declared: bool) -> str:
    """A reading in kana replaces the text that it glosses. Any other ruby is not sung.

    In a file that does not declare ruby, other brackets are Cantilena's own phonemes.
    """
    pieces, at = [], 0
    for match in _RUBY.finditer(row):
        before, ruby, at = row[at : match.start()], match[1] or match[2], match.end()
        stem = before.rstrip("\0")  # the ruby may begin the event after its text
        base = _BASE.search(stem[-60:])
        # Round brackets after kana hold the words of a backing singer.
        glossed = base and (match[1] or not _KANA.fullmatch(base[0]))
        if base and glossed and _KANA.fullmatch(ruby):
            first, parting, rest = ruby.partition("\0")
            pieces += [stem[: -len(base[0])], first, before[len(stem) :], parting, rest]
        elif declared and match[1] and base and not _PHONEMES.fullmatch(ruby):
            pieces += [before, "\0" * ruby.count("\0")]
        else:
            pieces += [before, match[0]]
    return "".join(pieces) + row[at:]
