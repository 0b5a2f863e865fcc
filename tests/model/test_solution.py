import math
import pickle

import pytest

from salbsd import InputError, Instance, Result, Solution, Status
from salbsd.model import Objective, Sweep

FORWARD = ["0100000", "0021101", "0001101", "0110010", "0010010", "0001001", "0110010"]
BACKWARD = ["3000000", "4304004", "2132232", "3243340", "3243303", "2132232", "3243343"]
MERTENS = Instance(
    [1, 5, 4, 3, 5, 6, 5],
    [(0, 1), (0, 3), (1, 2), (1, 4), (3, 6), (4, 5)],
    18,
    *([list(map(int, row)) for row in matrix] for matrix in (FORWARD, BACKWARD)),
)


def balance(text, instance=MERTENS):
    return Solution(instance, [[int(task) - 1 for task in station] for station in text.split("|")])


def test_the_worked_loads():
    assert balance("147|25|63").loads == (12, 13, 13)
    assert balance("142|57|63").loads == (14, 13, 13)
    assert balance("1247|35|6").loads[0] == 19


def test_the_order_in_a_station_changes_its_load():
    instance = Instance([15, 12, 10], [], 50, [[0, 3, 1], [2, 0, 3], [0, 0, 0]], [[0, 0, 0], [0, 0, 0], [4, 4, 0]])
    assert (balance("123", instance).loads, balance("213", instance).loads) == ((47,), (44,))


def test_the_measures():
    solution = balance("142|57|63")
    assert (solution.n_stations, solution.cycle_time, solution.violations) == (3, 18, ())
    assert solution.efficiency == 29 / 54
    assert solution.balance_delay == pytest.approx(100 * 25 / 54)
    assert solution.smoothness_index == math.sqrt(2)
    assert (solution.work_times, solution.setup_times, solution.idle_times) == ((9, 10, 10), (5, 3, 3), (4, 5, 5))
    assert solution.schedule[0] == ((0, 0, 1, 0), (3, 1, 4, 1), (1, 5, 10, 4))


def test_without_a_cycle_time_the_largest_load_stands_for_it():
    assert balance("142|57|63", MERTENS.with_goal(None, 3)).cycle_time == 14


@pytest.mark.parametrize(
    ("text", "changes", "violation"),
    [
        ("147|25|6", {}, "Task 3 is in no station."),
        ("147|25|63|3", {}, "Task 3 is done 2 times, in stations 3 and 4."),
        ("174|25|63", {}, "Task 7 (station 1) comes before its predecessor 4 (station 1)."),
        ("1247|35|6", {}, "Station 1 has a load of 19, 1 over the cycle time of 18."),
        ("147||25|63", {}, "Station 2 is empty."),
        ("147|25|63", {"n_stations": 2}, "The balance has 3 stations, but the line has only 2."),
        ("147|25|63", {"together": [(0, 1)]}, "Tasks 1 and 2 must share a station, but are in stations 1 and 2."),
        ("147|25|63", {"apart": [(0, 1, 3)]}, "Tasks 1 and 4 must be kept apart, but share station 1."),
        (
            "147|25|63",
            {"allowed_stations": {1: [0, 2]}},
            "Task 2 is in station 2, but is allowed only in station 1 or 3.",
        ),
    ],
)
def test_each_violation(text, changes, violation):
    assert balance(text, MERTENS.replace(**changes)).violations == (violation,)


def test_a_station_that_a_restriction_leaves_empty_counts():
    solution = balance("147||25|63", MERTENS.replace(allowed_stations={1: 2}))
    assert (solution.violations, solution.n_stations, solution.efficiency) == ((), 4, 29 / 72)


def test_a_solution_is_a_value():
    solution = balance("147|25|63")
    assert pickle.loads(pickle.dumps(solution)) == Solution.from_json(solution.to_json()) == solution
    assert len({solution, balance("147|25|63"), balance("147|25|36")}) == 2
    with pytest.raises(AttributeError):
        solution.stations = ()


@pytest.mark.parametrize("stations", [[[7]], [[-1]], [[0.5]], [0, 1], None, ["01"]])
def test_bad_stations(stations):
    with pytest.raises(InputError):
        Solution(MERTENS, stations)


def test_gaps_and_the_most_efficient_point():
    assert Result(balance("147|25|6|3"), Status.FEASIBLE, 3, 0).gap == 0.25
    assert Result(None, Status.UNKNOWN, 3, 0).gap is None
    free = MERTENS.with_goal(None, None)
    results = [
        Result(balance(text, free), Status.FEASIBLE, 9, 0, objective=Objective.CYCLE_TIME)
        for text in ("147|25|63", "147|25|6|3")
    ]
    sweep = Sweep((3, 4), tuple(results))
    assert (sweep.cycle_times, sweep.outputs_per_hour[0], sweep.most_efficient) == ((13, 13), 3600 / 13, results[0])
    assert sweep.efficiencies == pytest.approx((29 / 39, 29 / 52))
