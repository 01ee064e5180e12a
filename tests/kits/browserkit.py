"""Real browsers for tests. In a test module: ``from browserkit import browser, page``."""

import contextlib
import shutil
import socket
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
_NAMES = (
    "chromium-headless-shell",  # the same engine without the browser's windows, so it is quicker
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)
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
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,  # fewer processes
    "network.dns.disabled": True,  # the tests use files, and nothing else is to be reached
}


@contextlib.contextmanager
def _silent_sound_card(folder: Path) -> Iterator[str]:
    """A PulseAudio server of its own. Gives its address."""
    card, quiet = folder / "sound", subprocess.DEVNULL
    modules = ("null-sink rate=48000 norewinds=1", f"native-protocol-unix socket={card}")
    options = ("-n", "--exit-idle-time=-1", "--high-priority=no", "--realtime=no")
    command = ["pulseaudio", *options, *(f"-Lmodule-{module}" for module in modules)]
    with subprocess.Popen(command, stdout=quiet, stderr=quiet) as process:
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not card.exists():
                assert process.poll() is None and time.monotonic() < deadline, "no PulseAudio"
                time.sleep(0.05)
            yield f"unix:{card}"
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def firefox() -> Iterator[Any]:
    """A Marionette session, since Playwright drives only its own build of Firefox reliably.

    Firefox plays nothing without a sound card.
    """
    marionette = pytest.importorskip("marionette_driver.marionette", reason="needs the dev extra")
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (path and shutil.which("pulseaudio")):
        pytest.skip("needs Firefox and PulseAudio on the PATH")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with contextlib.ExitStack() as stack:
        # Not under pytest's folder, whose path may be too long for a socket.
        home = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        with pytest.MonkeyPatch.context() as patch:
            for name in ("HOME", "XDG_RUNTIME_DIR"):
                patch.setenv(name, home)
            patch.setenv("MOZ_DISABLE_NONLOCAL_CONNECTIONS", "1")
            patch.setenv("PULSE_SERVER", stack.enter_context(_silent_sound_card(Path(home))))
            session = marionette.Marionette(
                port=port, bin=path, headless=True, workspace=home, gecko_log=f"{home}/log",
                prefs=_FIREFOX_PREFERENCES, socket_timeout=2 * PATIENCE_MS / 1000,
            )  # fmt: skip
        stack.callback(session.cleanup)
        session.start_session()
        session.timeout.implicit = PATIENCE_MS / 1000
        yield session
