"""Rehearsal tracks, divided parts in the mix, and the files' tags."""

import mutagen
import numpy as np
import pytest
import soundfile
from earkit import level_db
from scorekit import part, write
from typer.testing import CliRunner

import svs
from svs import cli
from svs.mixing.unison import UnisonGains
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

SILENT = -80


@pytest.fixture
def round_(tmp_path):
    """Alto, bass and piano, each by itself for a second."""
    alto = part("E4=la r*3 | r*2", name="Alto", tempo=60)
    bass = part("r*2 C3=la r | r*2", name="Bass", clef="F")
    return write(tmp_path, alto, bass, part("r*4 | C4 r", name="Piano"), title="Chœur 合唱")


def levels(samples):
    return np.array([level_db(samples, at + 0.2, at + 0.7) for at in (0, 2, 4)])


def render(*arguments):
    result = CliRunner().invoke(cli.build(["render"]), ["render", *map(str, arguments)])
    return f"{result.exception} {result.output}"


def test_the_four_forms(round_):
    def alto(form):
        return svs.stems(round_, practice=form, accompaniment=True)["Alto"].samples

    dry = svs.stems(round_)
    lead = levels(dry["Alto"].samples)[0] - levels(dry["Bass"].samples)[1]
    forward, left = levels(alto(True)), alto("left")
    assert forward[0] - forward[1] - lead == pytest.approx(14, abs=1.5)
    assert list(levels(alto("alone")) > SILENT) == [True, False, True]
    assert list(levels(alto("without")) > SILENT) == [False, True, True]
    assert list(levels(left[:, 0]) > SILENT) == [True, False, False]
    assert list(levels(left[:, 1]) > SILENT) == [False, True, True]
    with pytest.warns(svs.SvsWarning, match="Did you mean 'alone'"):
        alto("alon")


@pytest.fixture
def divided(tmp_path):
    music = "E4=la F4=la G4=la F4=la | E4+G4*2=la E4*2=la"
    return write(tmp_path, part(music, name="Alto", tempo=100))


def power_db(samples, start, end):
    piece = samples[round(start * svs.RATE) : round(end * svs.RATE)]
    return 10 * np.log10(np.square(piece).sum() / len(piece) + 1e-20)


def test_a_divided_parts_unison_is_as_loud_as_one_singer(divided):
    mix, stems = svs.render(divided).samples, list(svs.stems(divided).values())

    def above_one_singer(*span):
        return power_db(mix, *span) - np.mean([power_db(s.samples, *span) for s in stems])

    assert above_one_singer(2.6, 3.4) - above_one_singer(0.2, 2.2) == pytest.approx(3, abs=1)
    spans = UnisonGains(Performance(divided, Settings())).spans
    assert np.array(spans[:2]) == pytest.approx(
        np.array([(0, 0, 2.4, 0.707), (0, 3.6, 4.95, 0.707)]), abs=0.01
    )


def test_all_but_my_part_leaves_out_her_who_doubles_me(divided):
    without = svs.stems(divided, practice="without")["Alto (2)"].samples
    assert power_db(without, 0, 2.2) < SILENT < power_db(without, 2.6, 3.4)


@pytest.mark.parametrize("suffix", ["flac", "ogg", "mp3", "wav"])
def test_files_carry_title_composer_part_and_credit(tmp_path, round_, suffix):
    creator = '<identification><creator type="composer">Dvořák</creator></identification>'
    round_.write_text(
        round_.read_text("utf-8").replace("<part-list", creator + "<part-list"), "utf-8"
    )
    folder = tmp_path / "Chœur 合唱"
    render(
        round_, "-o", tmp_path / f"mix.{suffix}", "--practice", folder,
        "--practice-form", "without", "--voice", "pjs", "--bars", "1",
    )  # fmt: skip
    path = folder / f"Bass-without.{suffix}"
    if suffix == "mp3":
        tags = mutagen.File(path).tags
        found = [str(tags[key]) for key in ("TIT2", "TALB", "TCOM", "COMM::eng")]
    else:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            found = [file.title, file.album, file.artist, file.comment]
    assert found[:3] == ["Chœur 合唱 (all but Bass)", "Chœur 合唱", "Dvořák"]
    assert svs.Voice("pjs").credit in found[3]
    with path.open("rb") as stream:
        assert len(soundfile.read(stream)[0]) == round(4.15 * svs.RATE)


@pytest.mark.parametrize("title", ["Untitled score", "Unbenannte Partitur", "[Title]", "a.mxl"])
def test_a_placeholder_title_gives_way_to_the_files_name(tmp_path, title):
    score = write(tmp_path, "C4=la", title=title, name="Evening hymn.musicxml")
    assert Performance(score, Settings()).song.title == "Evening hymn"


def test_all_forms_are_written_in_one_run(tmp_path, round_):
    render(round_, "--practice", tmp_path / "p", "--practice-form", "all", "--part", "Alto")
    assert sorted(path.stem for path in (tmp_path / "p").iterdir()) == [
        "Alto-alone", "Alto-left", "Alto-practice", "Alto-without",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("in.wav", "in.wav -o in.wav"),
        ("in.svg", "in.svg -o a.wav --plot in.svg"),
        ("Alto.wav", "Alto.wav --stems ."),
        ("in.html", "in.html --player in.html"),
        ("song.wav", "song.musicxml --lexicon song.wav -o ."),
        ("in.png", "song.musicxml --pitch-curve in.png -o a.wav --plot link.png"),
    ],
)
def test_no_output_takes_the_place_of_an_input(tmp_path, round_, monkeypatch, name, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(before := round_.read_bytes())
    (tmp_path / "link.png").hardlink_to(name)
    assert "is also an input" in render(*arguments.split())
    assert (tmp_path / name).read_bytes() == before
