from hypothesis import given, settings, strategies as st

from svs.lyrics.language import BREAK
from svs.lyrics.phonetics.inventory import CONSONANTS, VOWELS
from svs.lyrics.phrasing import make_phrases
from svs.lyrics.syllabify import deal_notes, deal_word, spoken_syllables
from svs.score.song import Note

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
clusters = st.lists(st.sampled_from(sorted(CONSONANTS)), max_size=3)
syllables = st.builds(
    lambda a, v, b: (*a, v, *b), clusters, st.sampled_from(sorted(VOWELS)), clusters
)
words = st.lists(syllables, min_size=1, max_size=4).map(lambda runs: sum(runs, ()))


@st.composite
def lines(draw):
    """Notes with rests and marks between them, and none, one or two runs of phonemes on each."""
    notes, runs, now = [], [], 0.0
    for at in range(draw(st.integers(1, 8))):
        now += draw(st.sampled_from([0, 0, 0.25, 1]))
        end = now + draw(st.sampled_from([0.0625, 0.5, 4]))
        notes.append(
            Note(now, end, 60 + at, staccato=draw(st.booleans()), breath=draw(st.booleans()))
        )
        runs.append(draw(st.lists(words, min_size=at == 0, max_size=2)))
        now = end
    return notes, runs


@quick
@given(words, st.lists(st.text("aeiost", min_size=1, max_size=4), min_size=1, max_size=6))
def test_a_word_keeps_its_phonemes_however_it_is_hyphenated(phonemes, written):
    runs = deal_word(phonemes, written)
    assert len(runs) == len(written)
    assert tuple(p for run in runs for p in run if p != BREAK) == phonemes
    assert sum(map(bool, runs)) == min(len(written), sum(p in VOWELS for p in phonemes))
    assert runs[0]


@quick
@given(lines())
def test_no_phoneme_is_lost_or_doubled_on_the_notes(line):
    notes, runs = line
    heard = []
    for sounds in deal_notes(notes, runs):
        assert sounds
        for sound in sounds:
            if sound.held:
                assert (sound.onset, sound.vowel) == ((), heard[-1])
            heard += sound.coda if sound.held else (*sound.onset, sound.vowel, *sound.coda)
    assert heard == [phoneme for row in runs for run in row for phoneme in run]


@quick
@given(lines())
def test_phrases_keep_every_sound_and_every_beat(line):
    notes, runs = line
    sounds = deal_notes(notes, runs)
    phrases = make_phrases(notes, sounds)
    sung = [note for phrase in phrases for note in phrase.notes]
    expected = [
        (n.midi, s.onset, s.vowel, s.coda)
        for n, row in zip(notes, sounds, strict=True)
        for s in row
    ]
    assert [(note.midi, note.onset, note.vowel, note.coda) for note in sung] == expected
    assert {note.start for note in notes} <= {note.start for note in sung}
    assert all(note.end > note.start for note in sung)
    for phrase in phrases:
        assert not phrase.notes[0].held
        assert [n.end for n in phrase.notes[:-1]] == [n.start for n in phrase.notes[1:]]
        assert 0 < phrase.rest_before <= 1


def test_consonants_go_to_the_next_vowel_as_far_as_sonority_allows():
    assert ["".join(run) for run in spoken_syllables(list("altrastra"))] == ["al", "tra", "stra"]


def test_a_spare_syllable_goes_where_the_letters_suggest():
    assert deal_word(list("marina"), ["ma", "rina"]) == [("m", "a"), ("r", "i", BREAK, "n", "a")]
