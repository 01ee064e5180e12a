"""Maps the top-level folders into the wheel, and builds the native kernel library."""

import platform
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

NATIVE = Path("svs/native")
DATA = ("recipes", "scores", "voices")
AVX2 = ["-mavx2", "-mfma", "-mf16c"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512vl", "-mavx512dq", "-mavx512vnni"]


def cpu_paths() -> dict[str, list[str]]:
    """Compiler flags for each CPU path that this architecture has."""
    machine = platform.machine().lower()
    if machine in ("x86_64", "amd64"):
        return {"portable": [], "avx2": AVX2, "avx512": AVX512}
    if machine in ("aarch64", "arm64"):
        return {"portable": [], "neon": []}
    return {"portable": []}


class BuildKernels(build_ext):
    """Compiles every kernel once for each CPU path, into one library."""

    def build_extension(self, ext: Extension) -> None:
        common = ["-O3", "-std=gnu11", "-fno-math-errno", "-fno-trapping-math", "-g0"]
        for path, flags in cpu_paths().items():
            ext.extra_objects += self.compiler.compile(
                sorted(map(str, NATIVE.glob("kernels/*.c"))),
                output_dir=str(Path(self.build_temp) / path),
                macros=[("SVS_PATH", path), (f"SVS_{path.upper()}", "1")],
                extra_postargs=[*common, *flags],
            )
        super().build_extension(ext)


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
        "": ["py.typed", "*.toml", "*.txt", "*.tsv", "*.musicxml", "static/*", "templates/*"],
        "svs._data.voices": ["*/*.json", "*/*.md", "*/*.safetensors"],
    },
    include_package_data=False,
    ext_modules=[
        Extension(
            "svs.native._kernels",
            sources=[str(NATIVE / "cpu.c")],
            depends=sorted(map(str, NATIVE.glob("kernels/*"))),
            libraries=["m"],
        )
    ],
    cmdclass={"build_ext": BuildKernels},
)
