"""A press of Solve, Improve or Mend: the solver's `Request`, with the progress and the verdict that the page shows."""

import os
import time
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from salbsd.model import Instance, Objective, Progress, Result, Solution, Status
from salbsd.project.plan import Plan
from salbsd.report.choices import Choices
from salbsd.report.verdicts import Verdict, conclude, on_moves, size_of
from salbsd.solver.requests import ACTIONS, GOALS, Request
from salbsd.solver.settings import Settings
from salbsd.solver.stages import StageFollower

__all__ = ["ACTIONS", "GOALS", "Answer", "Search", "Stage"]

N_JOBS = max(1, (os.cpu_count() or 1) - 1)  # one core is left to the page
MEMORY_LIMIT = 1024  # MiB
_TITLES = {
    Objective.STATIONS: "Seeking the fewest stations",
    Objective.WORKERS: "Seeking the fewest workers",
    Objective.CYCLE_TIME: "Seeking the shortest cycle time",
    Objective.FEASIBILITY: "Seeking a balance within the limits",
    Objective.MOVES: "Seeking the fewest moves",
}


class Answer(NamedTuple):
    """What a search proposes.

    Attributes
    ----------
    solution
        The balance, if one was found.
    verdict
        What the proposal says of it.
    lasting
        What stays true of the balance once the one before it is forgotten, if anything was proven that does.
    result
        The solver's result, if it holds without pins and without the balance before, so that a report may quote it.
    places
        The index in the balance of each of the scenario's stations, if the search kept them.
    offer
        Its name among the choices of Mend, such as "15 stations with 20 moves".
    """

    solution: Solution | None
    verdict: Verdict
    lasting: Verdict | None = None
    result: Result | None = None
    places: tuple[int, ...] = ()
    offer: str = ""


@dataclass
class Stage:
    """The part of a search that seeks one objective. It began `started` seconds into the search."""

    objective: Objective
    started: float
    history: list[Progress] = field(default_factory=list)  # on the stage's own clock

    @property
    def title(self) -> str:
        """What the page says while the stage runs."""
        return _TITLES[self.objective]


class Search(StageFollower):
    """One request to the solver, as whose callback it serves. Setting `stopped` ends it with its best balance.

    The constructor refuses what cannot be asked. `action` and `goal` are as for `Request.check`, and `seconds` is the
    time limit. The page sends its field Moves with every action, but only improving the cycle time has a use for it.
    Improve and Mend may insert stations.
    """

    def __init__(
        self,
        plan: Plan,
        line: Instance,
        action: str,
        goal: str,
        seconds: float | None,
        max_moves: int | None = None,
        move_costs: tuple[float, ...] | None = None,
    ) -> None:
        super().__init__()
        self.plan, self.line = plan, line
        self.seconds, self.move_costs = seconds, move_costs
        self.max_moves = max_moves if (action, goal) == ("improve", "cycle") else None
        today, inserts = plan.solution(line), action != "solve"
        self.request = Request.check(action, line, today, plan.pinned, move_costs, self.max_moves, goal, inserts)
        self.started = time.perf_counter()
        self.stopped = False
        self.stage = Stage(self.request.objective, 0.0)

    @property
    def elapsed(self) -> float:
        """The seconds since the button was pressed."""
        return time.perf_counter() - self.started

    def begin(self, objective: Objective) -> None:
        """Begin a new history of progress."""
        self.stage = Stage(objective, self.elapsed)

    def __call__(self, progress: Progress) -> bool:
        """Record a change of the best value or the bound, and tell whether to stop."""
        history = self.stage.history
        if not history or (history[-1].best, history[-1].lower_bound) != (progress.best, progress.lower_bound):
            history.append(progress._replace(elapsed=progress.elapsed - self.stage.started))
        return self.stopped

    def best_so_far(self) -> Solution | None:
        """Return the running search's best balance. It is unchecked, and only to look at."""
        found = self.incumbent()
        return None if found is None else self.request.trimmed(found)

    def places_in(self, balance: Solution) -> tuple[int, ...]:
        """Find the scenario's stations in a balance of this search."""
        asked = self.request.asked
        return () if asked is None else asked.places_in(balance)

    def answers(self) -> list[Answer]:
        """Run the search, and word its result. Mend may have several, with the smallest crew first."""
        settings = Settings.check(self.seconds, N_JOBS, 0, smooth=True, memory_limit=MEMORY_LIMIT, verbose=False)
        if self.request.action != "mend":
            return [self._worded(self.request.answer(settings, self.started, self))]
        results = self.request.choices(settings, self.started, self)
        if len(results) == 1:
            return [self._worded(results[0])]
        choices = Choices(results)
        return [self._worded(result)._replace(offer=choices.offer(result)) for result in results]

    def _worded(self, result: Result) -> Answer:
        solution, verdict = result.solution, conclude(result)
        if solution is None:
            return Answer(None, verdict)
        verdict = verdict._replace(headline=size_of(solution))  # the page lists the moves, from the balance as it is
        if self.request.action == "mend":
            label = "Fewest moves" if result.status is Status.OPTIMAL else "Mended"
            explanation = on_moves(result, "On these stations and with this crew, no valid balance")
            return Answer(solution, verdict._replace(label=label, explanation=explanation), places=result.places)
        if self.max_moves is not None:
            return Answer(solution, verdict, places=result.places)

        lasting = conclude(replace(result, moves_bound=None))._replace(headline=verdict.headline)
        quotable = None if self.plan.pinned else replace(result, rebalancing=None, moves_bound=None)
        return Answer(solution, verdict, lasting, quotable, result.places)
