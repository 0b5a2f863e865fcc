"""Solve, Improve and Mend, and what becomes of their proposals."""

import itertools
import os
import random
import time

import pytest
from app_users import CHAIN, KINDS, Planner

from salbsd import InputError, Instance, Solution


def small_balance(seed):
    """Five tasks without setups, scattered over up to four stations."""
    rng = random.Random(seed)
    arcs = [pair for pair in itertools.combinations(range(5), 2) if rng.random() < 0.4]
    line = Instance([rng.randint(2, 8) for _ in range(5)], arcs, 10)
    homes = sorted(rng.randrange(4) for _ in range(5))
    return Solution(line, [[task for task in range(5) if homes[task] == k] for k in sorted(set(homes))])


def every_balance(today, pinned, n_places, inserts=False):
    """(stations in use, highest load, moves) of each assignment that keeps the precedences and the pins.

    With `inserts`, today's stations may stand at any of the places.
    """
    line, times = today.instance, today.instance.task_times.tolist()
    n_today = len(today.stations)
    for places in itertools.combinations(range(n_places), n_today) if inserts else [range(n_today)]:
        now = [places[today.station_of[task]] for task in range(5)]
        for homes in itertools.product(*([now[task]] if task in pinned else range(n_places) for task in range(5))):
            if all(homes[a] <= homes[b] for a, b in line.precedences):
                loads = [sum(times[task] for task in range(5) if homes[task] == k) for k in set(homes)]
                yield len(loads), max(loads), sum(homes[task] != now[task] for task in range(5))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("action", ["solve", "improve"])
def test_what_is_proven_around_pins_is_true(planner, seed, action):
    today = small_balance(seed)
    pinned = random.Random(seed).sample(range(5), 1 + seed % 2)
    planner.open(today.to_json()).edit("pin", tasks=pinned, pinned=True)
    rivals = list(
        every_balance(today, pinned, 8) if action == "solve" else every_balance(today, pinned, 7, inserts=True)
    )

    shortest = planner.ask(action, "cycle")
    assert shortest["verdict"]["label"] == "Optimal"
    best = min(load for size, load, _ in rivals if size <= today.n_stations)
    assert max(station["height"] for station in shortest["board"]["stations"]) == best

    fewest, sizes = planner.ask(action), [size for size, load, _ in rivals if load <= 10]
    assert fewest["verdict"]["label"] == ("Optimal" if sizes else "Infeasible")
    if sizes:
        planner.edit("accept")
        assert (planner.balance.n_stations, planner.balance.violations) == (min(sizes), ())
        names = [planner.balance.station_name(planner.balance.station_of[task]) for task in pinned]
        assert names == [today.station_name(today.station_of[task]) for task in pinned]


def test_stations_may_open_after_a_pin_at_the_end(planner):
    """The best balance closes the first two stations, and goes on beyond today's last."""
    line = Instance([5, 5, 5, 5], [(0, 1), (0, 2), (0, 3)], 10)
    planner.open(Solution(line, [[1], [2], [0, 3]]).to_json()).edit("pin", tasks=[0], pinned=True)
    assert planner.ask("improve")["crews"] == ["Station 1 closes", "Station 2 closes", "Station 4 opens"]


def test_mend_offers_stations_against_moves(planner):
    times, arcs = [6, 5, 5, 5, 5, 3, 3, 1], list(itertools.pairwise(range(8)))
    line = Instance(times, arcs, 10, allowed_stations={7: [3]})
    today = Solution(line, [[0, 1], [2, 3], [4, 5], [6, 7]], station_names=[10, 20, 30, 40])
    planner.open(today.to_json()).edit("pin", tasks=[0], pinned=True)
    run = planner.ask("mend")
    assert run["choices"] == [("4 stations with 3 moves", True), ("5 stations with 1 move", False)]

    planner.calls.choose(planner.line, "5 stations with 1 move")
    assert (planner.run["moves"], planner.run["crews"]) == ([(1, "10", "15")], ["Station 15 opens"])
    assert [is_chosen for _, is_chosen in planner.run["choices"]] == [False, True]
    planner.edit("accept")
    assert (planner.balance.station_names, planner.balance.violations) == (("10", "15", "20", "30", "40"), ())
    with pytest.raises(InputError, match="no longer on offer"):
        planner.calls.choose(planner.line, "4 stations with 3 moves")


