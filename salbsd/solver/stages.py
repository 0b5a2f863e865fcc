"""Several searches, one after another, within one time limit and with one callback."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from salbsd.model import Instance, Objective, Progress, Result, Solution, Status
from salbsd.model.result import Callback
from salbsd.problem.general import prepare
from salbsd.search.progress import Follower, Monitor
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import GOALS
from salbsd.solver.questions import Question
from salbsd.solver.rebalancing import answer
from salbsd.solver.settings import Settings

LEAST_SECONDS = 0.05  # for a search that begins when the time is almost up

Search = Callable[[Settings, float, Callback], Result]  # it takes its settings, its start and its callback


class StageFollower(Follower):
    """A callback that is also told whenever its `Progress` begins to count something else."""

    def begin(self, objective: Objective) -> None:
        """Take note that a stage begins, whose values and bounds are of this objective."""


class View:
    """What the callback sees of one search, and when that search is no longer needed. By default it sees all."""

    def progress(self, progress: Progress) -> Progress:
        """Turn the search's progress into the stage's."""
        return progress

    def incumbent(self, found: Solution | None) -> Solution | None:
        """Turn the search's best balance into the stage's."""
        return found

    def has_enough(self, progress: Progress) -> bool:
        """Tell whether the search may end, though the stage goes on."""
        return False


class Stages:
    """Runs the searches that answer one request. A stage is a series of searches with the same objective.

    Attributes
    ----------
    interrupted
        Whether Ctrl-C has ended a search.
    stopped
        Whether that or the callback has. The caller then answers with what it has.
    """

    def __init__(self, settings: Settings, started: float, callback: Callback | None) -> None:
        self.settings = settings
        self.started = started
        self.callback = callback
        self.interrupted = False
        self.stopped = False
        self._objective: Objective | None = None

    @property
    def elapsed(self) -> float:
        """The seconds since the request was made."""
        return time.perf_counter() - self.started

    @property
    def left(self) -> float:
        """The seconds until the time limit, which are infinite without one."""
        return self.settings.seconds - self.elapsed

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Bring the time limit forward for the searches of a block, to so many seconds from now."""
        whole = self.settings
        self.settings = replace(whole, seconds=min(whole.seconds, self.elapsed + seconds))
        try:
            yield
        finally:
            self.settings = whole

    def begin(self, objective: Objective) -> None:
        """Begin a stage."""
        self._objective = objective
        if isinstance(self.callback, StageFollower):
            self.callback.begin(objective)

    def solve(
        self,
        line: Instance,
        objective: Objective,
        seconds: float,
        start: Solution | None = None,
        view: View | None = None,
        smooth: bool = False,
    ) -> Result:
        """Balance a line afresh. With `smooth`, the request's own setting decides whether the loads are evened out."""

        def search(settings: Settings, started: float, callback: Callback) -> Result:
            settings = replace(settings, smooth=smooth and settings.smooth)
            goal = GOALS[objective](prepare(line))
            return driver.run(portfolio.find_and_prove, goal, settings, started, start, callback)

        return self._run(search, objective, seconds, view or View())

    def rebalance(
        self,
        question: Question,
        seconds: float,
        start: Solution | None = None,
        view: View | None = None,
        any_will_do: bool = False,
        advise: bool = False,
    ) -> Result:
        """Answer a question of rebalancing. With `advise`, a result without a balance says what would help."""

        def search(settings: Settings, started: float, callback: Callback) -> Result:
            settings = replace(settings, smooth=False, certify=False)
            if advise:
                return answer(question, settings, started, start, callback, any_will_do)
            return question.search(settings, started, callback, start, any_will_do)

        return self._run(search, question.objective, seconds, view or View())

    def _run(self, search: Search, objective: Objective, seconds: float, view: View) -> Result:
        settings = replace(self.settings, seconds=max(LEAST_SECONDS, seconds), verbose=False)
        label = (self._objective or objective).label
        result = Result(None, Status.UNKNOWN, 0, 0.0, objective=objective)  # if Ctrl-C comes while it prepares
        with Monitor(self.settings.verbose, label, self.callback) as monitor:
            result = search(settings, time.perf_counter(), _Reporter(self, monitor, view))
        if monitor.interrupted or result.interrupted:
            self.interrupted = self.stopped = True
        return result


class _Reporter(Follower):
    """The callback of one search. It passes the view of it on to the user's, on the request's clock."""

    def __init__(self, stages: Stages, monitor: Monitor, view: View) -> None:
        super().__init__()
        self.stages, self.monitor, self.view = stages, monitor, view
        if isinstance(stages.callback, Follower):
            stages.callback.incumbent = lambda: view.incumbent(self.incumbent())

    def __call__(self, progress: Progress) -> bool:
        shown = self.view.progress(progress)._replace(elapsed=self.stages.elapsed)
        if self.monitor.report(shown):
            self.stages.stopped = True
        return self.stages.stopped or self.view.has_enough(progress)
