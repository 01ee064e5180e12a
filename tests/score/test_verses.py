import pytest
from scorekit import direction, part, words

from svs.core.errors import SvsError

REFRAIN = "E4=sing E4=it E4=once E4=more"


def lyric(text, **attributes):
    pairs = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f"<lyric {pairs}><text>{text}</text></lyric>"


def test_each_pass_sings_its_line_and_one_line_is_a_refrain(hear):
    heard = hear(f"C4*2=a/c D4*2=b/d | {REFRAIN} :|")
    assert heard.text() == "a b sing it once more c d sing it once more"
    assert [bar.verse for bar in heard.song.bars] == [1, 1, 2, 2]


def test_a_refrain_may_be_printed_on_any_line_and_in_the_middle_of_a_bar(hear):
    heard = hear("C4=a/b/c D4=/I E4=/love F4=x/y/z :|3")
    assert heard.text() == "a I love x b I love y c I love z"


def test_a_verse_with_fewer_syllables_holds_its_vowel(hear):
    assert hear("C4=glo-/love D4=-ry E4=be/is F4=now :|").text() == "glo- ry be now love _ is _"


def test_a_second_ending_has_its_words_on_either_line(hear):
    for ending in ("z", "/z"):
        assert hear(f"C4*4=a/b | [1 D4*4=y :| [2 E4*4={ending} ]").text() == "a y b z"


def test_lines_left_over_are_reported(hear):
    heard = hear("C4*4=a/b/c/d :|")
    assert (heard.text(), heard.song.verses) == ("a b", 4)
    assert "lines 3, 4 are not sung" in heard.warnings


@pytest.mark.parametrize(
    ("music", "verses", "text"),
    [
        ("C4*2=a/b/c D4*2=x/y/z", "all", "a x b y c z"),
        ("C4*2=a/b/c D4*2=x/y/z", "3, 1", "c z a x"),
        ("C4*2=a/b/c D4*2=x/y/z", "2-3", "b y c z"),
        ("C4*4=in |: C4*4=a/b/c :| C4*4=out", "all", "in a b c out"),
        ("C4*4=in |: C4*4=a/b/c :|3 C4*4=out", "2", "in b out"),
        ("C4*4=a/b/c | [1 D4*4=on :| [2 D4*4=end ]", "all", "a on b on c end"),
        ("C4*4=a/b/c | [1 D4*4=on :| [2 D4*4=end ]", "3", "c end"),
        ("C4*4=a/b |: D4*4=oh :|", "all", "a oh oh b oh oh"),
        (f"C4*4=in | {direction('<segno/>')} C4*4=a/b/c {words('D.S.')}", "all", "in a b in c"),
        ("C4*4=a/b/c/d :| D4*4=x/y", "all", "a b x c d y"),
        ("C4*4=a :|", "all", "a a"),
    ],
)
def test_chosen_verses(hear, music, verses, text):
    heard = hear(music, verses=verses)
    assert (heard.text(), heard.warnings) == (text, "")


def test_a_verse_that_is_not_there_is_refused(hear):
    with pytest.raises(SvsError, match="no verse 3: the score has verses 1 to 2"):
        hear("C4*4=a/b", verses="1,3")


def test_ids_that_are_not_numbers_do_not_collide(hear):
    ids = {"1": "one", "1translation": "eins", "2": "two", "2translation": "zwei"}
    verse = "".join(lyric(text, number=key) for key, text in ids.items())
    chorus = lyric("all", number="chorus") + lyric("alle", number="chorustranslation")
    heard = hear(f"C4*2{{{verse}}} D4*2{{{chorus}}}", verses="all")
    assert heard.text() == "one all two all eins alle zwei alle"


def test_one_number_with_two_names_is_two_lines(hear):
    both = lyric("a", number=1, name="Verse") + lyric("b", number=1, name="Chorus")
    assert hear(f"C4*4{{{both}}}", verses="all").text() == "a b"


def test_a_line_labelled_for_two_verses_serves_both(hear):
    heard = hear("C4*4=a/b/c | D4*2=1·&·2.·you/3.·I E4*2=are/am :|3")
    assert heard.text() == "a you are b you are c I am"


def test_a_tied_note_is_struck_again_in_the_verse_that_has_a_syllable_on_it(hear):
    heard = hear("C4*2~=den/prayer C4*2=/you :|")
    assert (heard.text(), heard.lengths()) == ("den prayer you", [4, 2, 2])


def test_a_repeated_note_for_another_verse_is_held_through(hear):
    assert hear("C4*2=day/morn- C4*2=/-ing :|").lengths() == [4, 2, 2]


def test_another_verses_pickup_is_silent(hear):
    heard = hear("r C4=/and D4*2=a/b :|")
    assert (heard.text(), heard.starts()) == ("a and b", [2, 5, 6])


def test_a_second_voice_that_is_another_verses_rhythm_is_no_second_singer(hear):
    heard = hear("C4*2=a/b D4*2=of & C4*2 D4=/be D4=/the | E4*4=c/d :|")
    assert heard.names == ["Voice"]
    assert heard.text() == "a of c b be the d"
    assert heard.lengths() == [2, 2, 4, 2, 1, 1, 4]


def test_cue_notes_may_carry_another_verse(hear):
    heard = hear("A4*2=night/still F4*2=winds & A4*2% A4% F4%=/and :|")
    assert (heard.names, heard.text()) == (["Voice"], "night winds still _ and")
    assert heard.pitches() == [69, 65, 69, 69, 65]


def test_a_wordless_part_follows_the_verses(hear):
    heard = hear(part("C5*2=a/c D5*2=b/d"), part("C3*2 D3*2", name="Bass"), verses="all")
    assert heard.text(1) == "a b c d"
