"""Rebalancing with inserted stations. Every search here ends with its proof, or is limited by its work."""

import json
import pickle
from itertools import pairwise
from random import Random

import pytest
from inserting_checks import InsertingCase, fewest_moves, within_moves
from real_line_checks import KINDS

import salbsd
from salbsd import InputError, Instance, Solution
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.kernels._clock import Clock
from salbsd.model.station_names import with_inserted
from salbsd.report.balance import BalanceReport
from salbsd.solver.jobs.inserting import InsertingJob
from salbsd.solver.questions import Question, pin_conflict
from salbsd.solver.state import SearchState

TODAY = [[0, 1], [2, 3], [4, 5], [6, 7]]


def chain(times, cycle_time=10, **more):
    return Instance(times, list(pairwise(range(len(times)))), cycle_time, **more)


LINE = chain([6, 5, 5, 5, 5, 5, 5, 5])  # the first station is overloaded, and all others are full


def insert(line=LINE, today=TODAY, **more):
    return salbsd.rebalance(line, today, None, insert_stations=True, **more)


def for_seeds(check, kind, count):
    for seed in range(kind, count * len(KINDS), len(KINDS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


def programme_alone(seed):
    """The heuristics find the optimum of a small line, and would hide a pruning rule that loses it."""
    case = InsertingCase(seed)
    limits = case.limits.get("n_stations"), case.limits.get("n_workers")
    question = Question.check(case.line, case.today, case.pinned, case.costs, None, *limits, insert_stations=True)
    goal, least = question.goal(), case.fewest_moves()
    if pin_conflict(question.asked):
        assert least is None
        return
    assert least is None or goal.conflict() is None
    posed = pose_general(goal.problem, goal.limits(goal.worst()), 10**6, Clock(float("inf")))
    programme = posed and GeneralProgramme(posed)
    is_found = programme and programme.run(Clock(float("inf")), 2**28) == Verdict.FOUND
    assert (goal.shown(programme.least_moves) if is_found else None) == least


@pytest.mark.parametrize("check", [fewest_moves, within_moves, programme_alone])
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: "+".join(KINDS[kind]))
def test_against_brute_force(check, kind):
    for_seeds(check, kind, 2)


def test_the_search_for_fewer_stations_counts_costs_as_the_first_did():
    fewest_moves(345)


def test_a_new_station_beside_the_overload_takes_one_move():
    assert salbsd.rebalance(LINE, TODAY, None, n_stations=5).places == (0, 1, 2, 3)
    assert salbsd.rebalance(LINE, TODAY, None, n_stations=5).value == 4
    result = insert(n_stations=5, pinned=[0])
    assert (result.status, result.places, result.moves) == ("optimal", (0, 2, 3, 4), ((1, 0, 1),))
    assert result.solution.station_names == ("1", "1a", "2", "3", "4")


def test_a_station_may_close_for_a_new_one_elsewhere():
    line = chain([6, 5, 5, 5, 5, 5, 4, 1])
    result = insert(line, [[0, 1], [2, 3], [4, 5], [6], [7]], pinned=[1, 6])
    assert result.places == (1, 2, 3, 4, 5) and result.value == 2
    assert result.solution.workers == (1, 1, 1, 1, 1, 0)


def test_one_gap_takes_several_stations():
    result = insert(chain([9] * 6), [[0], [1, 2, 3, 4], [5]], n_stations=6, pinned=[1])
    assert (result.value, result.places) == (3, (0, 1, 5))


@pytest.mark.parametrize(("costs", "least"), [(None, 1), ([0.5, 0.5, 0, 3], 0.5)])
def test_no_station_is_inserted_that_saves_no_move(costs, least):
    line = Instance([6, 5, 2, 2], [], 10)
    for seed in range(5):
        result = insert(line, [[0, 1], [2], [3]], n_stations=6, move_costs=costs, random_state=seed)
        assert (result.value, result.solution.n_stations) == (least, 3)


def test_a_tied_task_goes_to_a_new_station_only_between_two_that_it_is_allowed():
    times = [6, 5, 5, 5, 5, 5, 5, 5]
    between = insert(chain(times, allowed_stations={1: [0, 1], 7: [3]}), n_stations=5, pinned=[0])
    assert between.value == 1 and between.solution.instance.allowed_stations == {1: (0, 1, 2), 7: (4,)}
    assert insert(chain(times, allowed_stations={1: [0, 2]}), n_stations=9, pinned=[0, 2]).status == "infeasible"


def test_pins_that_overload_a_station_are_named():
    result = insert(n_stations=6, pinned=[0, 1])
    assert result.status == "infeasible" and "pinned in station 1" in result.reason
    assert result.places == ()


def test_advice_counts_the_stations_in_use():
    assert "One more station would do" in insert(pinned=[2, 7]).reason


@pytest.mark.parametrize(
    ("names", "places", "expected"),
    [
        ("10 20 30", (0, 2, 3), "10 15 20 30 40"),
        ("10 20", (1, 5), "5 10 12 15 17 20"),
        ("OP010 OP020", (0, 2), "OP010 OP015 OP020"),
        ("", (2, 5), "0 0a 1 1a 1b 2 3"),
        ("1 1a 2", (0, 2, 4), "1 1b 1a 1a1 2"),
        ("A B", (1, 3), "New_1 A A1 B C"),
        ("Press Weld", (0, 2), "Press Press_1 Weld New_1"),
        ("10 20 35", (0, 2), "10 15 20 35 40"),
    ],
)
def test_names_of_inserted_stations(names, places, expected):
    expected = tuple(name.replace("_", " ") for name in expected.split())
    assert with_inserted(names.split(), places, len(expected)) == expected


@pytest.mark.filterwarnings("ignore:The stations .* are read in this order")
@pytest.mark.parametrize("names", [(), (10, 20, 30, 40)])
@pytest.mark.parametrize("allowed", [{}, {7: [3]}, {1: [0, 1], 7: [3, 5]}])
def test_saved_results_and_reports_know_that_the_others_stay(tmp_path, names, allowed):
    line = LINE.replace(allowed_stations=allowed)
    result = insert(line, Solution(line, TODAY, station_names=names), n_stations=5, pinned=[0])
    salbsd.write(result, tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    first, new, second = ("10", "15", "20") if names else ("1", "1a", "2")
    assert (saved["version"], saved["places"]) == (3, [1, 3, 4, 5])
    assert saved["moves"] == [{"task": "2", "from": first, "to": new}]
    for copy in salbsd.io.read_result(tmp_path / "result.json"), pickle.loads(pickle.dumps(result)):
        assert copy == result and (copy.places, copy.moves) == (result.places, result.moves)

    report = BalanceReport.of(result)
    assert report.moves == {1: 0} and [name for name, *_ in report.changes.stations] == [first, new]
    assert report.changes.remarks[0] == f"Station {new} is new, between {first} and {second}."
    salbsd.report.save(result, tmp_path / "plan.xlsx")
    again = salbsd.io.read_balance(tmp_path / "plan.xlsx", salbsd.read(tmp_path / "plan.xlsx"))
    assert again.stations == result.solution.stations and again.station_names == result.solution.station_names
    assert not again.violations


def test_a_sweep_over_moves_is_saved_with_each_points_line(tmp_path):
    line = chain([6, 6, 4, 4, 4, 4, 4, 4], allowed_stations={7: [3]})
    curve = salbsd.sweep(line, 5, None, today=TODAY, max_moves=[0, 1], insert_stations=True)
    assert curve.cycle_times == (12, 8)
    salbsd.write(curve, tmp_path / "curve.json")
    again = salbsd.io.read_sweep(tmp_path / "curve.json")
    assert again == curve and [len(result.moves) for result in again] == [0, 1]


def test_mending_and_improving_insert_too():
    assert salbsd.mend(LINE, TODAY, None, pinned=[7], insert_stations=True).value == 1
    best = salbsd.improve(LINE, TODAY, None, pinned=[0, 7], insert_stations=True)
    assert (best.status, best.value, best.moves, best.moves_bound) == ("optimal", 5, ((1, 0, 1),), 1)
    assert salbsd.improve(LINE, TODAY, None, pinned=[0, 7]).status == "infeasible"


@pytest.mark.parametrize("seed", range(9))
def test_improving_reaches_the_fewest_stations_around_pins(seed):
    case = InsertingCase(seed)
    case.n_stations, case.n_workers = case.line.n_tasks, float("inf")
    cycle = case.line.ticks.cycle_time
    crews = [[case.brute.workers(station, cycle) for station in used] for used, _, _ in case.balances()]
    counts = [sum(crew) if case.line.max_parallel > 1 else len(crew) for crew in crews if sum(crew) < float("inf")]
    result = salbsd.improve(case.line, case.today, None, pinned=case.pinned, insert_stations=True)
    assert (result.status, result.value) == (("optimal", min(counts)) if counts else ("infeasible", None))
    if counts:
        case.check_moves(result)


@pytest.mark.parametrize("limit", [None, 7])
def test_mending_offers_stations_against_moves(limit):
    line = chain([6, 5, 5, 5, 5, 3, 3, 1])  # the room is in the last station
    choices = salbsd.mend_choices(line, TODAY, None, n_stations=limit, insert_stations=True)
    assert [(choice.solution.n_stations, choice.value) for choice in choices] == [(4, 3), (5, 1)]
    assert all(choice.status == "optimal" for choice in choices)


def test_the_only_choice_may_be_to_do_nothing_or_to_have_no_balance():
    assert [choice.value for choice in salbsd.mend_choices(LINE, TODAY, None, cycle_time=11)] == [0]
    assert [choice.status for choice in salbsd.mend_choices(LINE, TODAY, None, pinned=[0, 1])] == ["infeasible"]


def test_what_cannot_insert_refuses():
    with pytest.raises(InputError, match="insert_stations must be"):
        salbsd.rebalance(LINE, TODAY, insert_stations="no")
    with pytest.raises(InputError, match="only a sweep over moves"):
        salbsd.sweep(LINE, [4], insert_stations=True)


def planted(seed):
    """Sixty full stations of three tasks in a chain, of which four have become too slow. Each needs a new station."""
    times = [10] * 180
    for station in Random(seed).sample(range(0, 60, 4), 4):
        times[3 * station + 1] += 11
    return chain(times, 30), [range(task, task + 3) for task in range(0, 180, 3)]


def test_a_long_line_gets_its_new_stations_where_they_are_needed():
    result = insert(*planted(0), n_stations=68)
    assert (result.status, result.value) == ("optimal", 8)


def test_the_local_search_finds_the_gaps_by_itself():
    times = [10] * 180
    times[31] = times[151] = 15
    question = Question.check(chain(times, 30), planted(0)[1], (), None, None, 62, insert_stations=True)
    state = SearchState(question.goal(), 0, float("inf"))
    job = InsertingJob(state, 0)
    for _ in range(2):
        job.take_turn(float("inf"))
    assert state.facts.upper_bound == 2
