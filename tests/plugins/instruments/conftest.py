import sys

import pytest
import torch
import typer

from cantilena_plugins.instruments.resing import command
from cantilena_plugins.instruments.samplernn import command as samplernn


@pytest.fixture
def svs(capsys):
    """Runs a command in this process, and gives what it printed. Bad input raises."""
    app = typer.Typer()
    command.register(app)
    samplernn.register(app)

    def run(*words):
        typer.main.get_command(app).main(list(map(str, words)), standalone_mode=False)
        return capsys.readouterr()

    return run


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """Networks this small are many times slower on threads that wait for a busy core."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(threads)


@pytest.fixture
def without_torch():
    """The start of a command line that runs ``svs``, and fails if that loaded torch."""
    script = """
import sys
from svs.cli import main
try:
    main()
finally:
    assert "torch" not in sys.modules
"""
    return [sys.executable, "-c", script]
