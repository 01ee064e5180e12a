"""Maps the top-level folders into the wheel, and builds the native kernel library.

``SVS_PLATFORM`` makes a wheel for another platform: see ``TARGETS`` in svs/native/toolchain.py.
"""

import os
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CompileError

if sys.version_info < (3, 14):  # pip reads requires-python only after this file has run
    sys.exit("Cantilena needs Python 3.14 or later.")

sys.path.insert(0, str(Path(__file__).parent))
from svs.native import build, toolchain

DATA = ("recipes", "scores", "voices")
PLATFORM = os.environ.get("SVS_PLATFORM") or toolchain.this_platform()


class BuildKernels(build_ext):
    """The library is plain C that ctypes loads, so its name says nothing of Python's version."""

    def get_ext_filename(self, fullname: str) -> str:
        return str(Path(*fullname.split(".")).with_name(build.library_name(PLATFORM)))

    def build_extension(self, ext: Extension) -> None:
        folder = Path(self.get_ext_fullpath(ext.name)).parent
        for earlier in (*folder.glob("libkernels.*"), *folder.glob("_kernels.*")):
            earlier.unlink()  # it may be another platform's
        try:
            build.build(PLATFORM, folder, Path(self.build_temp))
        except toolchain.BuildError as error:
            raise CompileError(error) from None


class BuildPython(build_py):
    def find_package_modules(self, package: str, package_dir: str) -> list:
        """Scripts that lie beside the data stay out of the wheel."""
        return [] if package_dir in DATA else super().find_package_modules(package, package_dir)


class WheelForEveryPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", PLATFORM


setup(
    packages=[
        *find_packages(include=["svs", "svs.*"]),
        "cantilena_plugins",
        *(f"cantilena_plugins.{name}" for name in find_packages("plugins")),
        *(f"svs._data.{name}" for name in DATA),
    ],
    package_dir={
        "svs": "svs",
        "cantilena_plugins": "plugins",
        **{f"svs._data.{name}": name for name in DATA},
    },
    package_data={
        "svs": ["**/*"],
        "cantilena_plugins": ["**/*"],
        "svs._data.recipes": ["**/*"],
        "svs._data.scores": ["**/*"],
        "svs._data.voices": ["*/*.json", "*/*.md", "*/*.safetensors"],
    },
    exclude_package_data={"": ["*.py", "*.pyc", "*.so", "*.dylib", "*.dll"]},
    include_package_data=False,
    ext_modules=[Extension("svs.native.libkernels", sources=["svs/native/cpu.c"])],
    setup_requires=[] if toolchain.system_compilers(PLATFORM) else [toolchain.ZIG],
    cmdclass={
        "build_ext": BuildKernels,
        "build_py": BuildPython,
        "bdist_wheel": WheelForEveryPython,
    },
)
