"""What each part is asked for: its voice, the size of its section, and its pitch curve."""

import numpy as np
import pytest
from earkit import between, track
from scorekit import part, write

import svs
from svs.synthesis.settings import Settings
from svs.synthesis.sung_score import SungScore


@pytest.fixture
def trio(tmp_path):
    alto = part("E4=la E4+G4=la", name="Alto", tempo=60)
    return write(tmp_path, alto, part("C3*2=la", name="Bass", clef="F"))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (None, None, None)),
        ({"voice": "a"}, ("a", "a", "a")),
        ({"voice": {"alto": "a"}}, ("a", "a", None)),
        ({"voice": {"Alto (2)": "b", "Alto": "a", 3: "c"}}, ("a", "b", "c")),
        ({"voice": [" Bass = b", "a"]}, ("a", "a", "b")),
        ({"voice": "3＝b"}, (None, None, "b")),
        ({"voice": ["Alto=a", "3=b"], "parts": "Bass"}, ("b",)),
    ],
)
def test_each_part_gets_its_voice(trio, options, expected):
    assert SungScore.read(trio, Settings(**options)).voices == expected


@pytest.mark.parametrize(
    ("singers", "expected"),
    [(4, (4, 4, 4)), (["2", "Bass=16"], (2, 2, 16)), ({"Bass": 3}, (1, 1, 3))],
)
def test_each_part_gets_its_size(trio, singers, expected):
    assert SungScore.read(trio, Settings(singers=singers)).section_sizes == expected


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"voice": "Bas=pjs"}, "--voice: .*Did you mean 'Bass'"),
        ({"voice": "Bass="}, "PART=VOICE"),
        ({"voice": "=pjs"}, "no part"),
        ({"singers": {"Tenor": 2}}, "--singers: .*Tenor"),
        *(({"singers": size}, "1 to 16") for size in (0, 17, "Bass", "Bass=2.5", {"Bass": 0})),
        ({"count_in": 9}, "0 to 8"),
    ],
)
def test_a_wrong_part_or_size_is_named(trio, options, named):
    with pytest.raises(svs.SvsError, match=named):
        svs.notes(trio, **options)


def test_a_folder_may_have_an_equals_sign_in_its_name(tmp_path):
    (folder := tmp_path / "rate=2").mkdir()
    (folder / "voice.json").touch()
    assert Settings(voice=[str(folder), f"Bass={folder}"]).voices() == (
        str(folder), {"Bass": str(folder)},
    )  # fmt: skip


def test_a_part_follows_its_own_curve_whatever_the_count_in(tmp_path):
    score = write(tmp_path, part("E4*4=la", name="Alto", tempo=240), part("G4*4=la", name="Mezzo"))
    (tmp_path / "c.csv").write_text("part,seconds,hz\nmezzo,0,440\n,1,440\n")
    stems = svs.stems(score, pitch_curve=tmp_path / "c.csv", count_in=1)
    sung = [np.nanmedian(between(track(stems[n].samples), 1.2, 1.8)) for n in ("Alto", "Mezzo")]
    assert sung == pytest.approx([64, 69], abs=0.3)
