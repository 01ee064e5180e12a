"""How fixtures-2d75cd0/ was made. It needs an installed 2d75cd0, and no other version will do.

    python tests/released/make_fixtures_2d75cd0.py NEW_FOLDER

Never remake a fixture to pass a test: users hold such files.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "kits"))
import releasedkit as kit
from scorekit import part, write

LATER = Path("later")


def write_inputs():
    # Notes of 0.8 to 1 s and of 3 s: a model's own vibrato and an added one differ most there.
    music = "E4*0.8=Sing G4=me D4*0.8=a F4*3=song"
    write(LATER, part(music, tempo=60, time=None), name="held.musicxml")


def record_sound():
    outlines = {take: kit.outline(kit.sing(take)).astype(np.float32) for take in kit.CHOIR_TAKES}
    np.savez_compressed(LATER / "outlines.npz", **outlines)


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    kit.CHOIR.clear()  # in the release, each voice has its released name
    kit.RELEASED_KEYS.clear()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(SVS_CACHE=f"{scratch}/cache", SVS_DATA=f"{scratch}/data")
        os.chdir(shutil.copytree(kit.FIXTURES, Path(scratch, "fixtures")))
        LATER.mkdir()
        write_inputs()
        record_sound()
        shutil.copytree(LATER, target)
