"""Parallel workers, tools, legs and sides in tables; and that every kind of line and balance reads back."""

import random

import pytest
from saved_tables import save

import salbsd
from salbsd import InputError, Instance, Solution, io

TABLE = """Task,Time,Predecessors,Machine,Side,Station,Workers,Leg
A,70,,Overlock,Left,1,2,In
B,20,A,overlock,R,2,1,
C,20,B,-,,1,,Exit
"""


def test_columns_are_carried_until_their_feature_is_switched_on(load):
    loaded = load(TABLE)
    assert not loaded.instance.features and list(loaded.instance.task_data) == ["Machine", "Side", "Workers", "Leg"]
    assert loaded.balance.arguments() == {}
    for option in ("--max-parallel 2", "--max-tools", "--layout u", "--layout two-sided"):
        assert sum(option in note for note in loaded.notes) == 1


def test_options_and_settings_are_the_same(load):
    line = load(TABLE, cycle_time=50, max_parallel=2, max_tools=1, n_workers=4).instance
    assert (line.tools, line.max_tools, line.max_parallel, line.n_workers) == (("Overlock",) * 2 + (None,), 1, 2, 4)
    settings = "Cycle time,50\nMax parallel workers,2\nMax machines per worker: 1\nWorkers available,4\n"
    assert load(settings + TABLE).instance == line
    assert load(settings + TABLE).balance.workers == (2, 1)
    alone = load(settings + TABLE, n_workers=3).instance
    assert (alone.cycle_time, alone.n_workers) == (None, 3)


@pytest.mark.parametrize(
    "setting, layout",
    [
        ("Layout,U-shaped", "u"),
        ("Layout: U", "u"),
        ("Yerleşim,Çift taraflı", "two-sided"),
        ("Line type,Two sided", "two-sided"),
        ("Layout,Straight", "straight"),
        ("Layout,Drawing 17", "straight"),
    ],
)
def test_the_layout_setting(load, setting, layout):
    assert load(f"{setting}\n{TABLE}").instance.layout == layout


def test_tasks_with_the_names_of_settings_stay(load):
    line = load("Task,Time,Predecessors\nCut,5,\n\nMix,20,\nPeak,3,\nLayout,4,\n").instance
    assert line.task_times.tolist() == [5, 20, 3, 4]


def test_a_tool_gives_setups_while_a_machine_is_limited(load):
    table = "Task,Time,Predecessors,Tool,Machine\nA,1,,Awl,Press\nB,2,A,Saw,Press\n"
    line = load(table, max_tools=1, tool_change_time=3).instance
    assert (line.tools, line.forward_setups[0, 1]) == (("Press", "Press"), 3)
    assert load(table, max_tools=1, tool_column="Tool").instance.tools == ("Awl", "Saw")


@pytest.mark.parametrize(
    "table, options, words",
    [
        (TABLE, {"cycle_time": 50}, "it needs a cycle time of 70, or parallel workers (--max-parallel)"),
        (TABLE, {"cycle_time": 30, "max_parallel": 2}, "needs a cycle time of 35"),
        (TABLE, {"max_parallel": 2, "layout": "u"}, "need a straight line"),
        ("Max parallel,many\n" + TABLE, {}, "(cell B1): 'many' is not a number of workers"),
        (TABLE.replace("Machine", "Note"), {"max_tools": 2}, "--machine-column"),
        (TABLE.replace("Left", "Top"), {"layout": "two-sided"}, "(cell E2): the side 'Top' is not L, R or E"),
        (TABLE, {"leg_column": "Leg"}, "--leg-column needs --layout u"),
    ],
)  # fmt: skip
def test_faults(refusal, table, options, words):
    assert words in refusal(table, **options)


def test_faults_of_the_balance_leave_the_line_sound(load):
    assert "3 workers here, but 2 in row 2" in load(TABLE.replace(",,Exit", ",3,"), max_parallel=3).balance_fault
    assert "'E' is not Entrance or Exit" in load(TABLE.replace("Exit", "E"), layout="u").balance_fault
    loaded = load(TABLE, layout="two-sided")
    assert loaded.instance.sides == "LRE" and "either side" in loaded.balance_fault


def test_legs_in_the_lines_table(load):
    balance = load(TABLE, layout="u").balance
    assert (balance.stations, balance.exit_leg, balance.violations) == (((0, 2), (1,)), {2}, ())


CHAIN = Instance([1, 2, 3], [(0, 1), (1, 2)], 9, task_names=list("ABC"))


