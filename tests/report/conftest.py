import pytest
from sample_balances import small

from salbsd import Progress, Result, Solution, Status
from salbsd.model import Objective, Sweep


@pytest.fixture
def result():
    history = Progress(0.001, None, 2), Progress(0.01, 4, 2, 1), Progress(0.2, 3, 2, 7)
    return Result(small(), Status.OPTIMAL, 3, 0.5, "Every smaller balance was ruled out.", history=history)


@pytest.fixture
def infeasible():
    return Result(None, Status.INFEASIBLE, 3, 0.1, "Tasks <A> and B cannot share a station.", Objective.FEASIBILITY)


@pytest.fixture
def sweep(infeasible):
    """No balance with 1 station, an unproven 23 s with 2, and 14 s with 3."""

    def point(stations, status, bound):
        solution = Solution(small().instance.with_goal(None, len(stations)), stations)
        return Result(solution, status, bound, 0.1, objective=Objective.CYCLE_TIME)

    two = point([[0, 3, 6, 1, 2], [4, 5]], Status.FEASIBLE, 19)
    return Sweep((1, 2, 3), (infeasible, two, point(small().stations, Status.OPTIMAL, 14)))
