"""What users wrote by hand for the release is read as it was."""

import itertools
import json
import re
import shutil
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import pytest
from releasedkit import LATER_FIXTURES, LATER_LISTINGS, LISTINGS, missing, run, stored

import svs
from svs.voice.recipe import from_keys, read_recipe

PRINTED, OPTIONS = stored("printed.json"), stored("options.json")
LATER_PRINTED = stored("printed.json", LATER_FIXTURES)
LATER_OPTIONS = stored("options.json", LATER_FIXTURES)
SONGS = ("song0", "song1", "song2", "song3")


@pytest.mark.parametrize("name", LISTINGS | LATER_LISTINGS)
def test_notes_lexicons_and_phonemes_in_lyrics(fixtures, name):
    old = (PRINTED["notes"] | LATER_PRINTED["notes"])[name]
    new = json.loads(run((LISTINGS | LATER_LISTINGS)[name]))
    assert missing(old, new) == []
    for then, now in zip(*(each["parts"][0]["notes"] for each in (old, new)), strict=True):
        if re.search("[ʰʲ]", now["syllable"]):  # the releases misread bʲ as b j, and kʰ as k h
            assert unicodedata.normalize("NFKC", now["syllable"]) == then["syllable"]
            then = then | {"syllable": now["syllable"], "phonemes": now["syllable"][1:-1].split()}
        assert {key: now[key] for key in then} == then


@pytest.mark.parametrize("released", [OPTIONS, LATER_OPTIONS], ids=["7812ab3", "2d75cd0"])
@pytest.mark.parametrize("table", [name for name in OPTIONS if "." in name])
def test_every_recipe_key_takes_the_value_that_it_had(table, released):
    kind, _, name = table.partition(".")
    keys = {f"{kind}.{key}": value for key, value in released[table].items()}
    recipe = from_keys({f"{kind}.name": name, **keys})
    options = recipe.options(kind, recipe.plugin(kind).Options).model_dump()
    assert {key: options[key] for key in released[table]} == released[table]


def test_so_does_every_key_of_the_expression(fixtures):
    released = OPTIONS["expression"] | LATER_OPTIONS["expression"]
    keys = {f"expression.{k}": v for k, v in released.items() if v is not None}
    given = svs.render("japanese.musicxml", voice="voice", keys=keys).samples
    assert (given == svs.render("japanese.musicxml", voice="voice").samples).all()


@pytest.mark.parametrize("name", PRINTED["list"]["recipes"] | LATER_PRINTED["list"]["recipes"])
def test_a_recipe_keeps_its_name(name):
    recipe = read_recipe(name).over(read_recipe("default"))
    for kind in ("timing", "f0", "postprocess", "spectrum", "vocoder"):
        recipe.options(kind, recipe.plugin(kind).Options)
    if (family := name.removesuffix("-paper")) in ("conceptor", "samplernn", "wavernn"):
        assert recipe.name("vocoder") == family
    assert (recipe.name("spectrum") == "baseline") == (family == "baseline")


def labels(name):
    """(start, end, symbol, the written pitch or None) for each line of a song's labels."""
    written = ElementTree.parse(f"corpus/{name}.musicxml").iter("pitch")
    pitches = (pitch.findtext("step") + pitch.findtext("octave") for pitch in written)
    rows = map(str.split, Path("corpus", f"{name}.lab").read_text().splitlines())
    return [(int(a), int(b), p, next(pitches) if p in "aiueo" else None) for a, b, p in rows]


def copy(folder, *suffixes):
    folder.mkdir(parents=True)
    for name, suffix in itertools.product(SONGS, suffixes):
        shutil.copy(f"corpus/{name}{suffix}", folder)


def lengths(rows):
    return " ".join(f"{(end - start) / 1e7:.4f}" for start, end, *_ in rows)


def hts(folder):
    copy(folder, ".flac")
    for name in SONGS:
        lines = (
            f"{start} {end} c@xx^xx-{symbol}+xx=xx_xx%00^00_00~00-1!2[xx$1]xx/A:xx-xx-xx@xx~xx"
            f"/D:C2!0#0/E:{pitch or 'xx'}]7^0=4/4~100!1@60#24+xx]1$5/F:C7#4#0-4/4/J:3~3@8\n"
            for start, end, symbol, pitch in labels(name)
        )
        (folder / f"{name}.lab").write_text("".join(lines))


def diffsinger(folder):
    copy(folder / "wavs", ".flac")
    rows = [f"{n},{' '.join(r[2] for r in labels(n))},{lengths(labels(n))}\n" for n in SONGS]
    (folder / "transcriptions.csv").write_text("name,ph_seq,ph_dur\n" + "".join(rows))


def opencpop(folder):
    copy(folder / "wavs", ".flac")
    rows = []
    for name in SONGS:
        sung = " ".join(f"{pitch} {pitch}" for *_, pitch in labels(name) if pitch)
        times, slurs = lengths(labels(name)), " ".join("0" * 8)
        rows.append(f"{name}|马 米 苏|SP m a m i s u SP|rest {sung} rest|{times}|{times}|{slurs}\n")
    (folder / "transcriptions.txt").write_text("".join(rows), "utf-8")


LAYOUTS = {
    "songs": lambda folder: copy(folder, ".flac", ".musicxml"),
    "songs with labels": lambda folder: copy(folder, ".flac", ".musicxml", ".lab"),
    "labels alone": lambda folder: copy(folder, ".flac", ".lab"),
    "HTS": hts,
    "DiffSinger": diffsinger,
    "Opencpop": opencpop,
}


@pytest.mark.filterwarnings("error::svs.SvsWarning", "ignore:The voice 'pjs' learned its timbre")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_corpus_is_read_with_its_test_list(fixtures, layout):
    LAYOUTS[layout](folder := Path("singer"))
    (folder / "test.txt").write_text("song2\nsong3\n")
    figures = svs.evaluate(folder, voice="pjs", language="zh" if layout == "Opencpop" else "ja")
    assert (figures["recordings"], figures["skipped"]) == (2, [])
    assert figures["f0_rmse_hz_note"] < 30
