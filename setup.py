"""Compile the kernels. SALBSD_BOUNDS_CHECK=1 builds them with bounds checks on."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("SALBSD_BOUNDS_CHECK") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}


class BuildKernels(build_ext):
    """Give each compiler its own spelling of the flags. None of them names a CPU."""

    def build_extensions(self) -> None:
        flags = ["/O2", "/std:c++17"] if self.compiler.compiler_type == "msvc" else ["-O3", "-g0", "-std=c++17"]
        for extension in self.extensions:
            extension.extra_compile_args = flags + extension.extra_compile_args
        self.parallel = self.parallel or min(4, os.cpu_count() or 1)
        super().build_extensions()


def kernels() -> list[Extension]:
    headers = [header.as_posix() for header in Path("salbsd").rglob("*.h")]
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            language="c++",
            include_dirs=["salbsd"],
            depends=headers,
            define_macros=[("_GLIBCXX_ASSERTIONS", "1")] if CHECKED else [],
        )
        for source in sorted(Path("salbsd").rglob("*.pyx"))
    ]


if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            kernels(), compiler_directives=DIRECTIVES, build_dir="build/checked" if CHECKED else "build/cython"
        ),
        cmdclass={"build_ext": BuildKernels},
    )
