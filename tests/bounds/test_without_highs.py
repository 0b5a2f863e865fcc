"""If highspy cannot be imported, the searches go on without the set-covering bound."""

import sys
import warnings

import pytest
from click.testing import CliRunner

import salbsd
from salbsd.bounds.covering.highs import HIGHS
from salbsd.cli import main
from salbsd.datasets import make_line

LINE = make_line(20, tasks_per_station=3, random_state=0)  # no counting bound proves it, so `certify` needs HiGHS


@pytest.fixture(params=["raise ImportError('undefined symbol')", "raise OSError('bad DLL')", "1 / 0", ""])
def broken_highspy(request, tmp_path, monkeypatch):
    (tmp_path / "highspy.py").write_text(request.param)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(HIGHS, "has_failed", False)
    real = sys.modules.pop("highspy", None)
    yield
    sys.modules.pop("highspy", None)
    if real is not None:
        sys.modules["highspy"] = real


@pytest.fixture(scope="module")
def fewest():
    return salbsd.solve(LINE, None, smooth=False).value


def test_the_answers_stand_and_one_warning_is_given(fewest, broken_highspy):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = salbsd.solve(LINE, None, n_jobs=2, smooth=False, certify=True)
        bound = salbsd.lower_bound(LINE, None)
    assert (result.status, result.value, bound) == ("optimal", fewest, fewest)
    assert [warning.category for warning in caught] == [RuntimeWarning]
    assert "goes on without the set-covering bound" in str(caught[0].message)


def test_the_command_gives_a_plain_note(broken_highspy, tmp_path):
    salbsd.write(LINE, path := tmp_path / "line.json")
    done = CliRunner().invoke(main, ["solve", str(path), "-t", "inf", "--no-smooth", "-o", str(tmp_path / "plan.json")])
    assert done.exit_code == 0
    assert done.stderr.count("Note: highspy cannot be imported") == 1
