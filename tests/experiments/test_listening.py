import json

import numpy as np
import pytest
import soundfile
from browserkit import browser, page  # noqa: F401
from scipy import stats

from svs import SvsError
from svs.experiments.listening.preferences import sign_test

SYSTEMS = {"lowvoice": (220, 0.5, 48_000, ".wav"), "highvoice": (880, 0.02, 22_050, ".flac")}


@pytest.fixture
def test(tmp_path, command):
    """A test of two systems that differ in pitch, and also in level, rate, length and format."""
    for name, (hz, level, rate, suffix) in SYSTEMS.items():
        (tmp_path / name).mkdir()
        for number in range(4):
            tone = level * np.sin(2 * np.pi * hz * np.arange(20_000) / rate)
            soundfile.write(tmp_path / name / f"ballad{number}{suffix}", tone, rate)
    soundfile.write(tmp_path / "lowvoice" / "solo.wav", np.zeros(99), 8000)
    folders = (tmp_path / name for name in SYSTEMS)
    result = command("experiment", "listen", *folders, "-o", tmp_path / "test")
    assert "solo: left out" in result.stderr
    return tmp_path / "test"


def is_low(path):
    audio, rate = soundfile.read(path)
    return np.abs(np.fft.rfft(audio)).argmax() * rate / len(audio) < 400


def save_answers(test, listener, wanted, /, **changes):
    """``wanted`` has a letter for each pair: l for the low voice, h for the high, n for neither."""
    answers = {}
    for number, letter in enumerate(wanted, 1):
        x_wanted = is_low(test / "page" / f"{number:03}x.wav") == (letter == "l")
        choice = "none" if letter == "n" else "x" if x_wanted else "y"
        answers[f"{number:03}"] = {"choice": choice, "shown_first": "x"}
    identity = json.loads((test / "key.json").read_text())["test"]
    document = {"format": 1, "test": identity, "listener": listener, "answers": answers}
    path = test.parent / f"{listener}-{wanted}.json"
    path.write_text(json.dumps(document | changes))
    return path


def test_nothing_that_listeners_get_tells_the_systems_apart(test):
    files = sorted((test / "page").iterdir())
    for path in files:
        for word in (b"lowvoice", b"highvoice", b"ballad", b"first_system"):
            assert word not in path.name.encode() + path.read_bytes()
    sounds = [path for path in files if path.suffix == ".wav"]
    assert len({(path.stat().st_size, path.read_bytes()[:44]) for path in sounds}) == 1
    levels = [soundfile.read(path)[0][:19_000].std() for path in sounds]
    assert max(levels) / min(levels) < 1.02
    assert sum(is_low(path) for path in sounds if path.stem.endswith("x")) == 2


def test_a_listener_takes_the_test_in_a_browser(test, command, page, tmp_path):  # noqa: F811
    from playwright.sync_api import expect

    def answer(name=None):
        expect(page.get_by_role("button", name="No preference")).to_be_disabled()
        for player in page.locator("audio").all():
            player.evaluate("a => a.play()")
        low = is_low(test / "page" / page.get_by_label("Version A").get_attribute("src"))
        page.get_by_role("button", name=name or f"{'A' if low else 'B'} is better").click()

    page.goto((test / "page" / "index.html").as_uri())
    page.get_by_role("heading", name="Pair 1 of 4").click()
    answer()
    answer()
    page.reload()
    page.get_by_role("heading", name="Pair 3 of 4").click()
    answer()
    answer("A is better")
    expect(page.get_by_role("status")).to_contain_text("send the file")
    page.get_by_role("button", name="Back").click()
    expect(page.get_by_role("button", pressed=True)).to_have_text("A is better")
    page.get_by_role("button", name="No preference").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save answers").click()
    download.value.save_as(tmp_path / "saved.json")

    printed = command("experiment", "preferences", test, tmp_path / "saved.json", "--json").stdout
    counts = {each["choice"]: each["answers"] for each in json.loads(printed)["choices"]}
    assert counts == {"lowvoice": 3, "highvoice": 0, "no preference": 1}

    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="New listener").click()
    expect(page.get_by_role("heading", name="Pair 1 of 4")).to_be_visible()


def test_preferences_count_answers_and_listeners(test, command):
    given = (
        ("first", "llll"),
        ("first", "ll"),
        ("second", "llhn"),
        ("third", "lhn"),
        ("fourth", "llll"),
    )
    files = [save_answers(test, *each) for each in given]
    result = command("experiment", "preferences", test, *files, "--json")
    found = json.loads(result.stdout)
    assert "counts once" in result.stderr
    assert [(c["answers"], c["listeners"]) for c in found["choices"]] == [(11, 3), (2, 0), (2, 1)]
    assert found["p_answers"] == pytest.approx(stats.binomtest(11, 13).pvalue)
    assert found["p_listeners"] == 0.25
    assert "p = 0.022 over 15 answers" in command("experiment", "preferences", test, *files).stdout


@pytest.mark.parametrize(("wins", "losses"), [(5, 5), (0, 1), (3, 17), (700, 600)])
def test_the_sign_test_is_scipys(wins, losses):
    assert sign_test(wins, losses) == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": "other"}, "answers another test"),
        ({"format": 2}, "newer Cantilena"),
        ({"answers": {}}, "holds no answers"),
        ({"answers": {"009": {"choice": "x", "shown_first": "x"}}}, "no pair '009'"),
        ({"answers": {"001": {"choice": "A", "shown_first": "x"}}}, r"answers\.001\.choice"),
    ],
)
def test_foreign_answers_are_refused(test, command, changes, message):
    with pytest.raises(SvsError, match=message):
        command("experiment", "preferences", test, save_answers(test, "first", "l", **changes))


def test_a_key_is_never_overwritten(test, command):
    key = (test / "key.json").read_bytes()
    with pytest.raises(SvsError, match="holds a test already"):
        command("experiment", "listen", *(test.parent / name for name in SYSTEMS), "-o", test)
    assert (test / "key.json").read_bytes() == key
