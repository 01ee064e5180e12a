"""Name, sound, range, chords, the other parts and the words' rhythm, weighed together."""

import pytest
from scorekit import part, score

from svs.score.staves.evidence import voice_evidence

TUNE = "C5=a D5=b E5=c F5=d | G5=e F5=f E5=g D5=h"
ALONG = "C4 D4 E4 F4 | G4 F4 E4 D4"
LOW = "C3 D3 E3 F3 | G3 F3 E3 D3"
HELD = "C4*4 | D4*4"
CHORDS = " | ".join([" ".join(["C4+E4+G4"] * 4)] * 2)
DOWN = (
    "{<attributes><transpose><chromatic>0</chromatic>"
    "<octave-change>-1</octave-change></transpose></attributes>}"
)


@pytest.fixture
def band(hear_file, tmp_path):
    """Each track is its name, its General MIDI program and its notes."""

    def hear(*tracks, **options):
        xml = score(*(part(music, name=name) for name, _, music in tracks))
        for at, (name, program, _) in enumerate(tracks, 1):
            entry = f'<score-part id="P{at}"><part-name>{name}</part-name>'
            sound = f"<midi-instrument><midi-program>{program}</midi-program></midi-instrument>"
            xml = xml.replace(entry, entry + sound * bool(program))
        (tmp_path / "band.xml").write_text(xml, encoding="utf-8")
        return hear_file(tmp_path / "band.xml", **options)

    return hear


@pytest.mark.parametrize(
    ("name", "program", "music"),
    [
        ("Bajo eléctrico", None, LOW),
        ("Basse électrique", None, LOW),
        ("Basso elettrico", None, LOW),
        ("E-Bass", None, LOW),
        ("Contra Bass", None, LOW),
        ("Double Bass", None, LOW),
        ("Bass", 34, "C2 C2 C2*2 | C2*.5 r*3.5"),
        ("", None, CHORDS),
        ("Harmony", None, "C4+E4+G4*4 | C4+E4+G4*4"),
        ("Choir Aahs", 53, "C4+E4+G4*4 | C4+E4+G4*4"),
        ("Guitar Harmony", None, ALONG),
        ("Pad 2", None, ALONG),
        ("tk6", 49, HELD),
        ("Track 3", None, "C1 C1 C1 C1 | C1 C1 C1 C1"),
    ],
)
def test_an_instrument_is_played_without_a_warning(band, name, program, music):
    heard = band(("Soprano", None, TUNE), (name, program, music))
    assert (heard.names, heard.warnings) == (["Soprano"], "")
    assert heard.song.accompaniment
    assert [notice.part for notice in heard.song.routine] == [name or "Staff 2"]


@pytest.mark.parametrize(
    "name",
    ["Harmony", "Harm Hi", "harm_lo", "BV", "BVs 2", "BGV", "Double", "Vox Double", "LeadDbl"],
)
@pytest.mark.parametrize("words", [TUNE, ALONG])
def test_a_harmony_track_sings_where_it_has_notes(band, name, words):
    heard = band(("Lead Vox", None, words), (name, 81, "r*4 | E4 E4 E4 E4"), ("Keys", 1, CHORDS))
    assert heard.names == ["Lead Vox", name]
    assert heard.text(1) == ("e f g h" if words == TUNE else "la la la la")


@pytest.mark.parametrize(
    ("name", "text", "warned"),
    [("BV Oohs", "ooh _", False), ("Aahs", "ah _", False), ("Backing Vocals", "ooh _", True)],
)
def test_long_backing_notes_are_not_cut_into_the_leads_syllables(band, name, text, warned):
    heard = band(("Lead", None, TUNE), (name, None, HELD))
    assert (heard.text(1), heard.song.parts[1].vocalise) == (text, True)
    assert ("--lyrics" in heard.warnings) == warned


def test_doubtful_tracks_are_named_in_one_line(band):
    heard = band(("Lead", None, TUNE), ("Take 2", None, HELD), ("Extra", None, HELD))
    assert heard.warnings == (
        "Take 2, Extra: They have no words, and are played. "
        "To have them sung, use --sing 2 --sing Extra."
    )


