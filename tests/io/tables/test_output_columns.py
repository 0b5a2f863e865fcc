"""Standard times, machine times, times that vary and capacities, from tables and back. All lines are invented."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import salbsd
from salbsd import InputError, Instance, Solution, UnsupportedError, io, report
from salbsd.cli import main

PLAIN = Instance([4, 7, 5], [(0, 1), (0, 2)], 20, time_unit="s")
EXTRAS = {
    "machines": {"machine_times": [0, 20.5, 2], "machines": [1, 3, 1]},
    "idle variances": {"variances": [0.4**2, 0, 1 / 3]},
    "variation": {"variances": [0.4**2, 0, 1 / 3], "safety_factor": 1.645},
    "idle resources": {"resources": {"Area": [1, 0, 2.5]}},
    "capacities": {
        "resources": {"Area": [1, 0, 2.5], "Time": [1, 2, 3], "Weight; kg=": [0, 0, 0]},
        "capacities": {"Area": 3, "Time": 4.5},
    },
    "namesakes": {
        "machine_times": [0, 0, 0],
        "variances": [1, 1, 1],
        "resources": {"Area": [1, 0, 2]},
        "task_data": dict.fromkeys(["Area", "Machines", "Number of machines", "Std dev"], ("1", "2", "3")),
    },
}


@pytest.fixture
def table(tmp_path):
    def write(headings, *cells, time="Time (s)", above=""):
        rows = [f"{task},{own}" for task, own in zip(["A,,4", "B,A,7", "C,A,5"], cells, strict=True)]
        path = tmp_path / "line.csv"
        path.write_text("\n".join([f"{above}Task,Predecessors,{time},{headings}", *rows]), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "alb"])
@pytest.mark.parametrize("name", EXTRAS)
def test_a_line_reads_back_or_is_refused_by_name(tmp_path, name, suffix):
    line, path = PLAIN.replace(**EXTRAS[name]), tmp_path / f"line.{suffix}"
    if suffix == "alb" and (line.machine_times or line.capacities):
        with pytest.raises(UnsupportedError, match=r"machine_times|capacities"):
            salbsd.write(line, path)
        return
    salbsd.write(line, path)
    loaded = io.load(path)
    assert loaded.instance == line and not loaded.notes


@pytest.mark.parametrize("name", EXTRAS)
def test_a_project_and_a_balance_hold_the_line(tmp_path, name):
    line = PLAIN.replace(**EXTRAS[name])
    salbsd.write(line, tmp_path / "line.json")
    salbsd.Project.create(tmp_path / "line.json").save(tmp_path / "line.salbsd")
    assert io.load(tmp_path / "line.salbsd").instance == line
    report.save(Solution(line, [[0, 1], [2]]), tmp_path / "plan.xlsx")
    assert io.load(tmp_path / "plan.xlsx").instance == line


@pytest.mark.parametrize(
    ("headings", "cells", "name", "expected"),
    [
        ("Machine time (min)", ["", "0.5", "6 s"], "machine_times", (0, 30, 6)),
        ("Auto (s),Number of machines", [",0", "30,2", "6,"], "machines", (1, 2, 1)),
        ("Variance (min²)", ["0.01", "", "0"], "variances", (36, 0, 0)),
        ("Std dev (s)", ["0.5", "2", ""], "variances", (0.25, 4, 0)),
        ("CV (%)", ["50", "0", "20"], "variances", (4, 0, 1)),
        ("Area (m2)", ["1", "", "2.5"], "resources", {"Area (m2)": (1, 0, 2.5)}),
        ("Rating,Allowance,Frequency", ["110,10%,1/4", "0.9,0.2,", "80%,,50%"], "task_times", [1.21, 7.56, 2]),
    ],
)
def test_the_option_that_a_warning_offers_reads_the_column(table, headings, cells, name, expected):
    path = table(headings, *cells)
    plain = io.load(path)
    assert plain.instance.task_times.tolist() == [4, 7, 5] and not plain.instance.features
    loaded = io.load(path, **{option.name: option.value for option in plain.notes[0].options})
    value = getattr(loaded.instance, name)
    assert (value.tolist() if name == "task_times" else value) == expected and not loaded.notes


def test_settings_in_the_file_and_options_that_outrank_them(table):
    above = "On time,95%\nCoefficient of variation,10%\nCapacity,Area=4; Strain=9\nCount machine times,yes\n\n"
    path = table("Area,Strain,Machine time", "1,2,", "2,3,9", "3,4,", above=above)
    line = salbsd.read(path)
    assert (line.safety_factor, line.variances, line.machine_times) == (1.644854, (0.16, 0.49, 0.25), (0, 9, 0))
    line = salbsd.read(path, safety_factor=2, capacities={"area": 5})
    assert (line.safety_factor, line.capacities) == (2, {"Area": 5, "Strain": 9})


def test_options_reach_the_columns_that_a_saved_line_carries(table, tmp_path):
    salbsd.write(io.load(table("Area,SD,Machine time", "1,2,", "2,3,9", "3,,")).instance, tmp_path / "line.json")
    line = salbsd.read(tmp_path / "line.json", machine_times=True, on_time=0.5, capacity="Area=3")
    assert (line.machine_times, line.variances, line.safety_factor) == ((0, 9, 0), (4, 9, 0), 0)
    assert line.resources == {"Area": (1, 2, 3)} and not line.task_data
    with pytest.raises(InputError, match="task C alone uses 3 of Area") as caught:
        salbsd.read(tmp_path / "line.json", capacity="Area=2")
    assert not caught.value.cells


@pytest.mark.parametrize(
    ("headings", "cells", "options", "message"),
    [
        ("Variance", ["1", "-2", ""], {"on_time": "95%"}, r"cell D3.*negative\. Give 0 or more"),
        ("Variance", ["1", "2", ""], {"on_time": "100%"}, "--on-time.*under 100%"),
        ("Variance", ["1", "2", ""], {"on_time": "40%"}, "--on-time.*50% or more"),
        ("Variance", ["1", "2", ""], {"safety_factor": -1}, "--safety-factor.*from 0 to 10"),
        ("Variance", ["1", "2", ""], {"safety_factor": 1, "on_time": 0.9}, "only one of"),
        ("Note", ["a", "b", ""], {"on_time": "95%"}, "--cv 10%"),
        ("Area", ["1", "5", ""], {"capacity": "Area=4"}, "cell D3.*task B alone uses 5.*Raise it to 5"),
        ("Area", ["1", "5", ""], {"capacity": "Room=4"}, "--capacity.*no column 'Room'"),
        ("Area", ["1", "5", ""], {"capacity": "4"}, "such as Area=4"),
        ("Note", ["a", "b", ""], {"machine_times": True}, "--machine-time-column"),
        ("Machine time", ["", "20", ""], {"machine_times": True, "cycle_time": 12}, "task B needs 3 machines"),
        ("Machine time,Machines", [",", "20,3", ","], {"machine_times": True}, "--machine-count-column E"),
        ("Rating", ["100", "11", ""], {"standard_times": True}, "cell D3.*per cent or not"),
        ("Allowance", ["1.1", "1.15", ""], {"standard_times": True}, "cell D2.*per cent or not"),
        ("Frequency", ["100", "25", ""], {"standard_times": True}, "cell D3.*per cent or not"),
        ("Frequency", ["1", "1/0", ""], {"standard_times": True}, "cell D3.*0.25, 25% or 1/4"),
    ],
)
def test_bad_input_names_its_place_and_a_remedy(table, headings, cells, options, message):
    with pytest.raises(InputError, match=message):
        io.load(table(headings, *cells), **options)


@pytest.mark.parametrize(
    ("time", "first", "said"),
    [
        ("Time", 12, "time × rating × (1 + allowance)"),
        ("Normal time", 6, "basic time × (1 + allowance)"),
        ("Standard time", 4, "no factor applied"),
    ],
)
def test_a_factor_is_applied_only_once(table, time, first, said):
    loaded = io.load(table("Rating,Allowance", "200,50", "100,10", ",", time=time), standard_times=True)
    assert loaded.instance.task_times[0] == first and said in loaded.summary


def test_timings_give_variances_and_an_outlier_is_left_out_only_on_request(table):
    path = table("Obs 2,Obs 3,Obs 4,Rating", "5,6,5,200", "7,7,47,100", "5,5,5,100", time="Obs 1")
    line = io.load(path, mean_of="C:F", standard_times=True).instance
    assert line.task_times.tolist() == [10, 17, 5] and line.variances == pytest.approx((8 / 3, 400, 0))
    loaded = io.load(path, standard_times=True, drop_outliers=True)
    assert (loaded.instance.task_times[1], loaded.instance.variances[1]) == (7, 0)
    assert "F3" in loaded.notes[0] and "left out" in loaded.notes[0]


def test_the_commands_show_chances_and_resources_and_simulate_reads_the_variances(table):
    path = str(table("Station,Variance,Area,Strain", "1,1,1,3", "1,3,2.5,3", "2,0,1,3", above="Cycle time,13\n\n"))
    page = Path(path).with_suffix(".html")
    options = ["--variances", "--capacity", "Area=4", "--capacity", "Strain=9", "--output", str(page)]
    for text in CliRunner().invoke(main, ["check", path, *options]).output, page.read_text(encoding="utf-8"):
        assert "84.1%" in text and "3.5 of 4" in text and "6 of 9" in text  # the 2 s to spare are one deviation
    run = CliRunner().invoke(main, ["simulate", path, "--pieces", "2000", "--json"])
    low, high = json.loads(run.stdout)["interval"]
    assert low < high
