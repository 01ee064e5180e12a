"""Real browsers for tests. In a test module: ``from browserkit import browser, page``."""

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

PATIENCE_MS = 90_000  # only a failing test waits this long, and a loaded machine is slow
SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 390, "height": 700}, "is_mobile": True, "has_touch": True},
}
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--mute-audio",
    "--no-first-run",
)


# One for each module: while Playwright runs, its event loop bars any other in this thread.
@pytest.fixture(scope="module")
def browser() -> Iterator["Browser"]:
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the playwright package")
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    playwright.expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=path, args=_FLAGS)
        yield launched
        launched.close()


@contextlib.contextmanager
def fresh_page(browser: "Browser", **options: Any) -> Iterator["Page"]:
    """A tab in a fresh profile. An uncaught error in any tab of that profile fails the test."""
    context = browser.new_context(**options)
    context.set_default_timeout(PATIENCE_MS)
    errors: list[str] = []
    context.on("weberror", lambda raised: errors.append(str(raised.error)))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert not errors


@pytest.fixture
def page(browser: "Browser") -> Iterator["Page"]:
    with fresh_page(browser, **SCREENS["desktop"]) as opened:
        yield opened


_FIREFOX_PREFERENCES = {
    "marionette.port": 0,  # any free one
    "browser.startup.page": 0,
    "dom.ipc.processPrelaunch.enabled": False,
    "network.dns.disabled": True,  # the tests use files, and nothing else is to be reached
}


@contextlib.contextmanager
def _running(command: list[str], env: dict[str, str], made: Path) -> Iterator[None]:
    """From when the program has made that file."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env=env, stdout=quiet, stderr=quiet) as process:
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not (made.is_socket() or (made.is_file() and made.read_text())):
                assert process.poll() is None, f"{command[0]} has ended"
                assert time.monotonic() < deadline, f"{command[0]} does not start"
                time.sleep(0.05)
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def firefox() -> Iterator[Any]:
    """A Marionette session, since Playwright drives only its own build of Firefox reliably.

    Firefox plays nothing without a sound card, so it gets a silent one of its own.
    """
    marionette = pytest.importorskip("marionette_driver.marionette", reason="needs the dev extra")
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (path and shutil.which("pulseaudio")):
        pytest.skip("needs Firefox and PulseAudio on the PATH")
    # Not under pytest's folder, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        card, port = Path(home, "sound"), Path(home, "MarionetteActivePort")
        env = os.environ | {"HOME": home, "XDG_RUNTIME_DIR": home, "PULSE_SERVER": f"unix:{card}"}
        lines = (f'user_pref("{k}", {json.dumps(v)});\n' for k, v in _FIREFOX_PREFERENCES.items())
        Path(home, "user.js").write_text("".join(lines))
        modules = ("null-sink norewinds=1", f"native-protocol-unix socket={card}")
        sound = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"-Lmodule-{m}" for m in modules)]
        browse = [path, "--headless", "--marionette", "--no-remote", "--profile", home]
        with _running(sound, env, card), _running(browse, env, port):
            session = marionette.Marionette("127.0.0.1", port=int(port.read_text()))
            session.start_session()
            session.timeout.implicit = PATIENCE_MS / 1000
            try:
                yield session
            finally:
                session.delete_session()
