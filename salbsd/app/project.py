"""A line with its scenarios, and the folder in which each change to them is saved at once.

`line.json` is the line as it was read, without its goal, and never changes. `project.json` has all the rest, and is
replaced as a whole.
"""

import hashlib
import os
import re
import time
from collections import deque
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from salbsd.app.conditions import Conditions, shaped, with_goal
from salbsd.app.contents import Contents, Proposal, Scenario, from_json, to_json
from salbsd.app.locks import LineLock
from salbsd.app.plan import Plan
from salbsd.io import atomic
from salbsd.model import InputError, Instance
from salbsd.model.scaling import Rounding

__all__ = ["LINE", "PROJECT", "Contents", "History", "Project", "Proposal", "Scenario", "id_of"]

LINE = "line.json"
PROJECT = "project.json"
LOCKS = ".locks"  # beside the lines' folders, so that a line can be copied or deleted while it is locked
MOST_UNDONE = 200


def id_of(folder_name: str) -> str:
    """Return the id by which the page knows the line in a folder.

    The app names a folder by its id. One that a user has copied or renamed has an id that is made from its name.
    """
    if re.fullmatch("[0-9a-f]{16}", folder_name):
        return folder_name
    return hashlib.sha256(os.fsencode(folder_name)).hexdigest()[:16]


@dataclass
class History:
    """The plans to go back and forward to, from one revision of a scenario."""

    revision: int
    undo: deque[Plan] = field(default_factory=lambda: deque(maxlen=MOST_UNDONE))
    redo: deque[Plan] = field(default_factory=deque)


