import itertools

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


def states(rows, tail=""):
    """Each phoneme as five lines. ``tail`` follows the first, as HTK's aligner writes it."""
    return "".join(
        f"{round(a * 1e7)} {round(b * 1e7)} {label}[{state}]{tail * (state == 2)}\n"
        for start, end, label in rows
        for state, (a, b) in enumerate(itertools.pairwise(np.linspace(start, end, 6)), 2)
    )


@pytest.mark.parametrize(
    ("form", "tail"),
    [("{}", ""), ("v@xx^xx-{}+xx=xx_xx/E:A4]7^2/J:3~3@6", ""), ("xx^xx-{}+xx=xx/J:3", " name")],
)
def test_the_states_of_a_phoneme_are_one_phoneme(tmp_path, form, tail):
    rows = [(0, 0.5, "pau"), (0.5, 0.6, "k"), (0.6, 1, "a"), (1, 1.5, "a"), (1.5, 2, "pau")]
    labels = read(tmp_path, states([(a, b, form.format(p)) for a, b, p in rows], tail))
    assert labels.phonemes == ("sil", "k", "a", "a", "sil")
    assert labels.bounds == pytest.approx([0, 0.5, 0.6, 1, 1.5, 2])


@pytest.mark.parametrize(
    ("symbol", "phonemes"),
    [
        ("fy", "ɸ j"), ("vy", "v j"), ("sy", "ɕ"), ("zy", "dʑ"), ("gw", "ɡ w"), ("vf", "ʔ"),
        ("GlottalStop", "ʔ"), ("Edge", "ʔ"),
    ],
)  # fmt: skip
def test_the_rarer_symbols_of_sinsy(tmp_path, symbol, phonemes):
    assert read(tmp_path, f"0 0.1 {symbol}\n0.1 1 a\n").phonemes == (*phonemes.split(), "a")


@pytest.mark.parametrize("audacity", [False, True])
def test_a_stretch_that_is_left_out_reads_back(tmp_path, audacity):
    labels = Labels(("a", "sil", "i"), np.array([0, 1, 3, 4.0]), ((1.25, 3.0),))
    text = label_text(labels, "ja", audacity=audacity)
    assert text.split()[2::3] == ["a", "pau", "trash", "i"]
    assert text.startswith("0.000000\t1.000000\ta\n" if audacity else "0 10000000 a\n")
    back = read(tmp_path, text)
    assert back.phonemes == labels.phonemes
    assert np.ravel(back.left_out) == pytest.approx([1.25, 3])
