"""The JSON objects of a saved project, with the type of each key. A key with a default may be left out.

docs/reference/project-format.md describes them. Tasks and stations are numbered from 0.
"""

from typing import Any, NamedTuple

from salbsd.model.setup_recipe import Change, Walk

SavedId = int | str  # a station's lasting id: a whole number, or a fraction such as "3/2"
Numbers = tuple[int, ...]
Texts = tuple[str, ...]


class PlanRecord(NamedTuple):
    """A `Plan`. Its conditions have "cycle_time", "takt", "mix" and "times", and a key for any declared setting."""

    conditions: dict[str, Any]
    stations: tuple[Numbers, ...] = ()
    workers: Numbers = ()
    second_lane: frozenset[int] = frozenset()
    pinned: frozenset[int] = frozenset()
    proof: dict[str, Any] | None = None
    names: Texts = ()
    ids: tuple[SavedId, ...] = ()


class ProposalRecord(NamedTuple):
    """A `Proposal`."""

    id: str
    revision: int
    plan: PlanRecord
    verdict: dict[str, str]
    line_changed: bool = False


class ScenarioRecord(NamedTuple):
    """A `ScenarioState`."""

    id: int
    name: str
    plan: PlanRecord
    revision: int = 0
    proposal: ProposalRecord | None = None


class SourceRecord(NamedTuple):
    """A `Source`. Its line is the name of a part."""

    line: str
    file_name: str
    digest: str
    summary: str
    notes: Texts
    options: dict[str, Any] | None
    tied_to: tuple[tuple[int, Texts], ...]


class ProjectRecord(NamedTuple):
    """What `project.json` holds beside its format and version. The line and the logo are the names of parts."""

    name: str
    n_tasks: int
    line: str
    scenarios: tuple[ScenarioRecord, ...]
    source: SourceRecord
    sheet_settings: dict[str, Any]
    logo: str | None
    current: int
    last_id: int
    revision: int
    line_revision: int
    saved_at: float


class TaskRecord(NamedTuple):
    """A `Task`. Each attribute is given by its place in the line's list, and the picture is the name of a part."""

    key: int
    id: str
    times: tuple[float | None, ...]
    predecessors: Numbers = ()
    attributes: tuple[tuple[int, str | float | None], ...] = ()
    cells: dict[str, str] | None = None
    allowed: tuple[SavedId, ...] = ()
    barred: tuple[SavedId, ...] = ()
    move_cost: float = 1
    picture: str | None = None
    setup_row: int | None = None
    rounded_by: tuple[float, ...] = ()
    part_of: int | None = None


class MatricesRecord(NamedTuple):
    """`SetupMatrices`: the names of two parts, each with `size` x `size` numbers."""

    size: int
    forward: str
    backward: str
    rounded_by: float


class LineRecord(NamedTuple):
    """An `EditableLine`."""

    tasks: tuple[TaskRecord, ...]
    models: Texts
    name: str | None
    time_unit: str | None
    station_names: Texts
    headings: Texts
    attributes: tuple[Texts, ...]
    mirrors: tuple[tuple[str, str], ...]
    together: tuple[Numbers, ...]
    apart: tuple[Numbers, ...]
    changes: tuple[Change, ...]
    walk: Walk | None
    pairs: tuple[tuple[int, int, float | None, float | None], ...]
    matrices: MatricesRecord | None
    conditions: dict[str, Any]
    cycle_rounding: tuple[float, float] | None
    last_key: int


class Version1Record(NamedTuple):
    """What `project.json` held in version 1, whose line is an `Instance` in the file `line.json`."""

    name: str
    source: str
    summary: str
    notes: Texts
    n_tasks: int
    scenarios: tuple[ScenarioRecord, ...]
    rounding: tuple[tuple[float, ...], float, float] | None = None
    move_costs: tuple[float, ...] | None = None
    current: int = 1
    last_id: int = 1
    revision: int = 0
    saved_at: float = 0.0
