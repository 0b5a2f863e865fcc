"""All that a project holds at one moment. It is immutable, so a step of undo is just an earlier state."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.project.line import NOTHING, EditableLine
from salbsd.project.pictures import Picture
from salbsd.project.plan import Plan
from salbsd.report.text import printable

MOST_NAME = 80  # characters
MOST_SCENARIOS = 100
Heirs = Mapping[int, tuple[int, ...]]  # the keys of the tasks that a task has become, where that is not just itself


class Missing(NamedTuple):
    """Something that an unfinished line lacks.

    Attributes
    ----------
    kind
        "tasks", "time", "takt", "too long", "setup", or "line" for any other reason why no `Instance` can be made.
    text
        A sentence that says what is missing.
    tasks, column
        The numbers of the tasks that it is about, and the key of their `Column`, where there is one.
    """

    kind: str
    text: str
    tasks: tuple[int, ...] = ()
    column: str = ""

    @property
    def leaves_loads_unknown(self) -> bool:
        """Whether the loads cannot be worked out. Without a takt, or with a task that is longer than it, they can."""
        return self.kind not in ("takt", "too long")

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Proposal:
    """What a search found, kept until the planner answers.

    `revision` is the scenario's when the search began, and `line_changed` says that the line has been edited since.
    """

    id: str
    revision: int
    plan: Plan
    verdict: dict[str, str]
    line_changed: bool = False


@dataclass(frozen=True)
class ScenarioState:
    """A named plan. `revision` rises with each change to it or to the line, undoing too."""

    id: int
    name: str
    plan: Plan
    revision: int = field(default=0, compare=False)
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Source:
    """The file that the line was last read from.

    Attributes
    ----------
    file_name, digest
        Its name without the folder, and a digest of its content.
    summary, notes
        How it was understood, and the warnings on it.
    options
        The options that it was read with, or None if they are not known. If a second file had the precedences,
        "arcs" is True.
    line
        The line as the file had it. An update compares with it, to tell the file's changes from the planner's.
    tied_to
        For each task's key, the names of the stations that the file tied it to.
    """

    file_name: str = ""
    digest: str = ""
    summary: str = ""
    notes: tuple[str, ...] = ()
    options: Mapping[str, Any] | None = None
    line: EditableLine = field(default_factory=EditableLine, repr=False)
    tied_to: Mapping[int, tuple[str, ...]] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class State:
    """A project's content.

    Attributes
    ----------
    sheet_settings, logo
        For the printed sheets.
    current, last_id
        The id of the scenario that was changed last, and the highest id that any scenario has had.
    revision, line_revision, saved_at
        The numbers of changes to anything and to the line, and the time of the last in seconds since 1970.
    """

    name: str
    line: EditableLine
    scenarios: tuple[ScenarioState, ...]
    source: Source = field(default_factory=Source)
    sheet_settings: Mapping[str, Any] = field(default_factory=dict)
    logo: Picture | None = None
    current: int = field(default=1, compare=False)
    last_id: int = field(default=1, compare=False)
    revision: int = field(default=0, compare=False)
    line_revision: int = field(default=0, compare=False)
    saved_at: float = field(default=0.0, compare=False)

    def find(self, scenario_id: object) -> ScenarioState | None:
        """Return the scenario with this id, if there is one."""
        return next((scenario for scenario in self.scenarios if scenario.id == scenario_id), None)

    def with_scenario(self, scenario: ScenarioState) -> "State":
        """Put a scenario in place of the one with its id, or add it."""
        by_id = {each.id: each for each in self.scenarios} | {scenario.id: scenario}
        if len(by_id) > MOST_SCENARIOS:
            raise InputError(f"A line has at most {MOST_SCENARIOS} scenarios. Delete one first.")
        last_id = max(self.last_id, scenario.id)
        return replace(self, scenarios=tuple(by_id.values()), current=scenario.id, last_id=last_id)

    def with_line(self, line: EditableLine, heirs: Heirs = NOTHING) -> "State":
        """Take a changed line, and carry every scenario's balance over to it."""
        if line == self.line:
            return self
        carrier = Carrier(self.line, line, heirs)
        scenarios = []
        for scenario in self.scenarios:
            proposal = None if scenario.proposal is None else carrier.proposal(scenario.proposal)
            scenarios.append(replace(scenario, plan=carrier.plan(scenario.plan), proposal=proposal))
        return replace(self, line=line, scenarios=tuple(scenarios))


