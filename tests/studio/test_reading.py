"""The score can be read and followed, on any screen, and a loop is sung as it is written."""

import base64
import itertools
import re

import numpy as np
import pytest
from browserkit import SCREENS, fresh_page
from scorekit import SHARED, needs_shared, part, score, words

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

HYMN = """X:1
T:Hymn
M:4/4
L:1/4
Q:200
K:C
C D E F | G4 |]
w:1.~Lord, think on me now
w:2.~Lord, keep me from harm
W:3.Lord, bring us all home
"""
VERSES = "/".join(["{0}"] * 5)
LONG_WORDS = " ".join(
    f"{{0}}={VERSES.format(word)}" for word in ("Strength", "through", "thoughts", "brought")
)
PARTS = {"Soprano": "B4", "Alto": "F#4", "Tenor": "D4", "Bass": "A3"}
# Its systems are taller than a phone held sideways, and its bars wider than a small phone.
TALL = score(
    *(
        part(" | ".join([LONG_WORDS.format(note)] * 3), name=name, tempo=200, key=4)
        for name, note in PARTS.items()
    )
)
PHONE = SCREENS["phone"]


@pytest.fixture
def tall(export):
    return export(TALL, (380, 900, 560, 260), verses="1,5", voice="pjs")


def test_the_words_that_are_sung_are_shown_and_lit(tab):
    page = tab.page
    tab.choose_file(HYMN, "hymn.abc")
    tab.choose("Verses", "Verse 3")
    expect(page.locator(".now")).to_have_text(["Lord", "bring", "us", "all"])
    expect(page.locator('.now[data-n="3"]')).to_have_count(4)
    tab.choose("Verses", "As written")
    tab.page.locator("#warnings").get_by_role("button", name="Sing all verses").click()
    expect(tab.field("Verses")).to_have_value("all")
    tab.field("Make no guesses").check()
    expect(page.locator(".verse", has_text="bring")).to_have_count(0)

    tab.button("Your own words…").click()
    tab.field("Words to sing").fill("...")
    tab.button("Sing these").click()
    tab.shows("#own-words .refusal", "words")
    assert "/" not in page.inner_text("#own-words .refusal")
    tab.field("Words to sing").fill("Morning has come back\n\nDay is at an end")
    tab.button("Sing these").click()
    expect(page.locator(".now")).to_have_text(["Morn", "ing", "has", "come"])
    expect(page.locator(".verse")).to_have_count(10)
    page.reload()
    tab.button("Correct a word…").click()
    tab.button("Next bar").click()
    expect(page.locator("#words-list label")).to_have_text(["back", "end"])
    tab.choose("Bar to correct", "Bar 1")
    tab.shows("#words-list", "Morning")
    assert tab.faults() == []


def test_the_studio_does_what_its_warnings_advise(tab):
    tenor, descant = part("C5*2=Ah D5*2=men", name="Tenor"), part("r G5*3", name="Descant")
    tab.open(score(tenor, descant))

    def tracks_after(action):
        with tab.changing() as answer:
            action()
        return {t["name"]: t["range"][0] for t in answer.value.json()["tracks"] if t["sung"]}

    assert "--" not in tab.page.inner_text("#warnings")
    assert tracks_after(tab.button("Sing it as the file has it").click)["Tenor"] == 72
    tab.unfold("Staves and octaves")
    expect(tab.field("Octave of Tenor")).to_have_value("0")
    assert tracks_after(lambda: tab.choose("Role of Descant", "Played")) == {"Tenor": 72}
    expect(tab.button("Mute Piano")).to_be_visible()
    assert list(tracks_after(lambda: tab.choose("Role of Descant", "Sung"))) == ["Tenor", "Descant"]
    assert tracks_after(lambda: tab.choose("Octave of Descant", "One lower"))["Descant"] == 67
    tab.unfold("Expression")
    with tab.changing() as answer:
        tab.field("Phrasing").press("End")
    assert answer.value.json()["expression"]["phrasing"] == 2

    tab.open_another(score(part("C5*4=Ah"), part("r G5 A5 B5", name="Line")), "two.musicxml")
    assert list(tracks_after(tab.button("Sing it").click)) == ["Voice", "Line"]


