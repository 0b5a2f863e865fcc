"""Simple fractions are exact, and no proof rests on a time that had to be rounded."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from small_lines import BruteForce, small_line

import salbsd
from salbsd import Instance
from salbsd.verify import verify


def as_a_spreadsheet_writes(values):
    return np.vectorize(lambda value: float(f"{value:.15g}"))(values)


@pytest.mark.parametrize("written", [np.asarray, as_a_spreadsheet_writes])
@pytest.mark.parametrize("divisor", [3, 7, 60, 3600, 86400, 437])
def test_a_line_in_another_unit_has_the_same_ticks(divisor, written):
    rng = np.random.default_rng(divisor)
    times, setups = rng.integers(1, 2000, 30), rng.integers(0, 100, (30, 30))
    line = Instance(written(times / divisor), [], written(3001 / divisor), written(setups / divisor))
    assert line.rounding is None
    assert [Fraction(int(ticks), line.ticks.scale) * divisor for ticks in line.ticks.task_times] == list(times)
    assert (line.ticks.forward_setups * divisor == setups * line.ticks.scale).all()
    assert line.ticks.cycle_time * divisor == 3001 * line.ticks.scale


def test_three_times_forty_seconds_fit_two_minutes(tmp_path):
    (tmp_path / "line.csv").write_text("Cycle time (min),2\nTask,Time (min),Predecessors\nA,40 s,\nB,40 s,\nC,40 s,\n")
    for line in (Instance([40 / 60] * 3, [], 2), salbsd.read(tmp_path / "line.csv")):
        result = salbsd.solve(line, None)
        assert (result.status, result.solution.loads) == ("optimal", (2,))


@pytest.mark.parametrize("suffix", ["json", "alb", "csv", "xlsx"])
def test_fractions_read_back(tmp_path, suffix):
    line = Instance([1 / 3, 2 / 7, 0.1, 1e-5 / 3], [(0, 1)], 100 / 3, np.full((4, 4), 5 / 60))
    salbsd.write(line, tmp_path / f"line.{suffix}")
    assert line.rounding is None and salbsd.read(tmp_path / f"line.{suffix}") == line


def test_a_goal_sets_the_scale_that_the_constructor_would():
    for times in ([1, 2], [0.5, 2], [1 / 3, 2], [0.1, 1 / 7]):
        for first in (None, 5, 5.25, 100 / 3):
            for second in (None, 6, 2.5, 20 / 3, math.tau):
                assert Instance(times, [], first).with_goal(second, 2) == Instance(times, [], second, n_stations=2)


def test_a_certificate_holds_at_a_fractional_cycle_time():
    result = salbsd.solve(Instance([1 / 3, 1 / 3, 1 / 3], [], 2 / 3), None, certify=True)
    assert result.value == 2 and verify(result.certificate, None).optimal


def test_a_cycle_time_that_a_message_asks_for_works():
    with pytest.raises(salbsd.InputError, match=r"needs a cycle time of 33\.33334, or parallel"):
        Instance([100 / 3], [], 30)
    assert Instance([100 / 3], [], 33.33334).rounding is None


def test_walks_at_a_speed_are_exact():
    rows = [["Task", "Time (s)", "Predecessors", "Position (m)"], ["A", 1, "", 100.1], ["B", 1, "A", 100.5]]
    line = Instance.from_table(rows, 10, walking_speed="1.2 m/s")
    assert line.rounding is None and line.forward_setups[0, 1] == 1 / 3


def test_rounding_that_could_change_the_verdict_is_no_proof():
    line = Instance([math.pi] * 3, [], 3 * math.pi)  # the times round up
    for same in (
        line,
        pickle.loads(pickle.dumps(line)),
        line.replace(name="copy"),
        line.with_goal(line.cycle_time, None),
    ):
        result = salbsd.solve(same, None)
        assert (result.status, result.value, result.lower_bound) == ("feasible", 2, 1) and "rounded" in result.reason
    assert salbsd.solve(line.replace(n_stations=1), None).status == "unknown"
    assert salbsd.solve(line.replace(together=[range(3)]), None).status == "unknown"
    assert salbsd.GDGA(max_iter=2).fit(line).result_.status == "feasible"
    result = salbsd.solve(Instance([0.5 + math.pi * 1e-9] * 2, [], 1), None)  # these round down
    assert result.status == "feasible" and "may just overrun" in result.reason


def test_rounding_that_cannot_matter_leaves_the_proof():
    result = salbsd.solve(Instance([math.pi] * 3, [], 7), None)
    assert (result.status, result.value) == ("optimal", 2) and "rounded" not in result.reason


def test_a_verdict_on_rounded_times_is_that_on_the_given_ones():
    """The lines are whole numbers times an irrational one, so their ties are what rounding can break."""
    statuses = set()
    for seed in range(150):
        whole = small_line(seed, restricted=seed % 3 == 0)
        if whole.ticks.scale > 1 or whole.cycle_time > 1000 or whole.cycle_time == whole.min_cycle_time:
            continue
        unit, arguments = math.pi * random.Random(seed).uniform(0.1, 10), whole.arguments()
        keys = [key for key in arguments if key.endswith(("_times", "_time", "_setups")) and arguments[key] is not None]
        result = salbsd.solve(whole.replace(**{key: arguments[key] * unit for key in keys}), None, random_state=0)
        fewest = BruteForce(whole).fewest_stations()
        statuses.add(result.status)
        assert fewest is None or (result.lower_bound <= fewest and result.status != "infeasible"), seed
        assert result.status != "optimal" or result.value == fewest, seed
    assert {"optimal", "feasible", "infeasible"} <= statuses
