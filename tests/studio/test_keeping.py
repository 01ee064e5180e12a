"""Work is not lost: in two tabs, across versions, on a followed file, and in the player."""

import json
import shutil
from pathlib import Path

import pytest
from scorekit import part, score

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

FIXTURES = Path(__file__).with_name("fixtures")
FIRST, SECOND = "E4*2=read | G4*2=ah", "C4*2=oh | E4*2=read | G4*2=ah"


def air(music=FIRST):
    return score(part(music, tempo=120, time="2/4"), title="Air")


def is_pressed(tab, name, pressed=True):
    expect(tab.button(name)).to_have_attribute("aria-pressed", str(pressed).lower())


def test_a_correction_in_one_tab_outlives_a_transposition_in_another(tab, second_tab):
    for each in (tab, second_tab):
        each.open(air())
    tab.correct("red")
    tab.button("Mute Voice").click()
    with second_tab.changing():
        second_tab.field("Transpose").select_option("2")
    second_tab.shows("#corrections", "red")
    second_tab.choose("Speed", "70%")
    second_tab.page.close(run_before_unload=True)
    tab.page.reload()
    tab.shows("#corrections", "red")
    expect(tab.field("Transpose")).to_have_value("2")
    is_pressed(tab, "Mute Voice")


def test_words_and_strokes_stay_with_their_notes_through_versions_in_any_order(tab):
    page = tab.page

    def shows_the_stroke_on(number):
        page.get_by_role("radio", name="Pitch").check()
        page.wait_for_function(
            """(number) => {
              const box = (selector, at) => document.querySelectorAll(selector)[at]?.getBBox();
              const [note, line] = [box(".lane rect", number), box(".drawn", 0)];
              const last = document.querySelectorAll(".lane rect").length - 1;
              return last === number && line.width > 20 && line.x >= note.x - 8;
            }""",
            arg=number,
        )
        page.get_by_role("radio", name="Score").check()

    tab.open(air())
    page.get_by_role("radio", name="Pitch").check()
    tab.button("Draw").click()
    tab.shows("#work-text", "Ready")
    note = page.locator(".lane rect").last.bounding_box()
    page.mouse.move(note["x"] + 10, note["y"])
    page.mouse.down()
    page.mouse.move(note["x"] + note["width"] - 10, note["y"])
    page.mouse.up()
    shows_the_stroke_on(1)

    tab.open_another(air(SECOND))
    shows_the_stroke_on(2)
    tab.correct("/u/")
    for music in (FIRST, SECOND.replace("C4", "D4")):
        tab.open_another(air(music))
        tab.shows("#corrections", "/u/")
    shows_the_stroke_on(2)
    tab.button("Open…").click()
    expect(page.locator("#recent-list li")).to_have_count(1)


def test_new_work_is_kept_after_forget_and_after_damage(tab, data):
    page = tab.page
    tab.open(air())
    tab.correct("red")
    tab.button("Open…").click()
    page.once("dialog", lambda question: question.accept())
    tab.button("Forget Air").click()
    expect(page.locator("#recent")).to_be_hidden()
    tab.button("← Back to Air").click()
    expect(page.locator("#corrections")).to_be_hidden()
    tab.correct("reed")

    (state,) = data.glob("studio/*/state.json")
    assert "reed" in state.read_text()
    state.write_text("[" * 100_000)
    assert page.evaluate("fetch('/api/recent').then((answer) => answer.json())") == []
    tab.field("Transpose").select_option("2")
    tab.shows("#problem", "was damaged")
    page.reload()
    tab.shows("#corrections", "reed")
    expect(tab.field("Transpose")).to_have_value("2")

    page.route(
        "**/work",
        lambda route: route.abort() if route.request.method == "PATCH" else route.fallback(),
    )
    tab.choose("Speed", "70%")
    tab.shows("#problem", "Your last changes are not saved")
    with tab.changing():  # which clears older messages
        tab.field("Transpose").select_option("3")
    tab.shows("#work-text", "Ready")
    expect(page.get_by_text("Your last changes are not saved")).to_be_visible()
    page.unroute("**/work")
    expect(page.locator("#problem")).to_be_hidden()
    assert json.loads(state.read_text())["listening"]["speed"] == 0.7


def book(*tunes):
    return "\n".join(
        f"X:{n}\nT:{title}\nM:2/4\nL:1/4\nQ:120\nK:C\n{body}"
        for n, (title, body) in enumerate(tunes, 1)
    )


DUET = 'V:1 name="Soprano"\nc2|c2|\nw:Ah men\nw:Oh no\nV:2 name="Alto"\nE2|E2|\nw:Ah men\nw:Oh no\n'


