"""A project's present state, its steps to undo and redo, and the folder that keeps up with it."""

import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from salbsd.io.reading import InputWarning
from salbsd.project.building import Builder
from salbsd.project.state import Carrier, State

MOST_UNDONE = 200


class Step(NamedTuple):
    """A state to go back or forward to, what the edit between the two is called, and the scenario that it was in."""

    state: State
    label: str
    scenario: int


class History:
    """The states of one project. Every change goes through `commit`, and takes effect whole or not at all.

    Attributes
    ----------
    state
        The present one.
    keep
        If set, it is called with each new state before that takes effect. An error from it cancels the change.
    warnings, quiet
        The warnings on the last edit, and whether they are kept from Python's `warnings`.
    """

    def __init__(self, state: State) -> None:
        self.state = state
        self.builder = Builder()
        self.lock = threading.RLock()
        self.undone: list[Step] = []
        self.done: deque[Step] = deque(maxlen=MOST_UNDONE)
        self.keep: Callable[[State], None] | None = None
        self.warnings: list[str] = []
        self.quiet = False
        self._depth = 0

    @contextmanager
    def step(self, label: str | None) -> Iterator[None]:
        """Make all commits within the block one step of undo, or with no label none. An error takes them all back."""
        with self.lock:
            before, earlier_warnings = self.state, self.warnings
            self.warnings = list(earlier_warnings) if self._depth else []
            self._depth += 1
            try:
                yield
                if self._depth == 1:
                    self._finish(before, label)
            except BaseException:
                self.state, self.warnings = before, earlier_warnings
                raise
            finally:
                self._depth -= 1
            if not self._depth and not self.quiet:
                for warning in self.warnings:
                    warnings.warn(warning, InputWarning, stacklevel=4)

    def commit(self, state: State, notes: Iterable[str] = ()) -> None:
        """Take a new state, within a `step`."""
        assert self._depth, "a project is changed only within a step"
        self.state = state
        self.warnings += [note for note in notes if note not in self.warnings]

    def _finish(self, before: State, label: str | None) -> None:
        if self.state == before:
            self.state = before
            return
        self._advance(before, self.state)
        if label is not None:
            self.done.append(Step(before, label, self.state.current))
            self.undone.clear()

    def _advance(self, before: State, after: State) -> None:
        """Count the revisions of what has changed, have the state kept, and let it take effect."""
        has_new_line = after.line is not before.line
        scenarios = []
        for scenario in after.scenarios:
            earlier = before.find(scenario.id)
            if earlier is None:
                revision = before.revision + 1 if scenario.revision else 0  # one that comes back must not seem older
            elif has_new_line or scenario.plan != earlier.plan:
                revision = earlier.revision + 1
            else:
                revision = earlier.revision
            scenarios.append(replace(scenario, revision=revision))
        line = after.line
        if line.last_key < before.line.last_key:  # the key of a task that was undone is not used again
            line = replace(line, last_key=before.line.last_key)
        state = replace(
            after,
            line=line,
            scenarios=tuple(scenarios),
            last_id=max(before.last_id, after.last_id),
            revision=before.revision + 1,
            line_revision=before.line_revision + 1 if has_new_line else before.line_revision,
            saved_at=time.time(),
        )
        if self.keep is not None:
            self.keep(state)
        self.state = state

    def travel(self, back: bool) -> str | None:
        """Undo a step if `back`, and else redo one. Return its label, or None if there is none."""
        source, target = (self.done, self.undone) if back else (self.undone, self.done)
        with self.lock:
            if self._depth:
                raise RuntimeError("nothing is undone or redone within a step")
            if not source:
                return None
            present, (state, label, scenario) = self.state, source[-1]
            if state.line is not present.line and state.line == present.line:
                state = replace(state, line=present.line)
            if state.find(scenario) is not None:
                state = replace(state, current=scenario)
            self._advance(present, _with_proposals_of(present, state))
            source.pop()
            target.append(Step(present, label, scenario))
            self.warnings = []
            return label

    def restart(self, state: State) -> None:
        """Take a state from elsewhere, to which no step leads."""
        with self.lock:
            self.state = state
            self.done.clear()
            self.undone.clear()


def _with_proposals_of(present: State, state: State) -> State:
    """Give an earlier or later state the present proposals, since a search's answer is no step of undo."""
    scenarios = []
    for scenario in state.scenarios:
        now = present.find(scenario.id)
        if now is not None:
            proposal = now.proposal
            if proposal is not None and state.line is not present.line:
                if scenario.proposal is not None and scenario.proposal.id == proposal.id:
                    proposal = scenario.proposal  # it has the places of the tasks that come back
                else:
                    proposal = Carrier(present.line, state.line).proposal(proposal)
            scenario = replace(scenario, proposal=proposal)
        scenarios.append(scenario)
    return replace(state, scenarios=tuple(scenarios))
