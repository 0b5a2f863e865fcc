"""Several models in tables."""

import re
import shlex
from pathlib import Path

import pytest

import salbsd
from salbsd import InputError, Instance, io

CASES = Path(__file__).parents[1] / "cases"
TASKS = "Task,City,Cargo,Predecessors\nA,20,22,\nB,,48,A\nC,25,0,A\n"
TIMES = {"City": [20, 0, 25], "Cargo": [22, 48, 0]}
MIX = "City=300,Cargo=100"


def times(loaded):
    return {model: row.tolist() for model, row in loaded.instance.model_times.items()}


def test_three_models_with_their_demand_and_peak():
    loaded = io.load(CASES / "three-models.csv")
    assert times(loaded) == {"City": [20, 35, 25, 30], "Cargo": [22, 48, 0, 44], "Kids": [20, 31, 25, 0]}
    line = loaded.instance
    assert (line.mix, line.peak, line.cycle_time) == ({"City": 300, "Cargo": 100, "Kids": 100}, 1.2, 60)
    assert (line.time_unit, line.name, line.task_data, loaded.notes) == ("s", "three-models", {}, ())
    assert "3 models, peak 120%" in loaded.summary


def test_without_a_mix_the_user_is_asked_and_each_advice_works():
    path = CASES / "models-as-columns.xlsx"
    with pytest.raises(InputError) as caught:
        io.load(path)
    advice = re.findall(r"--([a-z-]+) (\S+?)\.?(?: |$)", str(caught.value))
    lines = {flag: salbsd.read(path, **{flag.replace("-", "_"): shlex.split(value)[0]}) for flag, value in advice}
    assert lines["time-column"].task_times.tolist() == [4, 7, 5, 3]
    assert lines["mean-of"].task_times.tolist() == [4, 8, 2.5, 3]
    assert lines["mix"].model_times["Deluxe"].tolist() == [4, 9, 0, 3]
    assert all(len(line.precedences) == 4 for line in lines.values())


def test_repeated_timings_under_one_heading(load, refusal):
    table = "Task,Time (s),Time (s),Time (s),Predecessors\nA,1,2,4,\nB,,3,4,A\n"
    assert "--time-column C" in refusal(table) and "--mean-of B,C,D" in refusal(table)
    assert load(table, mean_of="B,C,D").instance.task_times.tolist() == [7 / 3, 3.5]
    assert "cell B4): the time of task C is missing" in refusal(table + "C,,,,B\n", mean_of="B,C,D")


@pytest.mark.parametrize(
    "mix", [MIX, "City = 75%; Cargo = 25%", "City:3, Cargo:1", "City=0,75,Cargo=0,25", {"City": 3, "Cargo": 1}]
)
def test_forms_of_the_option(load, mix):
    loaded = load(TASKS, mix=mix)
    assert (times(loaded), loaded.instance.shares) == (TIMES, (3, 1))


@pytest.mark.parametrize(
    "table",
    [
        "Model,Demand\nCity,300\nCargo,100\nTotal,400\n\n" + TASKS,
        "Model,Demand\nCity,300\nCargo,100\n" + TASKS,
        TASKS + "\nProduct,Share (%)\nCity,75\nCargo,25\n",
        "Model,City,Cargo\nDemand,300,100\n\n" + TASKS,
        "Ürün,Talep\nCity,300\nCargo,100\n\n" + TASKS,
        TASKS + "Demand,300,100,\n",
        "Demand,300,100\n" + TASKS,
        'Mix,"City=300, Cargo=100"\n' + TASKS,
        "Mix,City=300,Cargo=100\n" + TASKS,
        "Mix: City=300,Cargo=100\n" + TASKS,
        "Task,City,Cargo,Predecessors,,Model,Demand\nA,20,22,,,City,3\nB,,48,A,,Cargo,1\nC,25,0,A\n",
        "Model,Demand\nCity,3\nCargo,1\n\nTask,Time,,Predecessors\n,City,Cargo,\nA,20,22,\nB,,48,A\nC,25,0,A\n".replace(
            "Model,", "Mix,demand\n\nModel,"
        ),
        {
            "Demand": [["Model", "Demand"], ["City", 3], ["Cargo", 1]],
            "Work": [["Task", "City", "Cargo"], ["A", 20, 22], ["B", "-", 48], ["C", 25]],
        },
    ],
)
def test_forms_of_the_mix_in_a_file(load, table):
    loaded = load(table)
    assert (times(loaded), loaded.instance.shares, loaded.instance.task_data) == (TIMES, (3, 1), {})


@pytest.mark.parametrize("form", ["{} (s)", "Time {} (s)", "{} time [s]", "Süre ({}) s", "Model {} (s)", "t_{} (s)"])
def test_headings_of_a_models_times(load, form):
    loaded = load(TASKS.replace("City", form.format("city")).replace("Cargo", form.format("Cargo")), mix=MIX)
    assert (times(loaded), loaded.instance.time_unit) == (TIMES, "s")


