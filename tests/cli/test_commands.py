"""check, info, convert and template."""

import json
from pathlib import Path

import openpyxl
import pytest

import salbsd


def test_check_a_station_column(run):
    assert "Valid: 3 stations at a cycle time of 40 s." in run("check line.csv --cycle-time 40").stdout
    printed = run("check line.csv --cycle-time 35 -o plan.csv", 1).stdout
    assert "Station 3 has a load of 40 s, 5 s over the cycle time of 35 s." in printed
    assert Path("plan.csv").exists()
    assert "the highest load stands for it" in run("check line.csv").stderr


def test_check_lists_every_violation(run):
    Path("today.csv").write_text("Task,Where\nB,1\nA,2\nC,2\n")
    command = "check line.csv today.csv --cycle-time 40 --balance-option station-column=Where --json"
    assert json.loads(run(command, 1).stdout)["violations"] == [
        "Task D is in no station.",
        "Task B (station 1) comes before its predecessor A (station 2).",
        "Station 2 has a load of 45 s, 5 s over the cycle time of 40 s.",
    ]


def test_an_edited_workbook_reads_back(run):
    run("solve line.csv --cycle-time 50 -o plan.xlsx")
    run("check plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book["Balance"]["C4"].value == "C"
    book["Balance"]["A4"], book["Balance"]["B4"] = 1, 3
    book.save("plan.xlsx")
    for command in ("check plan.xlsx", "check line.csv plan.xlsx --cycle-time 50"):
        assert "Station 1 has a load of 75 s" in run(command, 1).stdout


def test_check_what_solve_printed(run):
    Path("plan.json").write_text(run("solve mertens.alb --json").stdout)
    assert "Valid: 3 stations" in run("check mertens.alb plan.json").stdout


def test_info(run):
    printed = " ".join(run("info line.csv").stdout.split())
    assert "Work 90 s Longest task 30 s (task B)" in printed
    assert "Balance in the file 3 stations, valid" in printed
    facts = json.loads(run("info mertens.alb --json").stdout)
    assert (facts["n_tasks"], facts["n_arcs"], facts["total_work"], facts["stations_for_work"]) == (7, 6, 29, 2)


@pytest.mark.parametrize("name", ["m.alb", "m.json", "m.csv", "m.xlsx"])
def test_convert(name, run):
    run(f"convert mertens.alb {name}")
    assert salbsd.read(name) == salbsd.read("mertens.alb")


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv"])
def test_the_template_can_be_solved_and_is_not_overwritten(name, run):
    run(f"template {name}")
    assert json.loads(run(f"solve {name} --json").stdout)["status"] == "optimal"
    assert "--force" in run(f"template {name}", 2).stderr
    run(f"template {name} --force")