class Project:
    """One line's folder, which other servers may use at the same time.

    To change it, hold `lock` from reading `contents` until the change is saved. No other change can then come between
    the two and be overwritten.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.id = id_of(folder.name)
        self.lock = LineLock(folder.parent / LOCKS / f"{self.id}.lock", self._distrust_stamp)
        self._histories: dict[int, History] = {}
        self._contents: Contents | None = None
        self._digest = b""  # of the text that `_contents` stand for
        self._stamp: tuple[int, ...] | None = None  # of the file, when it was last seen to have that text
        self._base: Instance | None = None
        self._shaped_line = lru_cache(3)(self._make_shaped_line)
        self._line = lru_cache(4)(self._make_line)

    @classmethod
    def create(cls, folder: Path, base: Instance, contents: Contents) -> "Project":
        """Make a new folder for a line. `project.json` comes last, so a crash leaves no half of a line in the list."""
        project = cls(folder)
        folder.mkdir(parents=True)
        atomic.write_text(folder / LINE, base.to_json())
        with project.lock:
            project.save(replace(contents, rounding=base.rounding))
        project._base = base
        return project

    @property
    def base(self) -> Instance:
        """The line as it was read, without its goal."""
        base = self._base
        if base is None:
            base = self._base = self._read_base()
        return base

    def line(self, conditions: Conditions) -> Instance:
        """Return the line under a scenario's conditions. The last few are remembered."""
        return self._line(conditions)

    def unload(self) -> None:
        """Free the memory of the line's matrices, which are read again when needed. The steps to undo stay."""
        self._base = None
        self._shaped_line.cache_clear()
        self._line.cache_clear()

    def _read_base(self) -> Instance:
        path, contents = self.folder / LINE, self.contents
        try:
            line = Instance.from_json(path.read_bytes())
        except (OSError, InputError) as error:
            raise _unreadable(path, error) from None
        if line.n_tasks != contents.n_tasks:
            raise InputError(f"cannot read {path}: it has other tasks than the {PROJECT} beside it")
        line.__dict__["rounding"] = None if contents.rounding is None else Rounding(*contents.rounding)
        return line

    def _make_shaped_line(self, conditions: Conditions) -> Instance:
        return shaped(self.base, conditions)

    def _make_line(self, conditions: Conditions) -> Instance:
        return with_goal(self._shaped_line(conditions.without_goal), conditions)

    @property
    def contents(self) -> Contents:
        """The contents as they are on the disk, where another server may have changed them."""
        path = self.folder / PROJECT
        with self.lock.among_threads:
            try:
                return self._read_contents(path)
            except FileNotFoundError:
                raise InputError("This line has been deleted.") from None
            except (OSError, InputError) as error:
                raise _unreadable(path, error) from None

    def _read_contents(self, path: Path) -> Contents:
        stamp = _stamp(path)
        if self._contents is not None and stamp == self._stamp:
            return self._contents
        try:
            text = path.read_bytes()
        except PermissionError:  # Windows refuses a file while another server replaces it
            with self.lock:
                text = path.read_bytes()
        digest = _digest(text)
        if self._contents is None or digest != self._digest:
            contents = from_json(text)
            if self._contents is not None and contents.source != self._contents.source:
                self.unload()  # another line's folder has been put in this one's place
                self._histories.clear()
            self._contents, self._digest = contents, digest
        self._stamp = stamp
        return self._contents

    def _distrust_stamp(self) -> None:
        """Have the file read before any change, since two saves within one tick of a disk's clock may look alike."""
        self._stamp = None

    def save(self, contents: Contents) -> None:
        """Write new contents to the disk. What cannot be saved does not take effect."""
        if not self.lock.is_held:
            raise RuntimeError("a project is changed only under its lock")
        contents = replace(contents, revision=contents.revision + 1, saved_at=time.time())
        text = to_json(contents)
        atomic.write_text(self.folder / PROJECT, text)
        self._contents, self._digest = contents, _digest(text.encode())
        self._stamp = _stamp(self.folder / PROJECT)

    def scenario(self, number: object) -> Scenario:
        """Return the scenario with this id."""
        found = self.contents.find(number)
        if found is None:
            raise InputError("This scenario has been deleted.")
        return found

    def put(self, scenario: Scenario) -> None:
        """Save a scenario in place of the one with its id, or as a new one."""
        contents = self.contents
        by_id = {each.id: each for each in contents.scenarios}
        by_id[scenario.id] = scenario
        last_id = max(contents.last_id, scenario.id)
        self.save(replace(contents, scenarios=tuple(by_id.values()), current=scenario.id, last_id=last_id))

    def add(self, name: str, plan: Plan) -> Scenario:
        """Save a new scenario, under an id that none has had."""
        scenario = Scenario(self.contents.last_id + 1, name, plan)
        self.put(scenario)
        return scenario

    def remove(self, scenario: Scenario) -> None:
        """Delete a scenario, unless it is the only one."""
        contents = self.contents
        others = tuple(each for each in contents.scenarios if each.id != scenario.id)
        if not others:
            raise InputError("A line keeps at least one scenario.")
        self.save(replace(contents, scenarios=others, current=others[-1].id))
        self._histories.pop(scenario.id, None)

    def history(self, scenario: Scenario) -> History:
        """Return a scenario's steps to undo and redo. They start anew if another server has changed the scenario."""
        history = self._histories.get(scenario.id)
        if history is None or history.revision != scenario.revision:
            history = self._histories[scenario.id] = History(scenario.revision)
        return history

    def change(self, scenario: Scenario, plan: Plan) -> None:
        """Save a scenario with a new plan, as a step that can be undone. The same plan makes no step."""
        if plan != scenario.plan:
            history = self._advance(scenario, plan)
            history.undo.append(scenario.plan)
            history.redo.clear()
        elif scenario != self.scenario(scenario.id):
            self.put(scenario)

    def step(self, scenario: Scenario, back: bool) -> None:
        """Undo a scenario's last change if `back`, and else redo one."""
        history = self.history(scenario)
        source, target = (history.undo, history.redo) if back else (history.redo, history.undo)
        if source:
            self._advance(scenario, source[-1])
            source.pop()
            target.append(scenario.plan)

    def _advance(self, scenario: Scenario, plan: Plan) -> History:
        """Save the scenario's next revision, and return the history that now belongs to it."""
        history = self.history(scenario)
        plan.solution(self.line(plan.conditions))  # so that no plan is saved that would not open
        self.put(replace(scenario, plan=plan, revision=scenario.revision + 1))
        history.revision += 1
        return history


def _stamp(path: Path) -> tuple[int, ...]:
    """What tells, without reading a file, that it has changed."""
    status = os.stat(path)
    return status.st_mtime_ns, status.st_size, status.st_ino


def _digest(text: bytes) -> bytes:
    return hashlib.sha256(text).digest()


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}")
