"""The scripts that publish the best balances, and that restrict them."""

import importlib
import sys
from pathlib import Path

import pytest

import salbsd
from salbsd.datasets import make_line, mertens

NAME = "SBF1-1.00/mertens_c=18"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "benchmarks")
    return importlib.import_module


def test_solve_then_check(script, tmp_path, monkeypatch, capsys):
    best, file, published = script("best_balances"), tmp_path / "best.csv.xz", tmp_path / "published.csv"
    (tmp_path / NAME).parent.mkdir()
    salbsd.write(mertens(), tmp_path / f"{NAME}.alb")
    published.write_text(f"instance,best_lower,best_upper\n{NAME},2,4\n")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["best_balances.py", *map(str, arguments), "--file", str(file)])
        return best.main(), capsys.readouterr().out

    row = best.solve_one(tmp_path, NAME, 10)
    best.save({NAME: row}, file)
    status, printed = run("solve", tmp_path, "--published", published)
    assert status == 0 and "| mertens | 1 | 3 (4) | 3 (2) | 1 (0) | 1 | 0 |" in printed
    assert run("check", tmp_path) == (0, "1 valid, 0 wrong, 0 without a balance\n")
    for change in ({"balance": row.balance[::-1]}, {"stations": 2}, {"lower_bound": 4}, {"balance": "1 2 x"}):
        best.save({NAME: row._replace(**change)}, file)
        assert run("check", tmp_path)[0] == 1


def test_a_tenth_of_the_tasks_are_restricted(script):
    known = salbsd.BeamSearch(None, 2, random_state=0).fit(make_line(100, random_state=0)).solution_
    line = script("restrictions").restricted(known, "seed")
    assert len({*line.allowed_stations, *sum(line.together + line.apart, ())}) in (10, 11)


def test_the_published_balances_are_valid(script, request):
    best = script("best_balances")
    if not best.FILE.exists():
        pytest.skip("there are no published balances")
    sbf = request.getfixturevalue("sbf")
    for row in list(best.load(best.FILE).values())[::40]:
        assert best.fault(sbf, row) is None, row.instance