def test_a_half_written_save_resets_nothing_and_interrupts_nothing(follow, tmp_path, gate):
    file = tmp_path / "hymn.abc"
    file.write_text(book(("Hymn", DUET)))
    tab = follow(file)
    tab.choose("Verses", "Verse 2")
    tab.shows("#place", "verse 2")
    tab.choose("My part", "Alto")
    tab.button("Mute Alto").click()
    file.write_text(book(("Hymn", DUET.partition("w:Oh")[0])))
    expect(tab.button("Mute Alto")).to_have_count(0)
    tab.choose("Speed", "70%")
    with tab.changing():
        tab.field("Transpose").select_option("0")
    tab.button("Correct a word…").click()
    tab.field("Sounds like").fill("oo")

    file.write_text(book(("Hymn", DUET)))
    is_pressed(tab, "Mute Alto")
    expect(tab.field("My part")).to_have_value("Alto")
    expect(tab.field("Verses")).to_have_value("2")
    expect(tab.field("Sounds like")).to_be_visible()
    expect(tab.field("Sounds like")).to_have_value("oo")
    tab.button("Close").click()

    tab.button("Download…").click()
    with tab.page.expect_download() as download:
        with tab.page.expect_response("**/downloads"):
            tab.button("Save").click()
        file.write_text(book(("Anthem", DUET)))
        tab.shows("#title", "Anthem")
        gate.set()
    assert download.value.suggested_filename == "Hymn.wav"
    assert download.value.path().stat().st_size > 100_000


def test_following_goes_on_after_tune_and_recent_scores_or_says_that_it_does_not(follow, tmp_path):
    file, one = tmp_path / "book.abc", ("One", "E2|\nw:Ah\n")
    file.write_text(book(one, ("Two", "G2|\nw:Oh\n")))
    tab = follow(file)
    tab.choose("Tune", "Two")
    tab.shows("#title", "Two")
    is_pressed(tab, "Following book.abc")
    file.write_text(book(("New", "D2|\nw:No\n"), one, ("Two", "G2|A2|\nw:Oh yes\n")))
    tab.shows("#score-view", "yes")
    tab.shows("#title", "Two")

    tab.open_another(air())
    is_pressed(tab, "Not following book.abc", False)
    tab.button("Open…").click()
    tab.page.locator("#recent-list button", has_text="Two").click()
    is_pressed(tab, "Following book.abc")
    file.write_text(book(("Two", "G2|A2|\nw:Oh dear\n"), one))
    tab.shows("#score-view", "dear")
    expect(tab.page.locator("#problem")).to_be_hidden()


def test_the_work_of_the_last_release_opens_at_its_old_address(page, served, visit, data):
    shutil.copytree(FIXTURES / "studio", data / "studio")
    tab = visit(page, f"{served.address}/#7460c3ed0e86c474")  # the earlier of its two versions
    tab.shows("#corrections", "wined")
    for name, value in (("Transpose", "-1"), ("My part", "Alto"), ("Hear", "left")):
        expect(tab.field(name)).to_have_value(value)
    for name in ("Mute Bass", "Loop"):
        is_pressed(tab, name)
    expect(page.locator("#draw-save")).to_be_enabled()


def evening(change=lambda text: text):
    return change((FIXTURES / "studio" / "45b983dd05d982a6" / "score").read_text())


def test_a_players_settings_are_migrated_merged_and_kept_for_each_piece(page, visit, export):
    stored = json.loads((FIXTURES / "local-storage.json").read_text())
    old = visit(page, export(evening()))
    page.evaluate("(stored) => Object.assign(localStorage, stored)", stored)
    page.reload()
    for name, value in (("My part", "Bass"), ("Hear", "forward"), ("Speed", "0.8")):
        expect(old.field(name)).to_have_value(value)
    expect(old.field("Click")).to_be_checked()
    for name in ("Mute Alto", "Loop"):
        is_pressed(old, name)

    new = visit(page.context.new_page(), export(evening()))
    new.choose("Speed", "60%")
    new.choose("First bar of the loop", "3")
    old.choose("Count-in", "1 bar")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    page.close(run_before_unload=True)

    # Another tune with the same title, the same parts and as many bars.
    other = visit(
        new.page, export(evening(lambda text: text.replace(">G<", ">A<").replace(">E<", ">F<")))
    )
    expect(other.field("Speed")).not_to_have_value("0.6")
    other.choose("Speed", "110%")

    def with_an_introduction(text):
        rest = '<measure number="0"><note><rest/><duration>96</duration></note></measure>'
        return text.replace('<measure number="2">', f'{rest}<measure number="2">')

    again = visit(new.page, export(evening(with_an_introduction)))
    for name, value in (("Speed", "0.6"), ("Count-in", "1"), ("First bar of the loop", "3")):
        expect(again.field(name)).to_have_value(value)
