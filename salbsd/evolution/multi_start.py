"""The independent runs of one fit: on which thread, for how long, and which of them wins."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import NamedTuple

from salbsd.evolution._run import Run

SLICE_SECONDS = 0.002  # about how long a run stays in compiled code
MOST_GROWTH = 4  # of a slice's trials over the slice before
REPORT_SECONDS = 0.02  # how often the calling thread looks up while other threads work


class Best(NamedTuple):
    """A run's best so far. Of equal values the earliest run's wins, so that threads cannot change the winner."""

    value: int
    run: int  # its number
    found_at: float  # by `time.perf_counter`
    n_evaluations: int  # of all runs until then


class Share(NamedTuple):
    """The stretch of time that one run has, where the runs follow the clock."""

    start: float
    seconds: float

    def used(self) -> float:
        """Tell how much of it has passed, from 0 to 1."""
        passed = time.perf_counter() - self.start
        return 1.0 if passed >= self.seconds else passed / self.seconds


class Turn(NamedTuple):
    """A run that waits for a thread, or has just been given one."""

    number: int
    run: Run
    n_trials: int  # of its next slice
    share: Share | None = None


class MultiStart:
    """Makes the runs numbered 0 to `n_runs` - 1, until they end, the deadline passes, or someone stops them.

    Each run goes on in slices of a few milliseconds, between which the deadline is checked. A run that reaches `target`
    cancels the later runs only, because an earlier one may yet tie with it. The last `spare_runs` do not wait for a
    free thread: they share the threads with the others, so that all end together.

    With `paced_iterations`, the runs follow the clock instead. Each gets an even share of the time that is left when it
    starts, and is told how many of those iterations the part that has passed stands for.

    Attributes
    ----------
    records : list of Best
        Each one beats those before it.
    sequence : list of int
        The last record's sequence.
    winner : Run
        The last record's run, or None before there is one.
    """

    def __init__(
        self,
        make_run: Callable[[int], Run],
        n_runs: int,
        spare_runs: int,
        target: int,
        deadline: float,
        paced_iterations: int | None = None,
    ) -> None:
        self.records: list[Best] = []
        self.sequence: list[int] = []
        self.winner: Run | None = None
        self._paced_iterations = paced_iterations
        self._n_threads = 1
        self._make_run = make_run
        self._n_runs = n_runs  # the runs from this number on are cancelled
        self._spare_runs = spare_runs if paced_iterations is None else 0
        self._target = target
        self._deadline = deadline
        self._evaluations: list[int] = []  # of each run that has started
        self._all_evaluations = 0
        self._paused: list[Turn] = []
        self._stopped = False
        self._lock = threading.Lock()

    @property
    def n_evaluations(self) -> int:
        """The candidates so far. Cancelled runs do not count: one thread would not have started them."""
        return self._all_evaluations - sum(self._evaluations[self._n_runs :])

    def run(self, n_threads: int, report: Callable[[], bool], every: int | None = None) -> None:
        """Make the runs, and call `report` on this thread now and then; it stops them by returning True.

        With one thread it is called at least after each multiple of `every` trials of a run.
        """
        self._n_threads = n_threads
        if n_threads > 1:
            self._run_on_threads(n_threads, report)
            return
        while self._work_a_slice(every):
            if report():
                break

    def _run_on_threads(self, n_threads: int, report: Callable[[], bool]) -> None:
        def work() -> None:
            while self._work_a_slice(None):
                pass

        with ThreadPoolExecutor(n_threads, "salbsd") as pool:
            try:
                running = {pool.submit(work) for _ in range(n_threads)}
                while running:
                    done, running = wait(running, REPORT_SECONDS, FIRST_EXCEPTION)
                    for worker in done:
                        worker.result()  # it raises what the thread raised
                    if self.records and report():
                        break
            finally:
                self._stopped = True

    def _work_a_slice(self, every: int | None) -> bool:
        """Advance one run by a slice. Return False if no run is left for this thread."""
        turn = self._take_turn()
        if turn is None:
            return False
        number, run, n_trials, share = turn
        if share is not None and self._paced_iterations is not None:
            run.least_iteration = int(share.used() * self._paced_iterations)
        before = run.n_evaluations
        start = time.perf_counter()
        improved = run.advance(min(n_trials, every - before % every) if every else n_trials)
        trials_a_second = (run.n_evaluations - before) / max(time.perf_counter() - start, 1e-6)
        self._note(number, run, improved)
        is_out_of_time = share is not None and share.used() == 1
        if not run.finished and not is_out_of_time:
            next_trials = min(MOST_GROWTH * n_trials, int(trials_a_second * SLICE_SECONDS))
            with self._lock:
                self._paused.append(Turn(number, run, max(1, next_trials), share))
        return True

    def _is_over(self) -> bool:
        """Whether to stop. It never stops before there is a sequence to return."""
        return bool(self.records) and (self._stopped or time.perf_counter() >= self._deadline)

    def _take_turn(self) -> Turn | None:
        """The paused run that is furthest behind, or else a new one. A spare run starts even if others are paused."""
        with self._lock:
            self._paused = [turn for turn in self._paused if turn.number < self._n_runs]
            n_unstarted = self._n_runs - len(self._evaluations)
            if self._is_over() or (n_unstarted <= 0 and not self._paused):
                return None
            if self._paused:
                next_is_spare = 0 < n_unstarted <= self._spare_runs
                if not next_is_spare:
                    turn = min(self._paused, key=lambda turn: turn.run.n_evaluations)
                    self._paused.remove(turn)
                    return turn
                self._spare_runs -= 1
            number = len(self._evaluations)
            self._evaluations.append(0)
        return Turn(number, self._make_run(number), 1, self._share_of_time(n_unstarted))

    def _share_of_time(self, n_unstarted: int) -> Share | None:
        """The time for the next of so many runs, which take their turns on all threads."""
        if self._paced_iterations is None:
            return None
        now = time.perf_counter()
        return Share(now, (self._deadline - now) / math.ceil(n_unstarted / self._n_threads))

    def _note(self, number: int, run: Run, improved: bool) -> None:
        """Count a run's evaluations after a slice, and keep its best if that is a record."""
        with self._lock:
            self._all_evaluations += run.n_evaluations - self._evaluations[number]
            self._evaluations[number] = run.n_evaluations
            if not improved or not self._is_record(run.best_value, number):
                return
            self.sequence = run.best_sequence
            self.winner = run
            self.records.append(Best(run.best_value, number, time.perf_counter(), self._all_evaluations))
            if run.best_value <= self._target:
                self._n_runs = number + 1

    def _is_record(self, value: int, number: int) -> bool:
        if not self.records:
            return True
        best = self.records[-1]
        return (value, number) < (best.value, best.run)
