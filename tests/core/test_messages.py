"""A message keeps the options that it advises, whichever way it travels."""

import copy
import pickle
import warnings

import pytest

from svs.core.errors import OUT_OF_MEMORY, Advice, InFile, Message, Option, SvsError, SvsWarning
from svs.score.song import Notice

SING = Advice("sing", "To sing it, use {}.", ("Flute", "Oboe 2"), page="Tick it under {}.")
BARS = Advice("bars", ", or change {}")
MESSAGE = Message("It is {played}. ", SING, " Wait", BARS, ".")
TYPED = 'It is {played}. To sing it, use --sing Flute --sing "Oboe 2". Wait, or change --bars.'


def test_the_text_is_the_command_lines():
    for carrier in (MESSAGE, SvsError(MESSAGE), SvsWarning(MESSAGE), Notice(MESSAGE)):
        assert str(carrier) == f"{carrier}" == TYPED
        assert type(str(carrier)) is str


@pytest.mark.parametrize("carrier", [SvsError, SvsWarning, Notice])
def test_advice_survives_pickling_copying_and_prefixes(carrier):
    travelled = copy.deepcopy(pickle.loads(pickle.dumps(carrier(MESSAGE))))
    outer = SvsError("with words.txt, " + Message(InFile("a.xml"), travelled) + " Sorry.")
    assert str(outer) == f"with words.txt, a.xml: {TYPED} Sorry."
    assert Message(outer).advice == (SING, BARS)


def test_advice_survives_the_warnings_module():
    with pytest.warns(SvsWarning) as caught:
        warnings.warn(MESSAGE, SvsWarning, stacklevel=1)
    assert Message(caught[0].message).advice == (SING, BARS)


def test_a_page_words_the_options_that_it_has_and_drops_the_others():
    message = Message(InFile("/tmp/a.xml"), Notice(MESSAGE, "Flute", "3"))
    assert message.for_page({}) == "Flute, bar 3: It is {played}. Wait."
    assert message.for_page({"sing": "Staves", "bars": "Bars"}) == (
        "Flute, bar 3: It is {played}. Tick it under Staves. Wait, or change Bars."
    )
    assert "--" not in OUT_OF_MEMORY.for_page({})
    assert "time: a shorter score, or" in OUT_OF_MEMORY.for_page({})


def test_an_option_that_a_message_is_about_is_never_dropped():
    message = Message(Option("lead-in"), " 700 is out of range.")
    assert message == "--lead-in 700 is out of range."
    assert message.for_page({"lead-in": "Silence"}) == "Silence 700 is out of range."
    assert message.for_page({}) == "lead in 700 is out of range."
