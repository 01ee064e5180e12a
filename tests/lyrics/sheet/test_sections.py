"""Labels, credits, encodings, the order of sections, and sheets for single parts."""

from pathlib import Path

import numpy as np
import pytest
from formatkit import melody, midi, starts, tempo, text, warnings
from scorekit import part, write

import svs
from svs import SvsError
from svs.lyrics.loading import load_song
from svs.lyrics.sheet import order, text as sheet_text
from svs.score import ScoreOptions

CASES = Path(__file__).parent / "cases"
# Eight syllables each. The usual tune has room for two of them.
LINES = {
    "A": "sing now the day is bright and clear",
    "B": "we go back home to rest at last",
    "D": "the stars come out to light the way",
    "R": "praise him all you who dwell on earth",
    "S": "lift up your hearts and sing for joy",
}
RISING, FALLING = "C4 D4 E4 F4 | G4 A4 B4 C5", "C5 B4 A4 G4 | F4 E4 D4 C4"


def form(song, singer=0):
    """The sung text, with a letter for each of the lines above."""
    sung = text(song, singer)
    for letter, line in LINES.items():
        sung = sung.replace(line, letter)
    return sung


@pytest.fixture
def sheet(tmp_path):
    def save(words, name="words.txt"):
        path = tmp_path / name
        path.write_bytes(words.format(**LINES).encode() if isinstance(words, str) else words)
        return path

    return save


@pytest.fixture
def sing(sheet, tmp_path):
    def lay(words, tune=None, language=None, **options):
        score = write(tmp_path, part(tune)) if tune else CASES / "sixteen.abc"
        return load_song(score, ScoreOptions(**options), language, sheet(words))

    return lay


@pytest.mark.parametrize(
    ("name", "expected", "seconds"),
    [
        ("chorus-first", "R A R B S", 20),
        ("two-choruses", "A R B R S", 20),
        ("chorus-x2b", "A R R B R R", 24),
        ("refrain-tail", "A R B R", 16),
        ("final-chorus", "A R B S", 16),
        ("number", "twelve lords on high did leap for joy ten men did pipe a tune all day", 8),
    ],
)
def test_typed_sheets(name, expected, seconds):
    song = load_song(CASES / "sixteen.abc", lyrics=CASES / f"{name}.txt")
    assert (form(song), song.seconds, song.warnings) == (expected, seconds, ())


def test_a_refrain_by_itself_has_the_refrains_music():
    def last_pitches(name):
        song = load_song(CASES / "sixteen.abc", lyrics=CASES / f"{name}.txt")
        return [note.midi for note in song.parts[0].notes[-8:]]

    assert last_pitches("chorus-first") == [60, 62, 64, 65, 67, 69, 71, 72]
    assert last_pitches("two-choruses") == [72, 71, 69, 67, 65, 64, 62, 60]


