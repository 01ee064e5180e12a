import hashlib

import numpy as np
from hypothesis import given, settings, strategies as st

from svs.context.features import build_context
from svs.context.slots import Slots, lay_out
from svs.context.timeline import Timeline
from svs.lyrics.phonetics.accent import with_accent
from svs.lyrics.phonetics.inventory import INVENTORY, PAUSES, SYMBOLS, TRAITS
from svs.lyrics.phrase import Phrase, SungNote

clusters = st.lists(st.sampled_from("stkn"), max_size=4).map(tuple)
notes = st.lists(st.tuples(st.floats(0.002, 12), clusters, clusters, st.booleans()), min_size=1)


def laid(phrase, room_s, lag=0.0):
    slots = Slots.of_phrase(phrase)
    count = len(slots.phonemes)
    return lay_out(phrase, slots, np.full(count, 0.1), np.full(count, lag), room_s)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(notes, st.floats(0, 0.6), st.floats(-0.2, 0.2))
def test_every_phoneme_gets_time_and_order_is_kept(drawn, room_s, lag):
    sung, now = [], 0.0
    for at, (length, onset, coda, held) in enumerate(drawn):
        held = held and at > 0 and not sung[-1].coda
        sung.append(SungNote(now, now + length, 60, () if held else onset, "a", coda, held))
        now += length
    timeline, origin = laid(Phrase(tuple(sung)), room_s, lag)
    assert (np.diff(timeline.bounds) > 0).all()
    assert (timeline.note_ends > timeline.note_starts).all()
    assert origin + timeline.bounds[1] >= -room_s - 1e-9
    assert all(np.isfinite(values).all() for values in build_context(timeline).features.values())


def test_vowels_start_on_the_beat_and_consonants_before_it():
    phrase = Phrase((SungNote(2, 3, 60, ("s", "t"), "a", ("n",)), SungNote(3, 4, 62, ("k",), "i")))
    timeline, origin = laid(phrase, 0.6)
    assert np.allclose(origin + timeline.bounds[1:-1], [1.8, 1.9, 2, 2.8, 2.9, 3, 4])


def test_a_consonant_on_the_first_beat_of_the_file_is_not_cut_off():
    timeline, origin = laid(Phrase((SungNote(0, 1, 60, ("s",), "a"),)), 0)
    assert np.allclose(origin + timeline.bounds[1:3], [0, 0.07])


def test_a_long_note_shows_the_models_nothing_that_a_short_one_does_not():
    def features(seconds):
        ends = np.array([0.0, seconds])
        return build_context(Timeline(("a",), ends, ends[:1], ends[1:], np.array([60.0]))).features

    short, long = features(0.9), features(30)
    for name, values in long.items():
        assert short[name].min() - 1e-6 <= values.min() <= values.max() <= short[name].max() + 1e-6


def test_a_missing_diphthong_closes_at_the_end_of_its_melisma():
    phrase = Phrase((SungNote(0, 1, 60, ("l",), "aɪ"), SungNote(1, 2, 62, (), "aɪ", ("t",), True)))
    first, last = with_accent(phrase, {"a", "i", "ɾ", "t", "sil"}).notes
    assert (first.onset, first.vowel, first.coda) == (("ɾ",), "a", ())
    assert (last.vowel, last.coda) == ("a", ("i", "t"))


def test_the_rows_that_stored_voices_rely_on_do_not_move():
    assert set(SYMBOLS) == INVENTORY | set(PAUSES)
    assert hashlib.sha256(" ".join(SYMBOLS + TRAITS).encode()).hexdigest()[:12] == "42b225c9301c"
