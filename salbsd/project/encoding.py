"""From a project's state to `project.json` and its parts, which a folder and a `.salbsd` file hold alike.

The lines, the setup matrices and the pictures are parts. Each is named by the digest of its content, so a part that has
not changed is not written again, and one that is damaged is noticed.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.files import MIB
from salbsd.model import InputError
from salbsd.project.conditions import Conditions
from salbsd.project.line import AttributePath, EditableLine, SetupMatrices, Task
from salbsd.project.plan import Plan
from salbsd.project.state import ScenarioState, State
from salbsd.project.stations import StationId

FORMAT = "salbsd-project"
VERSION = 2
HEAD = "project.json"
PARTS = "parts"
MAX_JSON_BYTES = 32 * MIB
MAX_PICTURES_BYTES = 500 * MIB
MAX_BYTES = 2000 * MIB
# A matrix's suffix, and the type of its numbers. It is saved in the first that holds it.
NUMBER_TYPES = {"u1": "u1", "u2": "<u2", "u4": "<u4", "f8": "<f8"}
Parts = dict[str, bytes]


class Encoder:
    """Encodes the states of one project, and remembers the parts of the last, most of which the next one shares."""

    def __init__(self) -> None:
        self._last: list[tuple[object, Any, Parts]] = []
        self._used: list[tuple[object, Any, Parts]] = []

    def encode(self, state: State) -> tuple[bytes, Parts]:
        """Return the content of `project.json`, and that of each part by its name. Raise if they pass a limit."""
        self._used = []
        parts: Parts = {}
        source = state.source
        head = {
            "format": FORMAT,
            "version": VERSION,
            "name": state.name,
            "n_tasks": state.line.n_tasks,
            "line": self._line(state.line, parts),
            "scenarios": list(map(_scenario, state.scenarios)),
            "source": {
                "line": self._line(source.line, parts),
                **{key: getattr(source, key) for key in ("file_name", "digest", "summary", "notes", "options")},
                "tied_to": sorted(source.tied_to.items()),
            },
            "sheet_settings": state.sheet_settings,
            "logo": None if state.logo is None else state.logo.name,
            **{key: getattr(state, key) for key in ("current", "last_id", "revision", "line_revision", "saved_at")},
        }
        parts |= pictures_of(state)
        self._last = self._used
        text = _json(head)
        if len(text) + sum(map(len, parts.values())) > MAX_BYTES - 4 * MIB:  # the rest is for a zip file's directory
            raise InputError(f"the project is too large to save: the limit is {MAX_BYTES // MIB:,} MiB")
        return text, parts

    def _remembered(self, value: object, encode: Any, parts: Parts) -> Any:
        entry = next((each for each in (*self._used, *self._last) if each[0] is value), None)
        if entry is None:
            own: Parts = {}
            entry = value, encode(own), own
        self._used.append(entry)
        parts.update(entry[2])
        return entry[1]

    def _line(self, line: EditableLine, parts: Parts) -> str:
        matrices, saved = line.matrices, None
        if matrices is not None:
            saved = self._remembered(matrices, lambda own: _matrices(matrices, own), parts)
        return self._remembered(line, lambda own: _add(own, _json(_line(line, saved)), "json"), parts)


def pictures_of(state: State) -> Parts:
    """Return the content of each picture by its name, and raise if they take too much together."""
    pictures = [state.logo, *(task.picture for task in state.line.tasks)]
    parts = {picture.name: picture.content for picture in pictures if picture is not None}
    if sum(map(len, parts.values())) > MAX_PICTURES_BYTES:
        raise InputError(f"a project's pictures may take {MAX_PICTURES_BYTES // MIB} MiB together")
    return parts


def _add(parts: Parts, content: bytes, suffix: str) -> str:
    name = f"{hashlib.sha256(content).hexdigest()}.{suffix}"
    parts[name] = content
    return name


def _json(value: Any) -> bytes:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain).encode("ascii")
    if len(text) > MAX_JSON_BYTES:
        raise InputError(f"the project is too large to save: its texts may take {MAX_JSON_BYTES // MIB} MiB")
    return text


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.generic):
        return value.item()
    return sorted(value)


def _matrices(matrices: SetupMatrices, parts: Parts) -> dict[str, Any]:
    forward = backward = _matrix(matrices.forward, parts)
    if matrices.backward is not matrices.forward:
        backward = _matrix(matrices.backward, parts)
    return {"size": len(matrices.forward), "forward": forward, "backward": backward, "rounded_by": matrices.rounded_by}


def _matrix(matrix: NDArray[Any], parts: Parts) -> str:
    suffix = "f8"
    if matrix.dtype.kind != "f":
        largest = matrix.max()
        suffix = next((name for name in ("u1", "u2", "u4") if largest <= np.iinfo(name).max), "f8")
    return _add(parts, matrix.astype(NUMBER_TYPES[suffix]).tobytes(), suffix)


def _line(line: EditableLine, matrices: dict[str, Any] | None) -> dict[str, Any]:
    places = {path: place for place, path in enumerate(line.attributes)}
    plain = ("models", "name", "time_unit", "station_names", "headings", "attributes", "mirrors", "together", "apart")
    return {
        "tasks": [_task(task, places) for task in line.tasks],
        **{key: getattr(line, key) for key in plain},
        "changes": [change._asdict() for change in line.recipe.changes],
        "walk": None if line.recipe.walk is None else line.recipe.walk._asdict(),
        "pairs": line.recipe.pairs,
        "matrices": matrices,
        "conditions": _conditions(line.conditions),
        "cycle_rounding": line.cycle_rounding,
        "last_key": line.last_key,
    }


def _task(task: Task, places: Mapping[AttributePath, int]) -> dict[str, Any]:
    saved: dict[str, Any] = {"key": task.key, "id": task.id, "times": task.times, "predecessors": task.predecessors}
    if task.attributes:
        saved["attributes"] = [(places[path], value) for path, value in task.attributes.items()]
    if task.cells:
        saved["cells"] = task.cells
    if task.allowed:
        saved["allowed"] = _station_ids(task.allowed)
    if task.barred:
        saved["barred"] = _station_ids(task.barred)
    if task.move_cost != 1:
        saved["move_cost"] = task.move_cost
    if task.picture is not None:
        saved["picture"] = task.picture.name
    if task.setup_row is not None:
        saved["setup_row"] = task.setup_row
    if task.rounded_by:
        saved["rounded_by"] = task.rounded_by
    if task.part_of is not None:
        saved["part_of"] = task.part_of
    return saved


def _station_ids(ids: Sequence[StationId]) -> list[int | str]:
    return [station if isinstance(station, int) else str(station) for station in ids]


def _conditions(conditions: Conditions) -> dict[str, Any]:
    return {key: getattr(conditions, key) for key in ("cycle_time", "takt", "mix", "times")} | dict(conditions.settings)


def _scenario(scenario: ScenarioState) -> dict[str, Any]:
    proposal = scenario.proposal
    return vars(scenario) | {
        "plan": _plan(scenario.plan),
        "proposal": None if proposal is None else vars(proposal) | {"plan": _plan(proposal.plan)},
    }


def _plan(plan: Plan) -> dict[str, Any]:
    return vars(plan) | {"conditions": _conditions(plan.conditions), "ids": _station_ids(plan.ids)}
