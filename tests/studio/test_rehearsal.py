"""Learning a part in the studio, and from the player that it exports: on a desktop and a phone."""

import base64
import io
import re
import zipfile
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from scorekit import EXAMPLES, part, score

import svs
from svs.lyrics.lexicon import read_lexicon
from svs.studio.player import export_player
from svs.synthesis.settings import Settings
from svs.voice.library import add_voice

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

SOPRANO, ALTO, TENOR, BASS = 71, 66, 62, 45
STRONG_CLICK, WEAK_CLICK = 93, 88
TITLE, LYRIC = "</script><img src=x onerror=alert(1)> & co", "<i>Ah"


def in_turn(tab, key):
    """Thinned in the page: to fetch every place each time would starve a slow machine."""
    script = "(key) => places.map((p) => p[key]).filter((v, at, all) => !at || v !== all[at - 1])"
    return tab.page.evaluate(script, key)


def heard_since(tab):
    tab.page.evaluate("places.length = 0")


def test_the_count_in_and_starting_notes_lead_into_each_pass_of_a_loop(phone_tab, until):
    tab = phone_tab
    tab.open(score(part("E4=A | G4*3=ma | D4*3=zing", tempo=180, time="3/4")))
    tab.choose("Count-in", "1 bar")
    tab.button("Play").click()
    until(lambda: 1 in in_turn(tab, "index"))
    assert in_turn(tab, "cue")[:4] == ["", "Count 1", "Count 2", ""]  # the pickup is the third

    expect(tab.button("Play")).to_be_visible()
    tab.field("Starting notes").check()
    heard_since(tab)
    tab.field("First bar of the loop").select_option(index=2)
    tab.button("Play").click()
    lead = ["Starting notes", "Count 1", "Count 2", "Count 3", ""]
    until(lambda: len(in_turn(tab, "cue")) > len(lead) + 1)
    assert in_turn(tab, "cue")[1:7] == [*lead, "Starting notes"]

    tab.button("Mute Voice").click()
    tab.hears_alone(62)  # the starting note is the loop's, and not the song's
    tab.field("Starting notes").uncheck()
    tab.hears([STRONG_CLICK])
    tab.choose("Count-in", "None")
    tab.button("Back to the start").click()
    until(lambda: not tab.sound().any())
    tab.field("Click").check()
    tab.hears([WEAK_CLICK])


def test_my_part_is_lit_kept_in_view_and_heard_in_each_form(phone_tab, until):
    tab, page = phone_tab, phone_tab.page
    notes = {"Soprano": "B4", "Alto": "F#4", "Tenor": "D4", "Bass": "A2"}
    bar = "{0}=Ah/a/b/c/d/e {0}=men/a/b/c/d/e"
    music = " | ".join([bar, *["r*2"] * 20, bar])
    parts = (part(music.format(n), name=name, tempo=120, time="2/4") for name, n in notes.items())
    tab.open(score(*parts))
    tab.choose("My part", "Bass")
    before = page.locator("#bar-0 .notehead").first.bounding_box()["width"]
    tab.button("Zoom in").click()
    tab.button("Zoom in").click()
    until(lambda: page.evaluate(WIDTH_OF_A_HEAD) > 1.3 * before)

    page.locator("#score-view").press("[")
    page.locator("#score-view").press("]")
    tab.button("Play").click()
    until(lambda: {"Ah", "men"} <= set(in_turn(tab, "lit")))
    tab.choose("Hear", "My part alone")
    tab.hears([BASS], absent=[SOPRANO, ALTO, TENOR])
    tab.choose("Hear", "All but my part")
    tab.hears([SOPRANO, TENOR], absent=[BASS])
    tab.choose("Hear", "Mine left, rest right")
    tab.hears([BASS], absent=[SOPRANO, ALTO, TENOR])  # the test listens with its left ear
    tab.button("Pause").click()

    tab.field("Position").press("End")
    mine = page.locator("#bar-21 .note.mine")
    expect(mine).to_have_count(2)
    expect(page.locator('#bar-21 .staff[data-n="4"] .note.mine')).to_have_count(2)
    expect(page.locator("#bar-21 .verse.mine")).to_have_text(["Ah", "men"])
    expect(page.locator("#bar-21 .verse.mine").first).to_be_in_viewport(ratio=1)
    system = page.locator(".line", has=page.locator("#bar-21"))
    assert system.bounding_box()["height"] > page.locator("#score-view").bounding_box()["height"]
    expect(system.locator(".labelAbbr")).to_have_text(["S.", "A.", "T.", "B."])
    assert tab.faults() == []


