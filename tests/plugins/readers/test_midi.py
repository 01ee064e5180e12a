import random
import struct
from itertools import pairwise

import pytest
from formatkit import (
    check_damage,
    lengths,
    lyrics,
    melody,
    meta,
    midi,
    names,
    note,
    pitches,
    read,
    starts,
    tempo,
    text,
    warnings,
)  # fmt: skip

from svs import SvsError

TUNE = [60, 62, 64, 65, 67, 69]
WORDS = "Twin- kle twin- kle lit- tle"
CHOIR = [[72, 74, 76, 77], [67, 67, 67, 69], [60, 59, 60, 60], [48, 43, 48, 41]]


def program(number, channel):
    return 0, bytes([0xC0 + channel, number])


def test_tempo_map_names_and_bars(tmp_path):
    conductor = [meta(0, 3, "Round"), tempo(0, 60), tempo(720, 120), meta(0, 0x58, b"\3\2\x18\x08")]
    song = read(
        tmp_path, midi(conductor, [meta(0, 3, "Alto"), *melody(TUNE), *lyrics(WORDS.split())])
    )
    assert (song.title, names(song), pitches(song)) == ("Round", ["Alto"], TUNE)
    assert starts(song) == [0, 1, 1.75, 2.25, 2.75, 3.25]
    assert [note.bar for note in song.parts[0].notes] == list("111222")
    assert text(song) == WORDS and not song.warnings


@pytest.mark.parametrize(
    "syllables",
    [
        ["Twin", "kle ", "twin", "kle\r", "lit", "tle "],
        ["\\Twin", "kle", " twin", "kle", "/lit", "tle"],
        ["Twin- ", "kle ", "twin- ", "kle ", "lit- ", "tle\n"],
        ["Twin", "-kle", "twin", "-kle", "lit", "-tle"],
        ["{@LATIN}Twin--", "kle", "twin -", "kle", "lit-", "tle{#}"],
        ["Twinkle", "+", "twinkle", "+", "little", "+"],
        ["Twinkle twinkle little", None],
    ],
)
def test_the_ways_in_which_words_are_marked(tmp_path, syllables):
    assert text(read(tmp_path, midi(melody(TUNE) + lyrics(syllables)))) == WORDS


def test_a_karaoke_file_finds_its_tune_among_the_band(tmp_path):
    heads = [meta(0, 1, line) for line in ("@KMIDI KARAOKE FILE", "@LENGL", "@TStar", "@TAnon")]
    words = lyrics(["\\Twin", "kle", " twin", "kle", "/lit", "tle"], kind=1, start=1900)
    guitar = [program(25, 1), *melody([52] * 20, 1, step=240)]
    tune = [program(73, 2), *melody(TUNE, 2, start=1920)]
    song = read(tmp_path, midi(heads, words, guitar, tune, melody([36] * 10, 9)))
    assert (song.title, len(song.parts), pitches(song), text(song)) == ("Star", 1, TUNE, WORDS)
    assert {note.midi for note in song.accompaniment} == {52}


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Grüß Gott du schö- ner Mai", "utf-8"),
        ("Grüß Gott du schö- ner Mai", "cp1252"),
        ("さ く ら さ く ら", "cp932"),
        ("さ く ら さ く ら", "euc_jp"),
        ("好 一 朵 美 丽 的", "gb18030"),
        ("Во по- ле бе- рё- за", "cp1251"),
    ],
)
def test_encodings(tmp_path, words, encoding):
    song = read(tmp_path, midi(melody(TUNE) + lyrics(words.split(), encoding=encoding)))
    assert text(song) == words
    assert ("is read as" in warnings(song)) == (encoding in ("gb18030", "cp1251"))


def test_type_0_is_parted_by_channel_and_all_take_the_words(tmp_path):
    events = [event for at, keys in enumerate(CHOIR) for event in melody(keys, at)]
    song = read(tmp_path, midi(events + lyrics(["Praise ", "ye ", "the ", "Lord"]), kind=0))
    assert names(song) == ["Soprano", "Alto", "Tenor", "Bass"]
    assert [pitches(song, at) for at in range(4)] == CHOIR
    assert {text(song, at) for at in range(4)} == {"Praise ye the Lord"}


def test_tracks_of_words_go_to_the_parts_that_they_fit(tmp_path):
    first = [meta(0, 3, "tenorI:"), *melody(TUNE)]
    second = [meta(0, 3, ":uniqueContext1"), *melody(TUNE, 1, start=960)]
    late = lyrics(["One", "two", "three", "four", "five", "six"], start=960)
    song = read(tmp_path, midi([], first, second, late, lyrics(WORDS.split())))
    assert names(song) == ["Tenor I", "Voice"]
    assert (text(song), text(song, 1)) == (WORDS, "One two three four five six")


def test_tracks_of_other_words_for_the_same_notes_are_verses(tmp_path):
    verses = [lyrics(verse.split()) for verse in ("Praise ye the Lord", "Sing to his name")]
    data = midi(*(melody(keys, at) for at, keys in enumerate(CHOIR)), *verses)
    assert text(read(tmp_path, data), 1) == "Praise ye the Lord"
    assert text(read(tmp_path, data, verses="2"), 1) == "Sing to his name"


