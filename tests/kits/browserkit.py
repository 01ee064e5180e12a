"""A real Chromium for tests. In a test module: ``from browserkit import browser, page``."""

import contextlib
import shutil
from collections.abc import Iterator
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
