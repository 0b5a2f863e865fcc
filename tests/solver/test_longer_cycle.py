"""With a cycle time and a limit on the stations or workers, the local search starts from a longer cycle time."""

import math
import time

import pytest

from salbsd import BeamSearch
from salbsd.datasets import make_shop_line
from salbsd.problem.general import prepare
from salbsd.solver import portfolio
from salbsd.solver.goals import AnyBalance, FewestStations, ShortestCycle
from salbsd.solver.jobs.sub_search import SubSearch
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

SETTINGS = Settings.check(None, 1, 0, False, 64, False)
LINE = make_shop_line(36, tasks_per_station=12, random_state=0)
LINES = {
    "plain": LINE,
    "restricted": LINE.replace(allowed_stations={0: [0]}),
    "models": LINE.replace(task_times={"A": LINE.task_times, "B": LINE.task_times[::-1]}),
    "parallel": LINE.replace(max_parallel=2, n_stations=None, n_workers=3),
    "u": LINE.replace(layout="u"),
    "two-sided": LINE.replace(layout="two-sided", sides="LRE" * 12, n_stations=2),
}


def begun(goal, line):
    return SearchState(goal.of(prepare(line)), time.perf_counter(), math.inf)


def searched(line, cycle_time):
    """The facts after a few whole runs of that search alone."""
    state = begun(AnyBalance, line.with_goal(cycle_time, line.n_stations, line.n_workers))
    (sub_search,) = portfolio.from_longer_cycle(state, SETTINGS)
    for job in reversed(sub_search.schedule.jobs):
        for _ in range(3):
            if sub_search.child.running:
                job.take_turn(math.inf)
    sub_search.exchange()
    return state.facts, sub_search


@pytest.mark.parametrize("kind", LINES)
def test_it_reaches_a_cycle_time_that_has_a_balance(kind):
    known = BeamSearch(None, max_width=1, random_state=0, smooth=False).fit(LINES[kind]).result_.value
    facts, sub_search = searched(LINES[kind], math.ceil(known))
    assert facts.incumbent is not None
    assert sub_search.share() == 0


@pytest.mark.parametrize("kind", LINES)
def test_neither_a_longer_balance_nor_a_bound_comes_back(kind):
    facts, sub_search = searched(LINES[kind], int(LINE.total_work // 8))
    assert sub_search.child.facts.incumbent is not None
    assert (facts.incumbent, facts.lower_bound) == (None, 1)


@pytest.mark.parametrize(
    ("goal", "line", "count"),
    [
        (AnyBalance, LINE.with_goal(1000, 3), 1),
        (FewestStations, LINE.with_goal(1000, 3), 1),
        (FewestStations, LINE.with_goal(1000, None), 0),
        (ShortestCycle, LINE, 0),
    ],
)
def test_it_runs_only_where_both_limits_are_given(goal, line, count):
    assert sum(isinstance(job, SubSearch) for job in portfolio.jobs(begun(goal, line), SETTINGS)) == count
