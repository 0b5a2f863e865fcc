"""Compile the kernels.

SALBSD_BOUNDS_CHECK=1 builds them with checks on bounds and on overflow, and SALBSD_PORTABLE=1 as plain C++17.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("SALBSD_BOUNDS_CHECK") == "1"
PORTABLE = os.environ.get("SALBSD_PORTABLE") == "1"
RUNTIME = "salbsd._cyutility"  # Cython's memoryview code, compiled once instead of into every kernel
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}


class BuildKernels(build_ext):
    """Run Cython only when there is something to compile, so that an sdist holds no generated code."""

    def build_extensions(self) -> None:
        build_dir = Path("build/checked" if CHECKED else "build/cython")
        translated = cythonize(
            self.extensions,
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=RUNTIME,
            build_dir=str(build_dir),
        )
        # Cython copies headers beside its output. `#pragma once` may take such a copy for another file than its source.
        for copy in build_dir.rglob("*.h"):
            copy.unlink()
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources, extension.extra_compile_args = sources[extension.name], self.flags(extension)
        if self.compiler.compiler_type == "msvc" and not self.compiler.initialized:
            self.compiler.initialize()  # or the threads would each try to
        self.parallel = self.parallel or min(4, os.cpu_count() or 1)
        super().build_extensions()

    def flags(self, extension: Extension) -> list[str]:
        """None of them names a CPU."""
        is_cpp = extension.language == "c++"
        if self.compiler.compiler_type == "msvc":  # setuptools adds /O2 and /EHsc
            return ["/utf-8", *["/std:c++17", "/permissive-"] * is_cpp]
        checks = ["-O1", "-fsanitize=signed-integer-overflow", "-fsanitize-undefined-trap-on-error"]
        same_rounding = "-ffp-contract=off"  # on arm64, a product and a sum would otherwise be rounded as one
        standard = ["-std=c++17", *["-pedantic-errors"] * (CHECKED or PORTABLE)] * is_cpp
        return [*(checks if CHECKED else ["-O3"]), "-g0", same_rounding, *standard]


def kernels() -> list[Extension]:
    headers = [header.as_posix() for header in Path("salbsd").rglob("*.h")]
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            language="c++",
            include_dirs=["salbsd", source.parent.as_posix()],
            depends=headers,
            define_macros=[("_GLIBCXX_ASSERTIONS", "1")] * CHECKED + [("SALBSD_PORTABLE", "1")] * PORTABLE,
        )
        for source in sorted(Path("salbsd").rglob("*.pyx"))
    ]


setup(ext_modules=[Extension(RUNTIME, []), *kernels()], cmdclass={"build_ext": BuildKernels})
