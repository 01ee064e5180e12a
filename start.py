"""Sets Cantilena up in .venv, and runs it. It needs Python 3.14 or later, and nothing else.

python start.py                    sing Amazing Grace into song.wav
python start.py studio [OPTIONS]   open the studio in the browser
python start.py svs ARGUMENTS      run any svs command
python start.py setup [EXTRAS]     only set up, with extras such as train
python start.py test [ARGUMENTS]   lint, check types and run the tests; ARGUMENTS go to pytest
python start.py lint               the same without the tests
"""

from __future__ import annotations

import sys

if sys.version_info < (3, 14) or sys.maxsize < 2**32:
    sys.exit("Cantilena needs a 64-bit Python 3.14 or later. Get one from https://www.python.org.")

import ast
import contextlib
import hashlib
import itertools
import json
import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import time
import tomllib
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
NODE_MODULES = ROOT / "node_modules"
STAMP = VENV / "cantilena.json"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
EXTRAS = PROJECT["project"]["optional-dependencies"]
COMPILED = ("pysptk", "pyworld")  # they have no wheels, and singing needs neither
# These libraries have no build for a Python later than the one in .python-version.
PINNED = tuple(map(int, (ROOT / ".python-version").read_text().split(".")))
NEED_PINNED = ("fugashi", "onnxruntime", "praat-parselmouth")
LOG = VENV / "setup.log"
PROGRESS_EVERY_S = 15  # where standard error is no terminal
Words = Iterable[str | Path]
Version = tuple[int, ...]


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
    """A hash of all that a set-up depends on. Python files need none: the install is editable."""
    native = LIBRARY.parent
    sources = [ROOT / name for name in ("pyproject.toml", "setup.py", "start.py")]
    sources += [native / "build.py", native / "toolchain.py", *sorted(native.rglob("*.[ch]"))]
    return hashlib.sha256(repr([ROOT, *map(Path.read_bytes, sources)]).encode()).hexdigest()


def activity(line: str) -> str | None:
    """A few words of progress, for the lines of pip's output that show any."""
    if found := re.match(r"Collecting ([\w.-]+)", line):
        return f"fetching {found[1]}"
    if found := re.match(r" *Building wheel for ([\w.-]+).*started", line):
        return f"compiling {found[1]}"
    if line.startswith("Installing collected packages"):
        return f"unpacking {line.count(',') + 1} package(s)"
    return None


