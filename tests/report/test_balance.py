import pytest
from sample_balances import broken, small, tied

from salbsd import InputError, Instance, Result, Solution, Status
from salbsd.model import Objective, Sweep
from salbsd.report.balance import BalanceReport, restrictions_of
from salbsd.report.instructions import instructions_of
from salbsd.report.text import aligned, duration, printable, task_labels
from salbsd.report.tradeoff import TradeOff, sensible_range


def result(status, bound, objective=Objective.STATIONS, goal=(18, None), **more):
    solution = Solution(small().instance.with_goal(*goal), small().stations)
    found = status in (Status.OPTIMAL, Status.FEASIBLE)
    return Result(solution if found else None, status, bound, 0.5, objective=objective, **more)


@pytest.mark.parametrize(
    ("subject", "label", "headline", "explanation"),
    [
        (small(), "Valid", "3 stations at a cycle time of 18 s", "Every task is done once"),
        (broken(), "Not valid", "3 stations", "The balance breaks 2 rules."),
        (tied(), "Valid", "3 stations (1 empty) at a cycle time of 10", "every restriction is kept"),
        (result(Status.OPTIMAL, 3, reason="Why"), "Optimal", "3 stations", "No balance has fewer stations. Why."),
        (result(Status.FEASIBLE, 2), "Feasible", "3 stations", "no fewer than 2."),
        (result(Status.FEASIBLE, 2, interrupted=True), "Feasible", "3 stations", "The search was interrupted."),
        (result(Status.OPTIMAL, 14, Objective.CYCLE_TIME, (None, 4)), "Optimal", "of 14 s", "at most 4 stations"),
        (result(Status.FEASIBLE, 12, Objective.CYCLE_TIME, (None, 3)), "Feasible", "of 14 s", "none below 12 s."),
        (result(Status.FEASIBLE, 2, Objective.FEASIBILITY, (18, 5)), "Feasible", "3 stations", "line's 5 stations."),
        (result(Status.INFEASIBLE, 3, reason="A and B clash."), "Infeasible", "No balance exists", "A and B clash."),
        (result(Status.UNKNOWN, 3), "Unknown", "No balance was found", "One may exist"),
    ],
)
def test_verdicts(subject, label, headline, explanation):
    verdict = BalanceReport.of(subject).verdict
    assert verdict.label == label
    assert headline in verdict.headline
    assert explanation in verdict.explanation


def test_measures():
    assert {name: figure.text for name, figure in BalanceReport(small()).measures.items()} == {
        "Stations": "3",
        "Cycle time": "18 s",
        "Efficiency": "53.7%",  # 29 / 54
        "Balance delay": "46.3%",
        "Smoothness index": "2.83",  # the root of 4 + 4
        "Highest load": "14 s",
        "Work": "29 s",
        "Setup time": "9 s",
        "Idle time": "16 s",
        "Output an hour": "200",
    }


def test_an_overloaded_station_sets_the_output():
    assert BalanceReport(broken()).measures["Output an hour"].value == round(3600 / 23)


def test_before_and_after():
    report = BalanceReport.of(small(), before=broken())
    assert report.moves == {1: 0, 2: 0, 5: 1}
    assert report.change == "Before: 3 stations at a cycle time of 18 s, breaking 2 rules. 3 tasks change station."
    assert BalanceReport.of(small(), before=small()).change.endswith("No task changes station.")
    with pytest.raises(InputError, match="other tasks"):
        BalanceReport.of(small(), before=tied())


def test_instructions_fill_the_cycle():
    rows = instructions_of(BalanceReport(small()))[1].rows
    assert [row[:5] for row in rows] == [
        ("task", 0, 5, 5, "2"),
        ("forward", 5, 7, 2, "Set up for task 3"),
        ("task", 7, 11, 4, "3"),
        ("backward", 11, 12, 1, "Set up for task 2 on the next workpiece"),
        ("idle", 12, 18, 6, "Idle"),
    ]
    assert instructions_of(BalanceReport(broken()))[0].rows[-1][:4] == ("overload", 18, 23, 5)
    assert instructions_of(BalanceReport(tied()))[1].rows[0].text.startswith("Empty")


