"""Runs a test on every CPU path of this machine, and on NEON too if it can be emulated.

In a test module: ``from kernelkit import cpu_path``. On Debian the emulation takes
gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.
"""

import ctypes
import functools
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from svs import native
from svs.native.build import path_flags
from svs.native.toolchain import KERNELS

COMPILER, EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"
EMULATED = [] if "neon" in native.paths() else ["emulated neon"]
FIRST_REAL, COUNT, HEADER = 32, 40, 8192  # the image of kernel_replay.c: two words, and bytes
_empty = np.empty


@pytest.fixture(params=[*native.paths(), *EMULATED])
def cpu_path(request, monkeypatch):
    """Fresh arrays are full of NaN meanwhile, so what a kernel fails to write will show."""
    monkeypatch.setattr(np, "empty", poisoned)
    if request.param not in EMULATED:
        monkeypatch.setenv("SVS_KERNELS", request.param)
    elif shutil.which(COMPILER) and shutil.which(EMULATOR):
        monkeypatch.setattr(native, "call", replay)
    else:
        pytest.skip(f"needs {COMPILER} and {EMULATOR}")


def poisoned(*arguments, **keywords):
    array = _empty(*arguments, **keywords)
    if array.dtype.kind == "f":
        array.fill(np.nan)
    return array


@functools.cache
def neon_folder():
    folder = tempfile.TemporaryDirectory()
    names = " ".join(f"EACH({name})" for name in native.signatures())
    sources = [Path(__file__).with_name("kernel_replay.c"), *KERNELS.glob("*.c")]
    flags = [*path_flags("aarch64", "neon"), f"-DKERNELS={names}", "-static"]
    subprocess.run([COMPILER, *flags, *sources, "-lm", "-o", f"{folder.name}/replay"], check=True)
    return folder


def replay(name, *arguments):
    """``native.call``, by copying the arguments' memory to the emulator and back."""
    image, wholes, reals, pointers = bytearray(HEADER), 0, FIRST_REAL, []
    values = native.checked(name, arguments)
    for parameter, value in zip(native.signatures()[name], values, strict=True):
        if isinstance(value, float):
            struct.pack_into(parameter.ctype._type_, image, 8 * reals, value)
            reals += 1
        else:
            struct.pack_into("q", image, 8 * wholes, value or 0)
            pointers += [wholes] * (parameter.ctype is ctypes.c_void_p)
            wholes += 1
    # What a structure points to is kept alive by the structure, or else by the caller.
    owners = list(memory_of([arguments, dict(sys._getframe(1).f_locals)], {}))
    places, moved = {}, []
    for at in pointers:  # the list grows by each word of each structure that is met
        (address,) = struct.unpack_from("q", image, 8 * at)
        holders = [each for each in owners if 0 <= address - address_of(each) < size_of(each)]
        if not holders:
            continue
        owner = max(holders, key=size_of)
        start = address_of(owner)
        if start not in places:
            image += bytes((start - len(image)) % 64)
            places[start] = owner, len(image)
            if not isinstance(owner, np.ndarray):
                pointers += range(len(image) // 8, (len(image) + size_of(owner)) // 8)
            image += ctypes.string_at(start, size_of(owner))
        struct.pack_into("q", image, 8 * at, places[start][1] + address - start)
        moved.append(at)
    struct.pack_into(f"{1 + len(moved)}q", image, 8 * COUNT, len(moved), *moved)
    command = [EMULATOR, f"{neon_folder().name}/replay", name]
    after = subprocess.run(command, input=image, capture_output=True, check=True).stdout
    for start, (owner, first) in places.items():
        if isinstance(owner, np.ndarray) and owner.flags.writeable:
            ctypes.memmove(start, after[first : first + owner.nbytes], owner.nbytes)


def memory_of(value, seen):
    """The arrays and structures that can be reached from ``value``."""
    if id(value) in seen:
        return
    seen[id(value)], inner = value, []
    if isinstance(value, np.ndarray):
        yield value.base if isinstance(value.base, np.ndarray) else value
    elif isinstance(value, ctypes.Structure | ctypes.Array):
        yield value
        inner = vars(value).values()
    elif isinstance(value, list | tuple | dict):
        inner = value.values() if isinstance(value, dict) else value
    elif type(value).__module__.startswith(("svs.", "cantilena_plugins.")):
        inner = getattr(value, "__dict__", {}).values()
    for each in inner:
        yield from memory_of(each, seen)


def address_of(owner):
    return owner.ctypes.data if isinstance(owner, np.ndarray) else ctypes.addressof(owner)


def size_of(owner):
    return owner.nbytes if isinstance(owner, np.ndarray) else ctypes.sizeof(owner)
