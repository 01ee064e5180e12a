"""A studio served from this process, so that a test can hold its singers back."""

import base64
import contextlib
import functools
import re
import socket
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from browserkit import PATIENCE_MS, SCREENS, browser, firefox, fresh_page, page  # noqa: F401
from scorekit import part, score

from svs.synthesis.singer import Singer

# The first script of every page: it listens to what goes to the speakers, and notes each place.
_WATCH = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target, ...rest) {
  if (target instanceof AudioDestinationNode) {
    window.ear = new AnalyserNode(this.context, { fftSize: 16384 });
    connect.call(connect.call(this, new ChannelSplitterNode(this.context)), ear, 0);
  }
  return connect.call(this, target, ...rest);
};
window.places = [];
new MutationObserver(() => {
  const bar = document.querySelector(".bar[aria-current]");
  if (!bar) return;
  const words = [...document.querySelectorAll(".now")].map((word) => word.textContent);
  const x = parseFloat(document.getElementById("cursor").style.left);
  const place = document.getElementById("place").textContent;
  const cue = document.getElementById("cue").textContent;
  const lit = document.querySelector(".verse.lit")?.textContent;
  places.push({ index: Number(bar.dataset.index), place, word: words[0], x, cue, lit });
}).observe(document, {
  subtree: true, childList: true, attributeFilter: ["aria-current", "style"],
});
"""


def _until(condition):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return result


@pytest.fixture
def until():
    return _until


@dataclass(frozen=True)
class Served:
    address: str
    folder: Path


@contextlib.contextmanager
def _serving(tmp_path_factory, followed=None):
    uvicorn = pytest.importorskip("uvicorn", reason="needs the studio extra")
    from svs.studio.http import app
    from svs.studio.player.bundle import bundle
    from svs.studio.session.registry import ScoreRegistry

    folder = tmp_path_factory.mktemp("studio")
    score_registry, files = ScoreRegistry(folder), app._page_files()
    # One request in place of forty for each page. test_command.py loads the separate modules.
    script = tmp_path_factory.mktemp("script") / "main.js"
    script.write_text(bundle(files["js/app/main.js"]), "utf-8")
    with pytest.MonkeyPatch.context() as patch, socket.create_server(("127.0.0.1", 0)) as listener:
        patch.setenv("SVS_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setattr(app, "_page_files", lambda: files | {"js/app/main.js": script})
        port = listener.getsockname()[1]
        studio = app.make_app(score_registry, port, followed)
        server = uvicorn.Server(uvicorn.Config(studio, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield Served(f"http://127.0.0.1:{port}", folder)
        finally:
            server.should_exit = True
            thread.join()
            score_registry.close_all()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with _serving(tmp_path_factory) as studio:
        yield studio


@pytest.fixture
def follow(page, tmp_path_factory):  # noqa: F811
    """Starts a studio on a file, and gives its tab."""
    from svs.studio.session.followed import FollowedFile

    def start(path):
        followed = FollowedFile(path)
        stack.enter_context(followed.watching())
        studio = stack.enter_context(_serving(tmp_path_factory, followed))
        stack.callback(page.goto, "about:blank")
        return Tab(page, f"{studio.address}/#follow")

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture(autouse=True)
def data(tmp_path_factory, monkeypatch):
    """Each test starts with no recent scores, and no voices of the user's."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("SVS_DATA", str(folder))
    return folder


@pytest.fixture
def gate(monkeypatch):
    """A phrase that begins on C5 is not sung until this is set."""
    opened, sing = threading.Event(), Singer.sing

    def held_back(singer, cue, rng):
        if cue.phrase.notes[0].midi == 72:
            opened.wait()
        return sing(singer, cue, rng)

    monkeypatch.setattr(Singer, "sing", held_back)
    yield opened
    opened.set()


@pytest.fixture
def unsung(monkeypatch):
    """Scores are shown and never sung, for the tests that only look at a long one."""
    monkeypatch.setattr("svs.studio.session.playback.Playback.sing_from", lambda *_: None)


@pytest.fixture
def choir():
    """Bars 1 2 1 3, a second each. Every part keeps to a note that is no harmonic of another's."""
    notes = {"Soprano": "B4", "Alto": "F#4", "Tenor": "D4", "Bass": "A2"}
    music = "|: {0}=Ah/Oh {0}=ma/no | [1 {0}*2=la :| [2 {0}*2=/lo ] |"
    parts = (part(music.format(n), name=name, tempo=120, time="2/4") for name, n in notes.items())
    return score(*parts, title="Round")


def _strength(samples, midi):
    """The share of the sound's amplitude that lies within half a semitone of a note."""
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    pitches = 69 + 12 * np.log2(np.maximum(np.fft.rfftfreq(len(samples), 1 / 48_000), 1) / 440)
    return np.sqrt(power[abs(pitches - midi) < 0.5].sum() / max(power.sum(), 1e-9))


def _pitch(samples):
    from svs.audio.world import pyworld

    f0, _ = pyworld.dio(np.asarray(samples, float), 48_000)
    return 69 + 12 * np.log2(np.median(f0[f0 > 0]) / 440) if (f0 > 0).mean() > 0.5 else None


@pytest.fixture
def pitch_of():
    """The median pitch of mono samples, as a MIDI note."""
    return _pitch


