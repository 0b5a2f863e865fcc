"""The commands on lines with models, parallel workers, tools, legs and sides."""

import json
from pathlib import Path

import pytest

import salbsd
from salbsd import io

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_check_judges_models_workers_and_tools(run):
    Path("mixed.csv").write_text(
        "Task,City,Cargo,Predecessors,Machine,Station,Workers\nA,80,160,,Press,1,2\nB,20,,A,Saw,2,1\nC,30,30,B,Awl,2,\n"
    )
    command = "check mixed.csv --cycle-time 50 --mix City=300,Cargo=100 --max-parallel 2 --json"
    answer = json.loads(run(command).stdout)
    assert (answer["n_workers"], answer["version"], answer["stations"][0]["load"]) == (3, 2, 50)
    assert answer["stations"][0]["model_loads"] == {"City": 40, "Cargo": 80}
    for option, words in {"--peak 120%": "over the peak", "--max-tools 1": "2 tools", "--workers 2": "only 2"}.items():
        (violation,) = json.loads(run(f"{command} {option}", 1).stdout)["violations"]
        assert words in violation


@pytest.mark.parametrize("name", ["u-cell", "two-sided"])
def test_a_balance_by_hand_reads_back_from_its_reports(run, name):
    run(["check", str(source := EXAMPLES / f"{name}.csv"), "-o", "plan.xlsx", "-o", "plan.csv"])
    today = io.load(source).balance
    assert io.read_balance("plan.xlsx", today.instance) == io.read_balance("plan.csv", today.instance) == today
    again = io.load("plan.xlsx").balance  # its rows, and so its tasks' numbers, go by station
    assert io.balance_summary(again) == io.balance_summary(today)
    assert "Nothing is read" not in run("check plan.xlsx").output


@pytest.mark.parametrize("name", ["appliances", "sewing", "u-cell", "two-sided"])
def test_info_and_convert_keep_the_features(run, name):
    line = salbsd.read(source := EXAMPLES / f"{name}.csv")
    assert line.features and json.loads(run(["info", str(source), "--json"]).stdout)["warnings"] == []
    for out in ("out.xlsx", "out.csv", "out.json"):
        run(["convert", str(source), out])
        assert salbsd.read(out) == line


def test_the_template_takes_a_layout_and_a_limit_on_tools(run):
    run("template new.xlsx")
    run("convert new.xlsx new.json --layout U --max-tools 2")
    line = salbsd.read("new.json")
    assert (line.layout, line.tools[:2], line.has_setups) == ("u", ("Hand", "Screwdriver"), True)


def test_a_sweep_is_over_stations_or_workers(run):
    assert "not both" in run("sweep line.csv --stations 2-3 --workers 2-3", 2).output


@pytest.mark.parametrize("name", ["appliances", "sewing", "u-cell", "two-sided"])
def test_a_solved_line_reads_back_from_its_reports(run, name):
    run(["solve", str(EXAMPLES / f"{name}.csv"), "-o", "plan.xlsx", "-o", "plan.csv", "-o", "plan.json"])
    solution = io.read_result("plan.json").solution
    for path in ("plan.xlsx", "plan.csv"):
        assert io.read_balance(path, solution.instance) == solution
    assert json.loads(run("check plan.xlsx --json").stdout)["stations"] == io.balance_summary(solution)["stations"]


def test_only_a_table_with_a_new_feature_states_a_version(run):
    run("check line.csv --cycle-time 50 -o plain.csv")
    run("check line.csv --cycle-time 50 --layout u -o u.csv")
    assert "version" not in Path("plain.csv").read_text("utf-8-sig")
    text = Path("u.csv").read_text("utf-8-sig")
    assert text.startswith("salbsd format version,2\n")
    Path("later.csv").write_text(text.replace("version,2", "version,99"))
    for command in ("info later.csv", "check line.csv later.csv"):
        assert "(cell B1): the table has format version 99, but this salbsd reads up to 3" in run(command, 2).output


def test_a_table_keeps_workers_that_the_line_does_not_allow():
    line = salbsd.Instance([4, 7], [], 12)
    Path("two.csv").write_text(io.plan_csv(salbsd.Solution(line, [[0], [1]], [2, 1])), newline="")
    assert io.read_balance("two.csv", line.replace(max_parallel=2)).workers == (2, 1)


def test_a_sweep_over_workers_counts_both(run):
    answer = json.loads(run(["sweep", str(EXAMPLES / "sewing.csv"), "--workers", "10-11", "--json"]).stdout)
    assert [(point["n_workers"], point["cycle_time"]) for point in answer["points"]] == [(10, 0.65), (11, 0.59)]


def test_a_certificate_is_declined_by_the_name_of_the_feature(run):
    done = run("solve line.csv --cycle-time 50 --layout u --certificate proof.json")
    assert "a certificate cannot cover the line's U shape" in done.output and not Path("proof.json").exists()
