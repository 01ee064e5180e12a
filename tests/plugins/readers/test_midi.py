import random
import struct
from itertools import pairwise

import numpy as np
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

from cantilena_plugins.readers import midi as midi_reader
from svs import SvsError

TUNE = [60, 62, 64, 65, 67, 69]
WORDS = "Twin- kle twin- kle lit- tle"
CHOIR = [[72, 74, 76, 77], [67, 67, 67, 69], [60, 59, 60, 60], [48, 43, 48, 41]]


def program(number, channel):
    return 0, bytes([0xC0 + channel, number])


def control(tick, number, value, channel=0):
    return tick, bytes([0xB0 + channel, number, value])


def bend(tick, share, channel=0):
    value = 8192 + round(8192 * share)
    return tick, bytes([0xE0 + channel, value & 127, value >> 7])


def curve(song, name, *seconds, part=0):
    points = zip(*song.parts[part].curves[name], strict=True)
    return pytest.approx(np.interp(seconds, *points, np.nan, np.nan).tolist(), abs=0.1, nan_ok=True)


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
        ["Twin-", "kle - ", "twin-", "kle -", "/lit-", "tle -"],
        ["\\tTwin", "kle\\r", "\\ntwin", "kle\\r\\n", "lit", "tle "],
        ["\\Twin", "kle", "\\twin", "kle", " lit", "tle"],
        ["{@LATIN}Twin[glit", "ter]kle ", "twin", "kle ", "lit", "tle"],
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


@pytest.mark.parametrize(
    "events",
    [
        ["朝(あ", "さ)", "の", "光（ひ", "か", "り）"],
        ["朝[あ", "さ]", "の", "光[ひ", "か", "り]/"],
        ["{@JP}Sun[あ", "さ]", "の", "ひ", "か", "り"],
    ],
)
def test_a_reading_in_kana_replaces_its_text(tmp_path, events):
    song = read(tmp_path, midi(melody(TUNE) + lyrics(events, encoding="cp932")))
    assert text(song) == "あ さ の ひ か り"


def test_brackets_are_phonemes_unless_the_file_declares_ruby(tmp_path):
    words = ["we ", "read[red] ", "wind[W AY N D] "]
    assert text(read(tmp_path, midi(melody(TUNE[:3]) + lyrics(words)))) == "".join(words).strip()
    tags = [meta(0, 5, "{#Title=A long"), meta(0, 5, " name}{#}")]
    song = read(tmp_path, midi(tags + melody(TUNE[:3]) + lyrics(words)))
    assert text(song) == "we read wind[W AY N D]"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_one_byte_order_mark_holds_for_the_track(tmp_path, encoding):
    words = lyrics(["\ufeffGrü", "ße ", "上", "下\r"], encoding=encoding)
    assert text(read(tmp_path, midi(melody(TUNE[:4]) + words))) == "Grü- ße 上- 下"


def test_a_first_event_names_the_language_unless_it_has_its_own_note(tmp_path):
    words = lyrics(["Ma", "ri", "a "], start=1920)
    song = read(tmp_path, midi([meta(0, 5, "Deutsch"), *words, *melody(TUNE[:3], start=1920)]))
    assert text(song) == "Ma- ri- a" and song.parts[0].notes[0].syllables[0].language == "de"
    sung = midi(lyrics(["French ", "horns ", "& ", "10,000 "]) + melody(TUNE[:4]))
    assert text(read(tmp_path, sung)).startswith("French horns")


KARAOKE = [meta(0, 1, "@KMIDI KARAOKE FILE")]
LINE = lyrics([" one", " two", " three", " four", " five", " six"] * 3, kind=1, start=1920)
SPOKEN = lyrics(["\\Hey", " you"], kind=1, start=480)