class Carrier:
    """Carries plans from a line over to its changed form, by the tasks' keys."""

    def __init__(self, old: EditableLine, new: EditableLine, heirs: Heirs = NOTHING) -> None:
        self._old, self._new = old, new
        self._is_same_problem = _is_same_problem(old, new)
        self._heirs: list[tuple[int, ...]] | None = None
        if heirs or new.keys[: old.n_tasks] != old.keys:
            numbers = new.number_of_key
            self._heirs = [(numbers[key],) if key in numbers else () for key in old.keys]
            for key, own in heirs.items():
                self._heirs[old.number_of_key[key]] = tuple(numbers[heir] for heir in own)

    def plan(self, plan: Plan) -> Plan:
        """Carry a plan over. Its proof ends, unless only labels and pictures have changed."""
        if self._is_same_problem:
            return plan
        if self._heirs is not None:
            plan = plan.renumbered(self._heirs)
        if self._new.models != self._old.models:
            plan = self._with_models(plan)
        return plan if plan.proof is None else replace(plan, proof=None)

    def proposal(self, proposal: Proposal) -> Proposal:
        """Carry a proposal over."""
        if self._is_same_problem:
            return proposal
        return replace(proposal, plan=self.plan(proposal.plan), line_changed=True)

    def _with_models(self, plan: Plan) -> Plan:
        """Keep what a plan overrides for the models that remain. One in the place of another is that one, renamed."""
        old, new, conditions = self._old, self._new, plan.conditions
        columns = [old.models.index(model) if model in old.models else None for model in new.models] or [0]
        if old.n_times == new.n_times and columns.count(None) == 1:
            columns = [place if column is None else column for place, column in enumerate(columns)]

        def carried(own: tuple[Any, ...], of_line: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(of_line[k] or 0 if column is None else own[column] for k, column in enumerate(columns))

        mix = new.conditions.mix
        if new.models and conditions.mix != old.conditions.mix and any(carried(conditions.mix, mix)):
            mix = carried(conditions.mix, mix)
        times = tuple((task, carried(own, new.tasks[task].times)) for task, own in conditions.times)
        conditions = replace(conditions, mix=mix, times=times)
        if not new.models:
            conditions = conditions.with_settings({"peak": None})
        return replace(plan, conditions=conditions)


def _is_same_problem(old: EditableLine, new: EditableLine) -> bool:
    """Whether two lines differ in nothing but ids, pictures, and columns from which nothing can be worked out."""
    for name in ("keys", "models", "time_unit", "attributes", "together", "apart", "recipe", "matrices"):
        if getattr(old, name) != getattr(new, name):
            return False
    for before, after in zip(old.tasks, new.tasks, strict=True):
        if before is after:
            continue
        if before._replace(id=after.id, picture=after.picture, cells=after.cells) != after:
            return False
        changed = {heading for heading, _ in before.cells.items() ^ after.cells.items()}
        if any(heading in new.recipe.columns or _may_count(heading) for heading in changed):
            return False
    return True


def _may_count(heading: str) -> bool:
    """Whether a scenario's settings can make a carried column count. Only a description is sure never to."""
    return role_of(heading) != "description"


def checked_name(text: object) -> str:
    """Return the name of a project, a scenario or a station, without control characters and spare spaces."""
    name = " ".join(printable(str(text)).split())
    if not name or len(name) > MOST_NAME:
        raise InputError(f"A name has from 1 to {MOST_NAME} characters.")
    return name
