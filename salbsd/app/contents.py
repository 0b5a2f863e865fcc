"""What a line's `project.json` holds, and how it is written and read. It numbers tasks and stations from 0."""

import json
import math
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from salbsd.app.plan import LANES, Plan
from salbsd.io.formats import documents
from salbsd.model import InputError
from salbsd.model.errors import shown

FORMAT = "salbsd-project"
VERSION = 1
_VERDICT_KEYS = ("tone", "label", "headline", "explanation")


@dataclass(frozen=True)
class Proposal:
    """What a search found, kept until the planner answers. `revision` is the scenario's when the search began."""

    id: str
    revision: int
    plan: Plan
    verdict: dict[str, str]


@dataclass(frozen=True)
class Scenario:
    """A named plan for a line. `revision` counts its changes, so that a page which has missed one is noticed."""

    id: int
    name: str
    plan: Plan
    revision: int = 0
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Contents:
    """All that `project.json` holds.

    Attributes
    ----------
    source, summary, notes
        A digest of the file that the line was read from, how it was understood, and the warnings on it.
    rounding
        The members of the line's `Rounding`, which `line.json` does not keep.
    current, last_id
        The scenario that was changed last, and the highest id that any scenario has had.
    revision, saved_at
        The number of saves, and the time of the last in seconds since 1970.
    """

    name: str
    source: str
    summary: str
    notes: tuple[str, ...]
    n_tasks: int
    scenarios: tuple[Scenario, ...]
    rounding: tuple[tuple[float, ...], float, float] | None = None
    move_costs: tuple[float, ...] | None = None
    current: int = 1
    last_id: int = 1
    revision: int = 0
    saved_at: float = 0.0

    def find(self, scenario_id: object) -> Scenario | None:
        """Return the scenario with this id, if there is one."""
        return next((scenario for scenario in self.scenarios if scenario.id == scenario_id), None)


def to_json(contents: Contents) -> str:
    """Return the text of `project.json`."""
    document = {"format": FORMAT, "version": VERSION} | _as_json_value(contents)
    return json.dumps(document, default=_as_json_value)


def _as_json_value(value: Any) -> Any:
    """Turn a dataclass into a dict, and a set into a sorted list."""
    if is_dataclass(value):
        return {member.name: getattr(value, member.name) for member in fields(value)}
    return sorted(value)


def from_json(text: bytes) -> Contents:
    """Read `project.json`. A value of the wrong type, or one that contradicts the rest, is refused by its key."""
    saved = documents.parse(text)
    if saved.pop("format", None) != FORMAT:
        raise InputError(f'"format" should be "{FORMAT}"')
    documents.check_version(saved.pop("version", None), "the project", VERSION)
    contents: Contents = _read(saved, Contents, "project")
    _check_contents(contents)
    return contents


def _damaged(key: str, fault: str) -> InputError:
    return InputError(f'the project is damaged: "{key}" {fault}')


def _read(value: Any, annotation: Any, key: str) -> Any:
    """Turn a JSON value into the type that `annotation` names."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation is Any or _is_scalar_of(value, annotation):
        return value
    if origin in (Union, UnionType):
        return _read_union(value, parts, key)
    if isinstance(value, list) and origin is frozenset:
        return frozenset(_read_items(value, parts[0], key))
    if isinstance(value, list) and origin is tuple and parts[-1] is Ellipsis:
        return _read_items(value, parts[0], key)
    if isinstance(value, list) and origin is tuple and len(value) == len(parts):
        return tuple(_read(item, part, key) for item, part in zip(value, parts, strict=True))
    if isinstance(value, dict) and origin is dict:
        return {name: _read(item, parts[1], name) for name, item in value.items()}
    if isinstance(value, dict) and isinstance(annotation, type) and is_dataclass(annotation):
        return _read_dataclass(value, annotation, key)
    raise _damaged(key, f"cannot be {'null' if value is None else shown(value)}")


def _is_scalar_of(value: Any, annotation: Any) -> bool:
    """A whole number serves as a float, but neither infinity nor a boolean is a number."""
    if annotation is float:
        return type(value) is int or (type(value) is float and math.isfinite(value))
    return type(value) is annotation


def _read_items(values: list[Any], annotation: Any, key: str) -> tuple[Any, ...]:
    if all(_is_scalar_of(value, annotation) for value in values):  # the quick way through a long list of tasks
        return tuple(values)
    return tuple(_read(value, annotation, key) for value in values)


def _read_union(value: Any, choices: tuple[Any, ...], key: str) -> Any:
    """The first choice is the only one that may have parts, as in `Proposal | None`."""
    if any(_is_scalar_of(value, choice) for choice in choices):
        return value
    return _read(value, choices[0], key)


@cache
def _annotations(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _read_dataclass(saved: dict[str, Any], kind: type, key: str) -> Any:
    annotations = _annotations(kind)
    unknown = saved.keys() - annotations.keys()
    if unknown:
        raise _damaged(key, f"has the unknown key {shown(min(unknown))}")
    members = {name: _read(value, annotations[name], name) for name, value in saved.items()}
    try:
        return kind(**members)
    except TypeError:
        missing = next(name for name in annotations if name not in saved)
        raise _damaged(missing, "is missing") from None


def _check_contents(contents: Contents) -> None:
    ids = [scenario.id for scenario in contents.scenarios]
    if not ids:
        raise _damaged("scenarios", "is empty")
    if len(set(ids)) < len(ids):
        raise _damaged("id", "is the same in two scenarios")
    if contents.current not in ids:
        raise _damaged("current", "is no scenario's id")
    if contents.last_id < max(ids):  # the next new scenario would take the place of an old one
        raise _damaged("last_id", "is below a scenario's id")
    if contents.move_costs is not None and len(contents.move_costs) != contents.n_tasks:
        raise _damaged("move_costs", "does not have one cost for each task")
    for scenario in contents.scenarios:
        _check_plan(scenario.plan, contents.n_tasks)
        if scenario.proposal is not None:
            _check_plan(scenario.proposal.plan, contents.n_tasks)
            _check_verdict(scenario.proposal.verdict)


def _check_plan(plan: Plan, n_tasks: int) -> None:
    if plan.conditions.layout not in LANES:
        raise _damaged("layout", f"cannot be {shown(plan.conditions.layout)}")
    if len(plan.workers) != len(plan.stations):
        raise _damaged("workers", "does not have one number for each station")
    tasks_by_key = {
        "stations": [task for tasks in plan.stations for task in tasks],
        "second_lane": list(plan.second_lane),
        "pinned": list(plan.pinned),
        "times": [task for task, _ in plan.conditions.times],
    }
    for key, tasks in tasks_by_key.items():
        if tasks and not 0 <= min(tasks) <= max(tasks) < n_tasks:
            raise _damaged(key, "names a task that the line does not have")
    if plan.proof is not None:
        _read(plan.proof.get("pinned"), frozenset[int], "pinned")
        _check_verdict(plan.proof.get("verdict"))


def _check_verdict(verdict: Any) -> None:
    texts = _read(verdict, dict[str, str], "verdict")
    for key in _VERDICT_KEYS:
        if key not in texts:
            raise _damaged(key, "is missing")
