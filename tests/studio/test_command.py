"""``svs studio`` as a process."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile

import pytest
from scorekit import part, score

httpx = pytest.importorskip("httpx")
pytest.importorskip("uvicorn", reason="needs the studio extra")
COMMAND = (sys.executable, "-m", "svs", "studio")


@contextlib.contextmanager
def running(folder, *options):
    (folder / "tmp").mkdir(exist_ok=True)
    browser = folder / "browser"
    browser.write_text(
        f'#!/bin/sh\necho "$1" > "{folder}/part"; mv "{folder}/part" "{folder}/opened"'
    )
    browser.chmod(0o755)
    places = {"TMPDIR": folder / "tmp", "SVS_CACHE": folder / "cache", "BROWSER": browser}
    with subprocess.Popen(
        [*COMMAND, "--port", "0", *options],
        env=os.environ | {name: str(path) for name, path in places.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.parametrize(("ending", "browses"), [("SIGINT", True), ("SIGHUP", False)])
def test_it_serves_on_loopback_and_tidies_up(tmp_path, until, ending, browses):
    with running(tmp_path, *["--no-browser"] * (not browses)) as (process, address):
        assert address.startswith("http://127.0.0.1:")
        with httpx.Client(base_url=address, trust_env=False, timeout=90) as client:
            client.post("/api/scores", content=score(part("C4=a"))).raise_for_status()
        assert list((tmp_path / "tmp").rglob("score"))
        if browses:
            until((tmp_path / "opened").exists)
            assert (tmp_path / "opened").read_text().strip() == address
        process.send_signal(getattr(signal, ending))
        assert process.wait() == 0
        assert "Traceback" not in process.stderr.read()
    assert (tmp_path / "opened").exists() == browses
    assert not list((tmp_path / "tmp").iterdir())


def test_it_listens_on_no_other_address():
    from svs.studio.server import _listen

    with _listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_killed_studios_files_go_and_a_running_ones_stay(tmp_path, monkeypatch):
    from svs.studio.session.temp_folder import scratch_folder

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    with running(tmp_path, "--no-browser") as (process, _):
        (theirs,) = (tmp_path / "tmp").iterdir()
        with scratch_folder():
            assert (theirs / "work").is_dir()
        process.kill()
        process.wait()
    with scratch_folder():
        assert not theirs.exists()


def test_a_port_in_use_gets_one_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run(
            [*COMMAND, "--no-browser", "--port", str(port)], capture_output=True, text=True
        )
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: Port {port} is in use.")
    assert "--port 0" in done.stderr


def test_a_score_is_followed_through_its_saves_and_a_restart(tmp_path, page, visit):
    from playwright.sync_api import expect

    def draft(title):
        return score(part("E4*2=Ah | G4*2=men", tempo=120, time="2/4"), title=title)

    file = tmp_path / "song.musicxml"
    file.write_text(draft("First"))
    with running(tmp_path, str(file), "--no-browser") as (_, address):
        tab = visit(page, address)
        tab.shows("#title", "First")
        with tab.changing():
            tab.field("Transpose").select_option("2")
        page.locator("#score-view").press("ArrowRight")
        file.write_text(draft("Second")[:400])
        tab.shows("#problem", "cut short")
        tab.shows("#title", "First")
        file.write_text(draft("Second"))
        tab.shows("#title", "Second")
        expect(page.locator("#problem")).to_be_hidden()
        tab.shows("#place", "Bar 2")
        with page.expect_response(lambda answer: "0.8" in (answer.request.post_data or "")):
            tab.choose("Speed", "80%")
    with running(tmp_path, str(file), "--no-browser") as (_, address):
        tab = visit(page, address)
        expect(tab.field("Transpose")).to_have_value("2")
        expect(tab.field("Speed")).to_have_value("0.8")
        tab.shows("#place", "Bar 2")
