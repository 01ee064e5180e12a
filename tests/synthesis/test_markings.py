"""What the score and the user ask for, measured in the sound.

The voice is one with an even level, so that each difference comes from the marking.
"""

from pathlib import Path

import numpy as np
import pytest
from earkit import RATE, band_db, between, cents_off, level_db, swing, track
from formatkit import lyrics, midi, note, tempo, ustx, ustx_part
from scorekit import dynamic, part, words, write

import svs

CASES = Path(__file__).parent / "cases"
BEND = Path(__file__).parents[1] / "plugins" / "readers" / "cases" / "bend.mid"
SONGWRITING = Path(__file__).parents[1] / "lyrics" / "sheet" / "cases"
THREE = "r*1/2 E4*1/2=la {before} G4{flags}=la{xml} F4*1/2=la"  # G4 lasts from 1 s to 2 s


@pytest.fixture(scope="module")
def sing(tmp_path_factory):
    voice, folder = svs.Voice("classic-alto"), tmp_path_factory.mktemp("markings")

    def sing(score, **settings):
        path = score if isinstance(score, Path) else write(folder, score)
        settings = {"voice": voice, "vocoder": "world", "threads": 1, "cache": False} | settings
        return svs.render(path, **settings).samples

    return sing


@pytest.fixture(scope="module")
def case(sing):
    return lambda name: sing(CASES / f"{name}.musicxml")


@pytest.fixture(scope="module")
def plain(case):
    return case("plain")


@pytest.fixture(scope="module")
def marked(sing):
    def marked(articulation="", before="", flags=""):
        xml = f"{{<notations><articulations><{articulation}/></articulations></notations>}}"
        return sing(THREE.format(before=before, flags=flags, xml=articulation and xml))

    return marked


@pytest.fixture(scope="module")
def unmarked(marked):
    return marked()


def levels(samples, *times, width=0.2):
    return np.array([level_db(samples, seconds, seconds + width) for seconds in times])


def gains(samples, reference, *times, width=0.1):
    return levels(samples, *times, width=width) - levels(reference, *times, width=width)


def vibrato_cents(samples, start, end):
    return 100 * swing(between(track(samples), start, end))[1]


def pitched_share(samples, start, end):
    return np.isfinite(between(track(samples), start, end)).mean()


def brightness(samples, start, end):
    return band_db(samples, start, end, 2000, 5000) - band_db(samples, start, end, 100, 1000)


def noise_db(samples, start):
    """Between the fifth and the sixth harmonic of G3."""
    return band_db(samples, start, start + 0.6, 1050, 1110) - level_db(samples, start, start + 0.6)


def centroid(samples, start):
    power = np.abs(np.fft.rfft(samples[int(start * RATE) :][: int(0.6 * RATE)]))[:1200] ** 2
    return np.average(np.arange(1200), weights=power)


def test_a_swell_over_a_tie_is_that_of_two_notes(case):
    tied, untied = (levels(case(f"swell-{name}"), 0.2, 1.9, 3.6) for name in ("tied", "untied"))
    assert tied == pytest.approx(untied, abs=1.5)
    assert tied[1] > max(tied[0], tied[2]) + 8


def test_a_swell_under_one_note(case):
    start, middle, end = levels(case("swell-whole"), 0.2, 1.9, 3.6)
    assert middle > max(start, end) + 2


def test_a_sudden_dynamic_on_a_tied_note(case):
    found = levels(case("subito-tied"), 0.3, 1.7, 2.1, 3.4)
    assert found - found[0] == pytest.approx([0, 0, -12, -12], abs=1)


def test_a_fade_to_nothing(case):
    found = levels(case("niente"), 1.1, 2, 3, 3.8)
    assert (np.diff(found) < -5).all() and found[1] > found[0] - 12 and found[-1] < -80


def test_the_kinds_of_accent_differ(case, plain, marked, unmarked):
    sforzando = gains(case("sfz"), plain, 2.05, 2.65)
    accent, marcato, rinforzando, fortepiano = (
        gains(samples, unmarked, 1.05, 1.65)
        for samples in (
            marked("accent"),
            marked("strong-accent"),
            marked(before=dynamic("rfz")),
            marked(before=dynamic("fp")),
        )
    )
    assert sforzando[0] > marcato[0] + 1 > accent[0] + 3.5 > 5
    assert marcato[1] < accent[1] - 1 and rinforzando[1] > 4 > abs(sforzando[1]) + 3
    assert fortepiano == pytest.approx([3, -6], abs=0.7)


