import numpy as np

from svs.context.features import build_context
from svs.context.timeline import Timeline
from svs.dsp.acoustics import midi_to_hz
from svs.dsp.smoothing import moving_average
from svs.models.postprocess import MovingAverage
from svs.voice.stages import Pitch

times = np.array([0.0, 1.0, 2.0])
CONTEXT = build_context(Timeline(("a",), times[::2], times[:2], times[1:], np.array([60.0, 67.0])))
VOICED = np.ones(len(CONTEXT), bool)


def pulled(midi, voiced=VOICED, **keys):
    return MovingAverage(MovingAverage.Options(**keys), {}).apply(Pitch(midi, voiced), CONTEXT).midi


def test_the_average_copies_the_first_and_last_frame():
    assert np.allclose(moving_average(np.array([3.0, 6, 9]), 1), [4, 6, 8])


def test_a_flat_singer_is_tuned_and_keeps_the_vibrato():
    vibrato = 0.4 * np.sin(2 * np.pi * 6.5 * np.arange(len(CONTEXT)) * 0.005)
    result = pulled(CONTEXT.glide_midi - 0.8 + vibrato, window=15, hold_cents=1e4)
    assert np.allclose((result - CONTEXT.glide_midi)[35:165], vibrato[35:165], atol=0.02)


def test_a_scoop_is_kept_and_does_not_mistune_the_note():
    scoop = -3 * np.exp(-np.arange(len(CONTEXT)) / 6)
    offset = pulled(CONTEXT.glide_midi + scoop, window=30) - CONTEXT.glide_midi
    assert offset[0] < -2
    assert np.abs(offset[18:]).max() < 0.15


def test_the_papers_form_is_its_equation_2():
    midi = CONTEXT.glide_midi + 0.3
    hz = midi_to_hz(midi)
    expected = hz[205] - hz[190:221].mean() + midi_to_hz(67)
    assert np.isclose(midi_to_hz(pulled(midi, window=15, notes="steps")[205]), expected)


def test_a_change_of_note_has_no_jump_by_default():
    assert np.abs(np.diff(pulled(CONTEXT.glide_midi))).max() < 1.2
    assert np.abs(np.diff(pulled(CONTEXT.glide_midi, notes="steps"))).max() > 5


def test_voiced_segments_do_not_pull_on_each_other():
    frames = np.arange(len(CONTEXT))
    result = pulled(60 + np.where(frames < 100, 2.0, -2.0), frames != 100, notes="steps")
    assert np.allclose(result[:190], 60)
