"""The job that runs exhaustive searches, from the front, from the back and from both ends."""

import time
from dataclasses import replace

from salbsd.bounds._exhaustive import Exhaustive, Verdict
from salbsd.bounds.counting import Weighting, weightings
from salbsd.bounds.problem import Problem
from salbsd.bounds.question import ask
from salbsd.search.plan import End
from salbsd.solver import reasons
from salbsd.solver.board import Board, Proof

MOST_TASKS = 3000


class Enumeration:
    """Decides one value at a time. `memory` is in bytes."""

    parallel = False

    def __init__(self, board: Board, memory: int) -> None:
        self.board, self.memory = board, memory
        self.value: int | None = None
        self.strongest: tuple[Weighting, int] | None = None
        self.searches: dict[Exhaustive, float] = {}  # the seconds that each has had
        self.spent = 0.0

    def share(self) -> float:
        if self.board.problem.n_tasks > MOST_TASKS or (self._is_current() and not self.searches):
            return 0.0
        return 0.6 if self.spent < 0.03 else 0.2 if self.board.elapsed < 1 else 0.8

    def aim(self) -> int:
        """Stations are ruled out from below, as each costs far less than the next. Cycle times lie too close."""
        board = self.board
        return board.target if board.seeks_cycle or board.best is None else board.lower

    def take_turn(self, seconds: float) -> None:
        if not self._is_current():
            self._begin()
        if not self.searches or self.value is None:
            return
        search = min(self.searches, key=self._cost)
        others = sum(other.bytes for other in self.searches if other is not search)
        started = time.perf_counter()
        with self.board.clock(seconds, self.value) as clock:
            verdict = search.run(clock, max(0, self.memory - others))
        self.searches[search] += time.perf_counter() - started
        self.spent += time.perf_counter() - started
        if verdict == Verdict.OUT_OF_MEMORY:
            del self.searches[min(self.searches, key=lambda each: each.stations_filled)]
        elif verdict != Verdict.UNDECIDED:
            self.searches.clear()
            if verdict == Verdict.FOUND:
                self._found(search)
            else:
                self.board.rule_out(self.value, self._proof(self.value))

    def _cost(self, search: Exhaustive) -> float:
        """The search that has got furthest gets most of the time."""
        behind = max(other.stations_filled for other in self.searches) - search.stations_filled
        return (self.searches[search] + 1e-4) * (1 + 2 * min(behind, 3))

    def _is_current(self) -> bool:
        return self.value == self.aim() and self.strongest is self.board.strongest

    def _begin(self) -> None:
        board = self.board
        self.value, self.strongest, self.searches = self.aim(), board.strongest, {}
        if self.value < board.lower:  # another thread has just settled it
            return
        cycle, n_stations = board.limits(self.value)
        pruning = weightings(board.problem, cycle)
        if self.strongest is not None and cycle <= self.strongest[1]:
            pruning.append(self.strongest[0])
        if not self._pose(board.problem, pruning, cycle, n_stations):
            board.rule_out(self.value, Proof(reasons.by_windows(board.problem.instance, cycle, n_stations)))

    def _pose(self, problem: Problem, pruning: list[Weighting], cycle: int, n_stations: int) -> bool:
        with self.board.clock() as clock:
            question = ask(problem, pruning, cycle, n_stations, clock)
        if question is not None:
            if self.value == 0:  # the limits know no cycle time below 1; what prunes there prunes here
                question = replace(question, cycle=0)
            ends = (End.NARROWER, End.FRONT, End.BACK)
            if problem.tied and self.board.best is None and not problem.instance.n_stations:
                ends = (End.FRONT,)
            self.searches = {Exhaustive(problem.line, question, end): 0.0 for end in ends}
        return question is not None

    def _found(self, search: Exhaustive) -> None:
        self.board.offer(search.stations())

    def _proof(self, value: int) -> Proof:
        return Proof(reasons.by_search(self.board.problem.instance, *self.board.limits(value)))
