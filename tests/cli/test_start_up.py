"""On a small line most of a command's time goes into imports, so it must import only what it uses."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys
from salbsd.__main__ import run
try:
    run()
finally:
    print(*sys.modules, file=sys.stderr)
"""
UNUSED = {"joblib", "matplotlib", "numpy.random", "python_calamine", "salbsd.evolution", "scipy", "xlsxwriter"}


@pytest.mark.parametrize(("flags", "unused"), [([], UNUSED | {"jinja2"}), (["--output", "plan.html"], UNUSED)])
def test_solve_imports_only_what_it_uses(flags, unused, tmp_path):
    (tmp_path / "line.csv").write_text("Task,Time,Predecessors\nA,4,\nB,5,A\nC,6,B\n")
    command = [sys.executable, "-c", PROGRAM, "solve", "line.csv", "--cycle-time", "10", "-t", "inf", *flags]
    modules = set(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr.split())
    assert "salbsd.solver.driver" in modules
    assert modules & unused == set()
