"""Programs written against a release keep working, and what it saved opens whole. The records are never made again."""

import json
import pickle
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import release_record as today

import salbsd
from salbsd import _released, study
from salbsd.datasets import mertens
from salbsd.estimator import Estimator

RELEASE = Path(__file__).parent / "version1"
DISSOLVED = {"salbsd.solver.finder"}  # inner modules of which no name is left


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="ascii"))


def takes_the_same_calls(old, new):
    """Whether each old parameter is as it was, or more lenient, and each new one has a default."""
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for old_place, (name, old_kind, old_default) in enumerate(old):
        place, kind, default = places.pop(name, (None, None, None))
        by_name = old_kind == "KEYWORD_ONLY" and kind in ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        in_place = kind == old_kind and (place == old_place or kind.startswith("VAR_"))
        if not (by_name or in_place) or old_default not in (None, default):
            return False
    return all(default is not None or kind.startswith("VAR_") for _, kind, default in places.values())


def as_far_as(old, new):
    """`new` without the members that have been added since."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: as_far_as(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


def test_the_comparison_of_signatures_sees_each_kind_of_break():
    a, b, c = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"], ["c", "KEYWORD_ONLY", "2"]
    assert takes_the_same_calls([a, b], [a, b, c])
    for broken in ([a], [b, a], [a, [*b[:2], "2"]], [a, ["b", *c[1:]]], [a, b, [*c[:2], None]]):
        assert not takes_the_same_calls([a, b], broken)


def test_each_public_name_takes_the_same_calls():
    old, new = recorded("signatures"), today.signatures()
    assert [name for name in old if name not in new or not takes_the_same_calls(old[name], new[name])] == []


def test_each_command_has_its_flags():
    new = today.flags()
    assert [(name, flag) for name, old in recorded("flags").items() for flag in old if flag not in new[name]] == []


def test_each_module_imports_by_its_old_path():
    for name in recorded("modules").keys() - DISSOLVED:
        assert import_module(name).__name__ == name


@pytest.mark.parametrize("path", _released.MOVED)
def test_a_moved_module_gives_the_very_objects_of_its_new_homes(path):
    old = import_module(f"salbsd.{path}")
    homes = [vars(import_module(f"salbsd.{home}")) for home in _released.MOVED[path]]
    # The record lacks the modules that came after the first release, so those are tried with all their homes' names.
    later = [name for home in homes for name in home if not name.startswith("_") and name not in vars(old)]
    for name in recorded("modules").get(old.__name__, later):
        if found := [home[key] for home in homes for key in (name, _released.RENAMED.get(name)) if key in home]:
            assert getattr(old, name) is found[0]
    assert not hasattr(old, "no_such_name")


@pytest.mark.parametrize("path", _released.RENAMED_WITHIN)
def test_a_name_that_changed_within_a_module_still_serves_there_and_at_its_old_paths(path):
    home = import_module(f"salbsd.{path}")
    old_paths = [old for old, homes in _released.MOVED.items() if path in homes]
    for module in (home, *(import_module(f"salbsd.{old}") for old in old_paths)):
        for old_name, name in _released.RENAMED_WITHIN[path].items():
            assert getattr(module, old_name) is vars(home)[name]


def test_old_paths_cost_nothing_until_they_are_used(tmp_path):
    program = """
import sys, salbsd.search.smoothing
assert "salbsd.search.local.smoothing" not in sys.modules
from salbsd.search.smoothing import *
assert smooth is sys.modules["salbsd.search.local.smoothing"].smooth
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


@pytest.mark.parametrize("name", recorded("contents"))
def test_a_pickle_opens_whole(name):
    opened, old = pickle.loads((RELEASE / "pickles" / f"{name}.pickle").read_bytes()), recorded("contents")[name]
    assert type(opened).__name__ == name
    assert as_far_as(old, today.contents(opened, today.public_classes())) == old
    if isinstance(opened, Estimator) and name != "Estimator":
        assert opened.get_params() == type(opened)(random_state=0).get_params()
        opened.set_params(time_limit=1e6)  # never reached: the callback or the work ends the search
        opened.fit(mertens(), callback=lambda progress: progress.best == old["n_stations_"])
        assert opened.n_stations_ == old["n_stations_"]


def test_a_study_goes_on_from_its_results_file(tmp_path):
    results = study.run([mertens()], today.STUDY_METHODS, shutil.copy(RELEASE / "results.csv", tmp_path))
    assert results.n_reused == len(today.STUDY_METHODS)


def test_a_saved_balance_equals_its_pickle():
    assert salbsd.io.load(RELEASE / "balance.json").balance == pickle.loads(
        (RELEASE / "pickles" / "Solution.pickle").read_bytes()
    )


@pytest.mark.parametrize("name", recorded("balances"))
def test_a_seed_gives_the_same_balance(name):
    assert today.seeded_balances(salbsd.read(RELEASE / "lines" / f"{name}.json")) == recorded("balances")[name]
