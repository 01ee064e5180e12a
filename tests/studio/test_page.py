"""The studio in a real Chromium."""

import io
import itertools
import re
import zipfile

import numpy as np
import pytest
import soundfile
from scorekit import dynamic, part, score

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

SOPRANO, ALTO, TENOR, BASS = 71, 66, 62, 45


def solo(music, **options):
    return score(part(music, tempo=120, time="2/4"), **options)


def in_turn(values):
    return [value for value, _ in itertools.groupby(values)]


def test_the_cursor_follows_a_choir_through_its_repeat_and_verses(tab, choir, until):
    tab.open(choir)
    tab.shows("#title", "Round")
    tab.field("Voice").select_option("nangong")
    tab.shows("#credits", "Nangong")
    tab.shows("#credits", "not an open-source licence")
    tab.button("Play").click()
    until(lambda: any(place["index"] == 2 for place in tab.places()))
    expect(tab.button("Play")).to_be_visible()  # it stops at the end

    places = tab.places()
    assert in_turn((place["index"], place["place"]) for place in places) == [
        (0, "Bar 1 · verse 1"),
        (1, "Bar 2 · verse 1"),
        (0, "Bar 1 · verse 2"),
        (2, "Bar 3 · verse 2"),
        (0, "Bar 1 · verse 1"),
    ]
    words = in_turn(place["word"] for place in places if place.get("word"))
    assert words == ["Ah", "la", "Oh", "lo", "Ah"]
    xs = [place["x"] for place in places if place["index"] == 1]
    assert xs == sorted(xs)
    assert len(set(xs)) > 5
    cursor = tab.page.locator("#cursor").bounding_box()
    head = tab.page.locator("#bar-0 .notehead").first.bounding_box()
    assert head["x"] < cursor["x"] < head["x"] + head["width"]


def test_a_part_is_soloed_and_downloaded_with_another_vocoder(tab, choir, pitch_of):
    tab.open(choir)
    tab.button("Loop").click()
    tab.button("Play").click()
    tab.hears([SOPRANO, ALTO, TENOR, BASS])
    tab.button("Mute Tenor").click()
    tab.hears([SOPRANO, ALTO], absent=[TENOR])
    tab.button("Solo Alto").click()
    tab.hears([ALTO], absent=[SOPRANO, TENOR, BASS])
    tab.button("Pause").click()

    first = tab.download("The mix")
    assert first.suggested_filename == "Round.wav"
    tab.field("Vocoder").select_option("pyworld")
    sounds = [soundfile.read(file.path()) for file in (first, tab.download("The mix"))]
    for samples, rate in sounds:
        assert len(samples) / rate == pytest.approx(4, abs=0.3)
        assert pitch_of(samples.mean(axis=1)) == pytest.approx(ALTO, abs=0.5)
    assert not np.allclose(sounds[0][0], sounds[1][0], atol=0.01)

    with zipfile.ZipFile(tab.download("Stems", "FLAC").path()) as archive:
        bass, _ = soundfile.read(io.BytesIO(archive.read("Bass.flac")))
    assert pitch_of(bass) == pytest.approx(BASS, abs=0.5)