@pytest.mark.parametrize(
    "band",
    [
        [program(33, 1), *melody([40, 47] * 11, 1)],
        [program(25, 1), *melody([52, 59] * 22, 1, step=240)],
        [program(0, 1), *(e for key in (60, 64, 67) for e in melody([key] * 22, 1))],
        [meta(0, 3, "Backing vocals"), program(52, 1), *melody([64] * 11, 1, step=960)],
        melody([31] * 22, 1),
    ],
    ids=["bass", "guitar", "piano", "backing vocals", "too low"],
)
def test_no_accompaniment_takes_the_words_from_the_melody(tmp_path, band):
    tune = [program(73, 2), *melody(TUNE * 3, 2, start=1920)]
    song = read(tmp_path, midi(KARAOKE, SPOKEN + LINE, band, tune))
    assert pitches(song, -1) == TUNE * 3 and "'Hey you'" in warnings(song)


@pytest.mark.parametrize("lead", [0, 60, 120, 240])
def test_words_that_are_shown_ahead_of_their_notes(tmp_path, lead):
    guitar = [program(25, 1), *melody([52, 59] * 44, 1, step=120)]
    tune = [program(73, 2), *melody(TUNE * 3, 2, start=1920)]
    words = [(tick - lead, event) for tick, event in LINE]
    song = read(tmp_path, midi(KARAOKE, words, guitar, tune))
    assert (pitches(song), text(song)) == (TUNE * 3, " ".join(["one two three four five six"] * 3))


@pytest.mark.parametrize("head", [[], [meta(0, 3, "Vocal"), program(53, 0)]])
def test_a_karaoke_melody_s_interludes_are_played_and_its_melismas_sung(tmp_path, head):
    words = [" one", " two", " three", None, " four", None]
    first = melody([55] * 3 + TUNE) + melody([57] * 2, start=4800)
    second = melody(TUNE + [59] * 12, start=5760)
    rows = lyrics(words, kind=1, start=1440) + lyrics([*words[:5], " five"], kind=1, start=5760)
    song = read(tmp_path, midi(KARAOKE, rows, head + first + second))
    assert text(song) == "one two three _ four _ one two three _ four five"
    assert [note.midi for note in song.accompaniment] == [55] * 3 + [57] * 2 + [59] * 12
    assert not song.warnings


def test_a_passage_that_another_track_plays_is_sung_by_that_track(tmp_path):
    first = [program(73, 1), *melody(TUNE * 2, 1, start=1920)]
    second = [program(65, 2), *melody([55] * 6, 2, start=1920 + 12 * 480)]
    song = read(tmp_path, midi(KARAOKE, LINE, first, second))
    assert (pitches(song), pitches(song, 1)) == (TUNE * 2, [55] * 6)
    assert text(song, 1) == "one two three four five six" and "no note" not in warnings(song)


def test_xf_names_the_melody_s_channel(tmp_path):
    words = midi([meta(0, 7, "$Lyrc:2:240:L1"), *lyrics(["<one^", "two%", "three/"])])[18:]
    tracks = [program(0, 0), *melody([72] * 3), program(73, 1), *melody(TUNE[:3], 1)]
    song = read(tmp_path, midi(tracks, kind=0) + b"XFKM" + words)
    assert (len(song.parts), pitches(song), text(song)) == (1, TUNE[:3], "one two three")


def test_pitch_bend_follows_its_range_and_a_reset(tmp_path):
    twelve = [control(0, 101, 0), control(0, 100, 0), control(0, 6, 12)]
    other = [control(0, 99, 1), control(0, 98, 8), control(0, 6, 64)]
    moves = [
        bend(480, -0.5),
        *(bend(960 + 10 * n, n / 40) for n in range(21)),
        control(2400, 121, 0),
    ]
    data = midi([*twelve, *other, *moves], melody([60, 62], step=1920))
    song = read(tmp_path, data)
    assert curve(song, "bend_cents", 0.4, 0.9, 1.104, 2.2, 3.9) == [0, -600, 299.5, 600, 0]
    assert curve(read(tmp_path, data, bars="2", tempo=60), "bend_cents", 0, 0.9, 1.1) == [
        600,
        600,
        0,
    ]


