"""Curve files and pitch-curve files, as people and spreadsheets write them."""

import math
from pathlib import Path

import numpy as np
import pytest
from scorekit import part, write

import svs
from svs.synthesis.curve_file import curves_text, read_curve, read_curves
from svs.synthesis.curves import PitchCurve
from svs.synthesis.settings import Settings
from svs.synthesis.sung_score import SungScore

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "c.csv").write_text(text, "utf-8")
        return read_curves(tmp_path / "c.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0.5,220\n1,0\n1.5,440",
        "remark,Hz,seconds\nup,220,0.5\n,,1\n,440,1.5",
        '\ufeff"Time","Hz"\r\n0,5;220\r\n1;\r\n1,5;440\r\n',
        ".5\t220\n1\tnan\n1.5 440\n\n",
        "# cantilena-pitch-curve 2\nsep=;\npart;s;hz\nAlto;０．５;220\nALTO;1;0\n;1,5;440",
    ],
)
def test_curves_as_spreadsheets_save_them(tmp_path, text):
    (tmp_path / "c.csv").write_text(text, newline="")
    curve = read_curve(tmp_path / "c.csv")
    assert curve.seconds == (0.5, 1, 1.5)
    assert np.array_equal(curve.midi, (57, np.nan, 69), equal_nan=True)


@pytest.mark.parametrize("row", ["0,220", "2,high", "2,9000", "2", "2,5,220,5", "#N/A,220"])
def test_a_bad_row_of_a_curve_is_named(tmp_path, row):
    (tmp_path / "c.csv").write_text(f"1,220\n{row}\n")
    with pytest.raises(svs.SvsError, match=r"c\.csv, line 2"):
        read_curve(tmp_path / "c.csv")


def test_curves_come_back_as_they_were_saved(read, tmp_path):
    curve = PitchCurve((0.0, 0.5, 1.25), (57.0, math.nan, 69.0))
    names = ["Alto", 'S 1, "solo"; left', "=1+1", "'tis", "# 2", "ソプラノ"]
    text = curves_text(dict.fromkeys(names, curve))
    assert repr(read(text)) == repr({name: {"hz": curve} for name in names})
    assert "\n=" not in text
    with pytest.raises(svs.SvsError, match="several parts"):
        read_curve(tmp_path / "c.csv")


@pytest.mark.parametrize("line", ['"# cantilena-pitch-curve 3";;', "# cantilena-curve 2"])
def test_a_newer_file_of_curves_is_refused(read, line):
    with pytest.raises(svs.SvsError, match="newer"):
        read(f"{line}\n0;220\n1;220\n")


@pytest.mark.parametrize(
    ("name", "seconds", "midi"),
    [
        ("c-ms", (0.5, 1.5), (57, 64.02)),
        ("c-note", (0.5, 1.5), (60, 67)),
        ("c-part", (0.5, 1.5, 2.5, 3.5), (57, 64.02, 57, 64.02)),
    ],
)
def test_pitch_curves_as_people_type_them(tmp_path, name, seconds, midi):
    settings = Settings(pitch_curve=CASES / f"{name}.csv")
    (curves,) = SungScore.read(write(tmp_path, "C4*4=ah"), settings).curves
    assert curves["hz"].seconds == seconds
    assert curves["hz"].values == pytest.approx(midi, abs=0.01)


def test_each_column_of_each_part_is_a_curve_and_an_empty_cell_is_a_gap(read):
    found = read(
        "# cantilena-curve 1\nMy song\npart,seconds,hz,level_db,breathiness,remark\n"
        "Alto,0,,−6,,soft\n,1,220,0\nBass,0,,,0.5\nBass,2,,,1\nAlto,2,440\n"
    )
    assert {name: list(own) for name, own in found.items()} == {
        "Alto": ["hz", "level_db"], "Bass": ["breathiness"],
    }  # fmt: skip
    times = np.array([0.5, 1.5])
    assert np.array_equal(found["Alto"]["hz"].at(times), (np.nan, 63), equal_nan=True)
    assert np.array_equal(found["Alto"]["level_db"].at(times), (-3, np.nan), equal_nan=True)


