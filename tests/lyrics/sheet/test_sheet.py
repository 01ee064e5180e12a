import random

import pytest
from formatkit import pitches, starts, text, warnings
from scorekit import EXAMPLES, part, write

from svs import SvsError
from svs.lyrics.loading import load_song
from svs.lyrics.sheet.hyphenation import hyphenate
from svs.score import ScoreOptions

TUNE = "C4 C4 G4 G4 | A4 A4 G4*2 | F4 F4 E4 E4 | D4 D4 C4*2"
STAR = "Twinkle, twinkle, little star,\nHow I wonder what you are!\n"
SUNG = "Twin- kle twin- kle lit- tle star How I won- der what you are"
SKY = "Up above the world so high,\nLike a diamond in the sky.\n"
SUNG_SKY = "Up a- bove the world so high Like a dia- mond in the sky"


@pytest.fixture
def sing(tmp_path):
    def lay(words, *parts, language=None, **options):
        path = tmp_path / "words.txt"
        path.write_bytes(words.encode() if isinstance(words, str) else words)
        score = write(tmp_path, *(parts or [part(TUNE)]))
        return load_song(score, ScoreOptions(tempo=60, **options), language, path)

    return lay


@pytest.mark.parametrize(
    "words",
    [
        STAR,
        "Twin-kle, twin-kle, lit-tle star,\nHow I won-der what you are!",
        "1. Twin -- kle twin - kle lit- tle star __ \n   How I wonder what you are",
        "[Verse 1]\r\n" + STAR.replace("\n", "\r\n\r\n"),
        STAR.replace("\n", " ").encode("utf-16"),
        STAR.replace(",\n", " - ").replace("How", "\x1b[32mHow\x1b[0m") + "\n\n# for Sunday at ten",
        "“Twinkle, twinkle, little star—How I wonder what you are…”".encode("cp1252"),
    ],
)
def test_words_with_or_without_hyphens(sing, words):
    song = sing(words)
    assert text(song) == SUNG and not song.warnings


def test_a_blank_line_starts_a_verse(sing):
    song = sing(f"{STAR}\n{SKY}")
    assert text(song) == f"{SUNG} {SUNG_SKY}" and starts(song)[14] == 16
    assert text(sing(f"{STAR}\n{SKY}", verses="2")) == SUNG_SKY
    assert text(sing(f"{STAR}\n{SKY}", bars="4")) == "what you are in the sky"
    with pytest.raises(SvsError, match="no verse 3"):
        sing(f"{STAR}\n{SKY}", verses="3")


def test_verses_follow_a_repeat_and_go_on_after_it(sing):
    song = sing(f"{STAR}\n{SKY}\n{STAR}", part(f"|: {TUNE} :|"))
    assert text(song) == f"{SUNG} {SUNG_SKY} {SUNG}" and song.seconds == 48 and not song.warnings


def test_verses_with_no_blank_line_between_them(sing):
    assert text(sing(STAR + SKY)) == f"{SUNG} {SUNG_SKY}"


def test_a_title_is_left_out_and_a_refrain_is_repeated(sing):
    song = sing(
        "The Star\n\nOne two three four five six sky\n\nChorus:\nHow I wonder what you are\n\n"
        "Up above the world so high\n"
    )
    assert text(song).count("How I won- der") == 2 and text(song).startswith("One two")
    assert "line 1 is taken for a heading" in warnings(song)


def test_a_line_that_is_short_or_long_is_named_and_the_next_is_not_shifted(sing):
    short = sing("Shine on little star,\nHow I wonder what you are")
    assert text(short).endswith("How I won- der what you are") and len(pitches(short)) == 14
    assert "words.txt, line 1 has 5 syllables for 7 notes" in warnings(short)
    long = sing("Twinkle, twinkle, little star,\nHow I wonder what you are to me")
    assert text(long).startswith("Twin- kle twin- kle lit- tle star How")
    assert "line 2 has 9 syllables for 7 notes" in warnings(long) and "line 1" not in warnings(long)


def test_marks_for_a_held_note_and_an_elision(sing):
    song = sing("Shine _ on lit-_tle star\nHow I wonder what~a star you")
    assert text(song) == "Shine _ on lit- _ tle star How I won- der what+a star you"
    assert not song.warnings