WIDTH_OF_A_HEAD = 'document.querySelector("#bar-0 .notehead")?.getBoundingClientRect().width ?? 0'


def test_slowing_down_sings_nothing_anew_and_space_always_plays(tab, until):
    page = tab.page
    tab.open(score(part("E4*2=Ah", tempo=120, time="2/4")))
    tab.button("Loop").click()
    tab.field("Tempo").fill("110")
    with tab.changing():
        page.keyboard.press("Space")
    tab.hears_alone(64)

    asked = []
    page.on("request", lambda sent: sent.url.endswith("/renditions") and asked.append(sent))

    def steps():
        """How far the cursor goes for each of the mixer's reports, which come at a fixed rate."""
        heard_since(tab)
        until(lambda: len(in_turn(tab, "x")) > 25)
        return np.median(np.diff(in_turn(tab, "x")))

    full = steps()
    tab.field("Speed").focus()
    tab.choose("Speed", "50%")
    assert steps() == pytest.approx(full / 2, rel=0.1)
    tab.hears_alone(64)
    assert not asked

    page.keyboard.press("Space")
    expect(tab.button("Play")).to_be_visible()
    tab.button("Download…").click()
    assert tab.faults() == []
    tab.button("Close").click()
    page.keyboard.press("Space")
    expect(tab.button("Pause")).to_be_visible()
    page.get_by_text("Click", exact=True).click()
    page.keyboard.press("Space")
    expect(tab.button("Play")).to_be_visible()
    expect(tab.field("Click")).to_be_checked()


def test_each_part_takes_a_voice_and_a_size_and_my_own_voice_is_offered(phone_tab):
    mine = add_voice(EXAMPLES.parent / "voices" / "pjs", "Ken")
    manifest = mine / "voice.json"
    manifest.write_text(re.sub('"credit": "', '"credit": "Ken, ', manifest.read_text(), count=1))
    tab = phone_tab
    tab.page.reload()
    tab.shows("#examples", "Sakura")
    tab.open(score(part("A4=Ah", name="Alto", tempo=120), part("A2=Ah", name="Bass")))
    tab.unfold("Voices and section sizes")
    tab.choose("Voice of Bass", "Ken (yours, Japanese)")
    tab.shows("#credits", "Ken, ")
    with tab.changing() as answer:
        tab.choose("Singers of Alto", "2")
    tracks = answer.value.json()["tracks"]
    assert [(track["singers"], track["voice"] == "pjs") for track in tracks] == [
        (2, False),
        (1, True),
    ]

    tab.unfold("Expression")
    with tab.changing() as answer:
        tab.field("Vibrato").press("End")
    assert answer.value.json()["expression"]["vibrato_cents"] == 120
    tab.shows("#expression", "120 cents")
    assert tab.faults() == []
    tab.button("Reset the expression").click()
    expect(tab.field("Vibrato")).not_to_have_value("120")


def test_a_reload_and_the_recent_scores_bring_all_back(tab, served, visit, choir, until, data):
    page = tab.page
    tab.open(choir)
    tab.field("Tempo").fill("90")
    tab.field("Tempo").press("Enter")
    tab.button("Correct a word…").click()
    tab.field("Sounds like").fill("/u/")
    tab.button("Sing it so").click()
    tab.shows("#corrections", "/u/")
    assert read_lexicon(Path(tab.saved("Save as a lexicon").path())).get("Ah") == ("u",)
    tab.choose("My part", "Tenor")
    tab.choose("Speed", "70%")
    tab.field("Volume of Bass").press("Home")
    tab.field("First bar of the loop").select_option(label="2")
    tab.button("Mute Alto").click()

    def is_all_back(tab):
        expect(tab.field("Tempo")).to_have_value("90")
        expect(tab.field("My part")).to_have_value("Tenor")
        expect(tab.field("Speed")).to_have_value("0.7")
        expect(tab.field("Volume of Bass")).to_have_value("-30")
        for pressed in ("Mute Alto", "Loop"):
            expect(tab.button(pressed)).to_have_attribute("aria-pressed", "true")
        expect(tab.button("Undo ah")).to_be_visible()
        tab.shows("#place", "Bar 2")

    page.reload()
    is_all_back(tab)
    later = visit(page.context.new_page(), served.address)
    expect(later.button("Forget Round")).to_be_visible()
    assert later.faults() == []
    later.page.locator("#recent-list button").first.click()
    is_all_back(later)

    later.button("Open…").click()
    later.page.once("dialog", lambda question: question.accept())
    later.button("Forget Round").click()
    until(lambda: not list(data.glob("studio/*")))