def test_a_tenuto_is_held_and_leaned_on(case, plain):
    assert gains(case("tenuto"), plain, 1.4, 2.2, 2.7, 3.4) == pytest.approx(
        [0, 2.5, 2, 0], abs=0.5
    )


@pytest.mark.parametrize(
    ("articulation", "expected"),
    [("stress", [3, 1.5]), ("unstress", [-3, -3]), ("soft-accent", [1, 4])],
)
def test_stresses(marked, unmarked, articulation, expected):
    assert gains(marked(articulation), unmarked, 1.1, 1.4) == pytest.approx(expected, abs=0.7)


def test_the_kinds_of_staccato_differ_in_length(marked):
    def seconds(samples):
        times = np.arange(1.04, 2, 0.02)
        return times[np.argmax(levels(samples, *times, width=0.02) < -40)] - 1

    kinds = ("staccatissimo", "spiccato", "staccato", "detached-legato")
    lengths = [seconds(marked(kind)) for kind in kinds]
    assert lengths == pytest.approx([0.25, 0.38, 0.5, 0.75], abs=0.07)
    assert seconds(marked(before=words("staccato"))) == pytest.approx(0.5, abs=0.07)


def test_an_articulation_by_its_glyph_is_the_named_one(marked):
    glyph = marked('other-articulation smufl="articMarcatoStaccatoAbove"')
    assert np.array_equal(glyph, marked("strong-accent/><staccato"))


def test_a_longer_fermata_holds_longer(sing):
    def seconds(shape):
        samples = sing(f"G4*1/2=ah{{<notations><fermata>{shape}</fermata></notations>}} r*1/2")
        times = np.arange(0.1, len(samples) / RATE - 0.02, 0.02)
        return times[np.argmax(levels(samples, *times, width=0.02) < -40)]

    held = [seconds(shape) for shape in ("angled", "normal", "square")]
    assert held == pytest.approx([0.75, 1, 1.5], abs=0.07)


def test_a_caesura_is_a_break_in_time(case, plain):
    samples = case("caesura")
    assert len(samples) - len(plain) == 0.75 * RATE
    assert level_db(samples, 2.7, 2.85) > -25 and level_db(samples, 3.15, 3.6) < -45


def test_subito_p_in_words(case, plain):
    assert gains(case("w-subito_p"), plain, 1.4, 4.4) == pytest.approx([-6, -6], abs=0.7)


def test_non_vibrato_lasts_until_it_is_cancelled(case, plain, sing):
    assert vibrato_cents(case("w-non_vib"), 4.4, 4.85) < 0.4 * vibrato_cents(plain, 4.4, 4.85)
    samples = sing(f"{words('senza vib.')} G4*2~=ah {words('vib.')} G4*2")
    assert vibrato_cents(samples, 0.7, 1.8) < 6 < 20 < vibrato_cents(samples, 2.2, 3.6)


def test_bocca_chiusa_is_a_legato_hum(case, plain):
    samples = case("w-bocca_chiusa")
    assert brightness(samples, 2.2, 2.7) < brightness(plain, 2.2, 2.7) - 6
    assert np.ptp(levels(samples, *np.arange(1.3, 4.5, 0.05), width=0.05)) < 4


def test_a_hum_under_a_slur_is_legato(case):
    samples = case("hum-slur")
    for beat in (1, 2, 3):
        assert np.ptp(levels(samples, *np.arange(beat - 0.3, beat + 0.3, 0.05), width=0.05)) < 3.5


def test_shh_is_an_unvoiced_hush(case):
    samples = case("h-shh")
    assert pitched_share(samples, 1, 5) < 0.05 and brightness(samples, 1.2, 4.8) > 10
    assert levels(samples, 1.3, 2.9, 4.5) == pytest.approx([-30] * 3, abs=3)


def test_a_whisper_has_no_pitch(marked, unmarked):
    samples = marked(before=words("whisper"))
    assert pitched_share(samples, 0.6, 0.8) == 1 and pitched_share(samples, 1.1, 2.4) < 0.05
    assert gains(samples, unmarked, 1.2, width=0.5) == pytest.approx([-12], abs=3)


def test_speech_is_low_and_falls(marked):
    pitch = track(marked(before=words("spoken")))
    early, late = (np.nanmedian(between(pitch, start, start + 0.1)) for start in (1.2, 1.7))
    assert 55 < late < early - 1.5 and early < 63


