"""What a reader plugin is, and the choice of one for a file that is not MusicXML."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol
from xml.etree.ElementTree import Element

from svs.core import registry
from svs.core.errors import SvsError
from svs.score.song import Notice

MUSICXML_SUFFIXES = (".musicxml", ".mxl", ".xml")


@dataclass(frozen=True, slots=True)
class Source:
    """A file to be read."""

    data: bytes
    tune: str | None = None  # what the user gave as --tune


@dataclass(frozen=True, slots=True)
class Conversion:
    """A file as MusicXML, with what MusicXML cannot hold."""

    root: Element  # <score-partwise>
    warnings: tuple[str | Notice, ...] = ()
    tunes: tuple[str, ...] = ()  # the titles, where the format can hold several
    # By part name: (place, MIDI pitch), in order. Place 2.5 is halfway through the third bar, by
    # the clock. Straight lines join the points, and next to a NaN the singer is free.
    drawn_pitch: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    # By the index of the <part>, and then by a control such as "level_db": (place, value).
    curves: Mapping[int, Mapping[str, Sequence[tuple[float, float]]]] = field(default_factory=dict)


class Reader(Protocol):
    """A class with a no-argument constructor, named in the entry-point group ``svs.reader``.

    The first line of its docstring describes it in ``svs list``.
    """

    @property
    def suffixes(self) -> Sequence[str]:
        """Such as ``(".abc",)``: for file choosers, and for finding a score beside a recording."""
        ...

    def recognizes(self, data: bytes) -> bool:
        """Whether a file is in this format, even if it is damaged."""
        ...

    def read(self, source: Source) -> Conversion:
        """Bad input raises ``SvsError``, with the place and the remedy."""
        ...


def score_suffixes() -> tuple[str, ...]:
    """Of all the formats that can be read, MusicXML's first."""
    others = (suffix.lower() for _, reader in _readers() for suffix in reader.suffixes)
    return tuple(dict.fromkeys((*MUSICXML_SUFFIXES, *others)))


def convert(source: Source) -> Conversion | None:
    """By the first reader that knows the file. Its work is checked, since it may be anyone's."""
    for name, reader in _readers():
        try:
            if not reader.recognizes(source.data):
                continue
            conversion = reader.read(source)
        except SvsError:
            raise
        except Exception as error:
            raise _failed(name, f"{type(error).__name__}: {error}") from error
        root = conversion.root if isinstance(conversion, Conversion) else None
        if not isinstance(root, Element) or root.tag != "score-partwise":
            raise _failed(name, "it gave no Conversion with a <score-partwise> tree")
        return conversion
    return None


def _failed(name: str, reason: str) -> SvsError:
    return SvsError(
        f"the reader plugin '{name}' failed ({reason}). "
        "Tell its author, and export the score as MusicXML."
    )


def _readers() -> Iterator[tuple[str, Reader]]:
    """The built-in ones first. Another package's that does not load keeps none from working."""
    points = registry.plugins("reader")
    for name in sorted(points, key=lambda name: not registry.is_built_in(points[name])):
        try:
            reader = registry.load("reader", name)()
            _ = reader.suffixes
        except Exception:
            if registry.is_built_in(points[name]):
                raise
        else:
            yield name, reader
