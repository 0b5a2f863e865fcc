"""A search in the background, and the proposal that it ends in."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from salbsd.app.plan import Plan
from salbsd.app.searches import Answer, Search
from salbsd.app.store import new_id
from salbsd.app.views import View, board_view, moves_view
from salbsd.app.wording import reworded
from salbsd.model import Objective, Result, SalbsdError, Solution, Status
from salbsd.model.phrases import counted
from salbsd.model.times import Time
from salbsd.report.text import duration, number
from salbsd.report.verdicts import Verdict

MOST_POINTS = 200
_QUOTED = ("lower_bound", "elapsed", "reason", "straight", "workers_bound")


class Run:
    """`finish` is called on the search's thread, before `done` is set."""

    def __init__(self, search: Search, scenario: int, finish: Callable[["Run"], None]) -> None:
        self.search, self.scenario, self.id = search, scenario, new_id()
        self.answer: Answer | None = None
        self.done = self.applied = False
        self.elapsed = 0.0
        self._seen: tuple[object, Plan | None] = (None, None)
        self.thread = threading.Thread(target=self._work, args=(finish,), name="salbsd-run", daemon=True)

    def _work(self, finish: Callable[["Run"], None]) -> None:
        try:
            self.answer = self.search.answer()
            finish(self)
        except Exception as error:
            if not isinstance(error, SalbsdError):
                logging.getLogger("salbsd").exception("The search failed")
            cause = reworded(error if isinstance(error, SalbsdError) else f"{type(error).__name__}: {error}")
            self.answer = self.answer or Answer(None, Verdict("bad", "Failed", "The search could not go on", cause))
        finally:
            self.elapsed, self.done = self.search.elapsed, True

    @property
    def proposal(self) -> Plan | None:
        """The plan that the search started from, with the balance that it found."""
        if self.answer is None or self.answer.solution is None:
            return None
        solution, verdict, result, search = self.answer.solution, self.answer.verdict, self.answer.result, self.search
        # Only what holds whatever balance came before is kept with the plan.
        if search.action == "mend" or (search.action == "improve" and search.max_moves is not None):
            return search.plan.with_balance(solution)
        lasting = verdict.explanation.removesuffix(search.remark).strip()
        proof: dict[str, Any] = {"verdict": verdict._replace(explanation=lasting)._asdict()}
        proof["pinned"] = sorted(search.plan.pinned)
        if result is not None and solution.instance.cycle_time == search.line.cycle_time:
            line = solution.instance
            proof["result"] = {"status": str(result.status), "objective": str(result.objective)}
            proof["result"] |= {key: getattr(result, key) for key in _QUOTED}
            proof["limits"] = [line.n_stations, line.n_workers]
        return search.plan.with_balance(solution, proof)

    def _best(self) -> tuple[str, Plan | None]:
        """The best balance so far, and a mark that changes with it."""
        if self.done:
            return f"{self.id} done", self.proposal
        stage = self.search.stage
        best = stage.history[-1].best if stage.history else None
        if (mark := f"{id(stage)} {best}") != self._seen[0] and (found := stage.incumbent()) is not None:
            self._seen = mark, self.search.plan.with_balance(found)
        return str(self._seen[0]), self._seen[1]

    def view(self, current: Plan, seen: str | None) -> View:
        """`current` is the scenario's plan, and `seen` the "mark" of the board that the page already has."""
        search, stage, done = self.search, self.search.stage, self.done
        history, (mark, best) = stage.history[-MOST_POINTS:], self._best()
        view: View = {
            "id": self.id,
            "scenario": self.scenario,
            "action": search.action,
            "state": "done" if done else "stopping" if search.stopped else "running",
            "stage": stage.title,
            "seconds": search.seconds,
            "elapsed": self.elapsed if done else search.elapsed,
            "history": [point[:3] for point in history],
            "best": self._shown(stage.objective, history[-1].best if history else None),
            "bound": self._shown(stage.objective, history[-1].lower_bound if history else None),
            "mark": mark,
        }
        if best is not None and mark != seen:
            view["board"] = board_view(best, search.line)
        if done and self.answer is not None:
            view |= {"verdict": self.answer.verdict._asdict(), "applied": self.applied, "found": best is not None}
            view["moves"] = moves_view(current, best) if best else []
            view["outdated"] = self.is_outdated(current)
        return view

    def is_outdated(self, current: Plan) -> bool:
        """Whether the planner has since changed the conditions, or pinned a task that the proposal has elsewhere."""
        moved = {task for task, _, _ in moves_view(current, self.proposal or current)}
        return current.conditions != self.search.plan.conditions or not moved.isdisjoint(current.pinned)

    def _shown(self, objective: Objective, value: Time | None) -> str:
        if value is None:
            return ""
        if objective is Objective.CYCLE_TIME:
            return duration(self.search.line, value)
        if objective is Objective.MOVES and self.search.move_costs:
            return f"cost {number(value)}"
        return counted(int(value), {Objective.WORKERS: "worker", Objective.MOVES: "move"}.get(objective, "station"))


def quoted_result(plan: Plan, solution: Solution) -> Result | None:
    """The search's result for a plan that has not changed since, if it holds for the line as it stands."""
    line = solution.instance
    if not plan.proof or "result" not in plan.proof or solution.violations:
        return None
    saved = plan.proof["result"]
    if saved["objective"] in (Objective.CYCLE_TIME, Objective.FEASIBILITY):
        line = line.with_goal(line.cycle_time, *plan.proof["limits"])
    kinds = {"status": Status(saved["status"]), "objective": Objective(saved["objective"])}
    return Result(plan.solution(line), **saved | kinds)
