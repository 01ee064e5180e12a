import os
import shutil
import tempfile


def pytest_configure(config):
    """No test, and no process that one starts, reads or fills the user's own cache."""
    folder = tempfile.mkdtemp(prefix="svs-test-cache-")
    os.environ["SVS_CACHE"] = folder
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
