import csv

import numpy as np
import pytest

from svs.context.features import build_context
from svs.context.timeline import Timeline
from svs.dsp.acoustics import ALPHA, COEFFICIENTS, FRAME_S, Acoustics, midi_to_hz
from svs.metrics.bootstrap import estimate, resampled_measures, resampled_medians, resamples
from svs.metrics.mcd import distortion_db
from svs.metrics.tables import write_csv
from svs.metrics.tally import pooled, tally
from svs.metrics.vibrato import VibratoFit, fit_vibrato, held_stretches, vibrato_figures


def context_of(*lengths, pitches=(60, 64)):
    """A fifth of a second of silence, then a vowel on each note."""
    bounds = np.cumsum([0, 0.2, *lengths])
    midi = np.array(pitches[: len(lengths)], float)
    timeline = Timeline(("sil", *"a" * len(lengths)), bounds, bounds[1:-1], bounds[2:], midi)
    return build_context(timeline)


def acoustics(f0_hz, voiced=True):
    frames = len(f0_hz)
    cepstrum = np.zeros((frames, COEFFICIENTS), np.float32)
    return Acoustics(f0_hz, np.broadcast_to(voiced, frames), cepstrum, np.zeros((frames, 5)))


def test_mcd_agrees_with_a_cepstrum_taken_by_sptk_at_16_khz(pysptk):
    cepstrum = np.random.default_rng(0).normal(size=COEFFICIENTS) / (1 + np.arange(COEFFICIENTS))
    below_8_khz = pysptk.mc2sp(cepstrum, ALPHA, 6144)[:1025]
    theirs = 10 / np.log(10) * np.sqrt(2 * np.square(pysptk.sp2mc(below_8_khz, 40, 0.42)[1:]).sum())
    ours = distortion_db(cepstrum[None], np.zeros((1, COEFFICIENTS)))
    assert ours == pytest.approx([theirs], rel=0.01)


def test_f0_measures_pool_the_sung_frames_that_both_sides_voice():
    rng, tallies, kept, wrong = np.random.default_rng(1), [], [], []
    for context in (context_of(0.3, 0.4), context_of(1.0, 2.0, pitches=(50, 70))):
        note_hz = midi_to_hz(context.note_midi)
        made, natural = (
            acoustics(note_hz + rng.normal(0, 20, len(note_hz)), rng.random(len(note_hz)) < 0.8)
            for _ in range(2)
        )
        tallies.append(tally(made, natural, context))
        both = made.voiced & natural.voiced & context.sung
        kept.append(np.stack([made.f0_hz, natural.f0_hz, note_hz])[:, both])
        wrong += list(made.voiced != natural.voiced)
    made_hz, *references = np.concatenate(kept, axis=1)
    figures = pooled(tallies)
    assert figures["vuv_error_percent"] == pytest.approx(100 * np.mean(wrong), abs=1e-4)
    for name, hz in zip(("natural", "note"), references, strict=True):
        rmse, correlation = np.sqrt(np.mean((made_hz - hz) ** 2)), np.corrcoef(made_hz, hz)[0, 1]
        assert figures[f"f0_rmse_hz_{name}"] == pytest.approx(rmse, abs=1e-4)
        assert figures[f"f0_corr_{name}"] == pytest.approx(correlation, abs=1e-4)


def test_what_cannot_be_measured_is_none():
    context = context_of(0.5)
    singer = acoustics(np.linspace(250, 270, len(context)))
    assert pooled([tally(singer, singer, context)])["f0_corr_note"] is None  # one pitch
    silent = pooled([tally(acoustics(singer.f0_hz, voiced=False), singer, context)])
    assert (silent["f0_rmse_hz_natural"], silent["vuv_error_percent"]) == (None, 100)


@pytest.mark.parametrize(("rate_hz", "cents"), [(4.2, 25), (5.6, 90), (7.5, 40)])
def test_vibrato_is_found_on_a_drifting_note(rate_hz, cents):
    times = np.arange(120) * FRAME_S
    midi = 57 + 1.5 * times + cents / 100 * np.sin(2 * np.pi * rate_hz * times + 1)
    assert fit_vibrato(midi_to_hz(midi)) == pytest.approx((rate_hz, cents), rel=0.02)


def test_a_straight_tone_has_no_rate():
    straight = fit_vibrato(midi_to_hz(np.linspace(60, 60.5, 150)))
    assert vibrato_figures("x", [straight]) == {
        "vibrato_rate_hz_x": None,
        "vibrato_depth_cents_x": 0,
    }
    assert vibrato_figures("x", [straight, straight, VibratoFit(6, 50)])["vibrato_rate_hz_x"] == 6


def test_vibrato_is_measured_inside_long_notes_only():
    context = context_of(0.6, 3.0)
    stretches = held_stretches(context, acoustics(midi_to_hz(context.note_midi)))
    assert len(stretches) == 3
    assert stretches[0].start * FRAME_S == pytest.approx(1.0, abs=0.01)
    assert stretches[-1].stop * FRAME_S == pytest.approx(3.75, abs=0.01)


def test_the_interval_is_that_of_a_mean_over_recordings():
    context = context_of(0.3)
    singer = acoustics(np.full(len(context), 260.0))
    wrong = np.random.default_rng(2).integers(0, len(context), 60)
    made = [acoustics(singer.f0_hz, np.arange(len(context)) >= count) for count in wrong]
    resampled = resampled_measures([tally(each, singer, context) for each in made], resamples(60))
    value, low, high = estimate(resampled["vuv_error_percent"])
    percents = 100 * wrong / len(context)
    assert value == pytest.approx(percents.mean(), abs=1e-3)
    assert high - low == pytest.approx(2 * 1.96 * percents.std() / np.sqrt(60), rel=0.08)


def test_one_recording_gives_no_interval():
    assert estimate(resampled_medians([[1.0, 2.0, 9.0]], resamples(1))) == (2, None, None)


def test_a_median_counts_a_recording_as_often_as_it_is_drawn():
    medians = resampled_medians(
        [[1.0, 2.0], [], [9.0]], np.array([[1, 1, 1], [1, 0, 3], [0, 3, 0]])
    )
    np.testing.assert_array_equal(medians, [2, 9, np.nan])


def test_csv_keeps_text_from_running_and_leaves_numbers_alone(tmp_path):
    texts = {
        "=1+1": "'=1+1", "+a": "'+a", "-la": "'-la", "@home": "'@home", " =A1": "' =A1",
        "x;=A1": "x;'=A1", 'さくら, "a-b"': 'さくら, "a-b"',
    }  # fmt: skip
    write_csv(tmp_path / "t.csv", [{"lyrics": text, "mcd_db": -1.5} for text in texts])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))
    assert rows == [["lyrics", "mcd_db"], *([text, -1.5] for text in texts.values())]
