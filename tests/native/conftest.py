import pytest

from svs import native


@pytest.fixture(params=native.paths())
def cpu_path(request, monkeypatch):
    """Runs a test once on each CPU path that this machine has."""
    monkeypatch.setenv("SVS_KERNELS", request.param)
    return request.param