def test_slurs_hold_a_syllable(sing):
    assert text(sing("Sing a song", part("C4( D4) E4 F4"))) == "Sing _ a song"


def test_a_word_takes_the_syllables_that_the_tune_has_room_for(sing):
    assert text(sing("Blessed is heaven", part("C4 D4 E4 F4 | G4"))) == "Bles- sed is hea- ven"
    song = sing("Blessed is heaven", part("C4 D4 E4"))
    assert text(song) == "Blessed is heaven" and "'heaven' is sung on 1 of" in warnings(song)


@pytest.mark.parametrize(
    ("words", "language", "expected"),
    [
        ("さくら きょう", None, "さ く ら きょ う"),
        ("Frère Jacques dort", "fr", "Frè- re Jac- ques dort"),
        ("Stille Nacht, heilig", "de", "Stil- le Nacht hei- lig"),
        ("caro amor mio ben", "it", "ca- ro+a- mor mio ben"),
        ("Gloria Patri", "la", "Glo- ri- a Pa- tri"),
    ],
)
def test_other_languages(sing, words, language, expected):
    assert text(sing(words, part("C4 D4 E4 F4 | G4"), language=language)) == expected


def test_other_words_are_replaced_with_their_melismas_kept(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text(
        "While shepherds watched their flocks by night,\nAll seated on the ground,\n"
        "The angel of the Lord came down,\nAnd glory shone around.\n"
    )
    song = load_song(EXAMPLES / "amazing-grace.musicxml", ScoreOptions(), None, path)
    assert text(song).startswith("While she- pherds _ watched their flocks by night")
    assert not song.warnings


def test_the_other_voices_follow(sing):
    bass = part(
        "C3*2 E3*2 | F3 G3/2 A3/2 C3*2".replace("/2", "*1/2") + " | F3*4 | G3*2 C3*2",
        name="Bass",
        clef="F",
    )
    song = sing(STAR, part(TUNE, name="Soprano"), bass, parts=("Bass",))
    assert text(song) == SUNG.replace("tle star", "tle _ star")


def test_a_voice_that_enters_late_and_repeats_a_word_still_does(sing):
    lead = part("C5=one D5=two E5=three F5=four | r*4", name="Soprano")
    echo = part("r*2 C4=one D4=two | D4=two E4=three F4=four r", name="Alto")
    assert text(sing("Sing to the Lord", lead, echo), 1) == "Sing to to the Lord"


def test_a_short_text_leaves_the_rest_its_own_words(sing):
    tune = part("C4=a D4=b E4*2=c | G4=sing A4=it G4=all F4=a- | E4*4=-gain")
    song = sing("Come to me", tune)
    assert text(song) == "Come to me sing it all a- gain" and "keeps its own words" in warnings(
        song
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("\n...\n", "has 0 words"),
        ("{\\rtf1 la}", "not plain text"),
        ("la\nla la la la la la la la la la la la\0", "line 2"),
    ],
)
def test_faults(sing, words, message):
    with pytest.raises(SvsError, match=rf"words\.txt: .*{message}"):
        sing(words)


def test_hyphenation():
    words = "a-bide love-ly peo-ple wretch-ed cre-a-tion some-thing li-on qui-et sing-ing grace"
    plain = words.replace("-", "").split()
    assert " ".join("-".join(pieces) for pieces in hyphenate(plain)) == words


def test_any_text_is_sung_whole_and_in_order(sing):
    rng = random.Random(0)
    vocabulary = [
        "star",
        "little",
        "a-maz-ing",
        "heaven",
        "_",
        "~",
        "\n",
        "\n\n",
        "-",
        "o'er",
        "さ",
    ]
    for _ in range(40):
        words = "Oh " + " ".join(rng.choices(vocabulary, k=rng.randint(0, 40)))
        song = sing(words, language="en")
        if "heading" not in warnings(song):
            sung = "".join(
                s.text for n in song.parts[0].notes for s in n.syllables if s.text != "la"
            )
            assert sung == "".join(filter(lambda sign: sign.isalpha() or sign == "'", words)), words
