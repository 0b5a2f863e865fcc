"""From `project.json` and its parts to a project's state. They may come from anyone, so all of it is checked."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.formats import documents
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.scaling import Rounding
from salbsd.model.setup_recipe import Pair, SetupRecipe
from salbsd.model.tasks import MAX_TASKS
from salbsd.model.times import as_numbers, read_only
from salbsd.project import consistency, importing, records
from salbsd.project.conditions import HELD, Conditions
from salbsd.project.encoding import FORMAT, MAX_JSON_BYTES, NUMBER_TYPES, VERSION, pictures_of
from salbsd.project.line import NOTHING, EditableLine, SetupMatrices, Task
from salbsd.project.pictures import MAX_PICTURE_BYTES, Picture, as_picture
from salbsd.project.plan import Plan
from salbsd.project.state import Proposal, ScenarioState, Source, State
from salbsd.project.stations import StationId
from salbsd.project.typed_json import damaged, read

PART_NAME = re.compile(r"[0-9a-f]{64}\.(?:json|png|jpeg|u1|u2|u4|f8)")
ReadPart = Callable[[str, int], bytes]  # of a part's name, and the most bytes that it may have
Head = records.ProjectRecord | records.Version1Record


def read_head(text: bytes) -> Head:
    """Read `project.json` alone, in any version."""
    saved = documents.parse(text)
    if saved.pop("format", None) != FORMAT:
        raise InputError(f'"format" should be "{FORMAT}"')
    version = saved.pop("version", None)
    documents.check_version(version, "the project", VERSION)
    head: Head = read(saved, records.Version1Record if version == 1 else records.ProjectRecord, "project")
    consistency.check_scenario_ids([scenario.id for scenario in head.scenarios], head.current, head.last_id)
    return head


def from_version_1(head: records.Version1Record, instance: Instance) -> State:
    """Make the state of a folder of version 1. There, the line had no goal, and each scenario had its own."""
    if instance.n_tasks != head.n_tasks:
        raise InputError("its line.json has other tasks")
    if head.move_costs is not None and len(head.move_costs) != head.n_tasks:
        raise damaged("move_costs", "does not have one cost for each task")
    if head.rounding is not None and len(head.rounding[0]) != instance.ticks.model_times.size:
        raise damaged("rounding", "does not have one number for each time")
    instance.__dict__["rounding"] = None if head.rounding is None else Rounding(*head.rounding)
    line = importing.line_of(instance, dict(enumerate(head.move_costs or ())))
    scenarios = tuple(map(_scenario, head.scenarios))
    first = scenarios[0].plan.conditions.parts()
    goal = {name: first[name] for name in ("cycle_time", "n_stations", "n_workers")}
    line = replace(line, conditions=line.conditions.with_parts(goal))
    source = Source("", head.source, head.summary, head.notes, None, line, importing.tied_to(instance))
    counters: dict[str, Any] = {key: getattr(head, key) for key in ("current", "last_id", "revision", "saved_at")}
    state = State(head.name, line, scenarios, source, **counters)
    consistency.check_scenarios(state)
    return state


class Decoder:
    """Reads the parts that one `project.json` names, each once."""

    def __init__(self, read_part: ReadPart) -> None:
        self._read_part = read_part
        self._known: dict[Any, Any] = {}

    def state(self, head: records.ProjectRecord) -> State:
        """Make the whole state."""
        saved = head.source
        consistency.check_options(saved.options)
        line = self._line(head.line)
        if line.n_tasks != head.n_tasks:
            raise damaged("n_tasks", "is not the number of the line's tasks")
        source = Source(
            saved.file_name,
            saved.digest,
            saved.summary,
            saved.notes,
            saved.options,
            self._line(saved.line),
            dict(saved.tied_to),
        )
        if source.line.last_key > line.last_key:
            raise damaged("last_key", "is below that of the line as it was read")
        counters = {key: getattr(head, key) for key in ("current", "last_id", "revision", "line_revision", "saved_at")}
        scenarios = tuple(map(_scenario, head.scenarios))
        state = State(head.name, line, scenarios, source, head.sheet_settings, self._picture(head.logo), **counters)
        consistency.check_scenarios(state)
        pictures_of(state)
        return state

    def _part(self, name: str, suffixes: Sequence[str], most: int) -> bytes:
        digest, _, suffix = name.partition(".")
        if not PART_NAME.fullmatch(name) or suffix not in suffixes:
            raise InputError(f"the project is damaged: {shown(name)} is no name for such a part")
        content = self._read_part(name, most)
        if hashlib.sha256(content).hexdigest() != digest:
            raise InputError(f"the project is damaged: its part {name[:12]} has been changed")
        return content

    def _picture(self, name: str | None) -> Picture | None:
        if name is None:
            return None
        if ("picture", name) not in self._known:
            self._known["picture", name] = as_picture(self._part(name, ("png", "jpeg"), MAX_PICTURE_BYTES))
        return self._known["picture", name]

    def _matrix(self, name: str, size: int) -> NDArray[Any]:
        number_type = np.dtype(NUMBER_TYPES.get(name.partition(".")[2], "u1"))
        content = self._part(name, list(NUMBER_TYPES), size * size * number_type.itemsize)
        if len(content) != size * size * number_type.itemsize:
            raise damaged("size", "is not that of the setup matrices")
        matrix = np.frombuffer(content, number_type).reshape(size, size)
        return read_only(as_numbers(matrix, "the setups", lambda _: "a setup", 2))

    def _matrices(self, saved: records.MatricesRecord | None) -> SetupMatrices | None:
        if saved is None:
            return None
        if not 1 <= saved.size <= MAX_TASKS or saved.rounded_by < 0:
            raise damaged("matrices", "is out of range")
        if saved not in self._known:
            forward = self._matrix(saved.forward, saved.size)
            backward = forward if saved.backward == saved.forward else self._matrix(saved.backward, saved.size)
            self._known[saved] = SetupMatrices(forward, backward, saved.rounded_by)
        return self._known[saved]

    def _line(self, name: str) -> EditableLine:
        if ("line", name) in self._known:
            return self._known["line", name]
        document = documents.parse(self._part(name, ["json"], MAX_JSON_BYTES))
        if isinstance(document.get("tasks"), list) and len(document["tasks"]) > MAX_TASKS:
            raise damaged("tasks", f"has more than {MAX_TASKS:,}")
        saved = read(document, records.LineRecord, "line")
        members = saved._asdict() | {
            "tasks": tuple(self._task(task, saved) for task in saved.tasks),
            "matrices": self._matrices(saved.matrices),
            "conditions": _conditions(saved.conditions),
        }
        pairs = tuple(Pair(*pair) for pair in members.pop("pairs"))
        recipe = SetupRecipe(members.pop("changes"), members.pop("walk"), pairs)
        line = self._known["line", name] = EditableLine(**members, recipe=recipe)
        consistency.check_line(line)
        return line

    def _task(self, saved: records.TaskRecord, line: records.LineRecord) -> Task:
        if any(not 0 <= place < len(line.attributes) for place, _ in saved.attributes):
            raise damaged("attributes", "names one that the line does not have")
        return Task(*saved)._replace(  # type: ignore[arg-type]
            attributes={line.attributes[place]: value for place, value in saved.attributes},
            cells=saved.cells or NOTHING,
            allowed=_station_ids(saved.allowed),
            barred=_station_ids(saved.barred),
            picture=self._picture(saved.picture),
        )


def _station_ids(saved: Sequence[records.SavedId]) -> tuple[StationId, ...]:
    if not saved:
        return ()
    for station in saved:
        if isinstance(station, str) and not re.fullmatch(r"-?[0-9]{1,4000}/[1-9][0-9]{0,4000}", station):
            raise damaged("ids", f"cannot be {shown(station)}")
    ids = tuple(Fraction(station) if isinstance(station, str) else station for station in saved)
    consistency.check_station_ids(ids)
    return ids


def _conditions(saved: dict[str, Any]) -> Conditions:
    conditions: Conditions = read({key: saved[key] for key in saved.keys() - HELD.keys()}, Conditions, "conditions")
    if conditions.settings:
        raise damaged("conditions", "has the unknown key 'settings'")
    settings = {}
    for name in saved.keys() & HELD.keys():
        try:
            if saved[name] is not None or HELD[name].default is not None:
                settings[name] = HELD[name].check(saved[name], ())
        except InputError:
            raise damaged(name, f"cannot be {'null' if saved[name] is None else shown(saved[name])}") from None
    return conditions.with_settings(settings)


def _plan(saved: records.PlanRecord) -> Plan:
    members: dict[str, Any] = {"conditions": _conditions(saved.conditions), "ids": _station_ids(saved.ids)}
    return Plan(**saved._asdict() | members)


def _scenario(saved: records.ScenarioRecord) -> ScenarioState:
    proposal = None
    if saved.proposal is not None:
        own = saved.proposal
        proposal = Proposal(own.id, own.revision, _plan(own.plan), own.verdict, own.line_changed)
    return ScenarioState(saved.id, saved.name, _plan(saved.plan), saved.revision, proposal)
