import numpy as np
import pytest

from svs import SvsError
from svs.core.registry import plugins
from svs.corpus.labels.files import label_text, read_label_file
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import SYMBOLS

PLAIN = "0 5000000 pau\n5000000 6000000 sh\n6000000 12500000 u\n12500000 20000000 pau\n"


def read(tmp_path, data, language="ja"):
    path = tmp_path / "song.lab"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_label_file(path).labels(language)


@pytest.mark.parametrize("language", plugins("language"))
def test_every_phoneme_reads_back_as_it_was_written(tmp_path, language):
    labels = Labels((*SYMBOLS, "s", "i"), np.arange(len(SYMBOLS) + 3) * 0.07)
    back = read(tmp_path, label_text(labels, language), language)
    assert back.phonemes == labels.phonemes
    assert back.bounds == pytest.approx(labels.bounds)


@pytest.mark.parametrize(
    ("language", "phonemes", "symbols"),
    [("ja", "ɕ ɯ ɴ j a u", "sh u N y a /u/"), ("en", "ð ə j ɑ ɹ d", "dh ax y aa r d")],
)
def test_labels_are_written_in_the_symbols_that_the_field_uses(language, phonemes, symbols):
    text = label_text(Labels(tuple(phonemes.split()), np.arange(7.0)), language)
    assert text.split()[2::3] == symbols.split()


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        "".join(reversed(PLAIN.splitlines(True))),
        "0\t0.5\tpau\n0.5\t0.6\tsh\n\\\t100\t200\n0.6\t1.25\tu\n1.25\t2\tpau",
        "0 0,5 pau\n0,5 0,6 sh\n\n0,6 1,25 u\n1,25 2 pau\n",
        PLAIN.replace("\n", " -71.5\n"),
        "0 0.1 pau\n0.5 0.6 sh\n0.6 1.25 u\n1.9 2 pau\n",
    ],
    ids=["Notepad", "UTF-16", "out of order", "Audacity", "commas", "scores", "gaps"],
)
def test_labels_as_people_save_them(tmp_path, data):
    labels = read(tmp_path, data)
    assert labels.phonemes == ("sil", "ɕ", "ɯ", "sil")
    assert labels.bounds == pytest.approx([0, 0.5, 0.6, 1.25, 2])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "is empty"),
        ("pau\nsh\n", "line 1: is not 'START END PHONEME'"),
        ("0 nan a\n", "line 1: is not"),
        ("0 1 k a\n", "line 1: is not"),
        ("0 1 a\n2 1.5 i\n", "line 2: its times run backwards"),
        ("0 1 a\n0.5 2 i\n", "line 2: starts before"),
        ("0 1 a\n1 2 q7\n", "line 2: 'q7' is not a phoneme of the language 'ja'"),
        ("0 1 a\n1 2 -\n", "line 2: '-' is not a phoneme"),
    ],
)
def test_a_faulty_label_file_is_refused_with_its_line(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)