def test_a_vocal_mode_is_offered_by_the_voices_that_learned_it_and_changes_the_sound(tab):
    tab.open(score(part("E4*2=Ah", name="Alto", tempo=120, time="2/4")))
    tab.unfold("Expression")
    expect(tab.field("Vocal mode").locator("option")).to_have_text(["Default", "Belt", "Breathy"])
    plain = tab.download("The mix").path().read_bytes()
    tab.choose("Vocal mode", "Breathy")
    assert tab.download("The mix").path().read_bytes() != plain
    tab.field("Voice").select_option("pjs")
    tab.shows("#warnings", "has not learned it")
    tab.button("Reset the expression").click()
    expect(tab.field("Vocal mode")).to_be_disabled()


def test_a_loop_and_a_click_near_a_coda_stay_in_the_last_verse(tab):
    verse = "|: C4*2=a/b/c | D4*2=a/b/c | E4*2=a/b/c :|3"
    tab.open(score(part(f"{verse} F4*2=end | G4*2=ing", tempo=30, time="2/4")))
    tab.field("Position").press("End")
    expect(tab.page.locator("#place")).to_have_text("Bar 5")
    tab.bar(2).click()
    tab.shows("#place", "Bar 3 · verse 3")
    tab.button("Pause").click()
    tab.field("Position").press("End")
    tab.choose("First bar of the loop", "2")
    tab.choose("Last bar of the loop", "4")
    expect(tab.page.locator(".looped")).to_have_count(3)
    tab.shows("#place", "Bar 2 · verse 3")


def open_shared(tab, pattern):
    (path,) = SHARED.glob(f"scores/*/{pattern}*")
    tab.choose_file(path.read_bytes(), path.name)
    tab.page.locator(".line > svg").first.wait_for()


def test_a_staff_whose_name_has_line_breaks_is_engraved(tab):
    piano = part("C3*4", name="Piano\n(For\nrehearsal\nonly)\n\n")
    tab.page.set_viewport_size({"width": 320, "height": 640})  # where names are abbreviated
    tab.open(score(part("C4*4=Ah"), piano))
    expect(tab.page.locator(".line .label")).to_have_text(["V.", "Pno."])
    assert tab.field("My part").bounding_box()["width"] > 80


@needs_shared
def test_published_partsongs_and_a_hymn_can_be_followed(tab, unsung):
    page = tab.page
    open_shared(tab, "Parry-There_rolls")
    expect(page.locator("#note-0")).to_be_visible()  # a fallback would not have the notes' names

    def open_next(pattern, title):
        tab.button("Open…").click()
        open_shared(tab, pattern)
        tab.shows("#title", re.compile(title, re.IGNORECASE))

    open_next("Reichardt-Geistliches_Lied_4", "Lied")
    tab.bar(7).scroll_into_view_if_needed()
    expect(page.locator('.dir [font-family="Leipzig"]').first).to_be_attached()

    open_next("Lord_Jesus_Think", "Think")
    tab.choose("Verses", "Verse 6")
    tab.shows("#place", "verse 6")
    expect(page.locator('.now[data-n="6"]').first).to_be_visible()
    expect(page.locator('.now:not([data-n="6"])')).to_have_count(0)

    open_next("Davies-O_my_little", "sixpence")
    tab.field("Position").press("End")
    page.get_by_title("Play from bar 16", exact=True).click()
    tab.shows("#place", "Bar 16 · verse 3")
    tab.button("Pause").click()
    tab.choose("First bar of the loop", "15")
    tab.choose("Last bar of the loop", "18")
    expect(page.locator(".looped")).to_have_count(4)
    tab.shows("#place", "verse 3")


