"""Rendering and evaluation go through one pipeline, and a key without effect is reported."""

from types import SimpleNamespace

import numpy as np
import pytest

from svs.lyrics.phrase import Phrase, SungNote
from svs.metrics.compare import compare
from svs.synthesis.singer import PhraseRequest, Singer
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys, read_recipe

PHRASE = Phrase((SungNote(0, 0.9, 60, ("s",), "i"), SungNote(0.9, 2.4, 62, ("l",), "ɑ", ("m",))))


@pytest.mark.parametrize("voice", ["alto", "classic-bass", "pjs"])
def test_evaluation_measures_the_acoustics_that_rendering_vocodes(voice, monkeypatch):
    singer = Singer(open_voice(voice), from_keys({"vocoder.name": "world"}))
    request = PhraseRequest(PHRASE, 0.3, singer.expression, language="en")
    given, synthesize = [], singer.vocoder.synthesize
    monkeypatch.setattr(
        singer.vocoder, "synthesize", lambda a, rng: given.append(a) or synthesize(a, rng)
    )
    singer.sing(request, np.random.default_rng(5))

    timeline, _ = singer.predict_timing(request)
    clip = SimpleNamespace(
        name="", timeline=timeline, sung=(0, timeline.frames), acoustics=lambda *_: None
    )
    measured, (sung,) = compare(singer, clip, seed=5).rendered, given
    np.testing.assert_array_equal(measured.f0_hz, sung.f0_hz)
    np.testing.assert_array_equal(measured.mel_cepstrum, sung.mel_cepstrum)
    assert not np.array_equal(compare(singer, clip, seed=6).rendered.f0_hz, sung.f0_hz)


@pytest.mark.parametrize(
    ("voice", "key", "value"),
    [
        ("pjs", "f0.temperature", 0.5),
        ("pjs", "spectrum.variance", 1.5),
        ("pjs", "spectrum.blend", [1.0]),
        ("pjs", "expression.mode", "belt"),
        ("classic-alto", "f0.feedback_dropout", 0.1),
        ("classic-alto", "spectrum.section", [1]),
        ("alto", "spectrum.feedback_dropout", 0.1),
    ],
)
def test_a_key_that_the_voice_does_not_read_is_reported(voice, key, value):
    (warning,) = Singer(open_voice(voice), from_keys({key: value})).warnings
    assert key.partition(".")[2] in warning and "no effect" in warning


def test_a_key_that_it_reads_is_not():
    keys = {"f0.feedback_dropout": 0.5, "f0.feedback": False}
    assert Singer(open_voice("pjs"), from_keys(keys)).warnings == []
    assert Singer(open_voice("classic-alto"), read_recipe("classic-choir")).warnings == []
