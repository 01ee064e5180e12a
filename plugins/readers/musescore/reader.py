"""MuseScore's files, converted by MuseScore."""

import functools
import io
import re
import zipfile
import zlib
from pathlib import Path
from xml.parsers import expat

from cantilena_plugins.readers.musescore.program import ADVICE, export, find_programs
from cantilena_plugins.readers.shared.limits import check_size
from svs.plugin import Conversion, Source, SvsError
from svs.plugin.reader import opening_text, parse_musicxml

_MOST_UNPACKED = 200 * 2**20
_AGAIN = "Save it again in MuseScore."


class MuseScore:
    """MuseScore's own files, through an installed MuseScore."""

    suffixes = (".mscz", ".mscx")

    def recognizes(self, data: bytes) -> bool:
        if data.startswith(b"PK"):
            return b".mscx" in data
        return bool(re.match(r"\W*(?:<[?!][^>]*>\s*)*<museScore\b", opening_text(data[:2000])))

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 100, "MuseScore")
        programs = tuple(find_programs())
        if not programs:
            raise SvsError(
                f"this is a MuseScore file, and no MuseScore is found to read it. {ADVICE}; "
                "or install MuseScore, or set SVS_MUSESCORE to its program."
            )
        return Conversion(parse_musicxml(_converted(source.data, programs)))


@functools.lru_cache(maxsize=2)  # the studio reads its score again for each choice
def _converted(data: bytes, programs: tuple[Path, ...]) -> bytes:
    packed = data.startswith(b"PK")
    score = _unpacked(data) if packed else data
    _check_xml(score)
    # An .mxl that holds only a .mscx is not laid out as MuseScore expects.
    forms = [(data, ".mscz"), (score, ".mscx")] if packed else [(score, ".mscx")]
    for program in programs:
        for form, suffix in forms:
            if converted := export(program, form, suffix):
                return converted
    saved = re.search(rb"<programVersion>(\d{1,2}\.\d{1,2})", score[:2000]) or re.search(
        rb'<museScore\s+version="(\d{1,2}\.\d)',
        score[:2000],  # format 4.20 is MuseScore 4.2's
    )
    needed = f"MuseScore {saved[1].decode()}" if saved else "the MuseScore that saved it"
    raise SvsError(
        f"MuseScore ({programs[0]}) cannot open it. It may be damaged, or need {needed} or later: "
        "MuseScore 4 also refuses the files of a newer minor version. Update MuseScore, or "
        "export MusicXML from the version that saved the file."
    )


def _unpacked(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > _MOST_UNPACKED:
                raise SvsError("the score is over the limit of 200 MB unpacked. Split it.")
            scores = [m for m in members if m.filename.lower().endswith(".mscx")]
            main = min(scores, key=lambda member: member.filename.count("/"))  # parts lie deeper
            if main.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(main) as file:
                return file.read(main.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise SvsError(f"the MuseScore file is damaged or cut short. {_AGAIN}") from error


def _check_xml(score: bytes) -> None:
    """MuseScore would expand entities, and sing the first half of a half-written file."""
    parser = expat.ParserCreate()

    def refuse(*_: object) -> None:
        raise SvsError(f"the file declares XML entities, which are never expanded. {_AGAIN}")

    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(score.translate(None, bytes([*range(1, 9), 11, 12, *range(14, 32)])), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise SvsError(
            f"line {parser.ErrorLineNumber}: the MuseScore file is damaged or cut short. {_AGAIN}"
        ) from error