def test_a_long_note_stays_lit_signs_have_a_font_and_failed_requests_are_repeated(tab, until):
    page, failed = tab.page, set()

    def fail_once(route):
        kind = route.request.url.count("/")
        route.fallback() if kind in failed else route.abort()
        failed.add(kind)

    page.route(re.compile("/engravings/"), fail_once)
    sign = words("[\ue261] \U0001d110")
    upper = part(f"{sign} G4=Sing G4=we G4=now G4=all", name="Soprano", tempo=120)
    tab.open(score(upper, part("C3*4", name="Bass", clef="F")))
    assert len(failed) == 2
    expect(page.locator('.dir [font-family="Leipzig"]')).to_have_text(["\ue261", "\ue4c0"])
    until(lambda: page.evaluate("[...document.fonts].some((font) => font.status === 'loaded')"))
    tab.unfold("Staves and octaves")
    tab.choose("Role of Bass", "Sung")
    tab.choose("My part", "Bass")
    tab.button("Loop").click()
    tab.button("Play").click()
    lit = '[".note.lit", ".verse.lit"].map((each) => document.querySelector(each)?.textContent)'
    assert until(lambda: (found := page.evaluate(lit))[1] in ("now", "all") and found)[0] == ""


IN_VIEW = """(selector) => {
  const view = document.getElementById("score-view").getBoundingClientRect();
  const box = document.querySelector(selector)?.getBoundingClientRect();
  return Boolean(box) && box.top >= view.top && box.bottom <= Math.min(view.bottom, innerHeight);
}"""


@pytest.mark.parametrize(
    "screen",
    [
        {**PHONE, "viewport": {"width": 740, "height": 340}},
        {"viewport": {"width": 640, "height": 360}},
    ],
    ids=["sideways", "zoomed"],
)
def test_the_line_that_is_sung_is_in_view_on_a_low_screen(browser, screen, visit, tall):
    with fresh_page(browser, reduced_motion="reduce", **screen) as page:
        tab = visit(page, tall)
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        tab.shows("#place", "verse 5")
        page.wait_for_function(IN_VIEW, arg='.now[data-n="5"]')
        tab.choose("My part", "Bass")
        page.wait_for_function(IN_VIEW, arg='.verse.lit[data-n="5"]')
        page.keyboard.press("Home")
        for selector in ('.verse.lit[data-n="1"]', ".note.lit .notehead"):
            page.wait_for_function(IN_VIEW, arg=selector)
        expect(tab.button("Play")).to_be_in_viewport(ratio=1)


def test_a_small_phone_has_clear_words_large_targets_and_the_next_system_ahead(
    browser, visit, tall
):
    small = {**PHONE, "viewport": {"width": 320, "height": 600}}
    with fresh_page(browser, reduced_motion="reduce", **small) as page:
        tab = visit(page, tall)
        boxes = "(all) => all.map((each) => each.getBoundingClientRect().toJSON())"
        line = page.locator('#bar-0 .staff[data-n="1"] .verse[data-n="1"] text').evaluate_all(boxes)
        assert len(line) == 4
        assert all(a["right"] <= b["left"] + 0.5 for a, b in itertools.pairwise(line))
        controls = page.locator("main :is(button, select, [type=range], .tick)").evaluate_all(boxes)
        assert min(min(box["width"], box["height"]) for box in controls) >= 44
        assert tab.faults() == []
        play, loop = (tab.button(name).bounding_box() for name in ("Play", "Loop"))
        assert play["y"] == pytest.approx(loop["y"], abs=3)  # a third row would cost the score

        tab.choose("My part", "Bass")
        tab.choose("Speed", "50%")
        tab.button("Play").click()
        ahead = f"""() => ({IN_VIEW})('#bar-1 .verse.mine') && document.querySelector(
          ".bar[aria-current]").dataset.index"""
        assert page.wait_for_function(ahead).json_value() == "0"


def test_a_large_screen_zooms_and_follows_the_font_size_and_forced_colours(browser, visit, tall):
    wide = {"viewport": {"width": 1920, "height": 1080}, "forced_colors": "active"}
    with fresh_page(browser, **wide) as page:
        tab = visit(page, tall)
        size = 'document.querySelector(".notehead")?.getBoundingClientRect().width'
        usual = page.evaluate(size)
        tab.button("Zoom out").click()
        page.wait_for_function(f"() => {size} < 0.9 * {usual}")
        for _ in range(2):
            tab.button("Zoom in").click()
        page.wait_for_function(f"() => {size} > 1.1 * {usual}")
        tab.button("Zoom out").click()

        style = "(element, name) => getComputedStyle(element)[name]"
        paper = page.locator("#stage").evaluate(style, "backgroundColor")
        cursor = page.locator("#cursor").evaluate(style, "backgroundColor")
        assert re.findall(r"\d+", cursor)[:3] != re.findall(r"\d+", paper)[:3]
        tab.button("Loop").click()
        expect(page.locator(".looped").first).to_have_css("border-bottom-width", "3px")

        page.context.new_cdp_session(page).send(
            "Page.setFontSizes", {"fontSizes": {"standard": 24}}
        )
        expect(tab.button("Loop")).to_have_css("font-size", "22.5px")
        page.wait_for_function(f"() => {size} > 1.25 * {usual}")


