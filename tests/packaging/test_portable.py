"""The kernels need nothing that only some compilers or systems have, and the package imports on any system."""

import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import salbsd

PACKAGE = Path(salbsd.__path__[0])
COMPILER = shutil.which("c++")
# Names that belong to a compiler; `long`, which has 32 bits on Windows; and headers that are not the C++ library's.
UNPORTABLE = re.compile(
    r"\b(?:__\w+|_mm\w+|asm|typeof|alloca|ssize_t|M_PI|long|\d+[uU]?[lL])\b|<[\w/]+\.h>|#pragma (?!once)"
)
WITHOUT_POSIX = """
import os, pkgutil, signal, sys
import jinja2, matplotlib.figure, multiprocessing.connection, platformdirs
import rich.console, starlette.applications, uvicorn
sys.modules.update(dict.fromkeys("fcntl grp pty pwd resource termios tty".split()))
for module, names in (os, "fork getuid killpg sched_getaffinity sysconf uname"), (signal, "SIGHUP SIGKILL SIGPIPE"):
    for name in names.split():
        vars(module).pop(name, None)
import salbsd
for module in pkgutil.walk_packages(salbsd.__path__, "salbsd."):
    print(__import__(module.name, fromlist=["_"]).__name__)
"""


def unportable(*flags):
    """What the preprocessor leaves of that kind in all the headers, without looking into those that they include."""
    headers = sorted(PACKAGE.rglob("*.h"), key=lambda path: path.name != "_compiler.h")
    text = "".join(path.read_text(encoding="utf-8") for path in headers).replace("#include", "")
    command = [COMPILER, "-E", "-P", "-w", "-x", "c++", *flags, "-"]
    code = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True).stdout
    return set(UNPORTABLE.findall(re.sub(r'"[^"\n]*"', "", code)))


@pytest.mark.skipif(COMPILER is None, reason="it needs the preprocessor of GCC or clang")
def test_each_extension_in_a_header_can_be_switched_off():
    assert "__builtin_ctzll" in unportable()
    assert unportable("-DSALBSD_PORTABLE") == set()


def test_the_cython_sources_use_no_extension():
    for path in (*PACKAGE.rglob("*.pyx"), *PACKAGE.rglob("*.px[di]")):
        code = re.sub(r'(?s)""".*?"""|#[^\n]*|__\w+__\b(?! *\(\()', "", path.read_text(encoding="utf-8"))
        assert UNPORTABLE.findall(code) + re.findall(r"\bposix\b", code) == [], path


def test_the_portable_build_is_plain():
    binary = Path(import_module("salbsd.evolution._hybrid").__file__).read_bytes()
    if os.environ.get("SALBSD_PORTABLE") != "1":
        pytest.skip("this is not the portable build")
    assert b"StretchRepairWith" in binary and b"StretchRepairWithAvx2" not in binary


def test_every_module_imports_without_what_only_posix_has(tmp_path):
    done = subprocess.run([sys.executable, "-c", WITHOUT_POSIX], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {"salbsd.study.store", "salbsd.cli.app"} <= set(done.stdout.split())


def test_a_library_that_does_not_load_is_not_blamed_on_the_workbook(tmp_path, monkeypatch):
    salbsd.write(salbsd.datasets.mertens(), tmp_path / "line.xlsx")
    monkeypatch.setitem(sys.modules, "salbsd.io.tables.sources.packages", None)
    with pytest.raises(salbsd.InputError, match="the library that reads workbooks does not load"):
        salbsd.read(tmp_path / "line.xlsx")