def test_drawn_pitch_is_sung_undone_and_saved(phone_tab, tmp_path, pitch_of, until):
    tab, page = phone_tab, phone_tab.page
    text = score(part("r*2 | E4*2=Ah", tempo=80, time="2/4"))
    tab.open(text)
    tab.shows("#work-text", "Ready")
    page.get_by_role("radio", name="Pitch").check()
    tab.button("Draw").click()
    note = page.locator(".lane rect").bounding_box()
    lines = page.locator(".lane .rule").evaluate_all(
        "(all) => all.map((e) => e.getBoundingClientRect().y)"
    )
    d4, e4 = lines[:2]
    left, right, y = note["x"] + 2, note["x"] + note["width"] - 2, d4
    assert e4 == pytest.approx(note["y"] + note["height"] / 2, abs=1)
    finger = page.context.new_cdp_session(page)  # test_keeping.py draws with the mouse
    for kind, xs in (("Start", [left]), ("Move", [left + 30]), ("Move", [right]), ("End", [])):
        points = [{"x": x, "y": y} for x in xs]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(tab.button("Pause")).to_be_visible()  # the phrase plays by itself, and stops
    expect(tab.button("Play")).to_be_visible()

    def hears_again(midi):
        def is_heard():
            if tab.button("Play").is_visible():
                tab.button("Hear it again").click()
            return abs((pitch_of(tab.sound()) or 0) - midi) < 0.3

        until(is_heard)

    hears_again(62)
    (tmp_path / "song.xml").write_text(text)
    curve = tab.saved("Save the curve").path()
    sung = svs.render(tmp_path / "song.xml", pitch_curve=curve).samples
    assert pitch_of(sung[round(1.7 * svs.RATE) : round(2.8 * svs.RATE)]) == pytest.approx(
        62, abs=0.2
    )

    tab.button("Clear").click()
    expect(page.locator(".drawn")).to_have_attribute("d", "")
    tab.button("Undo").click()
    expect(page.locator(".drawn")).to_have_attribute("d", re.compile("M"))
    assert tab.faults() == []
    page.keyboard.press("Control+z")
    expect(tab.button("Save the curve")).to_be_disabled()
    expect(page.locator(".drawn")).to_have_attribute("d", "")


def test_downloads_take_the_forms_and_the_count_in_and_may_be_a_video(phone_tab):
    tab = phone_tab
    duet = (
        part(f"{n}*2=Ah", name=name, tempo=120, time="2/4")
        for name, n in (("S", "A4"), ("A", "D4"))
    )
    tab.choose_file(score(*duet, title="Untitled score"), "Evening.musicxml")
    tab.shows("#title", "Evening")
    tab.choose("Count-in", "2 bars")
    saved = tab.download("Rehearsal tracks", "FLAC", ["My part alone", "All but my part"])
    with zipfile.ZipFile(saved.path()) as archive:
        assert len(archive.namelist()) == 2 * 3 + 1
        with soundfile.SoundFile(io.BytesIO(archive.read("A-practice.flac"))) as track:
            assert track.frames / track.samplerate == pytest.approx(2 + 1, abs=0.4)
            assert "Evening" in track.title

    video = tab.download("A video", None)
    assert video.suggested_filename == "Evening.mp4"
    with av.open(video.path()) as file:
        assert [stream.cctx.name for stream in file.streams] == ["h264", "aac"]
        assert file.duration / av.time_base == pytest.approx(2 + 1, abs=0.4)


@pytest.fixture(scope="module")
def player(tmp_path_factory):
    """Five seconds, so that its sound is in two segments."""
    folder = tmp_path_factory.mktemp("player")
    lines = (("Soprano", "B4"), ("<b>Alto", "F#4"))
    music = "{0}*2=" + LYRIC + " | {0}*2=ah | {0}*2=oh | {0}*2~=ah | {0}*2"
    parts = (part(music.format(n), name=name, tempo=120, time="2/4") for name, n in lines)
    (folder / "song.xml").write_text(score(*parts, title=TITLE))
    export_player(folder / "song.xml", Settings(count_in=1), folder / "song.html", lambda *_: None)
    (folder / "song.xml").unlink()
    return folder / "song.html"