def test_without_scripts_the_player_says_what_an_iphone_needs(browser, tall):
    with fresh_page(browser, java_script_enabled=False, **PHONE) as page:
        page.goto(tall)
        expect(page.locator("#loading")).to_contain_text(
            re.compile("iPhone.*link.*video.*Safari 16", re.S)
        )


# It records what the page sends to the mixer, and what it asks of the system.
SPY = """
window.sent = [];
const post = MessagePort.prototype.postMessage;
MessagePort.prototype.postMessage = function (message, ...rest) {
  if (message.run) sent.length = 0;
  if (message.piece?.samples) sent.push(...message.piece.samples);
  return post.call(this, message, ...rest);
};
window.locks = [];
navigator.wakeLock.request = async () => {
  const lock = { released: false, release: async () => (lock.released = true) };
  locks.push(lock);
  return lock;
};
"""


def test_a_loop_has_its_own_first_consonant_and_not_the_next_bars(page, visit, export, until):
    page.add_init_script(SPY)
    music = "C4*2=Ah | C4*2=see | C4*2=ah | C4*2=see"
    tab = visit(page, export(score(part(music, tempo=120, time="2/4"))))

    def hiss_before_each_barline(number):
        """The share of the power that lies above 4 kHz, as it does in an s."""
        for menu in ("Last", "First"):
            tab.choose(f"{menu} bar of the loop", str(number))
        tab.button("Play").click()
        until(lambda: page.evaluate("sent.length") > 110_000)
        script = """() => {
          const bytes = new Uint8Array(Float32Array.from(sent.slice(0, 110000)).buffer);
          return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
        }"""
        samples = np.frombuffer(base64.b64decode(page.evaluate(script)), np.float32)
        tab.button("Pause").click()
        assert samples[48_000:58_000] == pytest.approx(samples[96_000:106_000])  # on the beat
        power = abs(np.fft.rfft(samples[:105_600].reshape(-1, 960) * np.hanning(960))) ** 2
        return (power[:, 80:].sum(axis=1) > power[:, :80].sum(axis=1) + 1e-3).reshape(-1, 5).any(1)

    with_s = np.flatnonzero(hiss_before_each_barline(2))
    assert {round(tenth / 10) for tenth in with_s} == {0, 1, 2}
    assert not hiss_before_each_barline(3).any()


def test_keys_move_the_place_after_the_mouse_and_an_interruption_pauses(page, visit, tall, until):
    page.add_init_script(SPY)
    tab = visit(page, tall)
    tab.field("Volume of Alto").click()
    volume = tab.field("Volume of Alto").input_value()
    page.keyboard.press("ArrowRight")
    tab.shows("#place", "Bar 2")
    tab.field("Speed").click()
    page.keyboard.press("Enter")
    page.keyboard.press("Home")
    tab.shows("#place", "Bar 1")
    expect(tab.field("Volume of Alto")).to_have_value(volume)
    expect(tab.field("Speed")).to_have_value("1")

    tab.button("Loop").click()
    tab.button("Play").click()
    until(lambda: tab.sound().any())
    # A phone releases the lock while the page is out of sight.
    page.evaluate("locks[0].release(); document.dispatchEvent(new Event('visibilitychange'))")
    until(lambda: page.evaluate("locks.map((lock) => lock.released)") == [True, False])
    page.evaluate("ear.context.suspend()")
    tab.button("Play").click()
    until(lambda: page.evaluate("ear.context.state") == "running")
    assert page.evaluate("locks.map((lock) => lock.released)") == [True, True, False]