@pytest.mark.parametrize(
    ("text", "gain", "brighter"),
    [
        ("s.v.", -6, -1),
        ("dolce", -1.5, -1),
        ("falsetto", -3, -1),
        ("bright", 0, 1),
        ("dark", 0, -1),
    ],
)
def test_words_change_the_level_and_the_tone(marked, unmarked, text, gain, brighter):
    samples = marked(before=words(text))
    assert gains(samples, unmarked, 0.6, 1.4) == pytest.approx([0, gain], abs=1)
    assert brighter * (brightness(samples, 1.2, 1.7) - brightness(unmarked, 1.2, 1.7)) > 1.5


def test_marcato_in_words_accents_every_note(marked, unmarked):
    assert (gains(marked(before=words("marcato")), unmarked, 1.04, 2.04) > 2.5).all()


def test_slurs_legato_and_portamento_glide(sing):
    def seconds(music, **settings):
        pitch = between(track(sing(music, **settings)), 0.5, 1.3)
        return 0.005 * ((pitch > 61) & (pitch < 68)).sum()

    plain = seconds("C4=ah A4", as_written=True)
    assert seconds(f"{words('legato')} C4=ah A4", as_written=True) > plain + 0.015
    assert seconds("C4(=ah A4)") > plain + 0.015
    assert seconds(f"{words('port.')} C4=ah A4") > plain + 0.12


def test_the_end_of_a_slur_is_lighter(sing):
    first, last = gains(sing("G4(=ah F4)"), sing("G4=ah F4"), 0.3, 1.6)
    assert first > last + 1.5


LINES = part("G4=sing- G4=-ing, G4=Sing G4=out, | G4=And G4=sing", tempo=40)


def test_a_singer_breathes_between_lines_unless_phrasing_is_off(sing):
    phrased, written = sing(LINES), sing(LINES, as_written=True)
    assert np.array_equal(written, sing(LINES, keys={"expression.phrasing": 0}))
    assert len(phrased) == len(written)
    assert level_db(phrased, 5.75, 5.85) < level_db(written, 5.75, 5.85) - 15
    stressed, weak = gains(phrased, written, 0.5, 2.2, width=0.3)
    assert stressed > weak + 4


def test_a_section_staggers_its_breaths_in_a_long_line(sing):
    steady = {"singers": 2, "keys": {"expression.levelling": 1}}
    music = part("G4*4=ah", tempo=24)
    staggered, written = sing(music, **steady), sing(music, as_written=True, **steady)
    found = gains(staggered, written, 2, 3.4, 5, 6.4, 8, width=0.2)
    assert found[::2] == pytest.approx([0, 0, 0], abs=0.01)
    assert (found[1::2] < -1).all() and (found[1::2] > -6).all()


def test_a_solo_is_one_singer_of_the_section(sing):
    music = f"{words('Solo')} G4=ah r {words('Tutti')} G4=ah"
    one, three = sing(music), sing(music, singers=3)
    assert np.array_equal(one[: int(1.3 * RATE)], three[: int(1.3 * RATE)])
    assert level_db(one - three, 2.2, 2.8) > level_db(one, 2.2, 2.8) - 3


def test_each_curve_acts_where_it_is_given(sing, tmp_path):
    (tmp_path / "c.csv").write_text(
        "# cantilena-curve 1\npart,seconds,hz,level_db,breathiness,vibrato_cents,formant_shift\n"
        "Voice,1,,0\n,2,,-12\n,2,,,0.9\n,3,,,0.9\n,3,,,,,4\n,4,,,,,4\n,4,,,,90\n,5,,,,90\n"
        ",5,440\n,6,440\n"
    )
    music = part("G3*4=ah", tempo=40)
    curved, plain = sing(music, curve=tmp_path / "c.csv"), sing(music)
    assert gains(curved, plain, 0.5, 1.45, 2.5) == pytest.approx([0, -6, 0], abs=1)
    assert noise_db(curved, 2.2) > noise_db(plain, 2.2) + 3
    assert 1.1 < centroid(curved, 3.2) / centroid(plain, 3.2) < 1.4
    assert vibrato_cents(curved, 4.1, 4.9) > 2.3 * vibrato_cents(plain, 4.1, 4.9)
    assert between(track(curved), 5.1, 5.7) == pytest.approx(69, abs=0.1)