def test_the_player_works_from_a_file_with_the_network_off(screen, visit, player, until):
    asked = []
    screen.context.set_offline(True)
    screen.on("request", lambda sent: asked.append(sent.url.partition(":")[0]))
    if screen.viewport_size["width"] < 600:  # as on a site without HTTPS
        screen.add_init_script("delete BaseAudioContext.prototype.audioWorklet")
    else:
        screen.add_init_script("delete BaseAudioContext.prototype.createScriptProcessor")
    tab = visit(screen, player.as_uri())
    expect(screen).to_have_title(TITLE)
    expect(screen.locator("#title")).to_have_text(TITLE)
    expect(screen.locator(".line .syl").first).to_have_text(LYRIC)
    assert screen.locator("img, main i, #parts b").count() == 0
    assert screen.locator(".notehead").first.bounding_box()["width"] > 5

    tab.choose("My part", "<b>Alto")
    tab.field("First bar of the loop").select_option(label="4")
    tab.button("Play").click()
    tab.hears([SOPRANO, ALTO])
    until(lambda: "Count 2" in in_turn(tab, "cue") and 4 in in_turn(tab, "index"))
    expect(screen.locator("#bar-4 .note.mine")).to_have_count(1)
    tab.choose("Speed", "60%")
    tab.button("Mute Soprano").click()
    tab.hears([ALTO], absent=[SOPRANO])
    tab.button("Pause").click()
    assert tab.faults() == []

    screen.reload()
    expect(tab.field("My part")).to_have_value("<b>Alto")
    expect(tab.field("Speed")).to_have_value("0.6")
    assert set(asked) <= {"file", "data"}
    assert asked.count("file") == 2


def test_the_studio_exports_the_player(tab, visit, tmp_path):
    tab.open(score(part("E4*2=Ah", tempo=120, time="2/4"), title="Air"))
    tab.field("Transpose").select_option("2")
    saved = tab.download("A player", None)
    assert saved.suggested_filename == "Air.html"
    saved.save_as(tmp_path / "Air.html")
    singer = visit(tab.page, (tmp_path / "Air.html").as_uri())
    singer.button("Loop").click()
    singer.button("Play").click()
    singer.hears_alone(66)


# The mixer by itself, faster than time: a tone of three partials, with a click every half second.
MIX = """async ([speed, hz]) => {
  const { Mixdown } = await import("./js/audio/mixdown.js");
  const tone = (_, at) =>
    [1, 2, 3].reduce((sum, n) => sum + Math.sin(n * hz * at * Math.PI / 24000) / n, 0) / 4;
  const cues = [12000, 36000].map((at) => ({ at, strong: true, isBeat: true }));
  const run = (gain, click) => {
    let ended = false;
    const [mixdown, heard] = [new Mixdown(48000, (report) => (ended = report.ended)), []];
    mixdown.take({ gains: [[[gain, gain]]], speed, click, run: 1 });
    const samples = Float32Array.from({ length: 48000 }, tone);
    mixdown.take({ piece: { samples, length: 48000, cues, last: true } });
    const output = [new Float32Array(128), new Float32Array(128)];
    while (!ended) mixdown.render(output), heard.push(...output[0]);
    const bytes = new Uint8Array(new Float32Array(heard).buffer);
    return btoa(Array.from(bytes, (b) => String.fromCharCode(b)).join(""));
  };
  return [run(1, false), run(0, true)];
}"""


def test_another_speed_keeps_the_pitch_the_level_and_the_beat(tab):
    for speed, hz in ((1, 220), (0.5, 65.4), (0.5, 1046.5), (0.7, 293.7), (1.25, 110)):
        tone, clicks = (
            np.frombuffer(base64.b64decode(text), np.float32)
            for text in tab.page.evaluate(MIX, [speed, hz])
        )
        assert np.flatnonzero(tone)[-1] / 48_000 == pytest.approx(1 / speed, abs=0.04)
        steady = tone[2400 : round(44_000 / speed)]
        spectrum = np.abs(np.fft.rfft(steady * np.hanning(len(steady)), 2**21)) ** 2
        at = np.fft.rfftfreq(2**21, 1 / 48_000)
        assert abs(1200 * np.log2(at[spectrum.argmax()] / hz)) < 2  # cents
        partials = np.abs(at / hz - np.rint(at / hz)) * hz < 6
        assert spectrum[~partials].sum() / spectrum.sum() < 1e-3
        assert steady.std() == pytest.approx(np.sqrt((1 + 1 / 4 + 1 / 9) / 2) / 4, rel=0.02)
        sounding = np.flatnonzero(clicks)
        starts = sounding[np.diff(sounding, prepend=-9999) > 2000]
        assert starts - 128 == pytest.approx([12_000 / speed, 36_000 / speed], abs=3)