def test_units_differ_and_a_models_name_is_no_unit(load):
    assert times(load("Task,A (s),B (min),Predecessors\n1,30,0.75,\n", mix="A,B")) == {"A": [30], "B": [45]}
    line = load("Task,Model S,Model H,Predecessors\n1,30,2,\n", mix="Model S,Model H").instance
    assert (line.time_unit, line.task_times.tolist()) == (None, [30])


def test_the_demand_of_all_models_gives_the_takt_time(load):
    table = "Available time (h),8\n\nModel,Demand\nCity,300\nCargo,100\n\n" + TASKS.replace(
        "y,Cargo", "y (s),Cargo (s)"
    )
    assert load(table).instance.cycle_time == 72
    assert load(table, demand=480).instance.cycle_time == 60


LISTED = "Task,Time,Predecessors,Models\nA,20,,\nB,48,A,cargo\nC,25,A,City\nD,5,C,City/Cargo\nE,1,D,All\n"


def test_one_time_and_a_models_column(load, refusal):
    assert times(load(LISTED, mix=MIX)) == {"City": [20, 0, 25, 5, 1], "Cargo": [20, 48, 0, 5, 1]}
    assert "cell D3): the mix has no model 'Kids'" in refusal(LISTED.replace("cargo", "Kids"), mix=MIX)
    plain = load(LISTED.replace("/", "; "))
    assert not plain.instance.models and "Models" in plain.instance.task_data
    assert load(LISTED, mix=re.search(r"--mix (\S+)\.", plain.notes[0])[1]).instance.models == ("Cargo", "City")


@pytest.mark.parametrize("yes, no", [("x", ""), ("1", "0")])
def test_one_time_and_a_mark_for_each_model(load, yes, no):
    table = f"Task,Time,City,Cargo,Predecessors\nA,20,{yes},{yes},\nB,48,{no},{yes},A\n"
    assert times(load(table, mix=MIX)) == {"City": [20, 0], "Cargo": [20, 48]}


def test_a_table_of_demand_leaves_a_line_with_a_time_column_as_it_is(load):
    table = "Model,Demand\nCity,3\nCargo,1\n\n" + LISTED
    assert not (plain := load(table)).instance.models and any("--mix demand" in note for note in plain.notes)
    assert load(table, mix="demand").instance.shares == (3, 1)
    assert not io.load(CASES / "three-models.csv", time_column="City").instance.models


@pytest.mark.parametrize(
    "table, options, words",
    [
        ("Model,Demand\nCity,3\nKids,1\n\n" + TASKS, {}, "(cell B3): model 'Kids' has no column"),
        ("Model,Demand\nCity,3\nCargo,-1\n\n" + TASKS, {}, "(cell B3), the demand for model Cargo: '-1' is negative"),
        ("Model,Demand\nCity,3\nCargo,\n\n" + TASKS, {}, "(cell B3), the demand for model Cargo: it is missing"),
        ("Model,Demand\nCity,3\nCity,1\n\n" + TASKS, {}, "(cell A3): the model 'City' is repeated"),
        (TASKS, {"mix": "City=3,Kids=1"}, "--mix: model 'Kids' has no column"),
        (TASKS, {"mix": "City=3,Cargo"}, "--mix"),
        (TASKS, {"mix": "City=1,200,Cargo=300"}, "may mean 1200 or 1.2"),
        (TASKS, {"mix": "demand"}, "no table has the headings Model and Demand"),
        (TASKS, {"mix": MIX, "peak": "80%"}, "--peak: '80%' is not a peak"),
        (TASKS, {"mix": MIX, "time_column": "City"}, "--time-column"),
        (TASKS.replace("48", "#REF!"), {"mix": MIX}, "(cell C3): the time of task B is the error"),
        (LISTED, {"peak": 1.2}, "the line has no models"),
    ],
)
def test_faults(refusal, table, options, words):
    assert words in refusal(table, **options)


def test_a_task_that_no_model_has_and_a_total(load):
    loaded = load(TASKS + "D,,,\nE,,7,\nAll,45,77,\n", mix=MIX)
    assert loaded.instance.task_names == tuple("ABCDE") and "No model has task D." in loaded.notes


def test_a_column_that_the_mix_lacks_is_named(load):
    assert "'Cargo' (C)" in load(TASKS, mix="City=1").notes[-1]


def test_rows_in_python():
    table = {"Task": ["A", "B"], "City": [1, None], "Cargo": [2, 3], "Predecessors": ["", "A"]}
    line = Instance.from_table(table, mix={"City": 3, "Cargo": 1}, peak=1.5, n_workers=2)
    assert (line.model_times["City"].tolist(), line.peak, line.n_workers) == ([1, 0], 1.5, 2)
