import numpy as np
import pytest

from svs import SvsError
from svs.metrics.whisper import Transcripts, Whisper, error_percent, pieces, whisper_figures

pytest.importorskip("jiwer", reason="needs the whisper extra")


@pytest.mark.parametrize(
    ("language", "truth", "heard", "percent"),
    [
        ("en", "Amazing grace, how sweet", "amazing GRACE how sweet!", 0),
        ("en", "'Twas grace that taught", "twas race that", 50),
        ("en", "oh", "la " * 50, 100),
        ("ja", "さくらさくら", "桜、サクラ", 0),
        ("ja", "あさ\nひる\nよる\n", "あさひるよる", 0),
        ("ja", "やよいのそら", "やよいの", 100 / 3),
        ("zh", "mò lì huā", "茉莉花", 0),
    ],
)
def test_only_what_is_sung_counts(language, truth, heard, percent):
    assert error_percent([(truth, heard)], language) == pytest.approx(percent, abs=0.01)


def test_without_lyrics_the_singer_gives_the_truth():
    assert whisper_figures([Transcripts("", "one two three four", "one two tree four", "en")]) == {
        "whisper_error_percent": 25,
        "whisper_error_percent_natural": None,
    }


def test_a_long_recording_is_cut_in_its_rests():
    audio = np.ones(7000)
    audio[2200:2230] = audio[4900:4930] = 0
    cut = list(pieces(audio, 3000))
    np.testing.assert_array_equal(np.concatenate(cut), audio)
    assert [piece[0] for piece in cut] == [1, 0, 0]


def test_a_folder_without_a_model_is_refused(tmp_path):
    with pytest.raises(SvsError, match=r"--whisper-model .* cannot be loaded"):
        Whisper(str(tmp_path))