def test_a_sound_that_all_tracks_share_says_nothing(band):
    assert len(band(("", 20, TUNE), ("", 20, ALONG)).names) == 2
    assert len(band(("", 54, TUNE), ("", 20, ALONG)).names) == 1
    assert len(band(("", 20, ALONG), ("", 20, LOW)).names) == 2


@pytest.mark.parametrize("top", [TUNE, ALONG])
def test_a_bass_that_completes_a_choir_sings_whatever_its_sound(band, top):
    upper = [("Sopran", 74, top), ("Alt", 72, ALONG), ("Tenor", 67, LOW)]
    heard = band(*upper, ("Bass", 34, f"{DOWN} {LOW}"))
    assert (heard.names[3], heard.pitches(3)[0]) == ("Bass", 48)
    both = band(*upper, ("Bass", 53, LOW), ("Bass", 34, LOW))
    assert (len(both.names), len(both.song.accompaniment)) == (4, 8)


def test_unnamed_voices_may_have_woodwind_or_choir_sounds(band):
    assert len(band(("", 69, TUNE), ("", 72, ALONG), ("", 71, LOW)).names) == 3
    assert len(band(("", 42, TUNE), *[("", 53, HELD)] * 3).names) == 4
    pad = band(("", 42, TUNE), ("", 53, HELD))
    assert (len(pad.names), "--sing 2" in pad.warnings) == (1, True)


def test_a_short_wordless_passage_is_reported_if_only_the_sound_is_an_instruments(band):
    music = f"{TUNE} | r*2 C5*2 | {TUNE}"
    assert "--sing Orfeo" in band(("Orfeo", 69, music)).warnings
    assert band(("Oboe", 69, music)).warnings == ""


def test_saxophones_that_are_named_as_voices_are_played(band):
    horns = [("Alto", 66, HELD), ("Tenor", 67, HELD), ("Baritone", 68, HELD)]
    assert band(("Vocal", None, TUNE), *horns).names == ["Vocal"]


@pytest.mark.parametrize("name", ["contra", "Quintus", "Vagans", "Pars secunda"])
def test_a_staff_among_wordless_voices_is_one_of_them(band, name):
    staves = ("superius", None, ALONG), (name, None, HELD), ("bassus", None, LOW)
    assert band(*staves).names == ["superius", name, "bassus"]


def test_without_words_the_melody_sings_and_not_the_bass_or_a_pad(band):
    tracks = ("Bass", None, LOW), ("Melody", 74, ALONG), ("Chords", None, CHORDS)
    assert band(*tracks).names == ["Melody"]
    assert band(("", 34, LOW), ("", 74, ALONG)).pitches()[0] == 60


def test_a_guitar_tracks_wordless_introduction_is_played(band):
    heard = band(("", 26, f"{ALONG} | {TUNE}"), ("", 34, f"{LOW} | {LOW}"))
    assert (heard.starts()[0], heard.warnings) == (8, "")


def test_an_ossia_is_not_dropped_in_silence(band):
    assert "Ossia: It is an alternative" in band(("Ossia", 0, TUNE), ("Voice", 0, TUNE)).warnings


def test_a_reader_can_rank_tracks_by_the_same_evidence():
    tune, bass = [67, 69, 71], [31, 36, 38]
    ranked = [
        voice_evidence("Vocal", 74, tune, 0),
        voice_evidence("", 54, tune, 0),
        voice_evidence("", None, tune, 0),
        voice_evidence("", 74, tune, 0),
        voice_evidence("", 74, tune, 1),
        voice_evidence("", 34, bass, 0),
    ]
    assert ranked == sorted(set(ranked), reverse=True)
    assert ranked[2] == 0


def test_a_voice_that_has_only_cue_notes_is_not_dropped_in_silence(band):
    heard = band(("Soprano", None, TUNE), ("Alto", None, "C4*4% | D4*4%"))
    assert heard.names == ["Soprano"]
    assert "Alto: It has only cue notes" in heard.warnings
