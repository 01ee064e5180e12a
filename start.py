"""Sets Cantilena up in .venv, and runs it. It needs Python 3.11 or later, and nothing else.

python start.py                    sing Amazing Grace into song.wav
python start.py studio [OPTIONS]   open the studio in the browser
python start.py svs ARGUMENTS      run any svs command
python start.py setup [EXTRAS]     only set up, with extras such as train
python start.py test [ARGUMENTS]   lint, check types and run the tests; ARGUMENTS go to pytest
python start.py lint               the same without the tests
"""

from __future__ import annotations

import sys

if sys.version_info < (3, 11) or sys.maxsize < 2**32:
    sys.exit("Cantilena needs a 64-bit Python 3.11 or later. Get one from https://www.python.org.")

import contextlib
import hashlib
import json
import os
import re
import shlex
import signal
import subprocess
import tomllib
import venv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent
sys.path.insert(0, str(ROOT))
from svs.core.errors import choices  # noqa: E402
from svs.native import LIBRARY, toolchain  # noqa: E402

VENV = Path(os.environ.get("SVS_VENV") or ROOT / ".venv").absolute()
WINDOWS = sys.platform == "win32"
BIN = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = BIN / ("python.exe" if WINDOWS else "python")
SVS = (PYTHON, "-P", "-m", "svs")
STAMP = VENV / "cantilena.json"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
EXTRAS = PROJECT["project"]["optional-dependencies"]
COMPILED = ("pysptk", "pyworld")  # they seldom have wheels, and singing needs neither
# The benchmarks' measure of naturalness. What it asks for would replace torch, and goes unused.
MEASURES = ("distillmos==0.9.1", "xls_r_sqa==0.1.0")
Words = Iterable[str | Path]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    say(f"error: {text}")
    sys.exit(2)


def with_included(extras: Iterable[str]) -> set[str]:
    """The extras, and those that they ask for."""
    found = set(extras)
    for extra in extras:
        for line in EXTRAS[extra]:
            if inner := re.fullmatch(r"cantilena\[(.*)\]", line):
                found |= with_included([name.strip() for name in inner[1].split(",")])
    return found


def requirements(extras: Iterable[str]) -> list[str]:
    lines = [*PROJECT["build-system"]["requires"], *PROJECT["project"]["dependencies"]]
    lines += [line for extra in sorted(extras) for line in EXTRAS[extra]]
    return [line for line in lines if not line.startswith("cantilena[")]


def fingerprint() -> str:
    """Stands for all that a set-up depends on. Python files are used where they lie."""
    native = LIBRARY.parent
    sources = [ROOT / name for name in ("pyproject.toml", "setup.py", "start.py")]
    sources += [native / "build.py", native / "toolchain.py", *sorted(native.rglob("*.[ch]"))]
    return hashlib.sha256(repr([ROOT, *map(Path.read_bytes, sources)]).encode()).hexdigest()


def pip(words: Words, env: Mapping[str, str] | None = None) -> bool:
    # A newer release that exists only as source would need a compiler.
    options = ("--prefer-binary", "--disable-pip-version-check", "--no-warn-script-location")
    command = [PYTHON, "-m", "pip", "install", *options, *words]
    # What is printed for the user stays apart from a command's own output, which may be sound.
    return not subprocess.call(command, env={**os.environ, **(env or {})}, stdout=sys.stderr)


def make_environment() -> None:
    with contextlib.suppress(OSError):
        if not subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode:
            return
    say(f"Making {VENV}")
    try:
        if (VENV / "pyvenv.cfg").exists():  # its Python is gone, or the first try was cut short
            for link in BIN.glob("python*"):
                link.unlink()
        venv.create(VENV, with_pip=True, symlinks=not WINDOWS)
    except subprocess.CalledProcessError:
        fail("This Python has no pip to give. On Debian or Ubuntu: sudo apt install python3-venv")
    except (OSError, ValueError) as error:
        fail(f"{VENV}: cannot be made ({error}). Move Cantilena to a folder that you may write to.")


def zig_as_compiler() -> dict[str, str]:
    """Variables that make setuptools build other packages with Zig."""
    # Not `python -m ziglang`: while it builds, pip hides the environment's packages from Python.
    zig, target = next(VENV.glob("lib/*/site-packages/ziglang/zig")), toolchain.zig_target_here()
    cc, cxx = (shlex.join([str(zig), language, "-target", target]) for language in ("cc", "c++"))
    shared = "-shared -undefined dynamic_lookup" if sys.platform == "darwin" else "-shared"
    linkers = {"LDSHARED": f"{cc} {shared}", "LDCXXSHARED": f"{cxx} {shared}"}
    return {"CC": cc, "CXX": cxx, "ARCHFLAGS": "", **linkers}