def run_logged(step: str, command: Words, env: Mapping[str, str]) -> tuple[int, str]:
    """Returns the exit status and the output, which goes to the log and not to the screen."""
    say(step)
    lines, shown, terminal = [], time.monotonic(), sys.stderr.isatty()
    with subprocess.Popen(
        list(map(str, command)),
        env={**os.environ, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", **env},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                lines.append(line)
                if (doing := activity(line)) and terminal:
                    print(f"\r  {doing:<50.50}", end="", file=sys.stderr, flush=True)
                elif doing and time.monotonic() - shown > PROGRESS_EVERY_S:
                    shown = time.monotonic()
                    say(f"  {doing}")
        finally:
            if terminal:
                print(f"\r{'':52}\r", end="", file=sys.stderr, flush=True)
            # On a full disk there is no room for the log, and the cause must still be reported.
            with contextlib.suppress(OSError), LOG.open("a", encoding="utf-8") as log:
                log.writelines([f"== {step}\n", *lines])
    return process.returncode, "".join(lines)


def cause_of_failure(status: int, output: str) -> str:
    """Why pip failed, and the remedy. An unreachable index also ends in "no distribution"."""
    system = f"{platform.system()} {platform.mac_ver()[0]}".replace("Darwin", "macOS").strip()
    here = f"Python {platform.python_version()} on {system} ({platform.machine()})"
    elsewhere = "docs/guide/install.md lists the systems and Pythons that have wheels."
    errors = re.findall(r"(?im)^(?:.*[ :])?error\b.*$", output)
    last = output.strip().rpartition("\n")[2]
    ending = "\n".join([*errors[-2:], last])
    unreached = re.search(r"Retrying \(Retry\(total=0.*", output)
    network = unreached[0] if unreached and "from versions: none" in ending else ending
    if re.search("No space left|not enough space|Disk quota exceeded", output):
        return f"the disk is full. Make room for {VENV} and for temporary files."
    if status < 0 or re.search("MemoryError|Killed signal", output):
        return "it was killed or ran out of memory. Close other programs, and try again."
    if "CERTIFICATE_VERIFY_FAILED" in network:
        return "the package index's certificate is not trusted. Behind a proxy, set PIP_CERT."
    if re.search("Connect\\w*Error|ProxyError|Timeout|ProtocolError|ResolutionError", network):
        return "the package index cannot be reached. Check the network and the proxy."
    if re.search("Permission denied|Access is denied|Read-only file system", ending):
        return f"{last.strip()}. Stop Cantilena, and check that you may write to {VENV}."
    if found := re.search(r"No matching distribution found for (\S+)", output):
        return f"there is no release of {found[1]} for {here}. {elsewhere}"
    if "ResolutionImpossible" in output:
        conflict = re.search(r"Cannot install (.*?) because", output)
        names = conflict[1] if conflict else "the libraries"
        return f"no versions of {names} fit together for {here}. {elsewhere}"
    if "subprocess-exited-with-error" in output:
        built = re.findall(r"Failed building wheel for (\S+)", output)
        fetched = re.findall(r"(?m)^(?:Collecting|Processing) (\S+)", output)
        name = (built or fetched[-1:] or [""])[0]
        # pip indents the output of the build, whose own error is the informative one.
        inner = re.findall(r"(?im)^ {4,}(.*(?:error:|not found|no such file).*)$", output)
        detail = f" ({inner[0].strip()[:200]})" if inner else ""
        if not name or "editable" in output:
            return f"the build failed{detail}."
        return f"{name} has no wheel for {here}, and does not build{detail}. {elsewhere}"
    return (errors[-1] if errors else last).strip() or f"pip ended with status {status}."


def pip(step: str, words: Words, env: Mapping[str, str] | None = None) -> str | None:
    """Returns the cause if it fails."""
    # A newer release that exists only as source would need a compiler.
    options = ("--prefer-binary", "--disable-pip-version-check", "--no-warn-script-location")
    command = [PYTHON, "-m", "pip", "install", "--progress-bar", "off", *options, *words]
    status, output = run_logged(step, command, env or {})
    return f"{cause_of_failure(status, output)}\npip's own output is in {LOG}" if status else None


def dotted(version: Version) -> str:
    return ".".join(map(str, version))


def output_of(command: Words) -> str:
    """Empty if the program is missing or fails. pyenv reads .python-version in the root."""
    try:
        done = subprocess.run(list(command), cwd=ROOT, capture_output=True, errors="replace")
    except OSError:
        return ""
    return "" if done.returncode else done.stdout.strip()


def find_python(version: Version) -> list[str] | None:
    """The command of a 64-bit Python of that version."""
    name = dotted(version)
    question = "import sys; print(sys.version_info[:2], sys.maxsize > 2**32)"
    for command in ([sys.executable], [f"python{name}"], ["py", f"-{name}"]):
        if output_of([*command, "-c", question]) == f"{version} True":
            return command
    return None


def environment_version() -> Version | None:
    """The Python that the environment was made with. That Python may be gone."""
    with contextlib.suppress(OSError):
        settings = (VENV / "pyvenv.cfg").read_text("utf-8", "replace")
        if found := re.search(r"(?m)^version(?:_info)? *= *(\d+)\.(\d+)", settings):
            return int(found[1]), int(found[2])
    return None


def set_environment_aside(version: Version) -> None:
    """It is not deleted, since it may hold plugins or other packages that its user added."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (VENV.with_name(f"{VENV.name}-{dotted(version)}{ending}") for ending in endings)
    kept = next(name for name in names if not name.exists())
    try:
        VENV.rename(kept)
    except OSError as error:
        fail(f"{VENV}: cannot be renamed ({error.strerror}). Stop what uses it, and try again.")
    say(
        f"The environment for Python {dotted(version)} is now {kept}, which you may delete. "
        "Packages that you added to it yourself must be installed again."
    )


def make_environment(lines: list[str]) -> None:
    """Keeps the one that is there, if it runs and the libraries of ``lines`` support its Python."""
    needing = [name for name in NEED_PINNED if any(line.startswith(name) for line in lines)]
    present = environment_version()
    supported = present and (present == PINNED if needing else present >= PINNED)
    if supported and output_of([PYTHON, "-c", "import pip; print(pip)"]):
        return
    version = PINNED if needing else sys.version_info[:2]
    base = find_python(version) if needing else [sys.executable]
    if not base:
        fail(
            f"There is no build of {' or '.join(needing)} for Python {dotted(sys.version_info[:2])}"
            f", and Python {dotted(version)} was not found. Install Python {dotted(version)} from "
            "https://www.python.org, and run this again."
        )
    # The path is resolved now, since it may lead through the environment that is set aside.
    python = output_of([*base, "-c", "import sys; print(ascii(sys._base_executable))"])
    if present and present != version:
        set_environment_aside(present)
    reason = f", for {' and '.join(needing)}" if version != sys.version_info[:2] else ""
    say(f"Making {VENV} with Python {dotted(version)}{reason}")
    with contextlib.suppress(OSError):
        if (VENV / "pyvenv.cfg").exists():  # its Python is gone, or the first try was cut short
            for link in BIN.glob("python*"):
                link.unlink()
    command = [ast.literal_eval(python), "-m", "venv", VENV]
    done = subprocess.run(command, capture_output=True, errors="replace")
    said = (done.stdout + done.stderr).strip()
    if done.returncode and "ensurepip" in said:
        fail(
            "This Python cannot install pip. On Debian or Ubuntu: "
            f"sudo apt install python{dotted(version)}-venv"
        )
    if done.returncode:
        fail(f"{VENV}: cannot be made ({said}). Move Cantilena to a folder that you may write to.")


def zig_as_compiler() -> dict[str, str]:
    """Variables that make setuptools build other packages with Zig."""
    # Not `python -m ziglang`: while it builds, pip hides the environment's packages from Python.
    zig, target = next(VENV.glob("lib/*/site-packages/ziglang/zig")), toolchain.zig_target_here()
    cc, cxx = (shlex.join([str(zig), language, "-target", target]) for language in ("cc", "c++"))
    shared = "-shared -undefined dynamic_lookup" if sys.platform == "darwin" else "-shared"
    linkers = {"LDSHARED": f"{cc} {shared}", "LDCXXSHARED": f"{cxx} {shared}"}
    return {"CC": cc, "CXX": cxx, "ARCHFLAGS": "", **linkers}


def install_analysis(lines: list[str], *, has_compiler: bool, with_zig: bool) -> str | None:
    """Returns the cause if it fails. A C compiler may come without one for C++, so Zig is next."""
    step, cause = "Installing the libraries that analyse recordings", "there is no C++ compiler."
    if has_compiler or WINDOWS:
        if not (failure := pip(step, lines)):
            return None
        cause = failure
    if WINDOWS or not with_zig:
        return cause
    return pip("Installing Zig", [toolchain.ZIG]) or pip(
        f"{step}, with Zig", lines, zig_as_compiler()
    )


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
    make_environment(requirements(extras))
    LOG.unlink(missing_ok=True)
    has_compiler = bool(toolchain.system_compilers(toolchain.this_platform()))
    lines = requirements(extras | {"analysis"}) + ([] if has_compiler else [toolchain.ZIG])
    # Python compiles the few modules that it imports, unless it is told to keep no bytecode.
    options = [] if sys.dont_write_bytecode and "dev" not in extras else ["--no-compile"]
    libraries = [line for line in lines if not line.startswith(COMPILED)]
    if cause := pip("Installing the libraries", [*options, *libraries]):
        fail(f"The libraries did not install: {cause}")
    step = "Compiling Cantilena's kernels" + ("" if has_compiler else " with Zig: a minute or two")
    if cause := pip(step, ["--no-deps", "--no-build-isolation", "--editable", ROOT]):
        fail(f"Cantilena did not install: {cause}")
    analysis = [line for line in lines if line.startswith(COMPILED)]
    # Zig needs minutes for C++, so it builds these only if they were asked for.
    cause = install_analysis(analysis, has_compiler=has_compiler, with_zig="analysis" in extras)
    if cause and "analysis" in extras:
        fail(
            f"The libraries that analyse recordings did not install: {cause}\nTo build them on "
            "Debian or Ubuntu: sudo apt install python3-dev. On a Mac: xcode-select --install. "
            "On Windows, install Microsoft's C++ build tools."
        )
    if cause:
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


def install_javascript_checks() -> None:
    """Those of package-lock.json. They need the Node.js that package.json names."""
    wanted = int(json.loads((ROOT / "package.json").read_bytes())["engines"]["node"].strip(">="))
    version, npm = output_of(["node", "--version"]), shutil.which("npm")
    found = re.match(r"v(\d+)", version)
    if not npm or not found or int(found[1]) < wanted:
        fail(
            f"The checks of the JavaScript need Node.js {wanted} or later with npm (found: "
            f"{version or 'none'}). Get it from https://nodejs.org."
        )
    stamp = NODE_MODULES / "cantilena.sha256"
    locked = hashlib.sha256((ROOT / "package-lock.json").read_bytes()).hexdigest()
    if stamp.is_file() and stamp.read_text() == locked:
        return
    options = ("--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier")
    if subprocess.call([npm, "ci", "--include=dev", *options], cwd=ROOT, stdout=sys.stderr):
        fail("Biome and TypeScript did not install; the cause is above. Check the network.")
    stamp.write_text(locked)


def check(pytest_arguments: list[str] | None) -> NoReturn:
    """Runs every check, even after one has failed."""
    install_javascript_checks()
    set_up(["dev"])
    checks: dict[str, list[str | Path]] = {
        "ruff check": [PYTHON, "-m", "ruff", "check", "."],
        "ruff format": [PYTHON, "-m", "ruff", "format", "--check", "."],
        "lint-imports": [BIN / "lint-imports"],
        "mypy": [PYTHON, "-m", "mypy"],
        "biome": ["node", NODE_MODULES / "@biomejs/biome/bin/biome", "ci", "--error-on-warnings"],
        "tsc": ["node", NODE_MODULES / "typescript/bin/tsc"],
        "C warnings": [PYTHON, "-m", "svs.native.build", "--check"],
    }
    if pytest_arguments is not None:
        shared_out = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        # In the folders' order, a worker makes a package's fixtures once, and short files end it.
        shared_out.append("--no-loadscope-reorder")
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
    # No `match` in this file: an older Python must be able to read it, to say that it is too old.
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
