"""Every CPU path of this machine, and NEON too if it can be emulated.

On Debian that takes gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.
"""

import ctypes
import functools
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from svs import native

COMPILER, EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"
EMULATED = [] if "neon" in native.paths() else ["emulated neon"]
HEADER = 8192  # bytes of the image that hold the arguments and the places of pointers


@pytest.fixture(params=[*native.paths(), *EMULATED])
def cpu_path(request, monkeypatch):
    if request.param in EMULATED:
        program = request.getfixturevalue("neon_program")
        monkeypatch.setattr(native, "call", functools.partial(replay, program))
    else:
        monkeypatch.setenv("SVS_KERNELS", request.param)


@pytest.fixture(scope="session")
def neon_program(tmp_path_factory):
    if not (shutil.which(COMPILER) and shutil.which(EMULATOR)):
        pytest.skip(f"needs {COMPILER} and {EMULATOR}")
    here, program = Path(__file__).parent, tmp_path_factory.mktemp("neon") / "replay"
    kernels = here.parents[1] / "svs" / "native" / "kernels"
    sources = [here / "replay.c", *(kernels / f"{n}.c" for n in ("layers", "wavernn", "samplernn"))]
    flags = "-O3 -std=gnu11 -fno-math-errno -fno-trapping-math -DSVS_PATH=neon -DSVS_NEON -static"
    subprocess.run([COMPILER, *flags.split(), *sources, "-lm", "-o", program], check=True)
    return program


def reachable(value):
    """The arrays and structures that a kernel's argument keeps alive."""
    if isinstance(value, np.ndarray):
        yield value.base if isinstance(value.base, np.ndarray) else value
    elif isinstance(value, ctypes.Structure | ctypes.Array):
        yield value
        yield from reachable(list(vars(value).values()))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from reachable(each)


def replay(program, name, *arguments):
    """``native.call``, by copying the arguments' memory to the emulator and back."""
    image, places, pointers = bytearray(HEADER), {}, []
    owners = {address_of(owner): owner for owner in reachable(arguments)}
    for address, owner in owners.items():
        image += bytes((address - len(image)) % 64)
        places[address] = slice(len(image), len(image) + memoryview(owner).nbytes)
        image += ctypes.string_at(address, memoryview(owner).nbytes)
        if not isinstance(owner, np.ndarray):
            pointers += range(places[address].start // 8, len(image) // 8)
    image += bytes(-len(image) % 8)
    words = np.frombuffer(image, np.int64)
    words[: len(arguments)] = [a if isinstance(a, int) else address_of(a) for a in arguments]
    moved = []
    for at in [*range(len(arguments)), *pointers]:
        for address, place in places.items():
            if 0 <= words[at] - address < place.stop - place.start:
                words[at] += place.start - address
                moved.append(at)
                break
    words[8 : 9 + len(moved)] = len(moved), *moved
    run = subprocess.run([EMULATOR, program, name], input=image, capture_output=True, check=True)
    for address, owner in owners.items():
        if isinstance(owner, np.ndarray):
            ctypes.memmove(address, run.stdout[places[address]], owner.nbytes)


def address_of(value):
    return value.ctypes.data if isinstance(value, np.ndarray) else ctypes.addressof(value)
