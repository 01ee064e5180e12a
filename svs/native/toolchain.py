"""The C compiler for a wheel's platform: the system's own, or Zig's, which comes in a wheel.

Like ``build``, this runs before anything is installed, so it imports only the standard library.
"""

import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

ZIG = "ziglang>=0.17.1,<0.18"  # its command line changes between releases
KERNELS = Path(__file__).parent / "kernels"
MACOS = "macosx_11_0_universal2"
# For each wheel's platform tag: Zig's target for each architecture in the wheel.
TARGETS = {
    "win_amd64": ["x86_64-windows-gnu"],
    "win_arm64": ["aarch64-windows-gnu"],
    MACOS: ["x86_64-macos.11.0", "aarch64-macos.11.0"],
    "manylinux2014_x86_64": ["x86_64-linux-gnu.2.17"],
    "manylinux2014_aarch64": ["aarch64-linux-gnu.2.17"],
}


class BuildError(Exception):
    """The kernels cannot be built. The message says why."""


@dataclass(frozen=True)
class Compiler:
    architecture: str  # x86_64, aarch64, or another, which gets only the portable path
    command: tuple[str, ...]


def this_platform() -> str:
    """The tag of a wheel for this Python. On a Mac, it is for both kinds of CPU."""
    if sys.platform == "darwin":
        return MACOS
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def compilers(platform: str) -> list[Compiler]:
    """One for each architecture of the platform."""
    return system_compilers(platform) or _zig_compilers(platform)


def system_compilers(platform: str) -> list[Compiler]:
    """Empty if no installed compiler can build for the platform.

    On Windows none is tried: MSVC has no vector extensions, and GCC misaligns AVX's stack there.
    """
    if platform != this_platform() or platform.startswith("win"):
        return []
    commands = [shlex.split(os.environ.get("CC", "")), ["cc"], ["gcc"], ["clang"]]
    variants: dict[str, list[str]] = {platform.partition("_")[2]: []}
    if sys.maxsize < 2**32:  # a 32-bit system may run on a 64-bit kernel, which names the platform
        variants = {"other": []}
    if platform == MACOS:
        if not _succeeds(["/usr/bin/xcode-select", "--print-path"]):
            return []  # cc is then a stub that opens a dialog
        names = {"x86_64": "x86_64", "aarch64": "arm64"}
        variants = {own: ["-arch", its, "-mmacosx-version-min=11.0"] for own, its in names.items()}
    trial = ["-fsyntax-only", "-Werror=implicit-function-declaration", str(KERNELS / "varispeed.c")]
    for command in filter(None, commands):
        found = [Compiler(name, (*command, *flags)) for name, flags in variants.items()]
        if all(_succeeds([*each.command, *trial]) for each in found):
            return found
    return []


def zig_target_here() -> str:
    """Zig's name for this Python's own system and CPU. Not for Windows."""
    cpu = os.uname().machine.replace("arm64", "aarch64")  # type: ignore[attr-defined,unused-ignore]
    if sys.platform == "darwin":
        return f"{cpu}-macos.11.0"
    musl = "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "")
    return f"{cpu}-linux-{'musl' if musl else 'gnu.2.17'}"


def _zig_compilers(platform: str) -> list[Compiler]:
    targets = TARGETS.get(platform)
    if platform == this_platform() and platform.startswith("linux_"):
        targets = [zig_target_here()]
    if targets is None:
        raise BuildError(
            f"The kernels cannot be built for {platform} here. Install GCC or Clang on that "
            f"system, or choose from: {', '.join(TARGETS)}."
        )
    spec = importlib.util.find_spec("ziglang")
    zig = spec and spec.origin and shutil.which("zig", path=Path(spec.origin).parent)
    if not zig:
        raise BuildError(f'There is no C compiler for {platform}. Run: pip install "{ZIG}"')
    return [Compiler(name.partition("-")[0], (zig, "cc", "-target", name)) for name in targets]


def _succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False
