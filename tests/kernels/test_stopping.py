"""The general kernels read the clock by the work that they do, however long a station is.

Each kernel here would go on for minutes if it read the clock only after so many steps.
"""

import math

import numpy as np
import pytest

from salbsd import Instance
from salbsd.exact._general import Sequencer
from salbsd.kernels._clock import Clock
from salbsd.problem.general import GeneralProblem
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import Moves


def long_line(n_tasks, n_models, layout):
    rng = np.random.default_rng(0)
    times = rng.integers(1, 30, (n_models, n_tasks))
    by_model = {f"M{model}": row for model, row in enumerate(times)} if n_models > 1 else times[0]
    return GeneralProblem(Instance(by_model, [], None, rng.integers(0, 10, (n_tasks, n_tasks)), layout=layout))


def smoothing(problem):
    neighbourhood = Neighbourhood(problem, np.zeros((problem.n_tasks, 0), np.int32))
    return neighbourhood.even_out(Moves(), 0, problem.longest_need())


@pytest.mark.parametrize("layout", ["straight", "u", "two-sided"])
def test_the_local_search_gives_up_a_long_start_and_a_long_step(layout):
    problem = long_line(800, 100, layout)
    search, station = smoothing(problem), list(range(800))
    assert not search.start([[]], [1], Clock(0))
    assert search.start([station], [1], Clock(0))  # nothing is missing, so there is nothing to give up
    assert search.run(1e9, 1e9, 10**15, 0, Clock(0.01)) == 0
    assert sorted(entry % 800 for entry in search.best[0]) == station


def test_a_step_that_was_given_up_is_taken_again_in_the_same_way():
    problem, found = long_line(120, 100, "straight"), []
    for pauses in ([], [0.002] * 5):
        search = smoothing(problem)
        search.start([list(range(120))], [1])
        progress = 0
        for seconds in (*pauses, math.inf):
            progress = search.run(1e18, 1e18, 1, progress, Clock(seconds))
        found.append(search.best)
    assert found[0] == found[1] != [list(range(120))]


@pytest.mark.parametrize("layout", ["straight", "two-sided"])
def test_a_stopped_sequencer_rules_nothing_out(layout):
    problem = long_line(600, 100, layout)
    sequencer = Sequencer(problem, problem.work + problem.scale, 10**12)  # there is almost no time for setups
    assert sequencer.least_workers(list(range(600)), Clock(0)) == 1
