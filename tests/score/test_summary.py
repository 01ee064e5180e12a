"""One line for each kind of warning, and all of them with --verbose."""

import pytest
from scorekit import part, write

import svs
from svs.core.errors import Advice, Message
from svs.rendering.job import announce
from svs.score.song import Notice
from svs.score.summary import summarize
from svs.synthesis.performance import Performance
from svs.synthesis.settings import Settings

ON_RESTS = "Soprano, bar 2: Words that stand on a rest are not sung."
COUNTED = f"{ON_RESTS} (The first of 3; --verbose lists them all.)"


@pytest.fixture
def score(tmp_path):
    music = "C5*4=sing | r*4=now | r*4=then | r*4=here"
    return write(tmp_path, part(music, name="Soprano"), part("C3*4 | " * 4, name="Piano"))


def test_notes_gives_the_count_and_the_first_place(score):
    assert svs.notes(score, language="en")["warnings"] == [COUNTED]
    every = svs.notes(score, language="en", verbose=True)["warnings"]
    assert every[:3] == [ON_RESTS.replace("2", str(bar)) for bar in (2, 3, 4)]
    assert every[3:] == [
        "Piano: It has no words, and is played. To have it sung, use --sing Piano."
    ]


def test_render_and_play_say_the_same(score):
    def said(**settings):
        return announce(score, Performance(score, Settings(language="en", **settings)))[1:]

    assert said() == [f"warning: {COUNTED}"]
    assert len(said(verbose=True)) == 4
    with pytest.warns(svs.SvsWarning) as caught:
        svs.stream(score, language="en")
    assert [str(each.message) for each in caught] == [COUNTED]
    assert [advice.option for advice in Message(caught[0].message).advice] == ["verbose"]


def test_messages_that_differ_only_in_particulars_are_one_kind():
    texts = ["'o'er' is odd in 3 ways.", "'x y' is odd in 12 ways.", "'z' is even in 3 ways."]
    first, second = summarize(Notice(text) for text in texts)
    assert (first.message[: len(texts[0])], second.message) == (texts[0], texts[2])
    assert "first of 2" in first.message


def test_a_summarys_advice_answers_all_of_its_kind():
    notices = [
        Notice(Message(f"{why}. ", Advice("octave", "Use {}.", (f"{name}=0",))), name, kind="k")
        for name, why in (("Alto", "Low"), ("Tenor 1", "High"))
    ]
    (line,) = summarize([*notices, Notice("As expected.", routine=True)])
    assert str(line).startswith('Alto: Low. Use --octave Alto=0 --octave "Tenor 1=0". (The first')
    assert Message(line).for_page({}) == "Alto: Low. (The first of 2.)"