@pytest.mark.parametrize("seed", range(12))
def test_mend_takes_the_fewest_moves(planner, seed):
    today = small_balance(seed)
    run = planner.open(today.to_json()).ask("mend")
    planner.edit("accept")
    size = max(today.n_stations, min(size for size, load, _ in every_balance(today, (), 5) if load <= 10))
    assert (run["verdict"]["label"], planner.balance.violations) == ("Fewest moves", ())
    rivals = every_balance(today, (), size + 1, inserts=True)
    assert len(run["moves"]) == min(moves for used, load, moves in rivals if load <= 10 and used <= size)
    assert ("does not fit today's crew" in run["verdict"]["explanation"]) == (size > today.n_stations)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_line_is_mended_and_improved_around_a_pin(planner, kind):
    size = planner.open_example(kind).solve().balance.n_workers
    first, last = planner.balance.sequence[0], planner.balance.sequence[-1]
    homes = planner.balance.station_of
    planner.edit("pin", tasks=[last], pinned=True)
    planner.move(first, len(planner.plan.stations))
    assert planner.ask("improve")["verdict"]["label"] == "Optimal"
    assert len(planner.run["moves"]) == 1
    planner.edit("accept")
    assert (planner.balance.n_workers, planner.balance.violations) == (size, ())
    planner.edit("take_out", task=first)
    assert [move[:2] for move in planner.ask("mend")["moves"]] == [(first, None)]
    planner.edit("accept")
    assert (planner.balance.violations, planner.balance.station_of[last]) == ((), homes[last])


def test_improve_keeps_to_a_number_of_moves(planner):
    planner.open(CHAIN)
    assert planner.ask("improve", "cycle", max_moves=0)["same"]
    run = planner.ask("improve", "cycle", max_moves=2)
    best = min(load for _, load, moves in every_balance(planner.balance, (), 3) if moves <= 2)
    assert max(station["height"] for station in run["board"]["stations"]) == best


def test_a_proposal_says_which_other_setting_it_breaks(planner):
    planner.open(CHAIN).edit("conditions", n_workers="1")
    assert planner.ask("solve", "cycle")["broken"].endswith("10 s over the cycle time of 10 s.")
    assert "the line has only 1" in planner.ask("solve", "count")["broken"]


def test_a_proposal_changes_nothing_until_it_is_accepted(planner, data):
    before = planner.open(CHAIN).move(3, 0)["board"]
    assert planner.ask("mend")["moves"] == [(3, "1", "2")]
    restarted = Planner(data, planner.line)
    assert restarted.calls.state(planner.line)["board"] == before
    assert restarted.run["moves"] == [(3, "1", "2")]
    assert not restarted.edit("accept")["board"]["faults"]
    assert planner.run is None and restarted.run is None
    assert restarted.edit("undo")["board"] == before


@pytest.mark.parametrize(
    ("change", "values"), [("pin", {"tasks": [3], "pinned": True}), ("conditions", {"cycle_time": "9"})]
)
def test_an_outdated_proposal_can_only_become_a_scenario(planner, change, values):
    planner.open(CHAIN).move(3, 0)
    planner.ask("mend")
    planner.edit(change, **values)
    assert planner.run["outdated"]
    with pytest.raises(InputError, match="have changed since"):
        planner.edit("accept")
    planner.scenario = planner.calls.copy_scenario(planner.line, 1, "Mended", proposal=True)["scenario"]
    assert (planner.balance.violations, planner.balance.cycle_time) == ((), 10)


def test_a_closing_server_keeps_the_best_balance_so_far(planner, data, hard_line):
    planner.open(hard_line).start("solve")
    while "board" not in planner.run:
        time.sleep(0.01)
    with pytest.raises(InputError, match="already at work"):
        planner.start("solve")
    planner.space.close()
    planner.space.runs[planner.line].thread.join()
    restarted = Planner(data, planner.line)
    assert (restarted.balance.violations, restarted.board["verdict"]["label"]) == ((), "Feasible")


@pytest.mark.parametrize("ends", [False, True], ids=["while the app runs", "as the app ends"])
def test_a_balance_that_cannot_be_saved_is_kept_until_it_can_be(planner, data, monkeypatch, ends):
    def fail(*_):
        raise OSError(28, "No space left on device")

    planner.open(CHAIN).move(3, 0)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", fail)
        run = planner.ask("mend")
    assert run["unsaved"] and "No space left" in run["verdict"]["explanation"] and not run["board"]["faults"]
    if ends:
        planner.space.close()
    else:
        assert planner.run["proposed"]
    assert Planner(data, planner.line).run["moves"] == [(3, "1", "2")]


def test_a_search_that_cannot_start_says_what_is_missing(planner):
    planner.open("Task,Time,Predecessors\nA,1,\nB,2,A\n")
    for action, goal, message in [
        ("mend", "count", "no balance"),
        ("solve", "count", "takt"),
        ("solve", "cycle", "workers"),
    ]:
        with pytest.raises(InputError, match=message):
            planner.start(action, goal)
    planner.edit("conditions", n_workers="2")
    assert planner.ask("solve", "cycle")["applied"] and planner.balance.cycle_time == 2
