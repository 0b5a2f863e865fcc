"""A line with its scenarios, and the folder in which each change to them is saved at once.

`line.json` is the line as it was read, without its goal, and never changes. `project.json` has all the rest, and is
replaced as a whole. It numbers tasks and stations from 0.
"""

import json
import os
import threading
import time
from collections import deque
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from salbsd.app.conditions import Conditions, shaped, with_goal
from salbsd.app.plan import Plan
from salbsd.io import atomic
from salbsd.io.formats import documents
from salbsd.model import InputError, Instance
from salbsd.model.scaling import Rounding

FORMAT, VERSION = "salbsd-project", 1
LINE, PROJECT = "line.json", "project.json"
MOST_UNDONE = 200


@dataclass(frozen=True)
class Proposal:
    """What a search found, until the planner answers. `revision` is the scenario's when the search began."""

    id: str
    revision: int
    plan: Plan
    verdict: dict[str, str]


@dataclass(frozen=True)
class Scenario:
    """`revision` counts its changes, so that a page which has missed one is noticed."""

    id: int
    name: str
    plan: Plan
    revision: int = 0
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Contents:
    """All that `project.json` holds. `source` is a digest of the file that the line was read from."""

    name: str
    source: str
    summary: str
    notes: tuple[str, ...]
    n_tasks: int
    scenarios: tuple[Scenario, ...]
    rounding: tuple[Any, ...] | None = None  # of the line's times, which line.json does not keep
    move_costs: tuple[float, ...] | None = None
    current: int = 1  # the scenario that was changed last
    last_id: int = 1
    revision: int = 0
    saved_at: float = 0.0


@dataclass
class History:
    """The plans to go back and forward to, from one revision of a scenario."""

    revision: int
    undo: deque[Plan] = field(default_factory=lambda: deque(maxlen=MOST_UNDONE))
    redo: deque[Plan] = field(default_factory=deque)


class Project:
    """Whoever reads `contents` in order to change them holds `lock`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.id, self.lock = folder, folder.name, threading.RLock()
        self._histories: dict[int, History] = {}
        self._stamp: object = None
        self._shaped = lru_cache(3)(lambda conditions: shaped(self.base, conditions))
        self.line = lru_cache(4)(lambda conditions: with_goal(self._shaped(conditions.without_goal), conditions))

    @classmethod
    def create(cls, folder: Path, base: Instance, contents: Contents) -> "Project":
        project = cls(folder)
        project.__dict__["base"] = base
        folder.mkdir(parents=True)
        atomic.write_text(folder / LINE, base.to_json())
        project.save(replace(contents, rounding=base.rounding))
        return project

    @cached_property
    def base(self) -> Instance:
        try:
            line = Instance.from_json((self.folder / LINE).read_bytes())
        except (OSError, InputError) as error:
            raise InputError(f"cannot read {self.folder / LINE}: {getattr(error, 'strerror', error)}") from None
        line.__dict__["rounding"] = self.contents.rounding and Rounding(*self.contents.rounding)
        return line

    @property
    def contents(self) -> Contents:
        """As they are on the disk, where another server may have changed them."""
        with self.lock:
            path = self.folder / PROJECT
            try:
                if (stamp := _stamp(path)) != self._stamp:
                    self._contents, self._stamp = _parse(path.read_bytes()), stamp
            except FileNotFoundError:
                raise InputError("This line has been deleted.") from None
            except (OSError, InputError) as error:
                raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
            return self._contents

    def save(self, contents: Contents) -> None:
        """What cannot be saved does not take effect."""
        contents = replace(contents, revision=contents.revision + 1, saved_at=time.time())
        document = {"format": FORMAT, "version": VERSION} | _plain(contents)
        atomic.write_text(self.folder / PROJECT, json.dumps(document, default=_plain))
        self._contents, self._stamp = contents, _stamp(self.folder / PROJECT)

    def scenario(self, number: object) -> Scenario:
        if (found := next((each for each in self.contents.scenarios if each.id == number), None)) is None:
            raise InputError("This scenario has been deleted.")
        return found

    def put(self, scenario: Scenario) -> None:
        """Save it in place of the one with its id, or as a new one."""
        contents = self.contents
        scenarios = tuple(({each.id: each for each in contents.scenarios} | {scenario.id: scenario}).values())
        self.save(
            replace(contents, scenarios=scenarios, current=scenario.id, last_id=max(contents.last_id, scenario.id))
        )

    def add(self, name: str, plan: Plan) -> Scenario:
        self.put(scenario := Scenario(self.contents.last_id + 1, name, plan))
        return scenario

    def remove(self, scenario: Scenario) -> None:
        if not (others := tuple(each for each in self.contents.scenarios if each.id != scenario.id)):
            raise InputError("A line keeps at least one scenario.")
        self.save(replace(self.contents, scenarios=others, current=others[-1].id))

    def history(self, scenario: Scenario) -> History:
        """It starts anew if another server has changed the scenario."""
        if scenario.id not in self._histories or self._histories[scenario.id].revision != scenario.revision:
            self._histories[scenario.id] = History(scenario.revision)
        return self._histories[scenario.id]

    def change(self, scenario: Scenario, plan: Plan) -> None:
        if plan != scenario.plan:
            history = self._advance(scenario, plan)
            history.undo.append(scenario.plan)
            history.redo.clear()
        elif scenario != self.scenario(scenario.id):
            self.put(scenario)

    def step(self, scenario: Scenario, back: bool) -> None:
        """Undo, or redo."""
        history = self.history(scenario)
        source, target = (history.undo, history.redo) if back else (history.redo, history.undo)
        if source:
            self._advance(scenario, source[-1])
            source.pop()
            target.append(scenario.plan)

    def _advance(self, scenario: Scenario, plan: Plan) -> History:
        history = self.history(scenario)
        plan.solution(self.line(plan.conditions))  # so that no plan is saved that would not open
        self.put(replace(scenario, plan=plan, revision=scenario.revision + 1))
        history.revision += 1
        return history


def _stamp(path: Path) -> tuple[int, ...]:
    status = os.stat(path)
    return status.st_mtime_ns, status.st_size, status.st_ino


def _plain(value: Any) -> Any:
    return {each.name: getattr(value, each.name) for each in fields(value)} if is_dataclass(value) else sorted(value)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _built(kind: type, saved: dict[str, Any], **parts: Any) -> Any:
    return kind(**{key: _frozen(value) for key, value in saved.items()} | parts)


def _parse(text: bytes) -> Contents:
    saved = documents.parse(text)
    if saved.pop("format", None) != FORMAT:
        raise InputError(f'"format" should be "{FORMAT}"')
    documents.check_version(saved.pop("version", None), "the project", VERSION)
    try:
        scenarios = list(map(_scenario, saved["scenarios"]))
        return _built(Contents, saved, scenarios=(scenarios[0], *scenarios[1:]))
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"the project is damaged ({error})") from None


def _scenario(saved: dict[str, Any]) -> Scenario:
    proposal = saved["proposal"] and _built(Proposal, saved["proposal"], plan=_plan(saved["proposal"]["plan"]))
    return _built(Scenario, saved, plan=_plan(saved["plan"]), proposal=proposal)


def _plan(saved: dict[str, Any]) -> Plan:
    sets = {key: frozenset(saved[key]) for key in ("second_lane", "pinned")}
    return _built(Plan, saved, conditions=_built(Conditions, saved["conditions"]), **sets)
