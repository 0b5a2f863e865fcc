"""The passes of the beam search: how wide, with which weights, and at which target."""

import threading
import time

import numpy as np

from salbsd.bounds.counting import weightings
from salbsd.bounds.windows import find_windows
from salbsd.search._beam import Beam
from salbsd.search.plan import Plan, Stations
from salbsd.solver.board import Board
from salbsd.solver.variants import Variants

FIRST_WIDTH = 2
import os
GROWTH = float(os.environ.get("GROWTH", 1.26))  # of the width, after a pass that fails
PRECISION = 2000  # the cycle time is sought in strides down to this part of it, before the width grows


class Finder:
    """The job that looks for better balances. `memory` is in bytes, for each thread."""

    parallel = True

    def __init__(self, board: Board, seed: int, memory: int, share: float = 1.0) -> None:
        self.board, self.memory, self._share = board, memory, share
        self.variants = Variants(board, seed)
        self.width = float(FIRST_WIDTH)
        self.widest = max(1, memory // Beam(board.problem.line, memory).bytes_per_width())
        self.stride: float | None = None  # how far below the best cycle time the next pass aims
        self._pace = 0.0  # seconds for each unit of width
        self._beams = threading.local()
        self._lock = threading.Lock()

    def share(self) -> float:
        return self._share

    def take_turn(self, seconds: float) -> None:
        with self._lock:
            width = min(self.width, self.widest, 0.9 * self.board.left / self._pace if self._pace else self.width)
            value, number = self.next_value(), self.board.passes
            self.board.passes += 1
        plan = self.plan(number, value, max(1, int(width)))
        started = time.perf_counter()
        stations = None if plan is None else self.run(plan, value)
        seconds = time.perf_counter() - started
        with self._lock:
            if plan is not None and not plan.head and not plan.tail and value < self.board.ceiling:
                self._pace = max(seconds / plan.width, 0.7 * self._pace)
            self.learn(plan, stations)

    def next_value(self) -> int:
        board = self.board
        if not board.seeks_cycle or (board.best is None and board.passes % 2):
            return board.target
        if self.stride is None or board.best is None:
            self.stride = min(board.ceiling - board.lower, board.lower) / 2
        if board.best is None:
            return min(board.target, board.lower + int(self.stride))
        return max(board.lower, min(board.target, board.ceiling - int(self.stride)))

    def plan(self, number: int, value: int, width: int) -> Plan | None:
        """None if the windows show that the pass must fail."""
        board, problem = self.board, self.board.problem
        cycle, n_stations = board.limits(value)
        plan = self.variants.plan(number, cycle, n_stations, width)
        if problem.tied:
            with board.clock() as clock:
                strongest = max(weightings(problem, cycle), key=lambda each: each.stations)
                plan.windows = find_windows(problem, [strongest], n_stations, clock)
            if plan.windows is None:
                return None
        return plan

    def run(self, plan: Plan, value: int | None) -> Stations | None:
        """One pass. It is cut short once `value` has been reached or ruled out."""
        if not hasattr(self._beams, "beam"):
            self._beams.beam = Beam(self.board.problem.line, self.memory)
        with self.board.clock(value=value) as clock:
            stations: Stations | None = self._beams.beam.run(plan, clock)
        if self._beams.beam.out_of_memory:
            self.widest = max(1, min(self.widest, int(0.7 * plan.width)))
            del self._beams.beam
        return stations

    def learn(self, plan: Plan | None, stations: Stations | None) -> None:
        """Offer what a pass found, and adapt the next ones."""
        board = self.board
        improved = stations is not None and board.offer(stations)
        if plan is not None and stations is not None:
            self.variants.learn(plan, stations)
        if self.stride is not None:
            gap = board.ceiling - board.lower
            self.stride = max(board.step / 2, min(self.stride * (2 if improved else 0.4), gap / 2))
        searching = self.stride is not None and board.best is not None and self.stride > max(board.step, board.ceiling / PRECISION)
        if not improved and not searching:
            self.width = min(self.width * GROWTH, self.widest)
