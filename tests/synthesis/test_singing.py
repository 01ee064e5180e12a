"""What a musician would notice, with the shipped voices."""

import numpy as np
import pyloudnorm
import pytest
from earkit import RATE, between, cents_off, level_db, swing, track
from scorekit import EXAMPLES, dynamic, part, write

import svs
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

VOICES = ("nangong", "pjs", "soprano", "bass")
OWN_LOUDNESS = ("soprano", "bass")  # their level varies with pitch and within a note
NO_BREATHS = {"expression.breaths": 0}


def formant_ratio(one, other):
    """How far the envelope of ``other`` must be stretched to fit that of ``one``. Both sing A2."""
    hz = 110 * np.arange(2, 45)
    ours, theirs = (
        np.log(np.abs(np.fft.rfft(x[RATE // 2 :][:RATE] * np.hanning(RATE))))[hz]
        for x in (one, other)
    )
    ratios = np.arange(0.7, 1.3, 0.01)
    return min(ratios, key=lambda ratio: np.std((ours - np.interp(hz / ratio, hz, theirs))[:30]))


@pytest.mark.parametrize("voice", VOICES)
@pytest.mark.parametrize("octave", [2, 3, 4, 5])
def test_every_octave_is_in_tune_and_about_as_loud(tmp_path, voice, octave):
    steps = [f"{step}{octave}" for step in "CEGDBA"] + [f"C{octave + 1}"]
    score = write(tmp_path, part(" ".join(f"{s}=la" for s in steps), tempo=100, time=None))
    samples, _ = svs.render(score, voice=voice, language="it")
    assert cents_off(samples, svs.notes(score, language="it")["parts"][0]["notes"]).max() < 50
    assert level_db(samples) == pytest.approx(-20, abs=7 if voice in OWN_LOUDNESS else 4)


@pytest.mark.parametrize("voice", VOICES)
def test_a_ten_second_note_is_voiced_level_and_has_vibrato(tmp_path, voice):
    score = write(tmp_path, part("r A3*10=ah r", time=None))
    samples, _ = svs.render(score, voice=voice)
    curve = between(track(samples), 2, 10.7)
    assert np.isfinite(curve).all()
    rate_hz, depth = swing(curve)
    assert 4.5 < rate_hz < 7
    assert 0.12 < depth < 0.75
    levels = [level_db(samples, at, at + 0.5) for at in np.arange(1.25, 10.3, 0.5)]
    assert np.ptp(levels) < (4 if voice in OWN_LOUDNESS else 2)


@pytest.mark.parametrize("voice", VOICES)
def test_vowels_start_on_the_beat_and_rests_are_silent(tmp_path, voice):
    score = write(tmp_path, part("r A3=a r C4=e | r D4=o r*2", language="it"))
    samples, _ = svs.render(score, voice=voice, keys=NO_BREATHS)
    for beat in (1, 3, 5):
        assert level_db(samples, beat - 0.8, beat - 0.06) < -80
        assert level_db(samples, beat + 0.02, beat + 0.04) > level_db(samples, beat, beat + 1) - 12


@pytest.mark.parametrize("voice", VOICES)
def test_quick_wide_leaps_with_words_are_in_tune(tmp_path, voice):
    music = "C4=sing B4=songs D4=of A4=blue C4=skies C5=and E4=bright A4=days"
    score = write(tmp_path, part(music, tempo=170, time=None))
    settings = {"voice": voice, "lead_in": 0.5, "transpose": -12 * (voice == "bass")}
    notes = svs.notes(score, **settings)["parts"][0]["notes"]
    assert cents_off(svs.render(score, **settings).samples, notes).max() < 50


def test_diction_lifts_a_weak_consonant_and_leaves_the_vowel(tmp_path):
    score = write(tmp_path, "r A4*2=key")
    plain, clear = (
        svs.render(score, voice="nangong", keys={"expression.diction": d}).samples for d in (0, 0.6)
    )
    assert level_db(clear, 0.955, 0.975) > level_db(plain, 0.955, 0.975) + 6
    assert level_db(clear, 1.2, 2.5) == pytest.approx(level_db(plain, 1.2, 2.5), abs=0.1)


def test_lead_in_makes_room_for_the_first_consonant(tmp_path):
    score = write(tmp_path, "A4*2=sea")
    samples, _ = svs.render(score, lead_in=1, keys=NO_BREATHS)
    assert level_db(samples, 0, 0.6) < -90 < -50 < level_db(samples, 0.92, 0.97)
    assert svs.notes(score, lead_in=1)["parts"][0]["notes"][0]["start"] == 1


def test_dynamics_are_heard(tmp_path):
    samples, _ = svs.render(write(tmp_path, f"{dynamic('pp')} A4*2=la {dynamic('ff')} A4*2=la"))
    assert level_db(samples, 2.3, 3.5) > level_db(samples, 0.3, 1.5) + 8


@pytest.mark.parametrize("name", ["amazing-grace", "furusato", "old-hundredth"])
def test_examples_have_a_sensible_loudness_and_never_clip(name):
    samples, rate = svs.render(EXAMPLES / f"{name}.musicxml", bars="1-6")
    assert -23 < pyloudnorm.Meter(rate).integrated_loudness(samples) < -12
    assert np.abs(samples).max() < 0.9


def test_a_bass_has_a_mans_formants(tmp_path):
    def sung(**keys):
        score = write(tmp_path, part("A2*3=eh", name="Bass", clef="F"))
        return svs.render(
            score, voice="nangong", keys={"expression.vibrato_cents": 0, **keys}
        ).samples

    assert 0.8 < formant_ratio(sung(), sung(**{"expression.formant_shift": 0})) < 0.88


def test_singers_in_unison_differ_and_stay_in_tune(tmp_path):
    score = write(tmp_path, *(part("r A4*3=la", name=name) for name in ("Soprano", "Alto")))
    one, other = (audio.samples for audio in svs.stems(score).values())
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.4
    for stem in (one, other):
        assert cents_off(stem, svs.notes(score)["parts"][0]["notes"]).max() < 30
    assert svs.render(score).samples.shape == (len(one), 2)


def test_a_rehearsal_track_has_its_part_forward(tmp_path):
    score = write(tmp_path, part("A4*2=la r*2", name="Soprano"), part("r*2 E4*2=la", name="Alto"))
    tracks = svs.stems(score, practice=True)
    ahead = {
        n: level_db(a.samples, 0.3, 1.7) - level_db(a.samples, 2.3, 3.7) for n, a in tracks.items()
    }
    assert 9 < ahead["Soprano"] < 20
    assert -20 < ahead["Alto"] < -9


def test_accompaniment_and_reverb_fill_the_rests(tmp_path):
    score = write(tmp_path, part("A4=la r*3"), part("r*2 C3+E3+G3*2", name="Piano", clef="F"))
    assert level_db(svs.render(score).samples, 1.3, 4) < -90
    assert level_db(svs.render(score, accompaniment=True).samples, 2, 3) > -45
    assert level_db(svs.render(score, reverb=True).samples, 1.3, 1.6) > -65


def test_vibrato_tremolo_and_breathiness_follow_their_keys(tmp_path):
    score = write(tmp_path, "A4*4=ah")

    def sung(**keys):
        return svs.render(score, keys={f"expression.{k}": v for k, v in keys.items()}).samples

    rate_hz, depth = swing(between(track(sung(vibrato_cents=80, vibrato_hz=4)), 1, 3.7))
    assert (rate_hz, depth) == pytest.approx((4, 0.8), abs=0.25)
    trembling = sung(vibrato_cents=0, tremolo_db=6)
    levels = np.array([level_db(trembling, at, at + 0.02) for at in np.arange(1, 3.5, 0.005)])
    assert swing(levels)[1] == pytest.approx(6, abs=1.8)

    def noise_db(samples):  # between the 6th and 7th harmonic
        return 20 * np.log10(
            np.abs(np.fft.rfft(samples[RATE : 2 * RATE] * np.hanning(RATE)))[2800:2920].mean()
        )

    assert noise_db(sung(vibrato_cents=0, breathiness=0.8)) > noise_db(sung(vibrato_cents=0)) + 3


@pytest.mark.parametrize("voice", VOICES)
def test_vibrato_has_the_depth_asked_for_whether_learned_or_added(tmp_path, voice):
    score = write(tmp_path, part("A3*2=あ C4*4=ら", time=None))
    for cents in (0, 60):
        samples, _ = svs.render(score, voice=voice, keys={"expression.vibrato_cents": cents})
        curve = between(track(samples), 2.8, 5.7)
        assert 100 * np.sqrt(2) * np.std(curve) == pytest.approx(cents, abs=12)


def test_a_pitch_curve_is_followed_where_it_is_drawn(tmp_path):
    (tmp_path / "curve.csv").write_text("seconds,hz\n1,330\n2,330\n")
    curve = track(
        svs.render(write(tmp_path, "A4*4=ah"), pitch_curve=tmp_path / "curve.csv").samples
    )
    assert np.nanmedian(between(curve, 1.1, 1.9)) == pytest.approx(64, abs=0.1)
    assert np.nanmedian(between(curve, 2.5, 3.5)) == pytest.approx(69, abs=0.2)


@pytest.mark.parametrize("voice", ["nangong", "alto"])
def test_a_minute_without_a_rest_has_no_seam(tmp_path, voice):
    score = write(tmp_path, part("A3*60=ah", time=None))
    samples, _ = svs.render(score, voice=voice, cache=False)
    times = np.arange(1, 59, 0.02)
    steps = np.abs(np.diff([level_db(samples, at, at + 1 / 22) for at in times]))
    near_seam = np.abs((times[1:] + 7.5) % 15 - 7.5) < 0.7  # the vibrato moves the level elsewhere
    assert steps[near_seam].max() < steps[~near_seam].max() + 0.5 < 3.5
    assert np.abs(np.diff(between(track(samples), 1, 59))).max() < 0.25


def test_a_long_phrase_is_sung_in_pieces_that_keep_time(tmp_path):
    score = write(tmp_path, part("A3=see C4=saw E4=my D4=own " * 12, time=None))
    lengths = []
    blocks = Performance(score, Settings(as_written=True, voice="classic-alto")).blocks(
        lambda _, take: lengths.append(len(take.audio))
    )
    samples = np.concatenate([block.voices[0] for block in blocks])
    assert len(lengths) == 3
    assert max(lengths) < 20 * RATE
    assert cents_off(samples, svs.notes(score)["parts"][0]["notes"]).max() < 50
    assert np.ptp([level_db(samples, at + 0.1, at + 0.7) for at in range(1, 47)]) < 4


def test_a_word_that_cannot_be_pronounced_is_sung_and_named(tmp_path):
    with pytest.warns(svs.SvsWarning, match="bar 1.*𓀀"):
        samples, _ = svs.render(write(tmp_path, "A3=さ A3=𓀀 A3=ら"))
    assert level_db(samples, 1.2, 1.7) > -30