def test_a_broken_file_is_explained_and_the_open_score_stays(tab, choir):
    tab.choose_file(choir[:900], "Our anthem.musicxml")
    tab.shows("#problem", "“Our anthem.musicxml” cannot be sung. Line")
    tab.shows("#problem", "damaged or cut short")
    assert "/" not in tab.page.inner_text("#problem")

    drop = """([name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    tab.page.evaluate(drop, ["Evening hymn.xml", solo("E4*2=Ah")])
    tab.shows("#title", "Evening hymn")
    expect(tab.page.locator("#problem")).to_be_hidden()
    tab.page.evaluate(drop, ["scan.pdf", "%PDF-1.4"])
    tab.shows("#problem", "This is a PDF file")
    tab.button("Loop").click()
    tab.button("Play").click()
    tab.hears_alone(64)


def test_a_click_plays_from_a_bar_and_a_passage_loops(tab, until):
    tab.open(solo("C4*2=Ah | D4*2=ah | E4*2=ah | F4*2=ah"))
    tab.bar(1).click()
    until(lambda: any(place["index"] == 2 for place in tab.places()))
    assert in_turn(place["index"] for place in tab.places())[:3] == [0, 1, 2]
    assert len({place["x"] for place in tab.places() if place["index"] == 0}) == 1

    tab.bar(2).click(modifiers=["Shift"])
    expect(tab.page.locator(".looped")).to_have_count(2)
    tab.bar(1).click()
    tab.page.evaluate("places.length = 0")
    until(lambda: len(in_turn(place["index"] for place in tab.places())) >= 4)
    assert {place["index"] for place in tab.places()} == {1, 2}
    tab.bar(0).click()
    expect(tab.button("Loop")).to_have_attribute("aria-pressed", "false")


def test_it_plays_before_all_is_sung_and_can_be_cancelled(tab, gate, until):
    tab.open(solo("E4*2=Ah | E4*2=ah | r*2 | r*2 | C5*2=ah | r*2 | r*2 | D4*2=ah"))
    tab.field("Last bar of the loop").select_option(label="2")
    tab.button("Play").click()
    tab.hears_alone(64)
    tab.shows("#work-text", re.compile(r"Preparing [1-9]\d%"))

    tab.button("Cancel").click()
    tab.shows("#work-text", "Stopped at")
    expect(tab.button("Play")).to_be_visible()
    gate.set()
    until(lambda: not tab.sound().any())
    tab.button("Resume").click()
    tab.shows("#work-text", "Ready")


def test_a_download_can_be_cancelled(tab, gate, served, until):
    before = set(served.folder.glob("*/download-*"))
    tab.open(solo("C5*2=Oo"))
    tab.field("Voice").select_option("nangong")
    tab.button("Download…").click()
    tab.shows("#download-credits", "Nangong")
    tab.button("Save").click()
    (folder,) = until(lambda: set(served.folder.glob("*/download-*")) - before)
    with tab.page.expect_request(lambda sent: sent.method == "DELETE"):
        tab.page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
    gate.set()
    until(lambda: not folder.exists())


def test_the_pitch_view_draws_the_singing_and_keeps_the_spot(tab):
    tab.open(solo("C4*2=Ah | G4*2=ah | E4*2=ah"))
    tab.page.keyboard.press("ArrowRight")
    tab.page.get_by_role("radio", name="Pitch").check()
    with tab.changing() as answer:
        tab.page.get_by_role("radio", name="PyWORLD").check()
    assert answer.value.json()["vocoder"] == "pyworld"
    expect(tab.field("Vocoder")).to_have_value("pyworld")
    tab.shows("#work-text", "Ready")
    tab.shows("#place", "Bar 2")

    expect(tab.page.locator(".curve")).to_have_attribute("d", re.compile(r"(L[^L]+){220}"))
    path, boxes = tab.page.evaluate("""[
      document.querySelector(".curve").getAttribute("d"),
      [...document.querySelectorAll(".lane rect")].map((note) => note.getBBox())
        .map(({ x, y, width, height }) => [x, y, width, height]),
    ]""")
    points = np.array(re.findall(r"[ML](\S+) ([-\d.]+)", path), float)
    assert len(boxes) == 3
    semitone = (boxes[0][1] - boxes[1][1]) / 7
    for x, y, width, height in boxes:
        over = points[(points[:, 0] > x) & (points[:, 0] < x + width)]
        assert np.median(over[:, 1]) == pytest.approx(y + height / 2, abs=semitone / 2)


def test_a_word_is_corrected_at_its_warning(tab):
    tab.open(solo("C4*2=Sing | E4=to E4=Ωμ | G4*2=now"))
    tab.shows("#warnings", "'Ωμ' cannot be pronounced")
    tab.bar(1).get_by_role("button", name="Warning at bar 2").click()
    expect(tab.page.get_by_role("radio", name="Ωμ")).to_be_checked()
    tab.field("Sounds like").fill("oʊ 7")
    tab.button("Sing it so").click()
    tab.shows("#words .refusal", "'7' is not a phoneme")

    tab.field("Sounds like").fill("home")
    tab.shows("#sung-as", "h oʊ m")
    tab.button("Sing it so").click()
    tab.shows("#corrections", "home")
    expect(tab.page.locator(".caution")).to_have_count(0)
    tab.button("Undo ωμ").click()
    expect(tab.page.locator(".caution")).to_have_count(1)


def test_the_choices_change_what_is_sung(tab):
    voice = part("C4*2=Ah/Oh", tempo=120, time="2/4")
    tab.open(score(voice, part("C3*2", name="Piano", tempo=None, time="2/4", clef="F")))
    tab.button("Loop").click()
    tab.button("Play").click()
    tab.hears([48, 60])
    expect(tab.button("Mute Piano")).to_be_visible()
    tab.field("Play the accompaniment").uncheck()
    expect(tab.button("Mute Piano")).to_have_count(0)
    tab.field("Transpose").select_option(label="2 semitones up")
    tab.hears([62], absent=[50, 60])
    tab.button("Pause").click()

    tab.field("Tempo").fill("2")
    tab.field("Verses").select_option(label="Verse 2")  # its answer comes during the typing
    tab.shows("#place", "verse 2")
    tab.field("Tempo").press("Enter")
    tab.shows("#problem", "Tempo 2 is out of range")
    expect(tab.field("Tempo")).to_have_value("120")
    tab.field("Tempo").fill("40")
    tab.field("Tempo").press("Enter")
    tab.shows("#clock", "/ 0:03")
    with tab.changing() as answer:
        tab.field("Language").select_option(label="Japanese")
    assert answer.value.json()["tracks"][0]["language"] == "ja"
    tab.field("Voice").select_option("pjs")
    tab.shows("#credits", "PJS")
    tab.field("Voice").select_option("nangong")
    tab.shows("#credits", "Nangong")


def test_the_keyboard_is_enough_in_a_narrow_window(tab):
    page, keys = tab.page, tab.page.keyboard
    page.set_viewport_size({"width": 340, "height": 640})

    def tab_to(name):
        for _ in range(40):
            keys.press("Tab")
            if (
                name in page.evaluate("document.activeElement.ariaLabel ?? ''")
                or page.locator(f"button:focus:has-text('{name}')").count()
            ):
                return
        pytest.fail(f"Tab does not reach {name}")

    tab_to("Sakura")
    keys.press("Enter")
    page.locator(".line > svg").first.wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    for key in [*["ArrowRight"] * 11, "[", "ArrowRight", "]", "ArrowLeft"]:
        keys.press(key)
    tab.shows("#place", "Bar 12")
    expect(tab.bar(11)).to_be_in_viewport()
    expect(page.locator(".looped")).to_have_count(2)
    keys.press("Space")
    tab.shows("#place", "Bar 13")
    keys.press("Space")
    expect(tab.button("Play")).to_be_visible()
    for key in ("l", "Home", "1", "w"):
        keys.press(key)
    expect(page.get_by_role("dialog", name="Bar 1", exact=True)).to_be_visible()
    keys.press("Escape")
    expect(tab.button("Solo Voice")).to_have_attribute("aria-pressed", "true")
    tab_to("Mute Voice")
    keys.press("Space")
    expect(tab.button("Mute Voice")).to_have_attribute("aria-pressed", "true")
    expect(tab.button("Play")).to_be_visible()
    keys.press("p")
    expect(page.get_by_role("img", name="Pitch of Voice")).to_be_visible()


def test_two_tabs_keep_to_their_own_scores(tab, second_tab, served, until):
    before = set(served.folder.iterdir())
    for each in (tab, second_tab):
        each.open(solo("E4*2=Ah"))
        each.button("Loop").click()
    second_tab.field("Transpose").select_option("3")
    second_tab.button("Play").click()
    second_tab.hears_alone(67)
    assert len(set(served.folder.iterdir()) - before) == 2

    second_tab.page.close(run_before_unload=True)
    until(lambda: len(set(served.folder.iterdir()) - before) == 1)
    tab.button("Play").click()
    tab.hears_alone(64)


def test_markup_in_a_score_stays_text(tab):
    title, name, lyric = "<img src=x onerror=alert(1)>", "<b id=bold>A</b>", "<i>la&amp;"
    asked = []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.open(score(part(f"C4={lyric} D4=Ωμ", name=name), part("C4=a D4=b"), title=title))
    expect(tab.page.locator("#title")).to_have_text(title)
    expect(tab.page).to_have_title(f"{title} – Cantilena")
    for selector, text in (("#parts", name), ("#warnings", name), (".line .label", name)):
        expect(tab.page.locator(selector).first).to_contain_text(text)
    expect(tab.page.locator(".line .syl").first).to_have_text(lyric)
    tab.page.keyboard.press("p")
    expect(tab.page.locator(".singer").first).to_have_text(name)
    tab.page.keyboard.press("w")
    tab.shows("#words-warnings", name)
    assert tab.page.locator("#bold, main img, #stage i").count() == 0
    assert [url for url in asked if "/api/" not in url and not url.endswith("/icon.svg")] == []


def test_a_loud_choir_does_not_clip(tab, until):
    music = f"{dynamic('fff')} E4*2=Ah"
    tab.open(score(*(part(music, name=f"Alto {n}", tempo=120, time="2/4") for n in (1, 2, 3))))
    for fader in tab.page.locator("#parts input").all():
        fader.press("End")
    tab.button("Loop").click()
    tab.button("Play").click()
    for _ in range(5):
        sound = until(lambda: [s] if abs(s := tab.sound()).max() > 0.8 else None)[0]
        assert abs(sound).max() < 0.9
        assert (abs(sound) > 0.88).mean() < 0.01  # turned down, and not cut flat


def test_the_limiter_passes_soft_sound_and_holds_a_sudden_peak(tab):
    script = """async () => {
      const { Limiter, QUANTUM } = await import("./js/audio/limiter.js");
      const [limiter, peaks] = [new Limiter(), []];
      for (const level of [0.5, 0.5, 0.5, 20, 0.5, 0.5]) {
        const pair = (value) => [0, 1].map(() => new Float32Array(QUANTUM).fill(value));
        const output = pair(0);
        limiter.process(pair(level), true, output);
        peaks.push(Math.max(...output[0]));
      }
      return peaks;
    }"""
    peaks = tab.page.evaluate(script)
    assert peaks[2] == 0.5
    assert max(peaks) == pytest.approx(0.89)


def test_a_long_score_is_drawn_and_fetched_only_near_the_listener(tab):
    blocks = []
    tab.page.on("request", lambda sent: "/blocks/" in sent.url and blocks.append(sent.url))
    tab.open(solo(" | ".join(["E4*2=Ah", *["r*2"] * 500, "G4*2=ah"])))
    systems = tab.page.locator(".line")
    tab.button("Play").click()
    tab.shows("#work-text", "Ready")
    expect(tab.field("Position")).not_to_have_value("0")
    tab.button("Pause").click()
    heard = float(tab.field("Position").input_value())
    assert max(int(url.rpartition("/")[2]) for url in blocks) / 2 < heard + 4

    tab.field("Position").press("End")
    expect(tab.bar(501)).to_be_in_viewport()
    expect(systems.last.locator("> svg")).to_have_count(1)
    expect(systems.first.locator("> svg")).to_have_count(0)


def test_another_tune_of_a_file_is_chosen_and_comes_back(tab):
    tunes = (f"X:{n}\nT:{title}\nL:1/4\nK:C\nE4|\nw:Ah\n" for n, title in ((1, "One"), (2, "Two")))
    tab.choose_file("\n".join(tunes), "book.abc")
    tab.choose("Tune", "Two")
    tab.shows("#title", "Two")
    tab.page.reload()
    tab.shows("#title", "Two")


def test_a_voice_that_has_gone_costs_no_other_choice(tab, data, served, until):
    before = set(served.folder.iterdir())
    tab.open(solo("E4*2=Ah"))
    tab.field("Transpose").select_option("2")
    (state,) = data.glob("studio/*/state.json")
    until(lambda: '"transpose":2' in state.read_text())
    address = tab.page.url
    tab.page.goto("about:blank")
    until(lambda: set(served.folder.iterdir()) <= before)  # the page's last request has come
    state.write_text(state.read_text().replace('"voice":null', '"voice":"gone"'))
    tab.page.goto(address)
    tab.shows("#problem", "Some of your choices were left out. There is no such voice.")
    expect(tab.field("Transpose")).to_have_value("2")
