"""The formats that people give for a score and that nothing reads, and what to do with each."""

import re
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from svs.core.errors import SvsError
from svs.score.file.encoding import opening_text
from svs.score.file.musicxml import xml_root_name


class _Format(NamedTuple):
    refusal: str
    signature: bytes = b""  # a pattern of the first bytes
    text: str = ""  # a pattern that occurs in its text
    member: str = ""  # a pattern of a name in its ZIP archive
    roots: str = ""  # the names of its XML root element
    suffixes: str = ""  # these count only if the contents show nothing


_SCAN = (
    "Export MusicXML from the program that made it, or scan it with an optical music recognition "
    "program such as Audiveris."
)
_TO_USTX = "Export a MIDI file from it, or convert the project to USTX with UtaFormatix."
_FORMATS = (
    _Format(
        f"a PDF file, which holds only a picture of the music. {_SCAN}", rb"\s*%PDF", suffixes="pdf"
    ),
    _Format(
        f"an image, which is only a picture of the music. {_SCAN}",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0{4}|RIFF....WEBP|AT&TFORM|%!PS"
        rb"|....ftyp(?:hei[cx]|mif1|avif)",
        roots="svg",
        suffixes="png jpg jpeg gif tif tiff bmp webp heic svg djvu ps eps",
    ),
    _Format(
        "a sound or video file, not a score. Give the score, as MusicXML or MIDI.",
        rb"RIFF|FORM....AIF|OggS|fLaC|ID3|\xff[\xf1-\xfb]|....ftyp|\x1aE\xdf\xa3|caff",
    ),
    _Format(
        "a Sibelius file. In Sibelius choose File > Export > MusicXML.",
        rb"\x0fSIBELIUS",
        suffixes="sib",
    ),
    _Format(
        "a Finale file. In Finale choose File > Export > MusicXML.",
        rb"ENIGMA|Finale\(R\)",
        member=r"NotationMetadata\.xml|score\.dat",
        roots="finale",
        suffixes="mus musx etf",
    ),
    _Format(
        "a Dorico project. In Dorico choose File > Export > MusicXML.",
        member=r"score(?:library)?\.dtn|scoreinfo\.xml",
        roots="kScore",
        suffixes="dorico",
    ),
    _Format(
        f"a Vocaloid project. {_TO_USTX}",
        member=r"Project[/\\]sequence\.json",
        roots="vsq3 vsq4",
        suffixes="vsq vsqx vpr",
    ),
    _Format(
        f"a Synthesizer V project. {_TO_USTX}",
        text=r'\A\W{0,9}\{(?=.*?"tracks")(?=.*?"(?:meter|tempo)")(?=.*?"(?:mainGroup|dbName|onset)")',
        suffixes="svp s5p",
    ),
    _Format("a CeVIO project. Export MusicXML from it.", roots="Scenario", suffixes="ccs"),
    _Format(
        "a Capella file in the old binary format. In Capella save it as .capx.",
        rb"cap3-v:",
        suffixes="cap",
    ),
    _Format(
        "a Guitar Pro file. In Guitar Pro choose File > Export > MusicXML.",
        rb".FICHIER GUITAR|BCF[SZ]",
        member=r"Content/score\.gpif",
        suffixes="gp gp3 gp4 gp5 gpx",
    ),
    _Format(
        "a web page, not a score. Download the file that the page shows, with its link for the "
        "raw file.",
        roots="html HTML",
    ),
    _Format(
        "a word processor's document, not a score. Copy a tune that is typed in it into a plain "
        "text file.",
        rb"\{\\rtf|\xd0\xcf\x11\xe0",
        member=r"word/document\.xml|content\.xml",
    ),
    _Format(
        "LilyPond source. Put \\midi { } into its \\score block, run LilyPond, and give the MIDI "
        "file that it writes, which has the words.",
        text=r'\\version\s*"\d|\\(?:score|header|addlyrics|lyricmode|relative\s*[a-g,\']*)\s*[{<]'
        r"|\\new\s+(?:Choir)?Staff",
        suffixes="ly ily",
    ),
    _Format(
        "a Git LFS pointer, which only stands for the score. Run git lfs pull.",
        rb"version https://git-lfs",
    ),
    _Format(
        "a compressed archive. Unpack it and give the score inside.",
        rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ",
    ),
)


def refuse_archive(names: Sequence[str]) -> None:
    """If the names in a ZIP archive show another program's project."""
    for known in _FORMATS:
        if known.member and any(re.fullmatch(known.member, name) for name in names):
            _refuse(known)


def refuse_other_formats(data: bytes, suffix: str) -> None:
    """If the contents, or else the suffix, show a format that nothing reads."""
    text = opening_text(data)
    root = xml_root_name(text)
    for known in _FORMATS:
        if (
            (known.signature and re.match(known.signature, data, re.DOTALL))
            or (known.text and not root and re.search(known.text, text, re.DOTALL))
            or root in known.roots.split()
        ):
            _refuse(known)
    for known in _FORMATS if not root else ():
        if suffix.lower().lstrip(".") in known.suffixes.split():
            _refuse(known, "by its name, ")
    if data.startswith(b"PK"):
        raise SvsError(
            "the archive does not hold exactly one MusicXML score. "
            "Unpack it and give the score, or export the score again as MusicXML."
        )


def _refuse(known: _Format, reason: str = "") -> NoReturn:
    raise SvsError(f"{reason}this is {known.refusal}")
