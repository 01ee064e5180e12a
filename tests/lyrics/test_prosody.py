"""Phrasing where the score is silent, read from the phrases before any sound is made."""

import random

import pytest
from scorekit import EXAMPLES, dynamic, part, words, write

from svs.lyrics.pronounce import pronounce_song
from svs.lyrics.prosody.shaping import with_phrasing
from svs.lyrics.prosody.stress import stressed_syllable
from svs.score import read_song
from svs.score.contour import value_at


def phrased(path, strength=1, language="en", **options):
    song = read_song(path)
    sung = pronounce_song(song, language=language)
    pairs = zip(sung, song.parts, strict=True)
    return [with_phrasing(own, p.notes, song.bars, strength, **options) for own, p in pairs]


def line(text, tempo=100):
    """One quarter note for each syllable, or ``SYLLABLE:FLAGS``. Bars are not filled out."""
    notes = ["C4{2}={0}".format(*token.partition(":")) for token in text.split()]
    return part(" ".join(notes), tempo=tempo, time=None)


def openings(sung):
    starts = {phrase.start for phrase in sung.phrases}
    return [note.syllable for note in sung.notes if note.start in starts]


def levels(sung, place=0.5):
    return [value_at(note.contour, place) for phrase in sung.phrases for note in phrase.notes]


def test_all_voices_of_a_hymn_breathe_together_and_no_note_moves():
    path = EXAMPLES / "old-hundredth.musicxml"
    parts, plain = phrased(path), phrased(path, 0)
    assert len({tuple(phrase.start for phrase in sung.phrases) for sung in parts}) == 1
    assert len(parts[0].phrases) >= 4
    for ours, written in zip(parts, plain, strict=True):
        starts = [[n.start for p in sung.phrases for n in p.notes] for sung in (ours, written)]
        assert starts[0] == starts[1]


EIGHT = "we walk a- -long the qui- -et shore"


@pytest.mark.parametrize("ending", ["shore,", "shore:^", "shore:*3"])
def test_punctuation_a_fermata_or_a_long_note_ends_a_line(tmp_path, ending):
    text = f"{EIGHT.replace('shore', ending)} and watch the ships go sail- -ing by"
    assert openings(phrased(write(tmp_path, line(text)))[0]) == ["we", "and"]


def test_a_breath_falls_between_two_slurs(tmp_path):
    text = "we:( walk a- -long the shore:) and:( watch the ships go sail- -ing by all day:)"
    assert openings(phrased(write(tmp_path, line(text)))[0]) == ["we", "and"]


def test_not_every_comma_is_a_breath(tmp_path):
    text = "ho- -ly, ho- -ly, ho- -ly,:*2 Lord of all the earth and sky:*2"
    assert openings(phrased(write(tmp_path, line(text)))[0]) == ["ho", "Lord"]


def test_the_words_no_breath_are_obeyed(tmp_path):
    music = f"C4*2=sing C4*2=out,  | {words('no breath')} C4*2=Sing C4*2=on"
    assert len(phrased(write(tmp_path, music))[0].phrases) == 1
    assert len(phrased(write(tmp_path, music.replace("no breath", "")))[0].phrases) == 2


@pytest.mark.parametrize("seed", range(8))
def test_a_singer_breathes_in_time_and_never_inside_a_word(tmp_path, seed):
    rng = random.Random(seed)
    chosen = rng.choices(["sing", "the", "e- -ter- -nal", "glo- -ry", "al- -le- -lu- -ia"], k=40)
    text = " ".join(f"{s}:*{rng.choice((0.5, 1, 1, 2))}" for w in chosen for s in w.split())
    (sung,) = phrased(write(tmp_path, line(text, rng.randint(60, 180))))
    assert max(phrase.end - phrase.start for phrase in sung.phrases) <= 12
    assert set(openings(sung)) <= {"sing", "the", "e", "glo", "al"}


def test_a_vocalise_has_breaths_and_a_melisma_on_a_word_has_none(tmp_path):
    tail = " | D4*2 E4*2" * 5
    assert len(phrased(write(tmp_path, f"C4*4=ah{tail}"))[0].phrases) > 1
    assert len(phrased(write(tmp_path, f"C4*4=praise{tail}"))[0].phrases) == 1


def test_a_section_stops_only_at_the_ends_of_lines(tmp_path):
    path = write(tmp_path, line(f"{EIGHT} {EIGHT} {EIGHT}, And then we rest a- -while:*2"))
    assert len(phrased(path)[0].phrases) > 2
    assert openings(phrased(path, section=True)[0]) == ["we", "And"]


@pytest.mark.parametrize(
    ("language", "word", "vowels", "stressed"),
    [
        ("en", "amazing", "ə eɪ ɪ", 1), ("en", "glorious", "ɔ i ə", 0), ("en", "ev'ry", "ɛ i", 0),
        ("de", "geliebte", "ə i ə", 1), ("it", "amore", "a o e", 1), ("es", "corazón", "o a o", 2),
        ("fr", "lumière", "y ɛ ə", 1), ("la", "dominus", "o i u", 0), ("la", "peccata", "e a a", 1),
        ("la", "gloria", "o i a", 0), ("la", "excelsis", "e e i", 1), ("la", "ópera", "o e a", 0),
    ],
)  # fmt: skip
def test_word_stress(language, word, vowels, stressed):
    assert stressed_syllable(word, vowels.split(), language) == stressed


def test_strong_beats_lean_in_proportion_to_the_strength(tmp_path):
    path = write(tmp_path, "C4=la C4=la C4=la C4=la")
    first, second, third, fourth = levels(phrased(path)[0])
    assert first > third > second == fourth
    assert levels(phrased(path, 2)[0])[:2] == pytest.approx([2 * first, 2 * second], abs=0.01)
    assert levels(phrased(path, even=True)[0]) == [0] * 4


def test_no_stress_works_against_a_new_dynamic(tmp_path):
    music = "C4*4=O | {} C4*2=glo- C4*2=-ry"
    assert levels(phrased(write(tmp_path, music.format("")))[0], 0)[1] > 1.5
    assert levels(phrased(write(tmp_path, music.format(dynamic("mp"))))[0], 0)[1] == 0


def test_a_weak_ending_falls_away_unless_it_is_accented(tmp_path):
    assert levels(phrased(write(tmp_path, "C4*2=glo- C4*2=-ry"))[0], 1)[1] < -4
    assert levels(phrased(write(tmp_path, "C4*2=glo- C4*2>=-ry"))[0], 1)[1] > -1
    assert levels(phrased(write(tmp_path, "C4*2=re- C4*2=-joice"))[0], 1)[1] > 0
