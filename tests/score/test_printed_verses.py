from pathlib import Path

import pytest
from scorekit import part, score

import svs
from svs.corpus.importers.scores import read_score
from svs.lyrics.loading import load_song
from svs.score import ScoreOptions, read_song

VERSE = (
    "C4=Sing D4=to E4=the F4=Lord | G4=a A4=joy- G4=-ful F4=song, | "
    "C4=And D4=let E4=the F4=hills | G4=re- A4=-peat G4=the F4=sound."
)
REFRAIN = " | C5=Al- C5=-le- C5=-lu- C5=-ia, | C5=Al- C5=-le- C5=-lu- C5=-ia."
SECOND = "Rest in the peace of evening light\nUntil the morning comes again."
SUNG = "Rest in the peace of eve ning light Un til the morn ing comes a gain"


@pytest.fixture
def read(tmp_path):
    def read(text, *parts, **options):
        credit = f"<credit><credit-words>{text}</credit-words></credit><part-list>"
        (tmp_path / "hymn.xml").write_text(score(*parts).replace("<part-list>", credit))
        song = load_song(tmp_path / "hymn.xml", ScoreOptions(**options))
        texts = [
            " ".join(syllable.text for note in singer.notes for syllable in note.syllables)
            for singer in song.parts
        ]
        return song.verses, texts, "\n".join(map(str, song.warnings))

    return read


@pytest.mark.parametrize("label", ["2. ", "Verse 2\n", ""])
def test_everyone_sings_a_verse_that_is_printed_below(read, label):
    verses, texts, warnings = read(label + SECOND, VERSE, part(VERSE, name="Alto"), verses="2")
    assert (verses, texts) == (2, [SUNG, SUNG])
    assert warnings == ""


def test_a_verse_that_fits_only_nearly_is_sung_with_a_warning(read):
    verses, _, warnings = read("2. " + SECOND.replace("Until", "Till"), VERSE, verses="2")
    assert verses == 2
    assert "Lyric line 2 is printed as text, and fitted" in warnings


def test_the_refrain_follows_it(read):
    _, texts, _ = read(f"2. {SECOND}\nRefrain", VERSE + REFRAIN, verses="2")
    assert texts == [SUNG + " Al le lu ia" * 2]


def test_a_verse_that_does_not_fit_is_reported(read):
    verses, _, warnings = read(f"2. {SECOND} And then a great deal more of it.", VERSE)
    assert verses == 1
    assert "Verse 2 is printed as text, and does not fit" in warnings


@pytest.mark.parametrize(
    "text",
    [
        "1. Sing to the Lord a joyful song,\nAnd let the hills repeat the sound.",
        "Words by a friend of evening light\nUntil the morning comes again",
        "Sing this gently,\nwithout any hurry",
    ],
)
def test_other_text_is_no_verse(read, text):
    verses, _, warnings = read(text, VERSE)
    assert (verses, warnings) == (1, "")


def test_as_written_leaves_it_out(read):
    assert read(f"2. {SECOND}", VERSE, as_written=True)[0] == 1


def test_training_is_given_the_printed_verses_too(read, tmp_path):
    read(f"2. {SECOND}", VERSE)
    found = read_score(tmp_path / "hymn.xml", "en")
    listed = svs.notes(tmp_path / "hymn.xml", verses="all", language="en")["parts"][0]["notes"]
    assert (len(found.notes), len(found.full.notes)) == (16, 32)
    assert [note.midi for note in found.full.notes] == [note["midi"] for note in listed]
    assert len(read_song(tmp_path / "hymn.xml", ScoreOptions(verses="all")).parts[0].notes) == 16


def test_a_text_verse_over_a_repeat():
    path = Path(__file__).parent / "cases" / "abc-text-verse-over-repeat.abc"
    notes = load_song(path, ScoreOptions(verses="all")).parts[0].notes
    assert "".join(syllable.text for note in notes for syllable in note.syllables) == (
        "Little boats are sailing home Over water white with foam Now the harbour lamps are bright "
        "Bring the lantern to the stair Smell the salt upon the air All the fleet is safe tonight"
    ).replace(" ", "")
    assert len(load_song(path).parts[0].notes) == len(notes) // 2


@pytest.mark.parametrize("label", ["", "2. "])
@pytest.mark.parametrize(
    ("repeat", "first"),
    [
        ("C4=One/Five D4=two/six E4=three/eight F4=four,/nine,", "Five six eight nine"),
        ("C4=One D4=two E4=three F4=four,", "One two three four"),
    ],
)
def test_a_verse_in_bar_form_is_sung_by_everyone(read, label, repeat, first):
    tune = f"|: {repeat} :| G4=Then G4=we G4=go G4=home."
    verse = label + "Red and blue sky,\nGreen and gold sea,\nNow the day ends."
    _, texts, _ = read(verse, tune, part(tune, name="Alto"), verses="all")
    second = "Red and blue sky Green and gold sea Now the day ends"
    assert texts == [f"One two three four {first} Then we go home {second}"] * 2


def test_a_verse_without_a_number_that_does_not_fit_is_reported(read):
    _, _, warnings = read(f"{SECOND} And then a great deal more of it.", VERSE)
    assert "'Rest in the peace…' is printed as text, and does not fit" in warnings