def test_a_repeated_refrain_keeps_its_upbeat(sing):
    tune = "C4 D4 E4 F4 | G4 A4 B4 C5 | r*3 C5 | B4 A4 G4 F4 | E4 D4 C4*2"
    song = sing("{A}\n\nChorus (twice)\n{R}", tune, tempo=60)
    assert form(song) == "A R R" and starts(song)[16:18] == [23, 24]
    assert [bar.start for bar in song.bars] == [0, 4, 8, 12, 16, 20, 24, 28]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Verse one\n{A}\nChorus\n{R}\nVerse Two\n{B}", "A R B R"),
        ("I.\n{A}\n\nRefrain\n{R}\n\nII. {B}\n\nRefrain\n\nIII\n{D}", "A R B R D R"),
        ("1. {A}\n\nR. {R}\n\n(2) {B}", "A R B R"),
        ("**1st Verse:** {A}\nRef.: {R}\n## 2. Strophe\n{B} (repeat chorus)", "A R B R"),
        ("[Intro]\nC G Am\n\n[Verse 1: Ann]\nG/B  F#m7\n{A}\n[Chorus]\n{R}\n[Guitar Solo]", "A R"),
        ("{{title: Day}}\n[C]{A}[G7]\n{{soc}}\n{R}\n{{eoc}}\n{B}\n{{chorus}}", "A R B R"),
        ("[ti:Day]\n[00:01.20]{A}\n[00:05.00]{R}", "A R"),
        ("Leader: {A}\nAll: {R}", "A R"),
        ("```text\n<b>Verse 1</b><br>\n**{A}**&nbsp;<br>\n\nChorus:\n*{R}*\n```", "A R"),
        ("Chorus x 2\n{R}\nVerse 1 x2\n{B}", "R R B B"),
        ("{A}\n{R}\n\n___\nFrom an old hymnal, 1901\nTraditional", "A R"),
        ("{A}\n{R}\n---\nChorus: {S}\n{B}", "A R S B"),
        ("Verse 1 - {A}\nChorus - All\n{R}\nVerse 2 {B}\nChorus", "A R B R"),
        ("i. {A}\nCHORUS {R}\nii) {B}", "A R B R"),
        ("1- {A}\nChorus:\n{R}\n2 - {B}\nChorus after the last verse:\n{S}", "A R B S"),
        ("1. {A}\nChorus:\n{R}\n\n2. {B}\nPraise him all you, etc.", "A R B R"),
        ("1. {A}\nRef: {R}\n2. {B}\nRef: praise him…\n3. {D}", "A R B R D R"),
        ("Do      Sol7     Lam\n{A}\nFa   Do\ne|--0--2--|\n{R}", "A R"),
        ("(Solo) {A}\n{R}\n\nSubmitted by ann99", "A R"),
        ("{A} (x2)", "A A"),
        ("|: {A} :|", "A A"),
        ("1. {A}\nChorus 1:\n{R}\n2. {B}\nChorus 2:\n{S}\n3. {D}\nChorus 1", "A R B S D R"),
        ("Verse 1\n{A}\nChorus\n{R}\nVerse 2\n{B}\nBridge\n{D}\nChorus", "A R B D R"),
        ("Day\nWords and music by Trad.\nKey: C\n\n{A}\n{R}\n\n© 1901 Unknown\nCCLI 12", "A R"),
        ("{A}\n{R}\n\nAuthor Unknown (1725-1807)", "A R"),
        ("Verse 1\n\n{A}\n\nChorus\n\npraise him all you\n\nwho dwell on earth\n\n2.\n\n{B}",
         "A R B R"),
    ],
)  # fmt: skip
def test_labels_are_obeyed_and_not_sung(sing, words, expected):
    song = sing(words)
    assert form(song) == expected and not song.warnings


@pytest.mark.parametrize(
    "line",
    [
        "Chorus of birds will sing at dawn",
        "Bridge of stone and love and light go",
        "Break my heart and set me free now",
        "Words of life and songs of joy ring",
        "A B C D E F G sing",
        "Do Re Mi Fa Sol La Si Do",
        "Refrain thy voice from weeping now",
    ],
)
def test_words_that_resemble_a_label_are_sung(sing, line):
    assert form(sing(line + "\n{R}")).replace("- ", "") == f"{line} R"


def test_a_direction_is_reported_and_a_backing_vocal_is_sung(sing):
    song = sing("{A}\n({R})\n(repeat and fade)")
    assert form(song) == "A R" and "line 3 is taken for a direction" in warnings(song)


def test_a_refrain_with_dots_of_its_own_is_not_an_abbreviation(sing):
    refrain = "Chorus:\npraise him all you...\nwho dwell on earth"
    song = sing(f"1. {{A}}\n{refrain}\n2. {{B}}\n{refrain}")
    assert form(song) == "A R B R" and not song.warnings


@pytest.mark.parametrize(
    ("tune", "cadence"), [(RISING, [71, 72]), (f"{RISING} | F4*2 C4*2", [65, 60])]
)
def test_a_closing_amen_is_sung_to_the_last_notes(sing, tune, cadence):
    song = sing("{A}\n\nAmen.", tune)
    assert form(song) == "A A- men" and not song.warnings
    assert [note.midi for note in song.parts[0].notes[-2:]] == cadence


def test_surplus_syllables_do_not_pile_up_on_one_note(sing):
    song = sing("{A} for you and me", "G4 G4 G4 G4 | G4 G4 G4 G4 | G4*2")
    assert text(song).replace("+", " ") == LINES["A"] + " for you and me"
    assert [len(note.syllables) for note in song.parts[0].notes] == [2, *[1] * 7, 3]


@pytest.mark.parametrize(
    ("lead", "second", "expected"),
    [
        (f"{RISING} | {RISING}", "r*4 | r*4 | E4 F#4 G#4 A4 | B4 C#5 D#5 E5", "R"),
        (f"{RISING} | {FALLING}", f"r*4 | r*4 | {RISING}", "A"),
        (f"{RISING} | {FALLING}", "r*1/2 G4*2 A4*3/2", "sing now the day"),
    ],
    ids=["a parallel harmony", "a round that is cut short", "a few notes off the beat"],
)
def test_a_short_second_part_is_not_crowded_with_all_the_words(
    sheet, tmp_path, lead, second, expected
):
    score = write(tmp_path, part(lead, name="Lead Vox"), part(second, name="Alto"))
    assert form(load_song(score, lyrics=sheet("{A}\n{R}")), 1).replace(" _", "") == expected