def test_a_midi_file_is_bent_and_faded(sing):
    with pytest.warns(svs.SvsWarning, match="no lyrics"):
        samples = sing(BEND)
    before, after = (track(samples[int(s * RATE) :][: RATE // 2]) for s in (1.1, 2.1))
    assert (np.nanmean(before), np.nanmean(after)) == pytest.approx((67, 69), abs=0.3)
    assert level_db(samples, 2.1, 2.6) - level_db(samples, 1.1, 1.6) == pytest.approx(-32, abs=1.5)


def test_the_modulation_wheel_deepens_the_vibrato(sing, tmp_path):
    wheel = [(0, b"\xb0\x01\x0a"), (1440, b"\xb0\x01\x7f")]
    (tmp_path / "a.mid").write_bytes(
        midi([tempo(0, 120), *lyrics(["ah "]), *wheel, *note(0, 2880, 67)])
    )
    samples = sing(tmp_path / "a.mid")
    assert 4 * vibrato_cents(samples, 0.7, 1.4) < vibrato_cents(samples, 1.7, 2.7) > 60


def test_the_curves_of_a_ustx_file_are_heard(sing, tmp_path):
    def project(curves=""):
        part = ustx_part(("ah", 55, 2880), more=curves)
        (tmp_path / "a.ustx").write_text(ustx(part))
        return sing(tmp_path / "a.ustx", language="en")

    plain = project()
    curved = project(
        "  curves:\n  - {abbr: dyn, xs: [0, 900, 910], ys: [-120, -120, 0]}\n"
        "  - {abbr: brec, xs: [950, 960, 1900, 1910], ys: [0, 90, 90, 0]}\n"
        "  - {abbr: genc, xs: [1910, 1920, 2880], ys: [0, -33, -33]}"
    )
    assert gains(curved, plain, 0.4, 1.4) == pytest.approx([-12, 0], abs=1)
    assert noise_db(curved, 1.2) > noise_db(plain, 1.2) + 3
    assert 1.1 < centroid(curved, 2.2) / centroid(plain, 2.2) < 1.6


def test_the_harmony_tracks_of_a_pop_song_are_heard():
    settings = {"lyrics": SONGWRITING / "pop.txt", "bars": "12-13", "voice": "classic-alto"}
    stems = svs.stems(SONGWRITING / "vox.mid", vocoder="world", **settings)
    parts = svs.notes(SONGWRITING / "vox.mid", **settings)["parts"]
    assert list(stems) == ["Lead Vox", "Harm Hi", "Harm Lo", "BV Oohs"]
    for each in parts:
        assert np.median(cents_off(stems[each["name"]].samples, each["notes"])) < 30
    assert [each["notes"][0]["syllable"] for each in parts] == ["right", "right", "right", "ooh"]


TWO_PHRASES = "G4=sing r | G4=out r :|"


@pytest.mark.parametrize(
    ("retake", "changed"),
    [("Voice:2=1", [1, 3]), ({"1:1/2": 5}, [2]), (["1=0"], [])],
)
def test_a_retake_changes_one_phrase_alone(sing, retake, changed):
    music = part(TWO_PHRASES, tempo=120, time="2/4")
    first, second = (sing(music, lead_in=0.3, **more) for more in ({}, {"retake": retake}))
    assert [at for at in range(4) if (first != second)[at * RATE :][:RATE].any()] == changed


@pytest.mark.parametrize("retake", ["Voice:3=1", "Alto:1=1", "Voice:1", "Voice:1/3=1", "1=-1"])
def test_a_retake_of_nothing_is_refused(sing, retake):
    with pytest.raises(svs.SvsError, match="--retake"):
        sing(TWO_PHRASES, retake=retake)


def test_the_cache_tells_markings_curves_and_takes_apart(sing, tmp_path, monkeypatch):
    monkeypatch.setenv("SVS_CACHE", str(tmp_path))
    variants = [
        ("G4=ah r*3 | A4=oh", {}),
        (f"G4=ah r*3 | {words('dolce')} A4=oh", {}),
        ("G4=ah r*3 | A4=oh", {"retake": "2=1"}),
        ("G4=ah r*3 | A4=oh", {"curve": {"level_db": [(4, -6), (5, -6)]}}),
    ]
    for count, (music, settings) in enumerate(variants, 2):
        assert np.array_equal(sing(music, cache=True, **settings), sing(music, **settings))
        assert len(list(tmp_path.rglob("*.take"))) == count
