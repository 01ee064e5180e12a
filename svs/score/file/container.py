"""The bytes of a score, whatever the file is called and however it is packed."""

import html
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path
from urllib.parse import unquote

from svs.core.errors import SvsError
from svs.score.file.unsupported import refuse_archive
from svs.score.limits import MAX_BYTES

_BLANK = b" \t\r\n\f\v\0\x1a\xef\xbb\xbf\xfe\xff"  # with the bytes of byte order marks
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    RuntimeError,  # a password, or an unknown method
)


def read_score_bytes(path: Path) -> bytes:
    """The file, or the MusicXML in it. An archive that holds none is given as it is."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SvsError(f"cannot be read ({reason}). Check the path.") from error
    _check_size(len(data))
    if data.startswith(b"PK"):
        try:
            data = _unzip(data)
        except _ZIP_ERRORS as error:
            raise SvsError(
                "the compressed file is damaged, cut short or locked with a password. "
                "Export the score again as MusicXML."
            ) from error
    if not data.strip(_BLANK):
        raise SvsError("the file is empty. Save, export or download the score again.")
    return data


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise SvsError(
            "the score is over the limit of 100 MB of XML. Export one movement, or fewer parts."
        )


def _unzip(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_archive(archive.namelist())
        name = _score_name(archive)
        return data if name is None else _member(archive, name)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    info = archive.getinfo(name)
    _check_size(info.file_size)
    # Only deflate can be unpacked a bounded amount at a time, should the stated size be a lie.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise SvsError("the archive is not packed as .mxl files are. Give the file inside it.")
    with archive.open(info) as member:
        return member.read(info.file_size)


def _score_name(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    scores = [
        name
        for name in names
        if name.lower().endswith((".xml", ".musicxml"))
        and not name.startswith(("META-INF/", "__MACOSX/"))
    ]
    # An .mxl may carry MuseScore's own file too, and an .mscz lists files that are no scores.
    candidates = scores if any(name.lower().endswith(".mscx") for name in names) else names
    known = {unicodedata.normalize("NFC", name): name for name in candidates}
    if "META-INF/container.xml" in names:
        # Not parsed as XML: some programs leave the apostrophes in a title unescaped.
        listing = _member(archive, "META-INF/container.xml")[:65536].decode(errors="replace")
        for _, path in re.findall(r"""full-path\s*=\s*(["'])(.{1,500}?)\1[\s/>]""", listing):
            path = html.unescape(path).removeprefix("./")
            for spelling in (path, unquote(path)):
                if name := known.get(unicodedata.normalize("NFC", spelling)):
                    return name
    return scores[0] if len(scores) == 1 else None
