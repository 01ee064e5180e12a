"""What the four voices learned from their singers: loudness, vibrato, timbre, modes and breath."""

import numpy as np
import pytest
from earkit import band_db, between, level_db, track
from scorekit import EXAMPLES, part, write

import svs
from svs.synthesis import section
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings
from svs.voice.manifest import open_voice

LOW_AND_HIGH = {"soprano": "F4 F5", "alto": "B3 B4", "tenor": "E3 E4", "bass": "G2 G3"}
MIDDLES = {"soprano": "B4", "alto": "E4", "tenor": "A3", "bass": "D3"}


def sung(tmp_path, voice, music, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    score = write(tmp_path, part(music, time=None))
    return svs.render(score, voice=voice, keys=keys, as_written=True).samples


def levels(samples, start, end):
    return np.array([level_db(samples, at, at + 0.04) for at in np.arange(start, end, 0.02)])


@pytest.mark.parametrize(("voice", "pitches"), LOW_AND_HIGH.items())
def test_the_level_rises_with_pitch_unless_it_is_levelled(tmp_path, voice, pitches):
    def rise(levelling):
        music = " ".join(f"{pitch}*2=la" for pitch in pitches.split())
        samples = sung(
            tmp_path, voice, music, expression__levelling=levelling, vocoder__name="world"
        )
        return level_db(samples, 2.4, 3.5) - level_db(samples, 0.4, 1.5)

    assert 3 < rise(0.0) < 15
    assert abs(rise(1.0)) < 0.5


@pytest.mark.parametrize(("voice", "pitch"), MIDDLES.items())
def test_the_feedback_moves_the_level_and_the_spectrum_within_a_note(tmp_path, voice, pitch):
    def movement(f0, spectrum):
        keys = {"f0__feedback": f0, "spectrum__feedback": spectrum, "expression__vibrato": "model"}
        samples = sung(tmp_path, voice, f"{pitch}*4=ah", **keys)
        times = np.arange(0.8, 3.2, 0.04)
        colour = [
            band_db(samples, t, t + 0.06, 2000, 4000) - level_db(samples, t, t + 0.06)
            for t in times
        ]
        return np.diff(levels(samples, 0.8, 3.2)[::4]).std(), np.diff(colour).std()

    (level, _), (still_level, colour), (_, still_colour) = (
        movement(*feedback) for feedback in ((True, True), (False, True), (False, False))
    )
    assert level > 2 * still_level
    assert colour > 2 * still_colour


def test_the_parts_of_a_hymn_are_balanced():
    stems = svs.stems(EXAMPLES / "old-hundredth.musicxml", bars="1-4", verses="1", vocoder="world")
    assert np.ptp([level_db(stem.samples) for stem in stems.values()]) < 4


def test_the_vibrato_is_full_in_a_solo_and_narrow_in_a_choir(tmp_path):
    score = write(tmp_path, part("B4*4=ah", name="Soprano"), part("E4*4=ah", name="Alto"))

    def cents(**options):
        samples = svs.stems(score, **options)["Soprano"].samples
        return 100 * np.sqrt(2) * between(track(samples), 0.8, 3.5).std()

    assert 45 < cents(parts="Soprano") < 90
    assert 12 < cents() < 35
    assert cents(keys={"expression.vibrato_cents": 60}) == pytest.approx(60, abs=15)


@pytest.mark.parametrize(("voice", "pitch"), MIDDLES.items())
def test_breathy_has_more_noise_and_belt_has_more_ring(tmp_path, voice, pitch):
    def ring_and_noise(mode):
        keys = {"expression__mode": mode, "expression__vibrato_cents": 0}
        samples = sung(tmp_path, voice, f"{pitch}*2=ah", **keys)
        window = samples[24_000:72_000].reshape(-1, 4800) * np.hanning(4800)
        band = 10 * np.log10(np.square(np.abs(np.fft.rfft(window))).mean(axis=0)[200:400])
        ring = band_db(samples, 0.5, 1.5, 2000, 4000) - band_db(samples, 0.5, 1.5, 0, 2000)
        return ring, np.percentile(band, 25) - np.percentile(band, 95)

    plain, breathy, belt = map(ring_and_noise, ("default", "breathy", "belt"))
    assert breathy[1] > plain[1] + 3
    assert belt[0] > breathy[0] + 3 and belt[1] < breathy[1] - 3


def test_the_rule_opens_vowels_only_above_the_singers_range(tmp_path):
    def changed(pitch):
        takes = [
            sung(tmp_path, "soprano", f"{pitch}=who", expression__opening=x) for x in (0.0, 1.0)
        ]
        return not np.array_equal(*takes)

    assert changed("C6") and not changed("F5")


@pytest.mark.parametrize("word", ["shell", "sing"])
def test_a_closing_sonorant_is_sustained(tmp_path, word):
    samples = sung(tmp_path, "alto", f"r A3*2={word} r")
    assert level_db(samples, 2.88, 2.96) > level_db(samples, 2.0, 2.6) - 15


def test_each_voice_has_its_own_breath():
    spectra = {
        tuple(open_voice(v).recipe.keys("expression")["breath_spectrum_db"]) for v in MIDDLES
    }
    assert len(spectra) == len(MIDDLES)


def test_a_section_has_real_singers_before_variants(tmp_path):
    (singer,) = Performance(write(tmp_path, "E4=la"), Settings(voice="alto")).singers
    assert singer.spectrum.speakers == 6
    members = section.members(8, 0, singer.spectrum.speakers)
    assert [member.speaker for member in members] == [0, 1, 2, 3, 4, 5, 0, 1]
    assert [bool(member.timbre.any()) for member in members] == [False] * 6 + [True] * 2
