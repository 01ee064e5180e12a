import csv
from xml.etree import ElementTree

import pytest
from scorekit import SHARED, needs_shared

from svs.core.errors import SvsError
from svs.score import read_song, read_xml

pytestmark = needs_shared
FOLDER = SHARED / "scores"


def find(name):
    (path,) = FOLDER.glob(f"*/*{name}*")
    return path


def without(path, tags, folder):
    """A copy of the score less the elements with those tags."""
    root = read_xml(path)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in tags]
    ElementTree.ElementTree(root).write(folder / "copy.xml")
    return folder / "copy.xml"


def test_every_file_gives_notes_or_a_refusal_and_every_vocal_score_notes():
    with (FOLDER / "INDEX.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) > 200
    for row in rows:
        try:
            song = read_song(FOLDER / row["path"])
        except SvsError as error:
            assert row["set"] in ("testsuite", "osmd"), error
            assert "no notes to sing" in str(error) or "XML is damaged" in str(error)
            assert "no notes" not in str(error) or row["notes_with_lyrics"] == "0"
            continue
        for part in song.parts:
            times = [time for note in part.notes for time in (note.start, note.end)]
            assert times == sorted(times), row["path"]
            assert all(note.start < note.end <= song.seconds for note in part.notes), row["path"]
            assert any(note.syllables for note in part.notes), row["path"]


@pytest.mark.parametrize(
    ("name", "part", "quarters"),
    [
        ("O_Mistress", 0, 8.5),
        ("Celias", 0, 18),
        ("Avon", 0, 24),
        ("Donaudy", 0, 21),
        ("Souwester", 1, 80),
        ("All_the_World", 0, 36),
    ],
)
def test_the_first_lyric_is_on_time(hear_file, tmp_path, name, part, quarters):
    strict = without(find(name), {"direction", "sound", "fermata", "barline"}, tmp_path)
    assert hear_file(strict, tempo=60).starts(part)[0] == quarters


def test_one_parts_tempo_times_all_of_sullivans_voices(hear_file, tmp_path):
    heard = hear_file(without(find("Long_Day"), {"fermata", "words"}, tmp_path))
    assert heard.song.seconds == pytest.approx(183, abs=1)
    assert all(part.notes[-1].end > 175 for part in heard.song.parts)


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("Favorite_Glee", "0-20 0-19 21-41 22-41"),
        ("Bishop", "0-93 82-91 94-98"),
        ("Gabriel", "0-29 8-29 8-23 30-33"),
        ("Donaudy", "0-66 8-50"),
        ("Abendfeier", "0-32 1-31 33-33 1-7"),
        ("Ronde_des", "0-24 9-16 25-32 9-16"),
        ("Satie", "0-13 " * 5 + "0-12 14-14 0-1"),
        ("Standchen", "0-39 0-39"),
        ("Gonzaga", "0-51 0-51"),
        ("coda_etc_positioning", "0-2 0-1 3-4"),
    ],
)
def test_playing_order(name, runs):
    spans = [map(int, run.split("-")) for run in runs.split()]
    expected = [index for first, last in spans for index in range(first, last + 1)]
    assert [bar.index for bar in read_song(find(name)).bars] == expected


@pytest.mark.parametrize(
    ("name", "verses", "part", "phrase"),
    [
        ("Avon", "1", 0, "stream _ of things"),
        ("Avon", "4", 0, "flow _ Be the Swans"),
        ("Gray", "2", 0, "still and none"),
        ("Faure", "2", 0, "rò _ _ tra-"),
        ("Leoncavallo", "1", 0, "da+un"),
        ("Gonzaga", "1", 0, "Que+o meu"),
        ("Didn_t", "2", 0, "ans- wer prayer You"),
        ("What_Child", "all", 0, "Ma- ry So bring"),
        ("sixpence", "1", 0, "I took four- pence"),
        ("AmazingGrace_FINALE", "2", 3, "'Twas grace that taught"),
        ("how-great", "2", 3, "His pre- cious"),
        ("it-is-well", "all", 3, "Though Sa- tan"),
        ("Marias_Lob", "4", 0, "sammt E- del- ge- stei-"),
        ("With_wisdom", "1", 3, "em- pires fall Her"),
        ("Puget", "1", 0, "d'a- van- ta- ge"),
        ("Gegenwartigen", "1", 3, "Nun die Wäl- der"),
    ],
)
def test_words(hear_file, name, verses, part, phrase):
    assert phrase in hear_file(find(name), verses=verses).text(part)


@pytest.mark.parametrize("name", ["Avon", "Abbott", "Gray", "fosterBrownHair", "Berlioz"])
def test_a_solo_with_cues_or_other_verses_rhythms_has_one_singer(name):
    assert len(read_song(find(name)).parts) == 1


def test_ca_72_does_not_hide_the_tempo():
    assert read_song(find("webern")).tempo == 72


def test_the_recorded_japanese_songs_have_one_singer_each():
    paths = sorted((SHARED / "corpora" / "pjs").glob("*/*.musicxml"))
    assert paths
    for path in paths:
        song = read_song(path)
        assert (len(song.parts), song.accompaniment) == (1, ()), path