def test_two_rows_at_one_time_are_a_step(read):
    curve = read("seconds,level_db\n0,0\n1,0\n1,-9\n2,-9")[None]["level_db"]
    assert curve.at(np.array([0.999, 1.001])).tolist() == [0, -9]


@pytest.mark.parametrize(
    ("header", "row", "control", "value"),
    [
        ("Time (ms),Gain (dB)", "1500,-6", "level_db", -6),
        ("time,level_db", "0:01.5,-6 dB", "level_db", -6),
        ("minutes,vibrato_semitones", "0.025,0.4", "vibrato_cents", 40),
        ("seconds,Breathiness (%)", "1500 ms,40", "breathiness", 0.4),
        ("seconds,formantShiftCents", "1.5,-150", "formant_shift", -1.5),
        ("seconds,kHz", "1.5,0.44", "hz", 69),
        ("seconds,pitch (MIDI)", "1.5,Bb3", "hz", 58),
        ("seconds,bend_cents", "1.5,-30", "bend_cents", -30),
    ],
)
def test_other_units_are_converted(read, header, row, control, value):
    curve = read(f"{header}\n{row}\n{row}\n")[None][control]
    assert (curve.seconds[0], curve.values[0]) == pytest.approx((1.5, value))


@pytest.mark.parametrize(
    "header",
    [
        "beats,level_db", "time (frames),hz", "seconds,level", "seconds,volume (%)",
        "seconds,level_dbfs", "seconds,vibrato", "seconds,vibrato_hz", "seconds,formant_ratio",
        "seconds,pitch", "seconds,cents", "seconds,tension", "seconds,hz,f0", "seconds", "0,50",
    ],
)  # fmt: skip
def test_a_unit_is_never_guessed(read, header):
    with pytest.raises(svs.SvsError, match=r"c\.csv, line 1"):
        read(f"{header}\n1,1\n2,1\n")


@pytest.mark.parametrize("row", ["2,60,", "2,,500", "2,-6 Hz,", "0.5,0,", "2,,30", "2,0,,1"])
def test_a_row_that_cannot_be_performed_is_named(read, row):
    with pytest.raises(svs.SvsError, match=r"c\.csv, line 4"):
        read(f"seconds,level_db,vibrato_cents\n0,0,\n1,0,\n{row}\n")


def test_curves_from_python_are_checked_and_dealt_to_the_parts(tmp_path):
    score = write(tmp_path, part("E4*4=la", name="Alto"), part("C3*4=la", name="Bass"))
    points = np.array([(0, -6), (2, 0)])
    alto, bass = SungScore.read(score, Settings(curve={2: {"level_db": points}})).curves
    assert not alto and bass["level_db"].values == (-6, 0)
    for curve, message in [
        ({"level_db": points}, "for one singer"),
        ({"Alto": {"level": points}}, "Did you mean 'level_db'"),
        ({"Alto": {"breathiness": points}}, "point 1: breathiness -6 is out of range"),
        ({"Alto": {"level_db": [(0, 1, 2)]}}, "not a pair"),
        ({"Tenor": {"level_db": points}}, "Tenor"),
    ]:
        with pytest.raises(svs.SvsError, match=message):
            svs.notes(score, curve=curve)


def test_a_curve_after_the_end_of_the_song_is_reported(tmp_path):
    listing = svs.notes(write(tmp_path, "C4*4=ah"), curve={"hz": [(500, 220), (1500, 330)]})
    assert any("after the song ends" in warning for warning in listing["warnings"])


@pytest.mark.parametrize(
    ("rows", "advice"),
    [("0,330\n500,330\n1000,440", "ms."), ("0,64\n1,69", "midi."), ("0,110\n1,330", None)],
)
def test_units_that_the_file_does_not_name_are_doubted_where_they_misfit(tmp_path, rows, advice):
    (tmp_path / "c.csv").write_text(rows)
    said = svs.notes(write(tmp_path, "E4=la A4=la"), pitch_curve=tmp_path / "c.csv")["warnings"]
    assert [text.split()[-1] for text in said] == ([advice] if advice else [])