def install_analysis(lines: list[str], *, has_compiler: bool) -> bool:
    if WINDOWS:
        return pip(lines)
    # A C compiler may come without one for C++.
    return (has_compiler and pip(lines)) or (pip([toolchain.ZIG]) and pip(lines, zig_as_compiler()))


def set_up(asked: Iterable[str] = ()) -> None:
    """Does nothing if the environment is up to date. Extras that it once had are kept."""
    try:
        before = json.loads(STAMP.read_text())
    except (OSError, ValueError):
        before = {}
    had, now = EXTRAS.keys() & before.get("extras", ()), fingerprint()
    extras = with_included({*asked, *had})
    if extras == had and before.get("sources") == now and LIBRARY.exists() and PYTHON.exists():
        return
    make_environment()
    has_compiler = bool(toolchain.system_compilers(toolchain.this_platform()))
    lines = requirements(extras | {"analysis"}) + ([] if has_compiler else [toolchain.ZIG])
    # Python compiles the few modules that it imports, unless it is told to keep no bytecode.
    options = [] if sys.dont_write_bytecode and "dev" not in extras else ["--no-compile"]
    if not pip([*options, *(line for line in lines if not line.startswith(COMPILED))]):
        fail("The libraries did not install; the cause is above. Check the network, and try again.")
    if "bench" in extras and not pip(["--no-deps", *MEASURES]):
        fail("Distill-MOS did not install; the cause is above. Check the network, and try again.")
    say("Compiling Cantilena's kernels" + ("" if has_compiler else " with Zig: a minute or two"))
    if not pip(["--quiet", "--no-deps", "--no-build-isolation", "--editable", ROOT]):
        fail("Cantilena did not build; the cause is above.")
    analysis = [line for line in lines if line.startswith(COMPILED)]
    if "analysis" in extras:
        if not install_analysis(analysis, has_compiler=has_compiler):
            fail(
                "pyworld or pysptk does not build; the cause is above. On Debian or Ubuntu: "
                "sudo apt install python3-dev. On a Mac: xcode-select --install. On Windows, use "
                "Python 3.13, for which pyworld has a wheel."
            )
    # Zig takes minutes over C++, so the first song does not wait for that.
    elif not ((has_compiler or WINDOWS) and pip(analysis)):
        say("note: Singing is ready. To analyse recordings too: python start.py setup analysis")
    subprocess.call([PYTHON, "-m", "compileall", "-q", "svs", "plugins"], cwd=ROOT)
    STAMP.write_text(json.dumps({"sources": now, "extras": sorted(extras)}))


def become(words: Words) -> NoReturn:
    """The command takes this process's place, so signals and the exit status are its own."""
    command = list(map(str, words))
    if not WINDOWS:
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda number, frame: None)  # Ctrl+C reaches the command as well
    sys.exit(subprocess.call(command))


def check(pytest_arguments: list[str] | None) -> NoReturn:
    """Runs every check, even after one has failed."""
    set_up(["dev"])
    checks: dict[str, list[str | Path]] = {
        "ruff check": [PYTHON, "-m", "ruff", "check", "."],
        "ruff format": [PYTHON, "-m", "ruff", "format", "--check", "."],
        "lint-imports": [BIN / "lint-imports"],
        "mypy": [PYTHON, "-m", "mypy"],
    }
    if pytest_arguments is not None:
        shared_out = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        checks["pytest"] = [PYTHON, "-P", "-m", "pytest", *(pytest_arguments or shared_out)]
    env = os.environ | {"OMP_NUM_THREADS": "1"}
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile torch's Python anew
    failed = []
    for name, command in checks.items():
        say(f"== {name}")
        failed += [name] if subprocess.call(command, cwd=ROOT, env=env) else []
    say(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    sys.exit(bool(failed))


def main(command: str = "song", *words: str) -> None:
    # No `match` here: an older Python must be able to read this file, to say that it is too old.
    if command == "song" and not words:
        set_up()
        become([*SVS, "render", ROOT / "scores" / "amazing-grace.musicxml", "-o", "song.wav"])
    elif command in ("studio", "svs"):
        words = words if command == "svs" else (command, *words)
        set_up(["studio"] if words[:1] == ("studio",) else [])
        become([*SVS, *words])
    elif command == "setup":
        extras = ",".join(words).replace(",", " ").split()
        for extra in set(extras) - EXTRAS.keys():
            fail(f"There is no extra '{extra}'. {choices(extra, EXTRAS)}")
        set_up(extras)
        say(f"Ready. The command is {BIN / 'svs'}, or: python start.py svs")
    elif command == "test" or (command == "lint" and not words):
        check(list(words) if command == "test" else None)
    elif command in ("-h", "--help", "help"):
        print(__doc__)
    else:
        fail(f"'{' '.join([command, *words])}' is not understood.\n\n{__doc__}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
