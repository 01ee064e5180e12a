"""Runs the kernel tests with the kernels built under AddressSanitizer and UBSan. It needs GCC.

    .venv/bin/python .ci/sanitize.py

The kernel tests are those that take the ``cpu_path`` fixture, on the paths that this CPU has.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from svs import native
from svs.native import build, toolchain

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "build" / "sanitized"
FLAGS = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


class KernelTestsOnly:
    def pytest_collection_modifyitems(self, items: list[pytest.Function]) -> None:
        def cpu_path(item: pytest.Function) -> object:
            return item.callspec.params.get("cpu_path") if hasattr(item, "callspec") else None

        items[:] = [item for item in items if cpu_path(item) in native.paths()]


def build_and_restart() -> None:
    """Python is not instrumented, so the sanitizer's runtime must be loaded before it starts."""
    os.environ["CC"] = "gcc"
    library = build.build(toolchain.this_platform(), FOLDER, FOLDER, FLAGS)
    runtimes = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")  # the second, or torch's exceptions abort
    ]
    environment = os.environ | {
        "LD_PRELOAD": " ".join(runtimes),
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0",  # Python frees little at exit
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "OMP_NUM_THREADS": "1",
    }
    os.execve(sys.executable, [sys.executable, __file__, str(library)], environment)


def run_tests(library: Path) -> int:
    native.LIBRARY = library
    native.paths()
    assert str(library) in Path("/proc/self/maps").read_text(), "another library was loaded"
    tests = sorted((ROOT / "tests").rglob("test_*.py"))
    files = [str(path) for path in tests if "cpu_path" in path.read_text("utf-8")]
    # A sanitizer's report goes to the descriptor of standard error, which must not be captured.
    return pytest.main(["-q", "--capture=sys", *files], plugins=[KernelTestsOnly()])


if __name__ == "__main__":
    sys.exit(run_tests(Path(sys.argv[1])) if sys.argv[1:] else build_and_restart())
