import json
from pathlib import Path

import pytest

import salbsd
from salbsd import Instance, Solution

LINE = Instance({"City": [52, 56], "Cargo": [74, 54]}, [(0, 1)], 60, mix={"City": 3, "Cargo": 1}, time_unit="s")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    salbsd.write(Solution(LINE, [[0], [1]], station_names=["A", "<B>"]), "fixed.json")
    salbsd.write(Solution(LINE.replace(variances=[200, 200]), [[0], [1]]), "varying.json")


def test_simulate_says_whether_the_shift_is_made(run):
    assert "pieces in a shift of 8 h, which meets the demand of 480" in run("simulate fixed.json --buffers 2").output
    summary = json.loads(run("simulate varying.json --pieces 5000 --json", 1).stdout)
    assert summary["pieces"] == int(8 * 3600 / summary["cycle_time"]) < summary["demand"] == 480
    assert (summary["bottleneck"], summary["best_buffer"]["between"]) == ("1", ["1", "2"])


def test_a_paced_run_follows_the_given_order(run):
    command = "simulate fixed.json --paced --window 130% --order Cargo,Cargo --pieces 2 --json"
    assert json.loads(run(command, 1).stdout)["overload"] == 10


@pytest.mark.parametrize("command", ["simulate fixed.json --buffers 2", "sequence fixed.json --window 1.1"])
def test_each_kind_of_file_is_written_and_names_stay_text(run, command):
    run(f"{command} -o out.html -o out.csv -o out.json")
    assert "&lt;B&gt;" in Path("out.html").read_text("utf-8") and "<svg" in Path("out.html").read_text("utf-8")
    assert json.loads(Path("out.json").read_text("utf-8"))["stations"][1]["name"] == "<B>"
    assert Path("out.csv").read_text("utf-8-sig").startswith(("Station,Working", "Piece,Model"))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate fixed.json --buffers two", "not a number of places"),
        ("simulate fixed.json --window 0.5 --paced", "not a window"),
        ("simulate fixed.json -o out.xlsx", "must end in .html, .csv or .json"),
        ("sequence fixed.json --pieces Van=3", "'Van', which the line lacks"),
    ],
)
def test_bad_input(run, command, cause):
    assert cause in " ".join(run(command, 2).output.split())
