"""The four voices: who sings what, and what a listener expects of them."""

import itertools

import numpy as np
import pytest
from earkit import band_db, between, cents_off, level_db, swing, track
from scorekit import EXAMPLES, dynamic, part, write

import svs
from svs.synthesis import section
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

MIDDLES = {"soprano": "B4", "alto": "E4", "tenor": "A3", "bass": "D3"}


def cast(score, **options):
    return [each.voice.manifest.name for each in Performance(score, Settings(**options)).singers]


def test_parts_are_cast_by_name_and_one_may_be_given_another_voice():
    hymn = EXAMPLES / "old-hundredth.musicxml"
    assert cast(hymn) == list(MIDDLES)
    assert cast(hymn, voice=["Bass=pjs"]) == ["soprano", "alto", "tenor", "pjs"]
    assert cast(hymn, parts="Soprano", transpose=-19) == ["bass"]
    assert cast(hymn, parts="Alto", keys={"expression.style": "NGYY_ENG_Xue"}) == ["nangong"]


@pytest.mark.parametrize(("voice", "pitch"), MIDDLES.items())
def test_a_solo_is_cast_by_its_range(tmp_path, voice, pitch):
    assert cast(write(tmp_path, f"{pitch}*4=la")) == [voice]


def test_a_name_or_a_clef_decides_where_ranges_overlap(tmp_path):
    parts = (part("D4*4=la", name="Tenor"), part("D4*4=la", name="Soprano"))
    assert cast(write(tmp_path, *parts, part("D4*4=la", clef="F"))) == ["tenor", "soprano", "tenor"]


def test_each_voice_has_its_own_tone(tmp_path):
    score, edges = write(tmp_path, "r C4*2=la"), np.geomspace(400, 8000, 11)
    tones = [
        [band_db(samples, 1.3, 2.7, *band) for band in itertools.pairwise(edges)]
        for samples, _ in (svs.render(score, voice=voice) for voice in MIDDLES)
    ]
    apart = np.abs(np.array(tones)[:, None] - tones).mean(axis=2)
    assert apart[np.triu_indices(4, 1)].min() > 1.5


@pytest.mark.parametrize(("voice", "pitch"), MIDDLES.items())
def test_the_vibrato_comes_from_the_feedback(tmp_path, voice, pitch):
    def heard(feedback):
        keys = {"expression.vibrato": "model", "f0.feedback": feedback}
        samples, _ = svs.render(write(tmp_path, f"{pitch}*4=ah"), voice=voice, keys=keys)
        return between(track(samples), 0.7, 3.7)

    curve = heard(True)
    assert 4.5 < swing(curve)[0] < 7
    assert 0.15 < np.sqrt(2) * curve.std() < 0.8
    assert np.sqrt(2) * heard(False).std() < 0.15 * np.sqrt(2) * curve.std()


@pytest.mark.parametrize("word", ["shell", "home", "sing", "far"])
def test_a_closing_sonorant_is_sung_and_not_whispered(tmp_path, word):
    samples, _ = svs.render(write(tmp_path, f"r A3*2={word} r"), voice="alto")
    assert between(track(samples), 2.9, 2.98) == pytest.approx(57, abs=3)


def test_a_breath_comes_before_a_phrase_and_changes_nothing_else(tmp_path):
    score = write(tmp_path, "r A4*2=ah")
    breathed, plain = (svs.render(score, keys={"expression.breaths": b}).samples for b in (1, 0))
    assert -38 < level_db(breathed, 0.7, 0.85) - level_db(breathed, 1.2, 2.5) < -24
    assert level_db(plain, 0, 0.85) < -100
    assert np.array_equal(breathed[48_000:], plain[48_000:])


@pytest.mark.parametrize("voice", ["alto", "tenor"])
def test_forte_is_brighter_than_piano(tmp_path, voice):
    note = f"{MIDDLES[voice]}*2=la"
    samples, _ = svs.render(write(tmp_path, f"{dynamic('p')} {note} {dynamic('f')} {note}"))
    piano, forte = (
        band_db(samples, at, at + 1.2, 2000, 5000) - band_db(samples, at, at + 1.2, 0, 600)
        for at in (0.3, 2.3)
    )
    assert forte > piano + 2


def test_a_close_vowel_opens_on_a_high_note_only(tmp_path):
    def sung(pitch, opening):
        keys = {"expression.opening": opening, "expression.levelling": 0}
        return svs.render(
            write(tmp_path, f"r {pitch}*2=who"), voice="classic-soprano", keys=keys
        ).samples

    assert (
        band_db(sung("A5", 1), 1.3, 2.5, 800, 960) > band_db(sung("A5", 0), 1.3, 2.5, 800, 960) + 3
    )
    assert np.array_equal(sung("A4", 1), sung("A4", 0))


def test_a_section_is_as_loud_in_tune_and_together(tmp_path):
    score = write(tmp_path, part("r E4=see G4=saw A4=say C4*2=sue r", time=None))
    solo, many = (svs.render(score, singers=n).samples for n in (1, 8))
    assert level_db(many) == pytest.approx(level_db(solo), abs=1.5)
    assert cents_off(many, svs.notes(score)["parts"][0]["notes"]).max() < 50

    def flutter(samples):
        return np.std([level_db(samples, at, at + 0.04) for at in np.arange(4.3, 5.7, 0.04)])

    def hiss_s(samples):
        hiss = np.array(
            [band_db(samples, t, t + 0.01, 5500, 9000) for t in np.arange(1.6, 2.3, 0.005)]
        )
        return 0.005 * np.sum(hiss > hiss.max() - 10)

    assert flutter(many) > 1.3 * flutter(solo)  # they beat, beyond a soloist's own movement
    assert hiss_s(many) < hiss_s(solo) + 0.03


def test_a_sections_members_differ_and_balance_each_other():
    members = section.members(16, 0)
    detunes = [member.detune for member in members]
    assert np.mean(detunes) == pytest.approx(0, abs=1e-9)
    assert 0.02 < np.std(detunes) < 0.08
    assert len({member.formant_shift for member in members}) > 4
