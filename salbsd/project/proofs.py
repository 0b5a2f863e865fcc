"""What a report may quote of the search that found a plan."""

from salbsd.model import Objective, Result, Solution, Status
from salbsd.project.plan import Plan


def quoted_result(plan: Plan, solution: Solution) -> Result | None:
    """Rebuild the search's result for a plan that has not changed since, if it holds for the line as it stands."""
    if not plan.proof or "result" not in plan.proof or solution.violations:
        return None
    saved = dict(plan.proof["result"])
    saved["status"] = Status(saved["status"])
    saved["objective"] = Objective(saved["objective"])
    line = solution.instance
    if saved["objective"] in (Objective.CYCLE_TIME, Objective.FEASIBILITY):
        line = line.with_goal(line.cycle_time, *plan.proof["limits"])
    return Result(plan.solution(line), **saved)
