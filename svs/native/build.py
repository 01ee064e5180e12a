"""Compiles every kernel once for each CPU path, into one library that serves every Python.

``python -m svs.native.build`` rebuilds it in place, and compiles only what has changed.
With ``--check`` it leaves the library alone, and fails on any compiler warning.
"""

import hashlib
import json
import os
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from svs.native.toolchain import KERNELS, BuildError, Compiler, compilers, this_platform

_COMMON = ["-O3", "-std=gnu11", "-fno-math-errno", "-fno-trapping-math", "-g0", "-fPIC"]
# Only for checks: a user's install must not fail because a newer compiler has a new warning.
STRICT = ["-Wall", "-Wextra", "-Werror"]
_AVX2 = ["-mavx2", "-mfma", "-mf16c"]
_AVX512 = [*_AVX2, "-mavx512f", "-mavx512bw", "-mavx512vl", "-mavx512dq", "-mavx512vnni"]
_PATHS: dict[str, dict[str, list[str]]] = {
    "x86_64": {"avx2": _AVX2, "avx512": _AVX512},
    "aarch64": {"neon": []},
}
_PAGE_BITS = 14  # each part of a universal binary starts on a page of Apple's ARM CPUs


def library_name(platform: str) -> str:
    ending = "dll" if platform.startswith("win") else "dylib" if "macos" in platform else "so"
    return f"libkernels.{ending}"


def path_flags(architecture: str, path: str) -> list[str]:
    special = _PATHS.get(architecture, {}).get(path, [])
    return [*_COMMON, *special, f"-DSVS_PATH={path}", f"-DSVS_{path.upper()}"]


def build(platform: str, folder: Path, work: Path, extra: Sequence[str] = ()) -> Path:
    """Puts the library into ``folder``, where programs may be running the last one.

    ``extra`` flags go to the compiler and the linker. They override the usual ones.
    """
    work.mkdir(parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / library_name(platform)
    parts = []
    for compiler in compilers(platform):
        objects = _objects(compiler, work, extra)
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            linked = Path(scratch, target.name)
            # Apple's linker keeps the output's path as the library's name, unless it is given one.
            named = [f"-Wl,-install_name,@rpath/{target.name}"]
            flags = [*(named if "macos" in platform else [] if "-g" in extra else ["-s"]), *extra]
            _run([*compiler.command, "-shared", *flags, *map(str, objects), "-lm"], linked)
            parts.append(linked.read_bytes())
    fresh = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        fresh.write_bytes(parts[0] if len(parts) == 1 else _universal(parts))
        fresh.chmod(0o755)
        fresh.replace(target)
    except PermissionError as error:
        raise BuildError(f"{target}: cannot be replaced. Stop Cantilena, and try again.") from error
    finally:
        fresh.unlink(missing_ok=True)
    return target


def _objects(compiler: Compiler, work: Path, extra: Sequence[str]) -> list[Path]:
    kernels = sorted(KERNELS.glob("*.c"))
    paths = ["portable", *_PATHS.get(compiler.architecture, {})]
    flags = {path: path_flags(compiler.architecture, path) for path in paths}
    with ThreadPoolExecutor(os.cpu_count()) as pool:

        def compiled(jobs: list[tuple[Path, list[str]]]) -> list[Path]:
            return list(
                pool.map(lambda job: _compile(compiler, job[0], [*job[1], *extra], work), jobs)
            )

        expanded = compiled([(source, ["-E", *flags["portable"]]) for source in kernels])
        jobs = [(source, ["-c", *flags[path]]) for source in kernels for path in paths]
        others = KERNELS.parent / "cpu.c", _signatures(expanded, work)
        return compiled(jobs + [(source, ["-c", *_COMMON]) for source in others])


def _signatures(expanded: list[Path], work: Path) -> Path:
    """A source file that gives each kernel's parameters as text, for ``native.call``."""
    text = " ".join(path.read_text("utf-8", "replace") for path in expanded)
    text = " ".join(re.sub(r"(?m)^#.*", "", text).split())
    found = re.findall(r"void svs_(\w+)_portable ?\(([^)]*)\)", text)
    listing = json.dumps("\n".join(f"{name}:{parameters}" for name, parameters in found))
    source = work / "signatures.c"
    source.write_text(
        f'#include "system.h"\nEXPORT const char *svs_signatures(void) {{ return {listing}; }}\n'
    )
    return source


def _compile(compiler: Compiler, source: Path, flags: list[str], work: Path) -> Path:
    """The output's name holds a hash of all inputs, so a file that exists is up to date."""
    command = [*compiler.command, *flags, "-I", str(KERNELS), str(source)]
    inputs = [command, *(path.read_bytes() for path in (source, *sorted(KERNELS.glob("*.h"))))]
    digest = hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]
    result = work / f"{source.stem}-{digest}{'.i' if '-E' in flags else '.o'}"
    if not result.exists():
        unfinished = result.with_name(f"{os.getpid()}-{result.name}")
        _run(command, unfinished)
        unfinished.replace(result)
    return result


def _run(command: list[str], output: Path) -> None:
    done = subprocess.run([*command, "-o", output], capture_output=True, errors="replace")
    if done.returncode:
        raise BuildError(f"The compiler failed: {' '.join(command)}\n{done.stderr}")


def _universal(parts: list[bytes]) -> bytes:
    """Mach-O libraries for several CPUs as one file. Apple's ``lipo`` exists only on a Mac."""
    page = 1 << _PAGE_BITS
    header, body = struct.pack(">II", 0xCAFEBABE, len(parts)), b""
    for part in parts:
        body += bytes(-len(body) % page)
        cpu = struct.unpack_from("<II", part, 4)  # its type and subtype
        header += struct.pack(">5I", *cpu, page + len(body), len(part), _PAGE_BITS)
        body += part
    return header.ljust(page, b"\0") + body


def _main(arguments: list[str]) -> None:
    work = KERNELS.parents[2] / "build" / "kernels"
    if arguments == ["--check"]:
        build(this_platform(), work / "checked", work, STRICT)
    elif arguments:
        sys.exit(__doc__)
    else:
        print(build(this_platform(), KERNELS.parent, work))


if __name__ == "__main__":
    try:
        _main(sys.argv[1:])
    except BuildError as failure:
        sys.exit(str(failure))
