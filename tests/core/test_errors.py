import errno
import re
import subprocess
import sys
from importlib import metadata

import numpy as np
import pytest
import scorekit

from svs.core.errors import OUT_OF_MEMORY, SvsError, is_out_of_memory, require

CAPPED = """
import re, resource, sys
import svs.cli, svs.rendering.job
size = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
resource.setrlimit(resource.RLIMIT_AS, (size + (int(sys.argv.pop(1)) << 20),) * 2)
svs.cli.main()
"""


def test_a_missing_extra_is_named_by_its_packages(monkeypatch):
    lines = [
        "numpy>=2", 'pyworld; extra == "analysis"', 'cantilena[analysis]; extra == "train"',
        'torch<3,>=2; extra == "train"', 'ruff; extra == "dev"',
    ]  # fmt: skip
    monkeypatch.setattr(metadata, "requires", lambda name: lines)
    with pytest.raises(SvsError, match=re.escape('-m pip install "pyworld" "torch<3,>=2"') + "$"):
        require("no_such_module", "train", "Training")


def test_want_of_memory_is_known_behind_another_error():
    with pytest.raises(SvsError) as caught:
        try:
            np.empty(2**60, np.uint8)
        except MemoryError as error:
            raise SvsError("The plugin does not start.") from error
    assert is_out_of_memory(caught.value)
    assert is_out_of_memory(OSError(errno.ENOMEM, "in any language"))
    assert is_out_of_memory(RuntimeError("can't start new thread"))
    assert not is_out_of_memory(SvsError("out of memory.musicxml: there is no such file."))
    assert not is_out_of_memory(FileNotFoundError(2, "No such file", "out of memory.musicxml"))


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_running_out_of_memory_is_one_message(tmp_path):
    score = scorekit.write(tmp_path, "C4=ま D4=ま")
    words = ["4", "render", score, "-o", tmp_path / "song.wav", "--no-cache"]
    done = subprocess.run([sys.executable, "-c", CAPPED, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (2, f"error: {OUT_OF_MEMORY}")
    assert "Traceback" not in done.stderr and list(tmp_path.iterdir()) == [score]
