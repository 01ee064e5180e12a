"""One small file for each way in which a real file was misread."""

from pathlib import Path

import numpy as np
import pytest
from formatkit import lengths, lyrics, melody, midi, pitches, read, starts, text, warnings

from svs.lyrics.pronounce import pronounce_song
from svs.score import ScoreOptions, read_song

CASES = Path(__file__).with_name("cases")
BOATS = "Lit- tle boats are sail- ing home now"
LANTERN = f"{BOATS} Bring the lan- tern down the stone steps"
TUNE = [67, 69, 71, 72, 74, 72, 71, 69]
SILENT_NIGHT = "Si- lent night ho- ly night all calm"


def case(name, **options):
    return read_song(CASES / name, ScoreOptions(**options))


def shown(song):
    return [str(notice) for notice in song.warnings]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("band-track-warnings.kar", LANTERN),
        ("karaoke-dash-after-space.kar", LANTERN),
        ("karaoke-intro-sung.kar", LANTERN),
        ("chord-track-sings.mid", "Sing the old song"),
        ("xf-lyrics-chunk.mid", BOATS),
        ("lyric-event-twice.mid", BOATS),
        ("midi-stray-bytes.mid", BOATS),
        ("karaoke-ruby.mid", "あ さ の ひ か り だ よ"),
        ("rp017-first-event.mid", SILENT_NIGHT),
        ("rp026-commands.mid", SILENT_NIGHT),
        ("rp026-ruby-latin.mid", "mi ca- sa es su ca- sa hoy"),
        ("rp026-utf16.mid", "さ く ら や よ い の そ"),
        ("ust-bang.ust", "か き く け"),
        ("ust-tempo-damaged.ust", "か き く"),
        ("ustx-fine-resolution.ustx", "あ お い そ ら"),
    ],
)
def test_one_singer_has_the_words_and_nothing_is_warned_of(name, words):
    song = case(name)
    assert (len(song.parts), text(song), shown(song)) == (1, words, [])


def test_the_melody_sings_and_not_the_bass_that_has_a_note_for_every_syllable():
    song = case("karaoke-words-on-bass.kar")
    assert (len(song.parts), pitches(song), text(song)) == (1, 2 * TUNE, LANTERN)
    assert shown(song) == [
        "2 syllables have no note, and are not sung, from bar 1 on: 'Hey there'."
    ]


def test_a_melody_track_s_introduction_is_played():
    song = case("karaoke-intro-sung.kar")
    assert pitches(song) == 2 * TUNE
    assert [n.midi for n in song.accompaniment if n.midi > 36] == [55, 59, 62, 67, 62, 59, 55, 50]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("middle-midi-transpose.abc", [48, 50, 52, 53]),
        ("middle-treble.abc", [60, 62, 64, 65]),
        ("unknown-clef.abc", [66, 67, 69, 71]),
        ("app-specifier.abc", [66, 67, 69, 71]),
        ("parts-variant-endings2.abc", [60, 62, 67, 60, 64]),
        ("abc-blank2.abc", [60, 62, 64, 65, 72, 71, 72]),
        ("abc-blank3.abc", [60, 62, 64, 65, 72, 71, 69, 67, 72]),
    ],
)
def test_abc_pitches(name, expected):
    song = case(name)
    assert pitches(song) == expected and "Line" not in warnings(song)


@pytest.mark.parametrize("name", ["abc-fullwidth.abc", "abc-spacefield.abc"])
def test_a_field_with_a_wide_colon_or_spaces_is_read(name):
    assert lengths(case(name)) == [1, 1, 1]


def test_tunes_with_the_same_number_are_offered_under_choices_of_their_own():
    assert "--tune: 1 (Boats), 2 (Lamps), 3 (Bells)." in warnings(case("abc-same-x.abc"))
    titles = [case("abc-same-x.abc", tune=tune).title for tune in "123"]
    assert titles == ["Boats", "Lamps", "Bells"]


@pytest.mark.parametrize(
    ("name", "language", "expected"),
    [
        ("ustx-xsampa-hints.ustx", "en", "wi ɹɛd ðə waɪnd sɔŋ"),
        ("ustx-hint-de.ustx", "de", "ʃøn ɪç naxt tyɐ"),
        ("ustx-hint-zh.ustx", "zh", "ni xaʊ ʈʂʰɑŋ ɕiŋ"),
        ("ustx-phonemizer-language.ustx", "zh", "wo mən tsaɪ xɤ pjɛn ʈʂʰɑŋ kɤ pa"),
        ("ust-spaced-phonemes.ust", "ja", "a sa no hi ka ɾi da jo"),
    ],
)
def test_phonemes(name, language, expected):
    [part] = pronounce_song(case(name))
    assert " ".join("".join(note.phonemes) for note in part.notes) == expected
    assert (part.language, part.warnings) == (language, ())


def test_a_damaged_tempo_gives_way_to_the_first_note_s_or_to_the_default():
    assert starts(case("ust-tempo-damaged.ust")) == [0.6, 1.2, 1.8]
    song = case("ust-import-tempo.ust")
    assert lengths(song) == [0.5] * 5 and "Line 4: the tempo is damaged" in shown(song)[0]


def test_spline_points():
    seconds, drawn = zip(*case("ustx-spline.ustx").parts[0].drawn_pitch, strict=True)
    # The points rise evenly up to 600 ms, and the spline then overshoots by 4/27 of a semitone.
    expected = [62.5, 66 + 4 / 27]
    assert np.interp([0.25, 0.6 + 0.2 / 3], seconds, drawn) == pytest.approx(expected, abs=0.005)


def test_pitch_bend_expression_and_modulation_become_curves():
    curves = case("bend.mid").parts[0].curves
    values = {
        name: np.interp([1.0, 2.0], *zip(*points, strict=True)).tolist()
        for name, points in curves.items()
    }
    assert values == {
        "bend_cents": pytest.approx([0, 200], abs=0.1),
        "level_db": pytest.approx([0, -32.1], abs=0.1),
        "vibrato_cents": pytest.approx([np.nan, 100], nan_ok=True),
    }


def test_an_unnamed_bass_line_in_the_rhythm_of_the_words_is_played(tmp_path):
    words = lyrics(["Down ", "by ", "the ", "riv", "er", "side ", "we ", "sing "])
    song = read(tmp_path, midi(words, melody([36, 43] * 4, channel=1), melody(TUNE, channel=3)))
    assert (len(song.parts), pitches(song), shown(song)) == (1, TUNE, [])
