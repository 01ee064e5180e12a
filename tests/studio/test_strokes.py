from dataclasses import replace

import numpy as np
import pytest
from scorekit import part, write

from svs.score import ScoreOptions, read_song
from svs.studio.requests import Stroke
from svs.studio.session.strokes import curves_of


def stroke(verse, *points):
    return Stroke(part="Voice", bar={"index": 1, "verse": verse, "turn": 0}, points=points)


@pytest.fixture
def song(tmp_path):
    path = write(tmp_path, part("C4*4=a/b | D4*4=c/d", tempo=120))
    return lambda **options: read_song(path, ScoreOptions(**options))


def test_a_stroke_stays_on_its_notes_at_any_tempo_key_and_choice_of_verses(song):
    drawn = [stroke(2, (0, 60), (0.5, 64))]
    curve = curves_of(drawn, song(verses="all"), 0, 0)["Voice"]
    assert curve.at(np.array([2.5, 6, 6.5, 7, 7.5])) == pytest.approx(
        [np.nan, 60, 62, 64, np.nan], nan_ok=True
    )
    curve = curves_of(drawn, song(verses="2", tempo=60), 3, 0.3)["Voice"]
    assert curve.at(np.array([4.3, 5.3])) == pytest.approx([63, 65])
    assert curves_of(drawn, song(verses="1"), 0, 0) == {}


def test_a_later_stroke_covers_an_earlier_and_the_voice_is_free_between(song):
    first = song(verses="1")
    own = replace(first, parts=(replace(first.parts[0], drawn_pitch=((0, 58), (1, 58))),))
    drawn = [
        stroke(1, (0, 60), (0.4, 60)),
        stroke(1, (0.1, 61), (0.2, 61)),
        stroke(1, (0.8, 62), (1, 62)),
    ]
    heard = curves_of(drawn, own, 0, 0)["Voice"].at(np.array([0.5, 1.5, 2.1, 2.3, 2.6, 3.2, 3.8]))
    assert heard == pytest.approx([58, np.nan, 60, 61, 60, np.nan, 62], nan_ok=True)
