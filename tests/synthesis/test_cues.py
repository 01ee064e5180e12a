"""Count-ins, clicks and starting notes: their times, and their sound in the tracks."""

import numpy as np
import pytest
from earkit import between, level_db, track
from scorekit import part, sound, write

import svs
from svs.score import ScoreOptions, read_song
from svs.synthesis.cues import clicks, count_in, starting_pitches


def song(tmp_path, music, time, **options):
    return read_song(write(tmp_path, part(music, time=time, tempo=60)), ScoreOptions(**options))


def pattern(found):
    return " ".join(f"{round(c.seconds, 3):g}{'!' * c.strong}" for c in found)


@pytest.mark.parametrize(
    ("music", "time", "bars", "expected"),
    [
        ("C4*4=la", "4/4", 1, "-4! -3 -2 -1"),
        ("C4*3=la", "3/4", 2, "-6! -5 -4 -3! -2 -1"),
        ("C4=la | C4*4=la", "4/4", 1, "-3! -2 -1"),
        ("C4=la | C4*3=la", "3/4", 2, "-5! -4 -3 -2! -1"),
        ("C4*0.5=la | C4*3=la", "3/4", 1, "-2.5! -1.5 -0.5"),
        ("C4*3=la | C4*4=la", "4/4", 1, "-5! -4 -3 -2 -1!"),  # one beat would give no tempo
        ("C4*3=la", "6/8", 1, "-3! -1.5"),
        ("C4*0.5=la | C4*3=la", "6/8", 1, "-2.5! -1"),
    ],
)
def test_a_count_in_leads_into_the_first_note(tmp_path, music, time, bars, expected):
    assert pattern(count_in(song(tmp_path, music, time), bars)) == expected


def test_the_click_follows_pickup_and_tempo(tmp_path):
    music = f"C4*0.5=la | C4*3=la | {sound(tempo=120)} C4*3=la"
    assert pattern(clicks(song(tmp_path, music, "3/4"))) == "0.5! 1.5 2.5 3.5! 4 4.5"
    passage = song(tmp_path, music, "3/4", bars=song(tmp_path, music, "3/4").bars[-1].number)
    assert pattern([*count_in(passage, 1), *clicks(passage)]) == "-1.5! -1 -0.5 0! 0.5 1"


def test_a_part_that_enters_late_gets_its_note_too(tmp_path):
    duet = read_song(write(tmp_path, part("E4=la G4=la", tempo=60), "r C4=la"))
    assert starting_pitches(duet) == [(0, 64), (1, 60)]
    assert starting_pitches(duet, 1) == [(0, 67), (1, 60)]


def test_the_clicks_are_heard_on_the_listed_beats(tmp_path):
    score = write(tmp_path, part("C4=la D4=la E4=la", time="3/4", tempo=125))
    options = {"count_in": 1, "click": True, "lead_in": 0.05}  # one click straddles two blocks
    stems, mix = svs.stems(score, **options), svs.render(score, **options).samples
    sounding = np.flatnonzero(stems["Click"].samples)
    onsets = sounding[np.diff(sounding, prepend=-9999) > 2000] / svs.RATE
    assert onsets == pytest.approx(0.05 + 0.48 * np.arange(6), abs=1e-4)
    starts = [note["start"] for note in svs.notes(score, **options)["parts"][0]["notes"]]
    assert starts == pytest.approx(onsets[3:], abs=1e-4)
    assert np.nanmedian(between(track(mix), 1.6, 1.8)) == pytest.approx(60, abs=0.5)
    assert np.allclose(mix, stems["Click"].samples + stems["Voice"].samples, atol=0.02)


def test_starting_notes_are_played_before_the_count_in(tmp_path):
    high, low = part("r G4=la", name="Alto", tempo=120), part("C4*2=la", name="Tenor")
    stems = svs.stems(write(tmp_path, high, low), starting_notes=True, count_in=1, transpose=2)
    cues = stems["Click"].samples
    pitches = [np.nanmedian(between(track(cues[:80_000]), at, at + 0.4)) for at in (0.2, 1.0)]
    assert pitches == pytest.approx([69, 62], abs=0.2)
    assert level_db(cues, 0, 0.5) > -32
    assert level_db(cues, 3.6, 3.79) < -90 < level_db(cues, 3.8, 3.85)
    assert level_db(stems["Tenor"].samples, 0, 5) < -90 < level_db(stems["Tenor"].samples, 5.8, 6.5)
