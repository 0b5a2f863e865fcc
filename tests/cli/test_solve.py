import json
from dataclasses import replace
from pathlib import Path

import pytest
from sample_balances import HOSTILE, hostile, small, tied

import salbsd
from salbsd import Result, Status, io
from salbsd.io import reading
from salbsd.model import Certificate
from salbsd.solver.methods import METHODS


def test_the_table(run):
    done = run("solve line.csv --cycle-time 50 --station-column none")
    lines = [line.split()[:7] for line in done.stdout.splitlines()]
    assert ["1", "A", "B", "50", "0", "0", "50"] in lines
    assert ["2", "C", "D", "40", "0", "10", "40"] in lines
    assert "Efficiency 90.0%" in done.stdout
    assert "Lower bound 2 stations   Gap 0.0%" in done.stdout
    assert "Optimal: 2 stations at a cycle time of 50 s.\nNo balance has fewer stations." in done.stdout
    assert done.stderr == ""


@pytest.mark.parametrize("method", METHODS)
def test_json_is_all_that_is_printed(method, run):
    work = {"beam": "--set max_width=8", "local": "--set max_iter=1"}.get(method, "")  # these cannot end by a proof
    command = f"solve mertens.alb --method {method} {work} --seed 1 -t 20 -j 2 --no-smooth --json -o plan.json"
    answer = json.loads(run(command).stdout)
    assert (answer["n_stations"], answer["cycle_time"]) == (3, 18)
    assert sorted(task for station in answer["stations"] for task in station["tasks"]) == list("1234567")
    assert io.read_result("plan.json").solution.loads == tuple(station["load"] for station in answer["stations"])


def test_before_and_after(run):
    printed = run("solve line.csv --cycle-time 50").stdout
    assert ["Stations", "3", "2"] in [line.split() for line in printed.splitlines()]
    assert "Before: 3 stations at a cycle time of 50 s. 3 tasks change station." in printed


def test_the_search_starts_from_a_valid_balance_only(run, monkeypatch):
    starts = []

    def solve(instance, initial_solution=None, **_):
        starts.append(initial_solution)
        return Result(small(), Status.FEASIBLE, 2, 0)

    monkeypatch.setattr("salbsd.solver.methods.solve", solve)
    Path("good.json").write_text('{"stations": [["1", "4", "7"], ["2", "3"], ["5", "6"]]}')
    Path("bad.json").write_text('{"stations": [["1"]]}')
    run("solve mertens.alb --start good.json")
    assert (
        "breaks 6 rules (see `salbsd check`), so the search starts afresh"
        in run("solve mertens.alb --start bad.json").stderr
    )
    assert [start and start.stations for start in starts] == [small().stations, None]


def test_a_balance_that_closes_a_station_before_a_tied_task_is_no_start(run):
    line = salbsd.Instance([5, 6], [], 10, allowed_stations={0: 1})
    salbsd.write(salbsd.Solution(line, [[], [0], [1]], [0, 1, 1]), "closed.json")
    assert "closes a station before a task with allowed stations" in run("solve closed.json").stderr


def test_the_shortest_cycle_time(run):
    answer = json.loads(run("solve line.csv --stations 2 --json").stdout)
    assert (answer["status"], answer["cycle_time"], answer["lower_bound"]) == ("optimal", 50, 50)


def test_a_takt_time(run):
    assert json.loads(run("solve line.csv --demand 450 --available-time 7.5h --json").stdout)["cycle_time"] == 60


@pytest.mark.parametrize(("cycle_time", "status"), [(50, 0), (49, 1), (10, 1)])
def test_whether_a_balance_exists(cycle_time, status, run):
    done = run(f"solve line.csv --stations 2 --cycle-time {cycle_time} --json -o plan.csv", status)
    answer = json.loads(done.stdout)
    assert (answer["status"] == "infeasible") == bool(status)
    assert answer["reason"]
    assert Path("plan.csv").exists() != bool(status)
    assert ("plan.csv is not written" in done.stderr) == bool(status)


@pytest.mark.parametrize("method", ["beam", "gdga"])
def test_no_balance_is_an_answer_of_any_method(method, run):
    assert "Infeasible" in run(f"solve line.csv --stations 1 --cycle-time 50 --method {method}", 1).stdout


def test_restrictions(run):
    salbsd.write(tied().instance.replace(allowed_stations={0: [0], 2: [2], 3: [2]}), "tied.json")
    assert ["2", "(empty)"] in [line.split()[:2] for line in run("solve tied.json").stdout.splitlines()]
    assert "cannot honour" in run("solve tied.json --method gdga", 2).stderr
    salbsd.write(tied().instance.replace(together=[[0, 2]]), "clash.json")
    printed = run("solve clash.json -o plan.html", 1).stdout
    assert "Infeasible: No balance exists." in printed
    assert "A and C" in printed
    assert "A and C" in Path("plan.html").read_text(encoding="utf-8")


def test_text_stays_text(run):
    salbsd.write(hostile(), "hostile.json")
    printed = run("check hostile.json").stdout
    assert all(word in printed for word in ("[red]a[/nosuch]", ":smile:", "\\x1b[31mred\\x07"))
    assert HOSTILE[2] in run("info hostile.json").stdout


def test_a_certificate(run, monkeypatch):
    line = io.read("line.csv", 50)
    solution = salbsd.Solution(line, [[0, 1], [2, 3]])
    result = Result(solution, Status.OPTIMAL, 2, 0, certificate=Certificate(solution, 50, (20, 30, 25, 15), 50))
    monkeypatch.setattr("salbsd.solver.methods.solve", lambda *_, **__: result)
    run("solve line.csv --cycle-time 50 --certificate proof.json")
    assert io.read_certificate("proof.json") == result.certificate
    run("verify proof.json")
    result = replace(result, certificate=None)
    assert "none.json is not written" in run("solve line.csv --cycle-time 50 --certificate none.json").stderr


def test_a_sweep(run):
    answer = json.loads(run("sweep line.csv --stations 2-3,4 --json -o curve.csv").stdout)
    assert [(point["n_stations"], point["cycle_time"]) for point in answer["points"]] == [(2, 50), (3, 40), (4, 30)]
    assert answer["most_efficient"] == 2
    assert len(Path("curve.csv").read_text().splitlines()) == 4
    printed = run("sweep line.csv").stdout
    assert "2 50 50 72 90.0% optimal * most efficient" in " ".join(printed.split())
    assert "The longest task needs 30 s" in printed


def test_a_sweep_needs_no_usable_cycle_time(run):
    Path("short.csv").write_text("Cycle time,10\n\n" + Path("line.csv").read_text())
    run("sweep short.csv", 2)
    assert json.loads(run("sweep short.csv --stations 2 --json").stdout)["points"][0]["cycle_time"] == 50


def test_a_cycle_time_that_no_task_fits_is_answered_from_one_reading(run, monkeypatch):
    Path("long.csv").write_text("Demand,10\n\nTask,Time,Predecessors,Station\nA,6,,1\nB,4,A,2\n")
    opened, real = [], reading.InputFile
    monkeypatch.setattr(reading, "InputFile", lambda path: opened.append(path) or real(path))
    assert "Infeasible" in run("solve long.csv --stations 2 --available-time 50", 1).output
    assert opened == [Path("long.csv")]
