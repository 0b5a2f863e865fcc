"""A search in the background, and the proposal that it ends in."""

import logging
import os
import sys
import threading
from typing import Any

from salbsd.app.searches import Answer, Search
from salbsd.app.store import new_id
from salbsd.app.stored import StoredProject
from salbsd.app.views import View, board_view, crews_view, moves_view
from salbsd.app.wording import reworded
from salbsd.model import InputError, Objective, SalbsdError
from salbsd.model.phrases import counted
from salbsd.model.times import Time
from salbsd.project import Project, Scenario
from salbsd.project.plan import Plan
from salbsd.project.state import Proposal, State
from salbsd.report.text import duration, number, printable
from salbsd.report.verdicts import Verdict

MOST_POINTS = 200  # of a search's history that the page draws
NICENESS = 5
NO_CHOICE = "That choice is no longer on offer. Press “Fix broken rules” again."
_QUOTED = ("lower_bound", "elapsed", "reason", "straight", "workers_bound")  # what a proof keeps of a `Result`
_NOUNS = {Objective.WORKERS: "worker", Objective.MOVES: "move"}


class Run:
    """A search for one scenario, in a thread of its own, which the caller starts.

    Attributes
    ----------
    scenario
        The scenario as it was when the search began.
    done
        Whether the search has ended. What it found has then been saved, or else is `unsaved`.
    applied, proposed
        Whether that was saved as the scenario's first balance, or as its proposal.
    unsaved
        What it found, for as long as the project cannot be written. `save` tries again.
    choices
        The proposals that Mend offers, by their names, if it offers several. Only the chosen one is saved.
    """

    def __init__(self, search: Search, stored: StoredProject, state: State, scenario_id: int) -> None:
        self.id = new_id()
        self.search = search
        self.stored = stored
        self.scenario = next(each for each in state.scenarios if each.id == scenario_id)
        self.verdict: Verdict | None = None
        self.done = False
        self.applied = False
        self.proposed = False
        self.unsaved: Proposal | None = None
        self.choices: dict[str, Proposal] = {}
        self.thread = threading.Thread(target=self._work, name="salbsd-run", daemon=True)
        self._rows = state.line
        self._saving_fault = ""
        self._best: tuple[str, Plan | None] = ("", None)  # the best balance that the page was offered, and its mark

    def _work(self) -> None:
        try:
            if sys.platform == "linux":  # where this holds for one thread, and for those that it starts
                os.nice(NICENESS)  # so that the page comes first
            first, *others = self.search.answers()
            self.verdict = first.verdict
            if first.solution is not None:
                self.unsaved = self._proposal(first, self.id)
                if others:
                    self.choices = {first.offer: self.unsaved}
                    self.choices |= {other.offer: self._proposal(other, new_id()) for other in others}
                self.save()
        except SalbsdError as error:
            self._fail(error)
        except Exception as error:
            logging.getLogger("salbsd").exception("The search failed")
            self._fail(f"{type(error).__name__}: {error}")
        finally:
            self.done = True

    def _proposal(self, answer: Answer, proposal_id: str) -> Proposal:
        assert answer.solution is not None
        plan = self.search.plan.with_balance(answer.solution, self._proof(answer), answer.places)
        return Proposal(proposal_id, self.scenario.revision, plan, answer.verdict._asdict())

    def offers_beside(self, proposal: Proposal | None) -> list[tuple[str, bool]]:
        """List the names of the choices, each with whether it is this proposal; or none, if it is not among them."""
        offers = [(name, proposal is not None and own.id == proposal.id) for name, own in self.choices.items()]
        return offers if any(is_chosen for _, is_chosen in offers) else []

    def choose(self, project: Project, offer: str) -> None:
        """Make another of the choices the scenario's proposal."""
        if offer not in dict(self.offers_beside(project.scenario(self.scenario.id).proposal)):
            raise InputError(NO_CHOICE)
        self._put_into_project(project, self.choices[offer])

    def _fail(self, cause: object) -> None:
        self.unsaved = None
        self.verdict = Verdict("bad", "Failed", "The search could not go on", reworded(cause))

    def save(self) -> None:
        """Save what the search found, unless that has been done. If it cannot be, it stays `unsaved`."""
        if self.unsaved is None:
            return
        try:
            with self.stored.changing() as project:
                if self.unsaved is not None:  # another request may just have saved it
                    self._put_into_project(project, self.unsaved)
                    self.unsaved = None
        except (SalbsdError, OSError) as error:
            self._saving_fault = reworded(error)

    def _put_into_project(self, project: Project, proposal: Proposal) -> None:
        current = project.scenario(self.scenario.id)
        self.applied = current.offer(proposal.plan, proposal.verdict, proposal.revision, self._rows, proposal.id)
        self.proposed = not self.applied

    def _proof(self, answer: Answer) -> dict[str, Any] | None:
        """Make the plan's `proof`. It has only what holds whatever balance came before."""
        solution, result = answer.solution, answer.result
        if solution is None or answer.lasting is None:
            return None
        proof: dict[str, Any] = {"verdict": answer.lasting._asdict(), "pinned": sorted(self.search.plan.pinned)}
        if result is not None and solution.instance.cycle_time == self.search.line.cycle_time:
            quoted = {key: getattr(result, key) for key in _QUOTED}
            proof["result"] = {"status": str(result.status), "objective": str(result.objective), **quoted}
            proof["limits"] = [solution.instance.n_stations, solution.instance.n_workers]
        return proof

    def view(self, seen: str | None) -> View:
        """Give the search as the page shows it.

        Its "mark" changes with its best balance. That balance is sent as "board" unless the page has `seen` the mark.
        """
        view: View = {"id": self.id, "scenario": self.scenario.id}
        if not self.done or self.verdict is None:
            return view | self._progress_view(seen)
        self.save()
        unsaved = self.unsaved
        if unsaved is not None:
            return view | self._unsaved_view(unsaved, seen)
        verdict = self.verdict._asdict() | {"explanation": reworded(self.verdict.explanation)}
        return view | {"state": "done", "mark": f"{self.id} done", "verdict": verdict, "applied": self.applied}

    def _unsaved_view(self, unsaved: Proposal, seen: str | None) -> View:
        explanation = f"{self._saving_fault} The balance is kept while the app runs, and saved as soon as it can be."
        verdict = Verdict("bad", "Not saved", unsaved.verdict["headline"], explanation)
        view: View = {"state": "done", "mark": f"{self.id} unsaved", "verdict": verdict._asdict(), "unsaved": True}
        view["outdated"] = self._has_other_conditions()
        if view["mark"] != seen:
            view["board"] = board_view(unsaved.plan, self.search.line)
        return view

    def _progress_view(self, seen: str | None) -> View:
        search, stage = self.search, self.search.stage
        history = stage.history[-MOST_POINTS:]
        best = history[-1].best if history else None
        bound = history[-1].lower_bound if history else None
        mark, plan = self._best_plan(f"{self.id} {stage.started} {best}")
        view: View = {
            "state": "stopping" if search.stopped else "running",
            "mark": mark,
            "stage": stage.title,
            "seconds": search.seconds,
            "elapsed": search.elapsed,
            "stage_elapsed": search.elapsed - stage.started,
            "history": [(point.elapsed, point.best, point.lower_bound) for point in history],
            "best": self._value_text(stage.objective, best),
            "bound": self._value_text(stage.objective, bound),
            "outdated": self._has_other_conditions(),
        }
        if plan is not None and mark != seen:
            view["board"] = board_view(plan, search.line)
        return view

    def _has_other_conditions(self) -> bool:
        """Whether the line or the conditions have changed since the search began, or the scenario is gone."""
        with self.stored.reading() as project:
            state = project.state
        current = state.find(self.scenario.id)
        if current is None or current.plan.conditions != self.search.plan.conditions:
            return True
        return state.line is not self._rows and state.line != self._rows

    def _best_plan(self, mark: str) -> tuple[str, Plan | None]:
        """Return the best balance with its mark. It is fetched only for a new mark, and stays until the next."""
        last_mark, _ = self._best
        if mark != last_mark:
            found = self.search.best_so_far()
            if found is not None:
                self._best = mark, self.search.plan.with_balance(found, places=self.search.places_in(found))
        return self._best

    def _value_text(self, objective: Objective, value: Time | None) -> str:
        if value is None:
            return ""
        if objective is Objective.CYCLE_TIME:
            return duration(self.search.line, value)
        if objective is Objective.MOVES and self.search.move_costs:
            return f"cost {number(value)}"
        return counted(int(value), _NOUNS.get(objective, "station"))


def proposal_view(scenario: Scenario, proposal: Proposal, seen: str | None) -> View:
    """Give a proposal in the form of `Run.view`. Its moves lead from the scenario as it is now."""
    mark = f"{proposal.id} {scenario.revision}"
    view: View = {"id": proposal.id, "scenario": scenario.id, "state": "done", "proposed": True, "mark": mark}
    if mark == seen:
        return view
    current, proposed = scenario.plan, proposal.plan
    view |= {
        "verdict": proposal.verdict,
        "moves": moves_view(current, proposed),
        "crews": crews_view(current, proposed),
        "edited": scenario.revision != proposal.revision,
        "outdated": scenario.is_proposal_outdated,
    }
    line = scenario.draft_for(proposed)
    if line is None:
        return view | {"broken": "", "same": False}
    balance = proposed.solution(line)
    return view | {
        "board": board_view(proposed, line),
        # A search for one goal sets the other's limit aside, and so may break it.
        "broken": printable(balance.violations[0]) if balance.violations else "",
        "same": current.conditions == proposed.conditions and current.solution(line) == balance,
    }