def test_faders_count_only_where_they_move_and_only_in_their_part(tmp_path):
    still = [control(0, 7, 0), control(0, 11, 90), *melody(TUNE[:4])]
    fading = [control(0, 7, 110, 1), control(960, 7, 55, 1), *melody([48] * 4, 1)]
    song = read(tmp_path, midi(still, fading))
    assert not song.parts[0].curves and list(song.parts[1].curves) == ["level_db"]
    assert curve(song, "level_db", 0.5, 1.9, part=1) == [0, -12]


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
def test_unknown_events_and_odd_keys_change_nothing(tmp_path, odd):
    assert starts(read(tmp_path, midi([odd, *melody(TUNE[:3])]))) == [0, 0.5, 1]


def test_wrappers_foreign_chunks_and_time_in_frames(tmp_path):
    data = midi(melody(TUNE[:3]))
    foreign = data[:14] + b"XFIH" + struct.pack(">L", 3) + b"abc" + data[14:] + b"\0\0"
    riff = b"RIFF" + struct.pack("<L", len(data) + 12) + b"RMIDdata" + struct.pack("<L", len(data))
    frames = midi(melody(TUNE[:3], step=500), division=-25 * 256 + 40)
    for other in (foreign, riff + data, frames):
        assert starts(read(tmp_path, other)) == [0, 0.5, 1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"MTrk", b"\r\nMTrk"),
        lambda data: data[:11] + b"\1" + data[12:],
        lambda data: data[:21] + bytes([data[21] + 3]) + data[22:],
        lambda data: data[:21] + bytes([data[21] - 3]) + data[22:],
        lambda data: data + data,
    ],
    ids=["stray bytes", "a low count", "a long length", "a short length", "two files"],
)
def test_wrong_framing_loses_no_track(tmp_path, damage):
    data = midi(lyrics(WORDS.split()), melody(TUNE))
    assert read(tmp_path, damage(data)) == read(tmp_path, data)


def test_running_status(tmp_path):
    events = [(0, b"\x90\x3c\x50"), meta(480, 5, "la"), (480, b"\x3c\0"), (480, b"\x3e\x50")]
    assert pitches(read(tmp_path, midi([*events, (960, b"\x3e\0")]))) == [60, 62]


def test_a_long_file_is_refused_before_its_notes_are_written_out(tmp_path, monkeypatch):
    monkeypatch.setattr(midi_reader, "make_lines", None)
    with pytest.raises(SvsError, match="limit of 2 hours"):
        read(tmp_path, midi(melody([60] * 16_000)))


def test_a_slow_file_can_still_be_given_another_tempo(tmp_path):
    song = read(tmp_path, midi([tempo(0, 4), *note(0, 480 * 500, 60)]), tempo=100)
    assert lengths(song) == [300]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (midi(melody(TUNE))[:-9], "track 1 of 1: .*cut short"),
        (midi([(0, b"\x3c\x40")]), "track 1: the MIDI events are damaged"),
        (midi(melody(TUNE), melody(TUNE), kind=2), "type 2"),
        (midi(melody(TUNE, 9)), "only drums"),
        (midi(melody(TUNE), division=0), "header is damaged"),
        (midi(note(0, 2**27, 60), division=1), "limit of 2 hours"),
        (midi([meta(0, 0x58, b"\1\6"), *note(0, 10**6, 60)]), "limit of 20,000 bars"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults(tmp_path, data, message):
    with pytest.raises(SvsError, match=message):
        read(tmp_path, data)


def test_damage(tmp_path):
    conductor = [tempo(0, 90), meta(0, 0x58, b"\3\2\x18\x08"), meta(0, 0x59, b"\1\0")]
    data = midi(conductor, melody(TUNE) + melody(CHOIR[1], 1), lyrics(WORDS.split()))
    check_damage(tmp_path, data, [b"\0", b"\x7f", b"\xff", b"\x90", b"\x83", b"+"], rounds=250)
