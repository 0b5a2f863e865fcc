"""The legs and sides of a balance that is given only as its stations' tasks."""

import pytest
from planted_real_lines import planted_real
from real_line_checks import KINDS

import salbsd
from salbsd import Instance, Solution
from salbsd.model.arranging import arranged

SHAPED = [number for number, kind in enumerate(KINDS) if kind[0] in ("u", "two-sided")]


@pytest.mark.parametrize("kind", SHAPED, ids=lambda kind: "+".join(KINDS[kind]))
def test_a_planted_balance_with_no_time_to_spare_is_valid_again(kind):
    for seed in range(kind, 5 * len(KINDS), len(KINDS)):
        known = planted_real(seed)
        found = arranged(known.instance, known.stations)
        assert not found.violations and found.n_workers <= known.n_workers, seed
        assert found.stations == known.stations, seed


@pytest.mark.parametrize("today", [[[0, 1], [2, 3]], {0: 0, 1: 0, 2: 1, 3: 1}])
def test_a_station_gets_a_second_side_only_if_it_needs_one(today):
    line = Instance([6, 6, 2, 2], [], 10, layout="two-sided")
    for other in (today, Solution(line.replace(layout="straight", sides=None), [[0, 1], [2, 3]])):
        result = salbsd.rebalance(line, other, None)
        assert (result.moves, result.rebalancing.before.workers) == ((), (2, 1))


def test_the_legs_need_not_be_listed_one_after_the_other():
    forward = [[0, 9, 0], [9, 0, 9], [9, 9, 0]]  # only from task 0 to task 2 is a forward setup short
    backward = [[9, 9, 9], [0, 9, 9], [9, 0, 9]]
    found = arranged(Instance([1, 1, 1], [], 10, forward, backward, layout="u"), [[0, 1, 2]])
    assert (found.stations, found.exit_leg, found.violations) == (((0, 2, 1),), {1}, ())


def test_one_misplaced_task_does_not_send_its_followers_to_the_exit_leg():
    chain = Instance([1] * 8, [(task, task + 1) for task in range(7)], 10, layout="u")
    assert len(arranged(chain, [[0], [2, 3], [1, 4], [5], [6], [7]]).violations) == 1


def test_a_table_without_a_leg_column_gets_legs_that_fit(tmp_path):
    path = tmp_path / "cell.csv"
    path.write_text("Cycle time,10\nLayout,U\nTask,Time,Predecessors,Station\nA,5,,1\nB,9,A,2\nC,5,B,1\n")
    own = salbsd.io.load(path)
    for loaded in (own, salbsd.io.load_balance(path, own.instance)):
        assert (loaded.balance.exit_leg, loaded.balance.violations) == ({2}, ())
        assert any("has chosen the legs" in note for note in loaded.notes)
