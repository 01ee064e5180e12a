"""ABC 2.1."""

import re

from cantilena_plugins.readers.abc.arrangement import arrange
from cantilena_plugins.readers.abc.music import TuneReader
from cantilena_plugins.readers.abc.tunes import split_tunes
from cantilena_plugins.readers.shared.limits import check_size
from cantilena_plugins.readers.shared.musicxml import write_score
from cantilena_plugins.readers.shared.tunes import choose_tune
from svs.plugin import Conversion, Source
from svs.plugin.reader import decode_text, opening_text

_SIGNS = re.compile(r"\A%abc|(?:^|\r)\s{0,20}(?:X ?[:：]\s*\d+\s*(?:%|$|\r)|K ?[:：])", re.M)
_CHARSET = re.compile(rb"(?:%%|I:\s{0,5})abc-charset\s{1,5}([\w-]{1,20})")
_MOST_WARNINGS = 1000


class Abc:
    """ABC 2.1, with voices, verses and repeats."""

    suffixes = (".abc",)

    def recognizes(self, data: bytes) -> bool:
        return bool(_SIGNS.search(opening_text(data)))

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 16, "ABC")
        charset = _CHARSET.search(source.data)
        text, warnings = decode_text(source.data, charset[1].decode() if charset else None)
        tunes = split_tunes(text)
        titles, numbers = [tune.title for tune in tunes], [tune.reference for tune in tunes]
        tune = tunes[choose_tune(titles, source.tune, warnings, numbers)]
        reader = TuneReader(strict=bool(re.match(r"%abc-2\.[1-9]", text)))
        reader.read(tune.lines)
        staves = arrange(reader)
        root = write_score(staves, tune.title, reader.composers, reader.printed_verses())
        warnings += list(dict.fromkeys(reader.warnings))[:_MOST_WARNINGS]
        return Conversion(root, tuple(warnings), tuple(titles))