def test_a_track_of_unknown_name_that_sings_is_reported(sheet, tmp_path):
    score = write(tmp_path, part(RISING, name="Lead Vox"), part(FALLING, name="Audio 2"))
    assert "Audio 2: It has no words, but" in warnings(load_song(score, lyrics=sheet("{A}")))


def test_a_bend_stays_on_its_note_in_a_refrain_that_starts_inside_a_bar(sheet, tmp_path):
    bend = [(4800, b"\xe0\x7f\x7f"), (5280, b"\xe0\x00\x40")]  # the refrain's second note
    notes = melody([60, 62, 64, 65] * 2 + [67, 69, 71, 72] * 2, start=480)
    (tmp_path / "a.mid").write_bytes(midi([tempo(0, 60), *notes, *bend, *melody([60], start=8160)]))
    [voice] = load_song(tmp_path / "a.mid", lyrics=sheet("{A}\nChorus x2\n{R} _")).parts
    seconds, cents = zip(*voice.curves["bend_cents"], strict=True)
    bent = [n for n in voice.notes if np.interp([n.start + 0.1, n.end - 0.1], seconds, cents).any()]
    assert [note.syllables[0].text for note in bent] == ["him", "him"]


def test_a_long_run_of_hyphenated_syllables_is_sung_whole(sing):
    song = sing("-".join(["sa", "ku", "ra", "ya"] * 12), language="ja")
    assert text(song).replace("-", "").split() == ["sa", "ku", "ra", "ya"] * 12


def test_numbers_that_rise_label_verses_and_others_are_sung(sing):
    assert form(sing("1 Oh {A}\n\n2 Oh {B}", "G4*4 | " + RISING)) == "Oh A Oh B"
    counted = sing(
        "5 ducks went out to play one day\n\n4 ducks came back to sleep at night", RISING
    )
    assert text(counted).startswith("five ducks") and "day four ducks" in text(counted)
    assert text(sing("for 10,000 years & 1 day", RISING)) == "for ten thou- sand years and one day"


def test_a_word_may_go_on_in_the_next_line(sing):
    assert (
        text(sing("we sing a-\ngain to-\nDay", "C4 D4 E4 F4 | G4 A4")) == "we sing a- gain to Day"
    )


def test_an_ampersand_is_sung():
    song = load_song(CASES / "sixteen.abc", lyrics=CASES / "amp.txt")
    assert text(song).startswith("you and me will sing a song rock and roll")


def test_what_is_left_out_is_listed():
    song = load_song(CASES / "lyrics-footer.abc", lyrics=CASES / "lyrics-footer.txt")
    assert text(song).endswith("home now Bring the lan- tern down the stone steps")
    assert song.verses == 2 and not song.warnings
    listed = "\n".join(map(str, song.routine))
    assert "line 1 is taken for a heading" in listed and "line 14 is taken for a credit" in listed


def test_a_direction_and_a_missing_refrain_get_a_warning(sing):
    song = sing("{A}\n[Slowly, with feeling]\n{B}\n\nChorus")
    assert form(song) == "A B"
    assert "line 2 is taken for a direction" in warnings(song) and "line 5 names" in warnings(song)


def test_vowel_signs_are_kept():
    song = load_song(CASES / "eight.abc", None, "hi", CASES / "hindi8.txt")
    assert text(song) == "भा- रत भा- ग्य वि- धा- ता हे"


@pytest.mark.parametrize(
    ("name", "language", "words"),
    [
        ("polish-1250", "pl", "Wśród nocnej ciszy głos"),
        ("hungarian-1250", "hu", "Erdő mellett nem jó"),
        ("turkish-1254", "tr", "Dağ başını duman almış"),
    ],
)
@pytest.mark.parametrize("is_named", [True, False])
def test_the_language_tells_the_code_page(name, language, words, is_named):
    song = load_song(
        CASES / "sixteen.abc", None, language if is_named else None, CASES / f"{name}.txt"
    )
    assert text(song).replace("- ", "").startswith(words)
    assert ("is not UTF-8" in warnings(song)) != is_named


@pytest.mark.parametrize(
    ("word", "language", "code_page"),
    [("Дом", "ru", "cp1251"), ("Дом", "ru", "koi8_r"), ("φως", "el", "cp1253"),
     ("愛", "zh", "big5"), ("schön", "de", "mac_roman"), ("très", None, "cp1252")],
)  # fmt: skip
def test_other_code_pages(sing, word, language, code_page):
    assert text(sing(word.encode(code_page), "C4", language)) == word


