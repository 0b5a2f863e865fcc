"""Python started in a clone whose kernels are not compiled."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import salbsd

PACKAGE = Path(salbsd.__path__[0])


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "salbsd", ignore=shutil.ignore_patterns("*.so", "*.pyd", "__pycache__"))
    return tmp_path


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [("-c", "import salbsd"), ("-m", "salbsd", "--help")])
def test_it_says_what_to_do_even_before_numpy_is_installed(clone, arguments):
    run = python(clone, "-E", "-S", *arguments)
    assert run.returncode == 1
    assert "not compiled" in run.stderr and "python -m pip install ." in run.stderr


def test_it_uses_the_installed_copy_that_the_clone_hides(clone):
    program = (
        f"import sys; sys.path.append({str(PACKAGE.parent)!r}); import salbsd.verify as module; print(module.__file__)"
    )
    run = python(clone, "-c", program)
    assert run.returncode == 0, run.stderr
    assert Path(run.stdout.strip()) == PACKAGE / "verify" / "__init__.py"


def test_import_loads_no_heavy_library(tmp_path):
    run = python(tmp_path, "-c", "import salbsd, sys; print(*sys.modules)")
    assert "numpy" in run.stdout.split()
    assert not {"scipy", "matplotlib", "highspy", "rich", "click", "jinja2", "joblib"} & set(run.stdout.split())
