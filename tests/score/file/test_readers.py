from importlib import metadata
from xml.etree.ElementTree import fromstring

import pytest
from formatkit import pitches, read, warnings, zipped
from scorekit import part, score

from svs import SvsError
from svs.core import registry
from svs.plugin import Conversion
from svs.score.file.readers import score_suffixes


def listing(*paths):
    return "".join(f'<rootfile full-path="{path}"/>' for path in paths)


@pytest.mark.parametrize(
    ("listed", "others"),
    [
        (["Gr%C3%BC%C3%9F%20Gott.xml"], ["parts/alto.xml"]),
        (["./Gru\u0308ß Gott.xml"], ["parts/alto.xml"]),
        (["Grüß Gott.xml", "score.mscx"], ["score.mscx"]),
        (["score.mscx", "style.mss"], ["score.mscx", "style.mss"]),
    ],
)
def test_the_score_in_an_archive(tmp_path, listed, others):
    files = dict.fromkeys(others, score(part("G3=no"))) | {
        "META-INF/container.xml": listing(*listed),
        "Grüß Gott.xml": score(part("C4=yes")),
    }
    assert pitches(read(tmp_path, zipped(files))) == [60]


def test_tune_is_refused_where_there_is_only_one(tmp_path):
    with pytest.raises(SvsError, match=r"no tune '2'.*Leave out --tune"):
        read(tmp_path, score(part("C4=la")), tune="2")


class Letters:
    """A stranger's format."""

    suffixes = (".LET",)

    def recognizes(self, data):
        return data.startswith(b"notes:")

    def read(self, source):
        notes = source.data.decode().removeprefix("notes:")
        return notes if "?" in notes else Conversion(fromstring(score(part(notes))), ("Hello.",))


@pytest.fixture
def strangers(monkeypatch):
    installed, load = registry.plugins, registry.load
    extra = {name: metadata.EntryPoint(name, "absent:Reader", "svs.reader") for name in "az"}
    monkeypatch.setattr(
        registry, "plugins", lambda kind: installed(kind) | (extra if kind == "reader" else {})
    )
    monkeypatch.setattr(registry, "load", lambda kind, n: Letters if n == "z" else load(kind, n))


def test_another_package_adds_a_format_and_a_broken_one_harms_nothing(tmp_path, strangers):
    song = read(tmp_path, "notes:C4=one D4=two")
    assert pitches(song) == [60, 62] and "Hello." in warnings(song)
    assert score_suffixes()[:3] == (".musicxml", ".mxl", ".xml")
    assert {".let", ".abc", ".kar", ".mscz", ".ust", ".ustx"} < set(score_suffixes())


@pytest.mark.parametrize("data", [b"notes:\xff", b"notes:?"])
def test_a_reader_that_fails_is_named(tmp_path, strangers, data):
    with pytest.raises(SvsError, match="song: the reader plugin 'z' failed"):
        read(tmp_path, data)
