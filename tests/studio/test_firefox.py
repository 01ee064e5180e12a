"""The exported player in Firefox."""

import itertools

import pytest
from scorekit import part, score

SOPRANO, ALTO = 71, 66
MUSIC = "{0}*2=Sing | {0}*2=ah | {0}*2=oh | {0}*2~=ah | {0}*2"
LINES = (("Soprano", "B4"), ("Alto", "F#4"))
DUET = score(*(part(MUSIC.format(n), name=name, tempo=120, time="2/4") for name, n in LINES))


@pytest.fixture
def tab(in_firefox, export):
    opened = in_firefox(export(DUET, (380, 900)))
    yield opened
    opened.evaluate("() => { Storage.prototype.setItem = () => {}; localStorage.clear(); }")


def seen(tab, key):
    return [value for value, _ in itertools.groupby(place.get(key) for place in tab.places())]


def test_it_plays_my_part_in_a_loop_with_a_count_in_and_at_another_speed(tab, until):
    assert tab.find(".notehead").rect["width"] > 5
    tab.evaluate("""() => Object.defineProperty(AudioContext.prototype, "outputLatency", {
      get() { throw new Error("With PulseAudio, reading this can deadlock Firefox."); },
    }) && null""")
    tab.choose("#my-part", "Alto")
    tab.choose("#count-in", 1)
    tab.choose("#loop-first", 2)  # its sound is in two segments
    tab.find("#play").click()
    tab.hears([SOPRANO, ALTO])
    until(lambda: seen(tab, "index")[-4:] == [2, 3, 4, 2])
    assert "Count 2" in seen(tab, "cue")
    assert {"oh", "ah"} <= set(seen(tab, "lit"))
    tab.choose("#speed", 0.6)
    tab.choose("#my-mix", "alone")
    tab.hears([ALTO], absent=[SOPRANO])
    tab.hears_alone(ALTO)
    tab.find("#play").click()
    until(lambda: not tab.sound().any())


def test_it_zooms_takes_keys_after_the_mouse_and_keeps_the_settings(tab, until):
    width = '() => document.querySelector(".notehead")?.getBoundingClientRect().width ?? 0'
    before = tab.evaluate(width)
    word = """() => {
      const text = document.querySelector(".syl text");
      return text.getBBox().width / text.getAttribute("textLength");
    }"""
    assert tab.evaluate(word) == pytest.approx(1, abs=0.1)  # whatever font the system has
    tab.find("#zoom-in").click()
    until(lambda: tab.evaluate(width) > 1.1 * before)
    tab.find('[aria-label="Mute Soprano"]').click()
    tab.find('[aria-label="Volume of Alto"]').click()
    volume = tab.find('[aria-label="Volume of Alto"]').get_property("value")
    tab.session.actions.sequence("key", "keys").send_keys("\ue014\ue014").perform()  # → →
    assert tab.find("#place").text == "Bar 3"
    tab.session.refresh()
    tab.find(".line > svg")
    assert tab.find('[aria-label="Volume of Alto"]').get_property("value") == volume != "0"
    assert tab.find('[aria-label="Mute Soprano"]').get_attribute("aria-pressed") == "true"
    assert tab.find("#place").text == "Bar 3"