class _Listener:
    """What is heard and seen while a page plays. ``evaluate`` calls a function in the page."""

    def places(self):
        return self.evaluate("() => places")

    def sound(self):
        script = """() => {
          const samples = new Float32Array(16384);
          window.ear?.getFloatTimeDomainData(samples);
          return btoa(String.fromCharCode(...new Uint8Array(samples.buffer)));
        }"""
        return np.frombuffer(base64.b64decode(self.evaluate(script)), np.float32)

    def hears_alone(self, midi):
        _until(lambda: abs((_pitch(self.sound()) or 0) - midi) < 0.5)

    def hears(self, present, absent=()):
        def is_so():
            sound = self.sound()
            return all(_strength(sound, midi) > 0.03 for midi in present) and all(
                _strength(sound, midi) < 0.01 for midi in absent
            )

        _until(is_so)


class FirefoxTab(_Listener):
    def __init__(self, session, address):
        self.session = session
        session.navigate(address)
        self.find(".line > svg")
        session.execute_script(_WATCH, sandbox=None)

    def evaluate(self, function):
        return self.session.execute_script(f"return ({function})()", sandbox=None)

    def find(self, selector):
        return self.session.find_element("css selector", selector)

    def choose(self, selector, value):
        self.find(f'{selector} option[value="{value}"]').click()


class Tab(_Listener):
    """The page, in the words of someone who uses it."""

    def __init__(self, tab, address):
        self.page = tab
        tab.add_init_script(_WATCH)
        tab.goto(address)
        tab.locator("#examples button, .line > svg").first.wait_for(state="attached")

    def evaluate(self, function):
        return self.page.evaluate(function)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def choose(self, name, label):
        self.field(name).select_option(label=label)

    def unfold(self, name):
        self.page.locator("summary", has_text=name).click()

    def bar(self, index):
        return self.page.locator(f'.bar[data-index="{index}"]')

    def choose_file(self, text, name="song.musicxml"):
        content = text.encode() if isinstance(text, str) else text
        with self.page.expect_file_chooser() as chooser:
            self.button("Choose a file…").click()
        chooser.value.set_files({"name": name, "mimeType": "text/xml", "buffer": content})

    def open(self, text):
        self.choose_file(text)
        self.page.locator(".line > svg").first.wait_for()

    def open_another(self, text, name="song.musicxml"):
        self.button("Open…").click()
        self.choose_file(text, name)
        self.page.locator("#library").wait_for(state="hidden")
        self.page.locator(".line > svg").first.wait_for()

    def correct(self, sounds_like):
        """The first word of the bar at the cursor."""
        self.button("Correct a word…").click()
        self.field("Sounds like").fill(sounds_like)
        self.button("Sing it so").click()
        self.page.locator("#words").wait_for(state="hidden")
        self.shows("#corrections", sounds_like)

    def shows(self, selector, text):
        from playwright.sync_api import expect

        expect(self.page.locator(selector)).to_contain_text(text)

    def changing(self):
        """Waits for the answer to a change of the choices."""
        return self.page.expect_response("**/renditions")

    def saved(self, button):
        with self.page.expect_download() as download:
            self.button(button).click()
        return download.value

    def faults(self):
        """What axe finds that is serious, and a page that is wider than its window."""
        axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
        found = axe.run(self.page).response["violations"]
        width = self.page.evaluate("document.documentElement.scrollWidth")
        return ["too wide"] * (width > self.page.viewport_size["width"]) + [
            (fault["id"], [node["html"][:120] for node in fault["nodes"]])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]

    def download(self, kind, form="WAV", ticks=()):
        self.button("Download…").click()
        self.page.get_by_role("radio", name=re.compile(f"^{kind}")).check()
        for tick in ticks:
            self.page.get_by_role("dialog").get_by_label(tick).check()
        if form:
            self.choose("Format", form)
        return self.saved("Save")


@pytest.fixture
def tab(page, served):  # noqa: F811
    return Tab(page, served.address)


@pytest.fixture
def second_tab(tab, served):
    return Tab(tab.page.context.new_page(), served.address)


@pytest.fixture(params=SCREENS)
def screen(request, browser):  # noqa: F811
    """A blank tab of a desktop, and then of a phone."""
    with fresh_page(browser, **SCREENS[request.param]) as opened:
        yield opened


@pytest.fixture
def phone_tab(browser, served):  # noqa: F811
    with fresh_page(browser, **SCREENS["phone"]) as opened:
        yield Tab(opened, served.address)


@pytest.fixture
def visit():
    return Tab


@pytest.fixture
def in_firefox(firefox):  # noqa: F811
    return lambda address: FirefoxTab(firefox, address)


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """From a score's text to the address of its player, with the quickest vocoder."""
    from svs.studio.player import export_player
    from svs.synthesis.settings import Settings

    @functools.cache
    def make(text, widths=(380,), **settings):
        folder = tmp_path_factory.mktemp("player")
        (folder / "song").write_text(text)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("svs.studio.player.WIDTHS", widths)
            asked = Settings(vocoder="world", **settings)
            export_player(folder / "song", asked, folder / "song.html", lambda *_: None)
        (folder / "song").unlink()
        return (folder / "song.html").as_uri()

    return make
