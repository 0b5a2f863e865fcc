"""Changes by hand, and what the page is told of them."""

import random
from pathlib import Path

import pytest
from app_users import CHAIN, EXAMPLES, KINDS
from planted_lines import planted

import salbsd
from salbsd import InputError, Instance
from salbsd.app import calls, views
from salbsd.app.drops import Drops
from salbsd.project.plan import Slot

OF_THE_WORK = {"overload", "peak", "tools"}


def shake(planner, rng):
    """Any move at all."""
    plan, task = planner.plan, rng.randrange(len(planner.project.tasks))
    station = rng.randrange(len(plan.stations))
    lanes = plan.lanes(station, without=task)
    lane = rng.randrange(len(lanes))
    planner.move(task, station, rng.randint(0, len(lanes[lane])), lane)


def test_the_examples_are_the_documented_ones():
    shipped = {path.name: path.read_bytes() for path in Path(calls.EXAMPLES).iterdir()}
    assert shipped == {f"{kind}.csv": (EXAMPLES / f"{kind}.csv").read_bytes() for kind in KINDS}


@pytest.mark.parametrize("kind", [*KINDS, "restricted", "u with setups", "two-sided with setups"])
def test_each_place_promises_what_the_move_brings(planner, kind):
    rng = random.Random(kind)
    if kind in KINDS:
        planner.open_example(kind).solve()
    else:
        planner.open(planted(9, 15).to_json())
        planner.edit("conditions", layout=kind.split()[0].replace("restricted", "straight"))
    seen = set()
    for _ in range(4):
        shake(planner, rng)
        plan, line = planner.plan, planner.balance.instance
        task = rng.randrange(line.n_tasks)
        drops = Drops(plan, line, task)
        for k, lanes in drops.view(range(len(plan.stations) + 1))["stations"].items():
            for slot in (Slot(k, lane, at) for lane, own in enumerate(lanes) for at in range(len(own))):
                after = plan.move(line, task, *slot).solution(line)
                broken = {
                    each
                    for each in after.violations
                    if (k in each.stations if each.kind in OF_THE_WORK else task in each.tasks)
                }
                alone, promised = drops.judge(slot)
                assert alone.load_ticks[0] == after.load_ticks[k]
                assert {each.kind for each in promised} == {each.kind for each in broken}
                assert (lanes[slot.lane][slot.position]["tone"] == "good") == (not broken)
                seen |= {each.kind for each in broken}
    assert {"precedence", "overload"} <= seen


@pytest.mark.parametrize("kind", KINDS)
def test_the_bars_are_the_loads_and_undo_retraces_every_step(planner, kind):
    rng, plans = random.Random(kind), [planner.open_example(kind).solve().plan]
    for _ in range(8):
        shake(planner, rng)
        plans += [planner.plan] * (planner.plan != plans[-1])
        board, balance = planner.board, planner.balance
        tops = [max((block[2] + block[3] for block in each["blocks"]), default=0) for each in board["stations"]]
        assert tops == pytest.approx(balance.loads, rel=1e-4)
        assert [fault["text"] for fault in board["faults"]] == list(balance.violations)
    for change, expected in (("undo", plans[-2::-1]), ("redo", plans[1:])):
        for plan in expected:
            planner.edit(change)
            assert planner.plan == plan


def test_a_broken_rule_is_told_at_its_tasks_and_stations(planner):
    planner.open(CHAIN).move(3, 0)
    order, load = planner.board["faults"]
    assert order["tasks"] == [[2, "Must precede D"], [3, "Must follow C"]]
    assert (load["stations"], load["text"]) == ([0], "Station 1 has a load of 15 s, 5 s over the cycle time of 10 s.")
    assert planner.board["verdict"]["label"] == "Not valid"


def test_stations_are_added_closed_opened_and_removed(planner):
    planner.open(CHAIN).edit("add_station", station=1)
    assert planner.plan.stations == ((0, 1), (), (2, 3), (4,))
    planner.edit("pin", tasks=[2, 4], pinned=True)
    planner.edit("close_station", station=2)
    assert (planner.plan.workers, planner.board["unplaced"], planner.plan.pinned) == ((1, 1, 0, 1), [2, 3], {4})
    planner.move(2, 2)
    planner.move(3, 4)
    planner.edit("remove_station", station=1)
    assert (planner.plan.stations, planner.plan.workers) == (((0, 1), (2,), (4,), (3,)), (1, 1, 1, 1))


def test_a_proof_ends_with_the_balance_that_it_is_for(planner):
    assert planner.open(CHAIN).solve().board["verdict"]["label"] == "Optimal"
    planner.edit("conditions", cycle_time="20")
    assert planner.board["verdict"]["label"] == "Valid"
    assert planner.edit("undo")["board"]["verdict"]["label"] == "Optimal"


def test_the_demand_gives_an_exact_takt_time(planner):
    planner.open(CHAIN).edit("conditions", demand="810", available_time="7.5 h", efficiency="")
    assert planner.balance.instance == planner.stored.base.replace(cycle_time=100 / 3)
    assert planner.state["form"]["demand"] == "810"


def test_a_task_may_be_longer_than_the_takt_time(planner):
    planner.open(CHAIN).edit("times", task=4, times=["12,5"])
    assert [fault["text"] for fault in planner.board["faults"]] == [
        "Station 3 has a load of 12.5 s, 2.5 s over the cycle time of 10 s."
    ]
    with pytest.raises(InputError, match="task E is longer"):
        planner.ask("mend")
    assert planner.state["line"]["tasks"][4]["was"] == "2 s"
    planner.edit("reset_times", task=4)
    assert planner.balance.loads == (9, 9, 2)