def test_a_setup_names_the_task_that_it_is_for():
    names, columns = ["200", "Task 7"], {"Description": ["Fit the wheel", ""]}
    setups = [[0, 1], [1, 0]]
    line = Instance([2, 3], [], 9, forward_setups=setups, backward_setups=setups, task_names=names, task_data=columns)
    rows = instructions_of(BalanceReport(Solution(line, [[1, 0]])))[0].rows
    assert rows[1].text == "Set up for task 200 (Fit the wheel)"
    assert rows[3].text == "Set up for Task 7 on the next workpiece"


def test_named_stations_are_matched_by_name():
    line = Instance([1, 1, 1], [], 9)
    before = Solution(line, [[0, 1], [2]], station_names=["10", "20"])
    assert BalanceReport.of(Solution(line, [[0], [1], [2]], station_names=["10", "15", "20"]), before).moves == {1: 0}
    assert BalanceReport.of(Solution(line, [[0], [1, 2]]), before).moves == {1: 0}


def test_restrictions_in_words():
    assert [rule for _, rule in restrictions_of(tied().instance)] == [
        "Tasks A and B must share a station",
        "Tasks A and D must be kept apart",
        "Task C must be in station 3",
    ]


def test_long_decimals_are_rounded_and_the_cycle_time_upwards():
    line = Instance([100 / 3, 12], [], 400 / 7, time_unit="s")
    assert duration(line, line.total_work) == "45.33 s"
    assert aligned(line, 12) == "12.00"
    assert duration(line, 0.00001) == "0.00001 s"
    assert BalanceReport(Solution(line, [[0, 1]])).measures["Cycle time"].value == line.cycle_time
    assert "of 57.15 s" in BalanceReport(Solution(line, [[0, 1]])).verdict.headline
    assert duration(Instance([33.125], []), 33.125) == "33.125"


def test_control_codes_are_spelt_out():
    assert printable("a\x1b[2J\r\nb\u202e\ud800 ş") == "a\\x1b[2J b\\u202e\\ud800 ş"


def test_the_description_is_not_taken_from_a_column_that_repeats():
    data = {"Tool name": ["Hex key"] * 3, "Step": ["Fit a", "Fit b", "Fit c"]}
    assert task_labels(Instance([1, 1, 1], [], task_data=data))[1] == ("2", "Fit b")


def test_a_sweep_in_words():
    results = (
        result(Status.INFEASIBLE, 0, reason="Two are apart."),
        result(Status.OPTIMAL, 14, Objective.CYCLE_TIME, (None, 3)),
    )
    curve = TradeOff(Sweep((1, 3), results))
    assert curve.headline == "Most efficient: 3 stations at a cycle time of 14 s"
    assert [curve.cells(point) for point in curve.points] == [
        ["1", "-", "-", "-", "-", "infeasible"],
        ["3", "14", "14", "257", "69.0%", "optimal"],
    ]
    assert curve.notes == ["1 station: Two are apart."]


def test_a_sweep_starts_where_fixed_stations_allow():
    assert sensible_range(tied().instance)[0] == 3
    assert sensible_range(Instance([10] * 100, [], 100)) == range(7, 15)


@pytest.mark.parametrize(
    ("unit", "output"), [("tmu", 2000), ("TMU", 2000), ("cmin", 120), ("minutes", 1.2), ("?", None)]
)
def test_a_balance_and_a_sweep_know_the_same_units(unit, output):
    solution = Solution(Instance([50], [], n_stations=1, time_unit=unit), [[0]])
    curve = TradeOff(Sweep((1,), (Result(solution, Status.OPTIMAL, 50, 0, objective=Objective.CYCLE_TIME),)))
    figure = BalanceReport(solution).measures.get("Output an hour")
    assert (figure and figure.value) == output
    assert curve.points[0].output_per_hour == (output or 72)
    assert any("seconds" in note for note in curve.notes) == (output is None)


def test_restrictions_without_a_balance_name_the_stations_as_the_line_does():
    line = tied().instance.with_station_names(["Op 10", "Op 20", "Op 30"])
    assert restrictions_of(line)[-1].rule == "Task C must be in station Op 30"
