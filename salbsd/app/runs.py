"""A search in the background, and the proposal that it ends in."""

import logging
import os
import sys
import threading
from dataclasses import replace
from typing import Any

from salbsd.app.plan import Plan
from salbsd.app.project import Project, Proposal, Scenario
from salbsd.app.searches import Answer, Search
from salbsd.app.store import new_id
from salbsd.app.views import View, board_view, crews_view, moves_view
from salbsd.app.wording import reworded
from salbsd.model import Instance, Objective, Result, SalbsdError, Solution, Status
from salbsd.model.phrases import counted
from salbsd.model.times import Time
from salbsd.report.text import duration, number, printable
from salbsd.report.verdicts import Verdict

MOST_POINTS = 200
NICENESS = 5
_QUOTED = ("lower_bound", "elapsed", "reason", "straight", "workers_bound")


class Run:
    """What it finds is saved before `done` is set: as the scenario's proposal, or as its first balance."""

    def __init__(self, search: Search, project: Project, scenario: Scenario) -> None:
        self.search, self.project, self.scenario, self.id = search, project, scenario, new_id()
        self.verdict: Verdict | None = None
        self.done = self.applied = self.proposed = False
        self._seen: tuple[str, Plan | None] = ("", None)
        self.thread = threading.Thread(target=self._work, name="salbsd-run", daemon=True)

    def _work(self) -> None:
        try:
            if sys.platform == "linux":  # where this holds for one thread, and for those that it starts
                os.nice(NICENESS)  # so that the page comes first
            answer = self.search.answer()
            self.verdict = answer.verdict
            if answer.solution is not None:
                self._save(self.search.plan.with_balance(answer.solution, self._proof(answer)), answer.verdict)
        except Exception as error:
            if not isinstance(error, SalbsdError):
                logging.getLogger("salbsd").exception("The search failed")
            cause = reworded(error if isinstance(error, SalbsdError) else f"{type(error).__name__}: {error}")
            self.verdict = Verdict("bad", "Failed", "The search could not go on", cause)
        finally:
            self.done = True

    def _save(self, plan: Plan, verdict: Verdict) -> None:
        """A scenario without a balance has nothing to lose, so it takes the plan unasked."""
        with self.project.lock:
            own = self.project.scenario(self.scenario.id)
            if own.plan == self.search.plan and not any(own.plan.stations):
                self.project.change(own, plan)
                self.applied = True
            else:
                proposal = Proposal(self.id, self.scenario.revision, plan, verdict._asdict())
                self.project.put(replace(own, proposal=proposal))
                self.proposed = True

    def _proof(self, answer: Answer) -> dict[str, Any] | None:
        """Only what holds whatever balance came before is kept with the plan."""
        solution, result, search = answer.solution, answer.result, self.search
        if solution is None or answer.lasting is None:
            return None
        proof: dict[str, Any] = {"verdict": answer.lasting._asdict()}
        proof["pinned"] = sorted(search.plan.pinned)
        if result is not None and solution.instance.cycle_time == search.line.cycle_time:
            proof["result"] = {"status": str(result.status), "objective": str(result.objective)}
            proof["result"] |= {key: getattr(result, key) for key in _QUOTED}
            proof["limits"] = [solution.instance.n_stations, solution.instance.n_workers]
        return proof

    def view(self, seen: str | None) -> View:
        """`seen` is the "mark" of the board that the page already has."""
        view: View = {"id": self.id, "scenario": self.scenario.id}
        if self.done and self.verdict is not None:
            verdict = self.verdict._asdict() | {"explanation": reworded(self.verdict.explanation)}
            return view | {"state": "done", "mark": f"{self.id} done", "verdict": verdict, "applied": self.applied}
        search, stage = self.search, self.search.stage
        history = stage.history[-MOST_POINTS:]
        best, bound = history[-1][1:3] if history else (None, None)
        if (mark := f"{self.id} {stage.started} {best}") != self._seen[0] and (
            found := search.best_so_far()
        ) is not None:
            self._seen = mark, search.plan.with_balance(found)
        mark, plan = self._seen
        if plan is not None and mark != seen:
            view["board"] = board_view(plan, search.line)
        return view | {
            "state": "stopping" if search.stopped else "running",
            "mark": mark,
            "stage": stage.title,
            "seconds": search.seconds,
            "elapsed": search.elapsed,
            "stage_elapsed": search.elapsed - stage.started,
            "history": [point[:3] for point in history],
            "best": self._shown(stage.objective, best),
            "bound": self._shown(stage.objective, bound),
            "outdated": is_outdated(search.plan, self.project.scenario(self.scenario.id).plan, pins=False),
        }

    def _shown(self, objective: Objective, value: Time | None) -> str:
        if value is None:
            return ""
        if objective is Objective.CYCLE_TIME:
            return duration(self.search.line, value)
        if objective is Objective.MOVES and self.search.move_costs:
            return f"cost {number(value)}"
        return counted(int(value), {Objective.WORKERS: "worker", Objective.MOVES: "move"}.get(objective, "station"))


def is_outdated(proposed: Plan, current: Plan, pins: bool = True) -> bool:
    """Whether the planner has since changed the conditions, or pinned a task that the proposal has elsewhere."""
    moves_a_pin = pins and any(task in current.pinned for task, _, _ in moves_view(current, proposed))
    return current.conditions != proposed.conditions or moves_a_pin


def proposal_view(scenario: Scenario, proposal: Proposal, line: Instance, seen: str | None) -> View:
    """In the form of `Run.view`. The moves lead from the scenario as it is now."""
    view: View = {"id": proposal.id, "scenario": scenario.id, "state": "done", "proposed": True}
    if (mark := f"{proposal.id} {scenario.revision}") == seen:
        return view | {"mark": mark}
    current, plan = scenario.plan, proposal.plan
    broken = plan.solution(line).violations  # a search for one goal sets the other's limit aside
    return view | {
        "mark": mark,
        "verdict": proposal.verdict,
        "board": board_view(plan, line),
        "moves": moves_view(current, plan),
        "crews": crews_view(current, plan),
        "broken": printable(broken[0]) if broken else "",
        "same": current.solution(line) == plan.solution(line) if current.conditions == plan.conditions else False,
        "edited": scenario.revision != proposal.revision,
        "outdated": is_outdated(plan, current),
    }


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
