from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

from svs.score.song import Note
from svs.synthesis.piano import Piano

RATE = 48_000


def play(*notes):
    piano = Piano(notes)
    return piano.block(0, round(piano.seconds * RATE))


def level_db(samples, start=0.0, end=None):
    stretch = samples[round(start * RATE) : end and round(end * RATE)]
    return 10 * np.log10(np.mean(stretch.astype(float) ** 2) + 1e-20)


def spectrum(samples):
    mono = samples[:RATE].sum(axis=1) * np.hanning(RATE)
    return np.fft.rfftfreq(8 * RATE, 1 / RATE), np.abs(np.fft.rfft(mono, 8 * RATE))


def peak_cents(samples, near_hz):
    hz, size = spectrum(samples)
    return 1200 * np.log2(hz[np.argmax(size * (np.abs(hz / near_hz - 1) < 0.05))] / near_hz)


def accompaniment(bars):
    """A bass octave in each bar, under a triad on each beat."""
    for bar in range(bars):
        root = (48, 53, 43, 45)[bar % 4]
        yield from (Note(2.4 * bar, 2.4 * bar + 2.4, root - step) for step in (0, 12))
        for start in 2.4 * bar + 0.6 * np.arange(4):
            yield from (Note(start, start + 0.6, root + step) for step in (12, 16, 19))


@pytest.mark.parametrize("midi", [28, 45, 60, 69.5, 84, 105])
def test_keys_are_in_tune(midi):
    assert abs(peak_cents(play(Note(0, 1, midi)), 440 * 2 ** ((midi - 69) / 12))) < 4


def test_upper_partials_are_sharp_as_on_a_stiff_string():
    assert 5 < peak_cents(play(Note(0, 1, 57)), 6 * 220) < 30


def test_a_note_starts_on_time_and_decays_fast_then_slowly():
    sound = play(Note(0.5, 5, 60))
    assert not sound[: RATE // 2].any()
    levels = [level_db(sound, at, at + 0.1) for at in (0.5, 1.0, 3.5, 4.0)]
    assert levels[0] - levels[1] > 1.5 * (levels[2] - levels[3]) > 0


def test_the_damper_stops_a_note_and_staccato_stops_it_sooner():
    held, short = play(Note(0, 1, 60)), play(Note(0, 1, 60, staccato=True))
    assert level_db(held, 1.25) < level_db(held, 0.9, 1) - 40
    assert level_db(short, 0.75) < level_db(held, 0.75, 0.85) - 40
    assert np.abs(held[-10:]).max() < 1e-9


def test_forte_is_louder_and_brighter():
    soft, loud = (play(Note(0, 1, 60, level_db=(db, db))) for db in (-9, 6))
    assert level_db(loud) - level_db(soft) == pytest.approx(15, abs=2)
    centroids = [np.average(hz, weights=size) for hz, size in map(spectrum, (soft, loud))]
    assert centroids[1] > 1.15 * centroids[0]


def test_the_bass_is_on_the_left():
    bass, treble = play(Note(0, 1, 36)), play(Note(0, 1, 88))
    assert level_db(bass[:, 0]) > level_db(bass[:, 1]) + 3
    assert level_db(treble[:, 1]) > level_db(treble[:, 0]) + 3


def test_an_accompaniment_sits_below_the_voice():
    assert level_db(play(*accompaniment(4))) == pytest.approx(-29, abs=1.5)


def test_a_doubled_note_is_struck_once():
    assert np.array_equal(play(Note(0, 1, 60), Note(0, 0.5, 60)), play(Note(0, 1, 60)))


def test_samples_do_not_depend_on_blocks_order_or_threads():
    notes = list(accompaniment(2))
    whole = play(*notes)
    cuts = [0, 1, *sorted(np.random.default_rng(0).integers(2, len(whole), 30)), len(whole)]
    piano = Piano(notes)
    with ThreadPoolExecutor(3) as pool:
        blocks = list(pool.map(lambda c: piano.block(c[1], c[0] - c[1]), pairwise(cuts[::-1])))
    assert whole.dtype == np.float32
    assert np.array_equal(np.concatenate(blocks[::-1]), whole)


def test_nothing_to_play_is_silence():
    assert Piano([]).seconds == 0
    assert np.array_equal(Piano([]).block(-5, 10), np.zeros((10, 2)))


def test_notes_beyond_the_keyboard_do_no_harm():
    assert np.abs(play(Note(0, 0, 0), Note(0, 1, 127), Note(0, 1, 150), Note(0, 1, -9))).max() < 1


def test_the_pedal_holds_a_note_until_it_is_lifted():
    pedalled = Piano([Note(0, 0.5, 60, staccato=True, pedal_end=2)], delay=0.25).block(0, 3 * RATE)
    assert np.array_equal(pedalled, Piano([Note(0.25, 2.25, 60)]).block(0, 3 * RATE))


def test_a_string_struck_again_under_the_pedal_sounds_once():
    pedalled = play(Note(0, 0.5, 60, pedal_end=3), Note(1, 1.5, 60, pedal_end=3))
    assert np.array_equal(pedalled, play(Note(0, 1, 60), Note(1, 3, 60)))