def test_a_repeat_that_has_no_words_takes_the_earlier_ones(tmp_path):
    song = read(tmp_path, midi(melody(TUNE * 4), lyrics(WORDS.split())))
    assert text(song) == " ".join([WORDS] * 4) and "end in bar 2" in warnings(song)


def test_remarks_are_not_taken_for_words(tmp_path):
    remarks = [meta(0, 1, "Made with a program"), *lyrics(["a", "b", "c", "d"], kind=1, start=9999)]
    assert "no lyrics" in warnings(read(tmp_path, midi(remarks, melody(TUNE))))
    notes = [meta(0, 1, "lyric track"), meta(0, 1, "key")]
    words = lyrics(["/1. Twin", "kle", " twin", "kle", " lit", "tle"], kind=1, start=1)
    assert text(read(tmp_path, midi(notes + words + melody(TUNE, start=1)))) == WORDS


def test_a_line_that_was_played_in_has_one_singer_and_no_gaps(tmp_path):
    rng = random.Random(0)
    keys = TUNE * 5
    onsets = [480 * at + rng.randint(1, 50) for at in range(len(keys) + 1)]
    played = [
        event
        for at, key in enumerate(keys)
        for event in note(onsets[at], onsets[at + 1] + rng.randint(-90, 130), key)
    ]
    song = read(tmp_path, midi(played + note(1001, 1011, 66) + lyrics(["la "] * 30, start=20)))
    notes = song.parts[0].notes
    assert len(song.parts) == 1 and pitches(song) == keys
    assert starts(song) == [round(tick / 960, 3) for tick in onsets[:-1]]
    assert all(a.end == b.start for a, b in pairwise(notes))


def test_notes_that_a_program_ends_early_get_their_written_length(tmp_path):
    events = note(0, 455, 60) + note(480, 1391, 62) + note(1920, 2160, 64) + note(2400, 4223, 65)
    assert lengths(read(tmp_path, midi(events))) == [0.5, 1, 0.25, 2]


def test_two_voices_on_one_channel_keep_their_own_rhythms(tmp_path):
    upper = note(0, 960, 72) + note(960, 1440, 74) + note(1440, 1920, 76)
    lower = note(0, 480, 64) + note(480, 960, 65) + note(960, 1920, 67)
    song = read(tmp_path, midi(upper + lower))
    assert (pitches(song), pitches(song, 1)) == ([72, 74, 76], [64, 65, 67])


@pytest.mark.parametrize(
    "meters",
    [{0: b"\1\2", 480: b"\2\2"}, {0: b"\2\2", 1440: b"\3\2"}],
    ids=["as MuseScore marks it", "as LilyPond betrays it"],
)
def test_a_pickup_is_bar_0(tmp_path, meters):
    signs = [meta(tick, 0x58, meter + b"\x18\x08") for tick, meter in meters.items()]
    song = read(tmp_path, midi(signs + melody(TUNE[:5])))
    assert [note.bar for note in song.parts[0].notes] == list("01122")


def test_velocity_is_loudness(tmp_path):
    song = read(tmp_path, midi(note(0, 480, 60, velocity=80) + note(480, 960, 62, velocity=33)))
    assert [round(note.level_db[0]) for note in song.parts[0].notes] == [0, -5]


@pytest.mark.parametrize("odd", [meta(240, 0x08, "Choir"), meta(240, 0x59, b"\x0c\xff")])
def test_events_that_mido_mistakes_change_nothing(tmp_path, odd):
    assert starts(read(tmp_path, midi([odd, *melody(TUNE[:3])]))) == [0, 0.5, 1]


def test_wrappers_foreign_chunks_and_time_in_frames(tmp_path):
    data = midi(melody(TUNE[:3]))
    foreign = data[:14] + b"XFIH" + struct.pack(">L", 3) + b"abc" + data[14:] + b"\0\0"
    riff = b"RIFF" + struct.pack("<L", len(data) + 12) + b"RMIDdata" + struct.pack("<L", len(data))
    frames = midi(melody(TUNE[:3], step=500), division=-25 * 256 + 40)
    for other in (foreign, riff + data, frames):
        assert starts(read(tmp_path, other)) == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (midi(melody(TUNE))[:-9], "track 1 of 1: .*cut short"),
        (midi([(0, b"\x3c\x40")]), "track 1: the MIDI events are damaged"),
        (midi(melody(TUNE), melody(TUNE), kind=2), "type 2"),
        (midi(melody(TUNE, 9)), "only drums"),
        (midi(melody(TUNE), division=0), "header is damaged"),
        (midi(note(0, 2**27, 60), division=1), "limit of 20,000 bars"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


def test_damage(tmp_path):
    conductor = [tempo(0, 90), meta(0, 0x58, b"\3\2\x18\x08"), meta(0, 0x59, b"\1\0")]
    data = midi(conductor, melody(TUNE) + melody(CHOIR[1], 1), lyrics(WORDS.split()))
    check_damage(tmp_path, data, [b"\0", b"\x7f", b"\xff", b"\x90", b"\x83", b"+"], rounds=400)
