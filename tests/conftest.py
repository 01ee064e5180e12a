import os
import shutil
import sys
import tempfile
import types

import pytest

LONGEST_TIMEOUT_S = 1_000_000  # epoll takes no more than 2**31 ms


def pytest_configure(config):
    """No test, and no process that one starts, reads or fills the user's own cache or data."""
    folder = tempfile.mkdtemp(prefix="svs-test-")
    for variable in ("SVS_CACHE", "SVS_DATA"):
        os.environ[variable] = tempfile.mkdtemp(dir=folder)
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
    for variable in ("HF_HUB_ETAG_TIMEOUT", "HF_HUB_DOWNLOAD_TIMEOUT"):
        if int(os.environ.get(variable) or 0) > LONGEST_TIMEOUT_S:
            os.environ[variable] = str(LONGEST_TIMEOUT_S)


@pytest.fixture
def pysptk(monkeypatch):
    """It imports pkg_resources, which setuptools no longer has, only to find an example file."""
    monkeypatch.setitem(sys.modules, "pkg_resources", types.ModuleType("pkg_resources"))
    return pytest.importorskip("pysptk")
