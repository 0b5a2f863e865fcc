"""Lines on which an easy assumption fails: lone loads, bottleneck groups, and the largest times."""

import numpy as np
import pytest
from soundness_checks import FOREVER, assert_solved, studied

import salbsd
from salbsd import Instance
from salbsd.bounds.counting import weightings
from salbsd.bounds.windows import find_windows
from salbsd.solver.goals import FewestStations
from salbsd.solver.jobs.beam import BeamJob, OneFewer
from salbsd.solver.state import SearchState
from salbsd.verify import verify

QUICKER_IN_COMPANY = Instance([5, 1], [], None, [[0, 0], [0, 0]], [[9, 0], [0, 0]])


def test_a_task_may_fit_in_company_and_not_alone():
    shortest = salbsd.solve(QUICKER_IN_COMPANY, None, n_stations=1, certify=True)
    assert_solved(shortest, 6)
    assert verify(shortest.certificate).optimal
    assert salbsd.solve(QUICKER_IN_COMPANY, None, n_stations=1, cycle_time=6).solution.loads == (6,)
    assert_solved(salbsd.solve(QUICKER_IN_COMPANY, None, n_stations=2, cycle_time=5.5), None)


def test_an_initial_solution_counts_where_a_task_fits_only_in_company():
    goal = {"n_stations": 2, "cycle_time": 6, "smooth": False}
    for order in ((0, 1), (1, 0)):
        given = salbsd.Solution(QUICKER_IN_COMPANY, [order])
        assert salbsd.solve(QUICKER_IN_COMPANY, None, initial_solution=given, **goal).solution.stations == (order,)
    with pytest.raises(salbsd.InputError, match="needs a cycle time above 6"):
        salbsd.solve(QUICKER_IN_COMPANY, None, initial_solution=salbsd.Solution(QUICKER_IN_COMPANY, [[0], [1]]), **goal)


@pytest.mark.parametrize("method", [salbsd.GDGA, salbsd.HybridDEPSO])
def test_a_method_that_stops_at_the_lone_load_claims_no_more(method):
    line = Instance([5, 1, 4], [], None, np.zeros((3, 3)), np.diag([9, 0, 0]))
    result = method(n_stations=2, max_iter=2, random_state=0).fit(line).result_
    assert (result.status, result.lower_bound) == ("feasible", 6) and "tries none below 14" in result.reason


def times_with_a_long_start(n_tasks):
    times = np.random.default_rng(0).integers(200, 1800, n_tasks)
    times[:12] += 200
    return times


@pytest.mark.parametrize(
    ("n_tasks", "restrictions"),
    [
        (300, {"together": [range(12)]}),
        (600, {"together": [range(12)], "allowed_stations": {99: [0]}}),
        (300, {"allowed_stations": dict.fromkeys(range(12), 7)}),
        (300, {"together": [range(6)], "allowed_stations": dict.fromkeys(range(5, 12), 7), "apart": [range(11, 40)]}),
    ],
)
def test_a_bottleneck_of_several_tasks_is_found_before_any_search(n_tasks, restrictions):
    times = times_with_a_long_start(n_tasks)
    result = salbsd.solve(Instance(times, [], n_stations=50, **restrictions), None, smooth=False)
    assert_solved(result, times[:12].sum())
    assert "must share a station" in result.reason and result.history[-1].iteration == 0


def test_groups_are_packed_whole():
    line = Instance([10] * 300, [], 190, together=[range(first, first + 10) for first in range(0, 300, 10)])
    result = salbsd.BeamSearch(None, max_width=1).fit(line).result_
    assert (result.status, result.value, result.certificate) == ("optimal", 30, None)


def test_the_largest_times_do_not_overflow():
    line = Instance([10**13] * 2400, [], together=[range(20)], allowed_stations={99: [0]}, n_stations=400)
    assert_solved(salbsd.solve(line, None, smooth=False), 20 * 10**13)
    problem = studied(line)
    assert find_windows(problem, weightings(problem, problem.work), 400, FOREVER) is not None


@pytest.mark.parametrize("n_stations", [1, 4, 5000])
def test_the_longest_line_of_the_largest_times(tmp_path, n_stations):
    result = salbsd.solve(Instance([10**13] * 10_000, []), None, n_stations=n_stations, smooth=False)
    assert_solved(result, -(-10_000 // n_stations) * 10**13)
    salbsd.write(result, tmp_path / "result.json")
    assert salbsd.io.read_result(tmp_path / "result.json") == result


def test_a_line_scaled_up_to_the_limit_has_the_scaled_answer():
    small = salbsd.datasets.make_line(14, setup_ratio=1, triangle_inequality=False, random_state=1).with_goal(None, 2)
    keys = ("task_times", "forward_setups", "backward_setups")
    factor = 10**13 // max(int(getattr(small, key).max()) for key in keys)
    large = small.replace(**{key: getattr(small, key) * factor for key in keys})
    result = salbsd.solve(large, None, certify=True)
    assert_solved(result, salbsd.solve(small, None).value * factor)
    assert result.certificate is None or verify(result.certificate, None).verdict != "refuted"
    assert salbsd.GDGA(max_iter=5).fit(large).lower_bound_ <= result.value


def test_a_pass_is_not_planned_for_a_value_that_another_thread_has_decided():
    state = SearchState(FewestStations.of(studied(Instance([1, 1], [], 5))), 0, np.inf)
    job = BeamJob(state, OneFewer(state), 0, 2**20)
    state.submit([[0, 1]])
    job.take_turn(1)
    assert state.facts.incumbent == [[0, 1]]
