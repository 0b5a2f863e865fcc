"""The choice that mending offers: more stations and workers for fewer moves."""

from dataclasses import replace

from salbsd.estimator import conclude
from salbsd.model import Objective, Rebalancing, Result, Solution, Status
from salbsd.solver.parameters import PLANNING
from salbsd.solver.questions import Question
from salbsd.solver.stages import Stages


def other_crews(asked: Rebalancing, mended: Result, stages: Stages) -> list[Result]:
    """Add to a result of mending those for other crews. Return the ones that no other beats, smallest crew first."""
    if mended.solution is None:
        return [mended]
    line = asked.before.instance
    if line.n_stations is None and line.n_workers is None:
        others = _larger_crews(asked, mended.solution, stages)
    else:
        others = _smaller_crews(asked, mended.solution, stages)
    if mended.status is not Status.OPTIMAL and _goes_on(stages):
        mended = _taken_up_again(asked, mended, stages)

    choices: list[Result] = []
    for result in sorted([mended, *others], key=_crew_and_cost):
        if not choices or result.move_cost < choices[-1].move_cost:
            choices.append(result)
    return choices


def _crew_and_cost(result: Result) -> tuple[int, float]:
    assert result.solution is not None
    return result.solution.n_workers, result.move_cost


def _taken_up_again(asked: Rebalancing, mended: Result, stages: Stages) -> Result:
    """Give the time that the other crews have left over to the first one. Its bound holds for that crew still."""
    best = mended.solution
    assert best is not None
    stages.begin(Objective.MOVES)
    again = stages.rebalance(Question(asked, best.n_stations, best.n_workers, len(best.stations)), stages.left, best)
    if again.solution is None:
        return mended
    bound = max(again.lower_bound, mended.lower_bound)
    reason = mended.reason if mended.lower_bound >= again.lower_bound else again.reason
    return conclude(again.solution, Objective.MOVES, bound, stages.elapsed, reason=reason, rebalancing=asked)


def _larger_crews(asked: Rebalancing, mended: Solution, stages: Stages) -> list[Result]:
    """Add one worker after another, each with a station if that helps. Each search begins from the one before."""
    today = Question.within_own_limits(asked)
    n_stations, n_workers = max(today.n_stations, mended.n_stations), max(today.n_workers, mended.n_workers)
    results = []
    best = mended
    for more in range(1, PLANNING.other_crews + 1):
        if not asked.cost(best) or not _goes_on(stages):
            break
        question = Question(asked, n_stations + more, n_workers + more, len(best.stations))
        stages.begin(Objective.MOVES)
        result = stages.rebalance(question, stages.left / (PLANNING.other_crews + 1 - more), best)
        if result.solution is not None:
            best = result.solution
            results.append(result)
    return results


def _smaller_crews(asked: Rebalancing, mended: Solution, stages: Stages) -> list[Result]:
    """Take one worker after another away, down to today's number, until there is no balance."""
    within_limits = Question.within_own_limits(asked)
    results = []
    n_workers = mended.n_workers
    for n_tries_left in range(PLANNING.other_crews, 0, -1):
        n_spare = n_workers - max(asked.before.n_workers, asked.before.n_stations)
        if n_spare <= 0 or not _goes_on(stages):
            break
        stages.begin(Objective.MOVES)
        question = replace(within_limits, n_workers=n_workers - 1)
        result = stages.rebalance(question, stages.left / min(n_tries_left, n_spare))
        if result.solution is None:
            break
        n_workers = result.solution.n_workers
        results.append(result)
    return results


def _goes_on(stages: Stages) -> bool:
    return not stages.stopped and stages.left > 0
