import os
import shutil
import tempfile


def pytest_configure(config):
    """No test, and no process that one starts, reads or fills the user's own cache or data."""
    folder = tempfile.mkdtemp(prefix="svs-test-")
    for variable in ("SVS_CACHE", "SVS_DATA"):
        os.environ[variable] = tempfile.mkdtemp(dir=folder)
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
