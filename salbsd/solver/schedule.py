"""Share the threads' time between jobs, while the calling thread reports and waits for Ctrl-C."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Protocol

from salbsd.model import Progress
from salbsd.solver.state import SearchState

REPORT_SECONDS = 0.1
SHORTEST_TURN = 0.001
TURN_SHARE = 0.05  # of the time so far


class Job(Protocol):
    """A search or a bound that works in turns, and tells its state what it finds."""

    @property
    def most_threads(self) -> int:
        """How many threads may take a turn at once."""

    def share(self) -> float:
        """Return its claim on the time, against the other jobs'; or 0 while it has nothing to do."""

    def take_turn(self, seconds: float) -> None:
        """Work for about this long, if the work can be paused."""


class Schedule:
    """Gives each turn to the job that is furthest behind its share of the time.

    Turns grow with the time so far, so that a short search changes jobs often, and a long one loses little by pausing.
    """

    def __init__(self, state: SearchState, jobs: Sequence[Job]) -> None:
        self.state, self.jobs = state, jobs
        self._spent = [0.0] * len(jobs)  # each job's seconds, divided by its share at the time
        self._busy = [0] * len(jobs)  # the threads at work on each job
        self._changed = threading.Condition()

    def work(self) -> None:
        """Take turns until the search ends, or no job has anything left to do."""
        while self.turn():
            pass

    def turn(self, waits: bool = True) -> bool:
        """Give one job a turn, and return whether any took it. With `waits`, wait if all jobs are taken."""
        taken = self._take(waits)
        if taken is None:
            return False
        index, share = taken
        started = time.perf_counter()
        try:
            self.jobs[index].take_turn(max(SHORTEST_TURN, TURN_SHARE * self.state.elapsed))
        finally:
            with self._changed:
                self._spent[index] += (time.perf_counter() - started) / share
                self._busy[index] -= 1
                self._changed.notify_all()
        return True

    def _take(self, waits: bool) -> tuple[int, float] | None:
        """Book the next turn, and return the index and the share of its job; or None if there is none."""
        with self._changed:
            while self.state.running:
                shares = [job.share() for job in self.jobs]
                active = [index for index, share in enumerate(shares) if share]
                free = [index for index in active if self._busy[index] < self.jobs[index].most_threads]
                if free:
                    # A job that is under way has spent more than is booked yet.
                    index = min(free, key=lambda index: self._spent[index] * (1 + self._busy[index]))
                    for other, share in enumerate(shares):
                        if not share:  # a resting job saves nothing up
                            self._spent[other] = max(self._spent[other], self._spent[index])
                    self._busy[index] += 1
                    return index, shares[index]
                if not (waits and any(self._busy)):
                    break
                self._changed.wait(REPORT_SECONDS)
            return None


def share_out(state: SearchState, jobs: Sequence[Job], n_threads: int, pool: ThreadPoolExecutor) -> None:
    """Let the pool's threads take turns at the jobs, until the search ends."""
    schedule = Schedule(state, jobs)
    for worker in as_completed([pool.submit(schedule.work) for _ in range(n_threads)]):
        worker.result()


def supervise(
    state: SearchState, work: Callable[[ThreadPoolExecutor], None], n_threads: int, report: Callable[[Progress], object]
) -> None:
    """Run `work` on a thread of a pool, and `report` on this one. An error here, or Ctrl-C, stops the work first.

    `report` sees each change, and a heartbeat between changes. It stops the search by returning true.
    """
    reported = 0

    def catch_up() -> None:
        nonlocal reported
        while reported < len(state.history):
            reported += 1
            if report(state.history[reported - 1]):
                state.stop()

    with ThreadPoolExecutor(n_threads + 1, "salbsd") as pool:
        try:
            catch_up()
            search = pool.submit(work, pool)
            search.add_done_callback(lambda _: state.news.set())
            while not search.done():
                has_news = state.news.wait(REPORT_SECONDS)
                heartbeat = state.progress()
                # A change may have come since the wait. The heartbeat must not get ahead of it.
                if not has_news and reported == len(state.history) and report(heartbeat):
                    state.stop()
                state.news.clear()
                catch_up()
            search.result()
            catch_up()
        finally:
            state.stop()
