"""The page's call about what a balance will make."""

from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.app.workspace import Workspace
from salbsd.model import InputError
from salbsd.output import outlook
from salbsd.project.takt import takt_of
from salbsd.report.output import OutputReport, shift_of

# A run has about so many task times, within these numbers of pieces, so that the answer keeps up with a drag.
TASK_TIMES, FEWEST_PIECES, MOST_PIECES = 400_000, 300, 20_000


class OutputCalls:
    """A part of `Calls`."""

    def __init__(self, workspace: Workspace) -> None:
        self._store = workspace.store

    def output(self, line: str, scenario: int, buffers: int) -> View:
        """Simulate a scenario's balance with so many places between stations. One balance always gives one answer."""
        with self._store.project(line).reading() as project:
            current = project.scenario(scenario)
            plan = current.plan
            try:
                instance = current.timed_line()
            except InputError as error:
                return _without_run(reworded(error))
        n_pieces = min(max(TASK_TIMES // instance.n_tasks, FEWEST_PIECES), MOST_PIECES)
        solution, takt = plan.solution(instance), takt_of(plan.conditions.takt, instance.time_unit)
        try:
            found = outlook(solution, n_pieces, buffers, random_state=0)
        except InputError as error:
            return _without_run(reworded(error))
        report = OutputReport(solution, found.run, found, shift_of(instance, takt))
        findings = report.findings
        if instance.variances is None:
            findings.append("The tasks have no variances, so each always takes its mean time.")
        return {"tone": report.tone, "headline": report.headline, "findings": findings}


def _without_run(reason: str) -> View:
    return {"tone": "open", "headline": "", "findings": [reason]}