def test_a_pop_song_is_sung_once_in_its_own_order():
    headed, flat = (
        load_song(CASES / "lead.mid", lyrics=CASES / n) for n in ("pop.txt", "flat.txt")
    )
    assert headed.parts == flat.parts and not headed.warnings
    assert len(headed.parts[0].notes) == 71 and headed.seconds == pytest.approx(52.8)


@pytest.mark.parametrize(
    ("words", "eighths", "expected"),
    [
        ("[Chorus]\n{R}\n[Verse]\n{A}\n[Verse]\n{B}\n[Chorus x2]", 5, "R A B R R"),
        ("Verse 1\n{A}\nChorus\n{R}\nVerse 2\n{B}", 4, "A R B R"),
        ("1. {A}\n2. {B}\nChorus\n{R}\n3. {D}\n4. {S}\nChorus", 3, "A B R D S R"),
    ],
)
def test_the_tunes_length_decides_where_the_refrain_goes(sing, words, eighths, expected):
    song = sing(words, " | ".join([RISING, *[FALLING] * (eighths - 1)]))
    assert form(song) == expected and not song.warnings


def test_a_backing_vocal_takes_its_own_sheet(sheet):
    def sung(*sheets):
        listing = svs.notes(CASES / "vox.mid", lyrics=[CASES / "pop.txt", *sheets])
        assert not listing["warnings"]
        return {p["name"]: [note["syllable"] for note in p["notes"]] for p in listing["parts"]}

    parts = sung(f"BV Oohs={sheet('aah')}")
    assert parts["BV Oohs"] == ["aah"] * 4 and parts["Harm Hi"][:3] == ["Hold", "me", "in"]
    assert sung()["BV Oohs"] == ["ooh"] * 4


def test_each_part_sings_its_own_verses(sheet, tmp_path):
    score = write(tmp_path, *(part(RISING, name=name) for name in ("Soprano", "Alto", "Tenor")))
    own = {"Soprano": sheet("{A}\n\n{B}", "s.txt"), "2": sheet("{R}", "a.txt")}
    song = load_song(score, part_lyrics=own)
    assert [form(song, at) for at in range(3)] == ["A B", "R R", "A B"] and not song.warnings
    song = load_song(score, ScoreOptions(verses="2"), part_lyrics=own)
    assert [form(song, at) for at in range(3)] == ["B", "R", "B"]
    song = load_song(score, lyrics=sheet("{D}"), part_lyrics=own)
    assert [form(song, at) for at in range(3)] == ["A", "R", "D"]
    assert "s.txt, line 3: the song has no music left" in warnings(song)
    with pytest.raises(SvsError, match=r"--lyrics: there is no sung part 'Altos'.*'Alto'"):
        load_song(score, part_lyrics={"Altos": own["2"]})


def test_parts_without_a_sheet_keep_their_words_and_verses(sheet, tmp_path):
    (score := tmp_path / "hymn.abc").write_text(
        "X:1\nL:1/4\nK:C\nV:1 name=Soprano\nGABc|\nw:one two three four\nw:five six sev-en\n"
        "V:2 name=Alto\nCDEF|\nw:one two three four\nw:five six sev-en\n"
    )
    song = load_song(score, ScoreOptions(verses="all"), part_lyrics={"Alto": sheet("ooh")})
    assert text(song, 0) == "one two three four five six sev- en" and text(song, 1) == " ".join(
        ["ooh"] * 8
    )
    assert [bar.verse for bar in song.bars] == [1, 2]
    assert [each.reworded for each in song.parts] == [False, True]


def test_a_file_may_have_an_equals_sign_in_its_name(sheet):
    listing = svs.notes(CASES / "eight.abc", lyrics=str(sheet("{A}", "take=2.txt")))
    assert listing["parts"][0]["notes"][0]["syllable"] == "sing"


@pytest.mark.parametrize(
    ("words", "spared", "message"),
    [
        (
            "Chorus:\n" + "la " * 9000 + "\n\nverse one two" * 2000,
            (sheet_text, "_weigh"),
            "words",
        ),
        ("Chorus:\n" + "la " * 200 + "\n\none" * 200, (order, "_strophic"), "words"),
        ("la (x99)\n" * 200, (sheet_text, "_weigh"), "words"),
        ("lit-tle " * 9000, (sheet_text, "_weigh"), "2 hours"),
    ],
    ids=["many verses", "a long refrain", "repeats", "too long to sing"],
)
def test_a_limit_is_checked_before_the_work_that_it_guards(
    sing, monkeypatch, words, spared, message
):
    monkeypatch.delattr(*spared)
    with pytest.raises(SvsError, match=message):
        sing(words, language="en")
