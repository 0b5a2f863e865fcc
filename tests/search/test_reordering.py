"""Restoring today's order does little work between two looks at the clock."""

import numpy as np
import pytest

import salbsd
from salbsd.problem.general import GeneralProblem
from salbsd.problem.today import PreparedToday
from salbsd.search.local import reordering

N_TASKS = 120
TODAY = [list(range(N_TASKS // 2)), list(range(N_TASKS // 2, N_TASKS))]


class CountedClock:
    """Runs out after so many looks, and notes the most orders that were tried between two of them."""

    def __init__(self, looks):
        self.looks, self.orders, self.most_orders = looks, 0, 0

    @property
    def left(self):
        self.looks -= 1
        if self.looks > 0:
            self.orders = 0
        return max(0, self.looks)

    def count_order(self):
        self.orders += 1
        self.most_orders = max(self.most_orders, self.orders)


def problem_of(setups):
    line = salbsd.Instance([5] * N_TASKS, [], None, setups)
    home = np.repeat(np.arange(2, dtype=np.int32), N_TASKS // 2)
    return GeneralProblem(line, PreparedToday(None, TODAY, home, np.ones(N_TASKS, np.int64), 2))


@pytest.mark.parametrize("looks", [1, 50, 1000])
@pytest.mark.parametrize("n_newcomers", [0, 5])
def test_few_orders_are_tried_between_two_looks_at_the_clock(monkeypatch, looks, n_newcomers):
    setups = np.full((N_TASKS, N_TASKS), 9) - 9 * np.eye(N_TASKS, k=-1, dtype=int)  # only descending orders are quick
    problem, clock = problem_of(setups), CountedClock(looks)
    cut = N_TASKS // 2 + n_newcomers
    stations = [list(range(cut))[::-1], list(range(cut, N_TASKS))[::-1]]
    is_in_order = reordering._Reordering._is_in_order

    def counted(*arguments):
        clock.count_order()
        return is_in_order(*arguments)

    monkeypatch.setattr(reordering._Reordering, "_is_in_order", counted)
    cycle = max(problem.needs(stations))
    found = reordering.in_todays_order(problem, stations, [1, 1], cycle, clock)
    assert 1 <= clock.most_orders <= reordering.WIDTH + 2
    assert list(map(set, found)) == list(map(set, stations))
    assert max(problem.needs(found)) <= cycle


def test_an_order_without_newcomers_is_restored_even_when_the_time_is_up():
    stations = [tasks[::-1] for tasks in TODAY]
    assert reordering.in_todays_order(problem_of(None), stations, [1, 1], 5 * N_TASKS, CountedClock(0)) == TODAY