def test_the_mix_and_a_models_time_are_as_in_a_file(planner):
    planner.open_example("appliances").edit("conditions", mix=["1", "2", "0"], peak="150%")
    planner.edit("times", task=0, times=["21", "", "0.5 min"])
    line = salbsd.read(EXAMPLES / "appliances.csv")
    times = {
        model: [first, *line.model_times[model][1:]] for model, first in zip(line.models, (21, 0, 30), strict=True)
    }
    mix = dict(zip(line.models, (1, 2, 0), strict=True))
    assert planner.balance.instance == line.replace(task_times=times, mix=mix, peak=1.5)


@pytest.mark.parametrize("kind", ["line", "appliances", "u-cell", "two-sided"])
def test_tasks_keep_their_stations_in_another_layout(planner, kind):
    homes, line = planner.open_example(kind).solve().balance.station_of, planner.balance.instance
    for layout in ("u", "two-sided", "straight", line.layout):
        planner.edit("conditions", layout=layout)
        assert (planner.balance.instance.layout, planner.balance.station_of) == (layout, homes)
        assert {fault["kind"] for fault in planner.board["faults"]} <= {"precedence", "overload", "peak"}
    assert planner.balance.instance == line


def test_another_layout_finds_the_sides_that_make_a_balance_valid(planner):
    planner.open("Cycle time,10\n\nTask,Time,Predecessors,Station\nA,8,,1\nB,8,,1\nC,3,A,2\n")
    planner.edit("conditions", layout="two-sided")
    assert (planner.balance.violations, planner.balance.workers) == ((), (2, 1))


TIED = "Cycle time,10\n\nTask,Time,Predecessors,Station,Fixed station\nA,6,,10\nB,6,A,20,20\nC,6,B,45\nD,1,,10\n"


@pytest.mark.parametrize("export", ["workbook", "table", "json"])
def test_a_restriction_follows_its_station(planner, export):
    def rule():
        names = planner.balance.instance.task_names
        return planner.state["line"]["tasks"][names.index("B")]["rules"]

    planner.open(TIED)
    assert rule() == ["Task B must be in station 20"]
    planner.edit("add_station", station=1)
    planner.move(0, 1)
    for _ in ("as edited", "as read back"):
        assert [station["name"] for station in planner.board["stations"]] == ["10", "15", "20", "45"]
        assert (rule(), planner.board["faults"]) == (["Task B must be in station 20"], [])
        planner.open(planner.calls.export(planner.line, 1, export).content)


def test_a_lines_own_station_names_serve_its_first_balance(planner):
    line = Instance([6, 6], [(0, 1)], 10, allowed_stations={1: [1]}, station_names=["10", "25", "70"])
    planner.open(line.to_json()).edit("add_station", station=0)
    assert planner.board["next_name"] == "25"
    assert [station["name"] for station in planner.solve().board["stations"]] == ["10", "25"]


@pytest.mark.parametrize(
    ("change", "values", "message"),
    [
        ("conditions", {"cycle_time": "soon"}, "'soon'"),
        ("conditions", {"cycle_time": "0"}, "more than 0"),
        ("conditions", {"cycle_time": "1,234"}, "1,234"),
        ("conditions", {"demand": "400"}, "available-time"),
        ("conditions", {"n_workers": "2.5"}, "number of workers"),
        ("conditions", {"layout": "u", "max_parallel": "2"}, "straight"),
        ("conditions", {"max_tools": "2"}, "tool or machine"),
        ("times", {"task": 0, "times": ["-1"]}, "negative"),
        ("times", {"task": 0, "times": [""]}, "time of task A"),
        ("move", {"task": 5, "station": 0, "lane": 0, "position": 0}, "task"),
        ("move", {"task": 0, "station": -1, "lane": 0, "position": 0}, "station"),
        ("move", {"task": 0, "station": 0, "lane": 1, "position": 0}, "lane"),
        ("staff", {"station": 0, "workers": 2}, "workers"),
        ("accept", {}, "no proposal"),
    ],
)
def test_a_refused_change_changes_nothing(planner, change, values, message):
    before = planner.open(CHAIN).state
    with pytest.raises(InputError, match=message):
        planner.edit(change, **values)
    assert planner.state == before


def test_scenarios_are_apart_and_compare(planner):
    line = planner.open(CHAIN).line
    planner.scenario = planner.calls.copy_scenario(line, 1, " Two  workers ")["scenario"]
    planner.move(4, 0)
    compared = planner.calls.compare(line, 1, 2)
    assert [side["scenario"]["name"] for side in compared["sides"]] == ["Today", "Two workers"]
    assert compared["moves"] == [(4, "3", "1")]
    with pytest.raises(InputError, match="already a scenario"):
        planner.calls.rename_scenario(line, 2, "Today")
    planner.calls.delete_scenario(line, 1)
    with pytest.raises(InputError, match="at least one"):
        planner.calls.delete_scenario(line, 2)


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (["BODY-SHOP-010", "BODY-SHOP-020"], ["…010", "…020"]),
        (["Fit the door", "Fit the door seal"], ["…door", "…door seal"]),
        (["OP-10", "OP-20"], ["OP-10", "OP-20"]),
        (["Fit the left door", "Test"], ["Fit the left door", "Test"]),
    ],
)
def test_long_names_show_where_they_differ(names, labels):
    assert views.labels_of(Instance([1, 1], [], task_names=names)) == labels