@pytest.mark.parametrize(
    "table",
    [
        "Station,Side,Order,Task\n1,L,1,A\n1,L,2,C\n1,R,1,B\n",
        "Task,Station\nB,1R\nA,1L\nC,1-L\n",
        "Station,Seite,Tasks\n1,links,A; C\n1,rechts,B\n",
    ],
)
def test_each_side_may_count_its_own_order(tmp_path, table):
    (path := tmp_path / "today.csv").write_text(table)
    balance = io.read_balance(path, CHAIN.replace(layout="two-sided"))
    assert (balance.stations, balance.right_side, balance.violations) == (((0, 1, 2),), {1}, ())


def test_a_closed_station_by_hand_and_a_task_moved_into_one(tmp_path):
    (path := tmp_path / "today.csv").write_text("Station,Task,Operators\n1,A,2\n2,,0\n3,B,\n3,C,\n")
    assert io.read_balance(path, CHAIN.replace(max_parallel=2)).workers == (2, 0, 1)
    path.write_text("Station,Task\n1,A\n2,B\n3,C\n2,(closed)\n")
    assert io.read_balance(path, CHAIN).workers == (1, 1, 1)


def test_options_apply_to_alb_and_json(tmp_path, load):
    salbsd.write(CHAIN, alb := tmp_path / "line.alb")
    assert salbsd.read(alb, layout="U") == CHAIN.replace(layout="u")
    assert salbsd.read(alb, cycle_time=2, max_parallel=2) == CHAIN.replace(cycle_time=2, max_parallel=2)
    for option, value in {"mix": "A=1", "peak": 1.2, "max_tools": 1}.items():
        with pytest.raises(InputError, match=option.replace("_", "-")):
            salbsd.read(alb, **{option: value})
    salbsd.write(load(TABLE).instance, saved := tmp_path / "line.json")
    options = {"max_tools": 1, "layout": "two-sided"}
    assert salbsd.read(saved, **options) == load(TABLE, **options).instance
    salbsd.write(CHAIN.replace(task_times={"A": [1, 2, 3], "B": [2, 2, 2]}), saved)
    assert salbsd.read(saved, mix="A=1,B=4", peak="110%").shares == (1, 4)


def random_balance(seed):
    rng, n = random.Random(seed), 6
    names = ["A", "B", "Time", "Model S", "Task", "Bike (red)", "100", "Mix", "Station", "X", "Kapı, sol"]
    models = rng.sample(names, rng.randint(0, 3))
    times = {model: [rng.choice([0, 1, 2.5, 4]) for _ in range(n)] for model in models}
    layout = rng.choice(["straight", "u", "two-sided"])
    tools = rng.choice([None, [rng.choice([None, "Awl", "Saw"]) for _ in range(n)]])
    line = Instance(
        times or range(1, n + 1),
        [(a, b) for b in range(n) for a in range(b) if rng.random() < 0.3],
        30,
        rng.choice([None, [[rng.randint(0, 2) for _ in range(n)] for _ in range(n)]]),
        task_names=rng.choice([None, list("ABCDEF")]),
        time_unit=rng.choice([None, "s", "min"]) if "Model S" in models else "s",
        task_data={heading: ["1"] * n for heading in rng.sample(["Tool", "Side", "Leg", "Workers", "Models"], 2)},
        n_workers=rng.choice([None, 9]),
        mix={model: rng.choice([0.5, 3, 100]) for model in models},
        peak=rng.choice([None, 1.25]) if models else None,
        max_parallel=rng.randint(1, 3) if layout == "straight" else 1,
        tools=tools,
        max_tools=tools and rng.choice([None, 2]),
        layout=layout,
        sides=rng.choices("LRE", k=n) if layout == "two-sided" else None,
    )
    stations = [[0, 1, 2], [3], [4, 5]]
    stations.insert(rng.randint(0, 3), []) if seed % 2 else None
    right = rng.sample(range(n), 3) if layout == "two-sided" else ()
    needed = Solution(line, stations, right_side=right).workers
    workers = [
        bool(tasks) * max(k, rng.randint(1, line.max_parallel)) for tasks, k in zip(stations, needed, strict=True)
    ]
    return Solution(line, stations, workers, [2, 3] if layout == "u" else (), right)


@pytest.mark.parametrize("seed", range(60))
def test_lines_and_balances_read_back(tmp_path, seed):
    balance = random_balance(seed)
    line = balance.instance
    for name in ("line.csv", "line.xlsx"):
        salbsd.write(line, tmp_path / name)
        assert io.load(tmp_path / name).instance == line
    save(book := tmp_path / "plan.xlsx", dict(io.plan_sheets(balance)))
    (text := tmp_path / "plan.csv").write_text(io.plan_csv(balance), encoding="utf-8", newline="")
    assert (
        io.load(book).balance == io.load_balance(book, line).balance == io.load_balance(text, line).balance == balance
    )
    assert io.load(text).balance.arguments() == balance.arguments()
