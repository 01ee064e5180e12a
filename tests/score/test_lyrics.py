from xml.sax.saxutils import escape

import pytest
from scorekit import part


def sung_on(xml):
    return f"C4*4{{<lyric>{xml}</lyric>}}"


@pytest.mark.parametrize(
    ("typed", "sung"),
    [
        ("1. When", "When"),
        ("2.\xa0The", "The"),
        ("(3. So)", "So"),
        ("1.Tra", "Tra"),
        ("1 & 2. Sleep,", "Sleep"),
        ("１．さ", "さ"),
        ("“’Twas", "'Twas"),
        ("heav’n’s!”", "heav'n's"),
        ("sin—", "sin"),
        ("  grace ,", "grace"),
        ("we 've", "we've"),
        ("e\u0301", "é"),
        ("ｶﾞ", "ガ"),
        ("か゛", "が"),
        ("き ょ\u3000", "きょ"),
        ("せ－", "せー"),
        ("ー", "ー"),
        ("hao3", "hao3"),
        ("nu:3", "nu:3"),
        ("read [R EH D],", "read[R EH D]"),
        ("[ɹ ɛ d]", "[ɹ ɛ d]"),
        ("te\xa0a", "te+a"),
        ("te‿a", "te+a"),
        ("to\u035cil", "to+il"),
        ("Que\ue551o", "Que+o"),
        ("ne,\xa0\u035c\xa0al", "ne+al"),
    ],
)
def test_what_is_typed_and_what_is_sung(hear, typed, sung):
    assert hear(sung_on(f"<text>{escape(typed)}</text>")).text() == sung


def test_elided_syllables_share_their_note(hear):
    elided = (
        "<syllabic>end</syllabic><text>te</text><elision/><syllabic>begin</syllabic><text>a</text>"
    )
    heard = hear(f"C4=not- C4{{<lyric>{elided}</lyric>}} C4*2=-mor")
    assert heard.text() == "not- te+a- mor"
    assert [syllable.starts_word for syllable in heard.notes()[1].syllables] == [False, True]


def test_bare_labels_punctuation_and_extenders_hold_the_vowel(hear):
    heard = hear("C4=ah D4=, E4=_ F4=2. | G4*4=–")
    assert (heard.text(), heard.song.verses) == ("ah _ _ _ _", 1)


def test_an_extender_in_one_verse_is_no_empty_lyric_in_another(hear):
    assert hear("C4*2~=lib-/born C4=/_ C4=-er/had :|").text() == "lib- er born had"


def test_ties_without_lyrics_merge_and_slurred_notes_do_not(hear):
    heard = hear("C4*4~=long | C4*2 D4(=so E4)")
    assert (heard.text(), heard.lengths()) == ("long so _", [6, 1, 1])


def test_a_tie_that_never_ends_ties_nothing(hear):
    assert hear("C4~=a D4 r C4").lengths() == [1, 1, 1]


def test_words_on_rests_are_reported(hear):
    heard = hear("C4*4=a | r=ly C4*3=b")
    assert heard.text() == "a b"
    assert "Voice, bar 2: Words that stand on a rest" in heard.warnings


def test_a_word_runs_on_into_a_second_ending(hear):
    assert hear("C4*4=a- | [1 D4*4=-way :| [2 E4*4=way ]").text() == "a- way a- way"


def test_a_word_runs_on_into_another_voice(hear):
    assert hear("C4*2=em- r*2 & r*2 D4*2=pires | C4*4=fall").text() == "em- pires fall"


def test_hyphens_typed_into_the_text_join_a_word(hear):
    typed = ["Twin-", "kle", "lit", "- tle", "star -", "How"]
    heard = hear(" | ".join(sung_on(f"<text>{text}</text>") for text in typed))
    assert heard.text() == "Twin- kle lit- tle star How"


def test_a_word_that_is_never_finished_does_not_swallow_the_next(hear):
    assert hear("C4=sing- C4=a C4=song C4=-now").text() == "sing a song now"


def test_the_declared_language_is_passed_on(hear):
    assert hear(part("C4*4=Ave", language="la")).song.parts[0].language == "la"
    assert hear("C4*4=Ave").song.parts[0].language is None


@pytest.mark.parametrize(
    "label",
    ["1.3.", "1.·3.·", "1)2)·", "1.,2.·", "1·and·2.·", "1.·u.·2.·", "Strophe·2:·", "II.·", "All:·"],
)
def test_a_label_in_any_usual_form_is_not_sung(hear, label):
    assert hear(f"C4={label}I C4=can").text() == "I can"


@pytest.mark.parametrize("label", ["(Refrain)·", "[Chorus]", "Ref.·", "Refrain:·"])
def test_a_refrains_label_is_not_sung(hear, label):
    assert hear(f"C4={label}Sing C4=now").text() == "Sing now"


@pytest.mark.parametrize("text", ["10,000", "10.000", "3.5", "21.", "R&B", "&", "1st", "שָׁלוֹם"])
def test_numbers_ampersands_and_vowel_points_stay_in_their_syllable(hear, text):
    assert hear(f"C4=just C4={text}").text() == f"just {text.rstrip('.')}"
