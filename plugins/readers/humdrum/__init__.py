"""Humdrum files with ``**kern`` spines.

music21 is not used: it drops the words, the names and the endings. Verovio writes no MusicXML.
"""

import re

from cantilena_plugins.readers.humdrum.spines import read_piece, split_pieces
from cantilena_plugins.readers.shared.limits import check_size
from cantilena_plugins.readers.shared.tunes import choose_tune
from svs.plugin import Conversion, Source
from svs.plugin.reader import decode_text, opening_text

_EXCLUSIVE = re.compile(r"(?:\A\ufeff?|[\r\n])(?:\*\*\w+[\t ]+)*\*\*(?:kern|mens)\b")


class Humdrum:
    """Humdrum **kern, with its words."""

    suffixes = (".krn", ".hmd")

    def recognizes(self, data: bytes) -> bool:
        return bool(_EXCLUSIVE.search(opening_text(data)))

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 8, "Humdrum")
        text, warnings = decode_text(source.data)
        pieces = split_pieces(text)
        titles = [piece.title for piece in pieces]
        timeline = read_piece(pieces[choose_tune(titles, source.tune, warnings)], warnings)
        return Conversion(timeline.write(), tuple(dict.fromkeys(warnings)), tuple(titles))
