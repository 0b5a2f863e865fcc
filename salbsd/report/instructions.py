"""A work instruction for each worker: what is done when, and for which models.

`sheets/` sets these steps on paper. It does not use the functions that format them as one flat table, which stay
because releases offered them.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from salbsd.model.layouts.timeline import Activity, Segment, Timeline
from salbsd.model.times import Time
from salbsd.report.balance import BalanceReport, rules_by_task
from salbsd.report.positions import FEW_MODELS, LEGS, WorkPosition
from salbsd.report.text import aligned, printable, task_labels, with_unit
from salbsd.report.words import Words

ORDER_AROUND_A_TASK: tuple[Activity, ...] = ("forward", "wait", "task", "backward")


class InstructionRow(NamedTuple):
    """A segment of a worker's cycle, in words. A row of the kind "leg" is a heading, and one of "load" a sum."""

    kind: str
    start: Time
    end: Time
    time: Time
    text: str  # a task's id, or what happens
    task: int | None = None
    notes: tuple[str, ...] = ()
    by_model: tuple[Time | None, ...] = ()  # on a line with models, these take the place of start, end and time
    segments: tuple[Segment | None, ...] = ()  # when it happens: for each model, or for the only product

    @property
    def times(self) -> tuple[Time | None, ...]:
        """The figures for the columns of times."""
        return self.by_model or (self.start, self.end, self.time)


class WorkInstruction(NamedTuple):
    """What the worker at one position does in a cycle, step by step."""

    number: int  # the station's, from 1
    rows: list[InstructionRow]
    worker: Timeline
    position: WorkPosition

    @property
    def title(self) -> str:
        """The heading, such as "Station 3, left worker"."""
        if self.position.side:
            return f"Station {self.position.name}, {self.position.side} worker"
        return f"Station {self.position.name}"

    @property
    def remarks(self) -> list[str]:
        """Sentences on parallel workers and on tools, for under the heading."""
        remarks = []
        count = self.worker.n_workers
        if count > 1:
            remarks.append(f"{count} workers take workpieces in turn. Each does all of this in {count} cycles.")
        if self.position.tools:
            remarks.append(f"Tools: {self.position.tools}.")
        return remarks


class InstructionWriter:
    """The wording of one balance's work instructions, with what they need to know of each task."""

    def __init__(self, report: BalanceReport, words: Words | None = None) -> None:
        self.words = words or Words()
        self.solution = report.balance
        self.instance = report.balance.instance
        earlier_name = (report.before or report.balance).station_name
        self.remarks = {task: printable(f"From station {earlier_name(k)}") for task, k in report.moves.items()}
        self.remarks |= {task: mark.remark for task, mark in report.marks().items()}
        labels = task_labels(self.instance)
        self.names = [name for name, _ in labels]
        self.descriptions = [description for _, description in labels]
        self.rules = rules_by_task(self.instance, self.solution)
        self.ranks = {task: rank for rank, task in enumerate(self.solution.sequence)}

    def rows(self, worker: Timeline) -> list[InstructionRow]:
        """Return a row for each segment of a cycle."""
        return [self._row(segment, worker) for segment in worker.segments]

    def bars(self, position: WorkPosition) -> list[tuple[Timeline, list[InstructionRow]]]:
        """Return the cycles to draw above an instruction: each model's, or of many the shortest and the longest."""
        timelines = list(position.by_model or [position.worker])
        if len(timelines) > FEW_MODELS:
            timelines.sort(key=lambda timeline: timeline.load_ticks)
            del timelines[1:-1]
        return [(timeline, self.rows(timeline)) for timeline in timelines]

    def instruction(self, position: WorkPosition) -> WorkInstruction:
        """Write the instruction for a position."""
        if position.by_model and position.tasks:
            rows = [*self._model_rows(position), *self._model_totals(position)]
        else:
            rows = self.rows(position.worker)
        if self.instance.layout == "u":
            rows = list(self._under_legs(rows))
        return WorkInstruction(position.station + 1, rows, position.worker, position)

    def _row(self, segment: Segment, worker: Timeline) -> InstructionRow:
        kind, start, end, time, task, _following = segment
        if kind == "task":
            notes = [self.remarks[task]] if task in self.remarks else []
            notes += self.rules.get(task, ())
            return InstructionRow(kind, start, end, time, self.names[task], task, tuple(notes), segments=(segment,))
        if kind == "idle":
            text = self.words("Idle" if worker.segment_ticks else "Empty: no task is done here")
        elif kind == "overload":
            text = self.words("Over the cycle time")
        else:
            text = self._setup_or_wait([segment])
        return InstructionRow(kind, start, end, time, text, segments=(segment,))

    def _setup_or_wait(self, segments: Sequence[Segment]) -> str:
        """Word a setup or a wait. It has a segment for each model, and these may lead to different tasks."""
        first = segments[0]
        if first.kind == "wait":
            awaited = sorted({segment.task for segment in segments}, key=self.ranks.__getitem__)
            if first.following in self.solution.right_side:
                return self.words("Wait for the left worker to finish {tasks}", tasks=self._named(awaited))
            return self.words("Wait for the right worker to finish {tasks}", tasks=self._named(awaited))
        following = sorted({segment.following for segment in segments}, key=self.ranks.__getitem__)
        tasks = self._named(following)
        exit_leg = self.solution.exit_leg
        if first.task in exit_leg and exit_leg.isdisjoint(following):
            return self.words("Go back to the entrance leg, and set up for {tasks}", tasks=tasks)
        if first.task not in exit_leg and exit_leg.issuperset(following):
            return self.words("Cross to the exit leg, and set up for {tasks}", tasks=tasks)
        if first.kind == "backward":
            return self.words("Set up for {tasks} on the next workpiece", tasks=tasks)
        return f"Set up for {tasks}"  # a sheet shows only its time

    def _named(self, tasks: Sequence[int]) -> str:
        """Name the tasks, as in "task 200 (Fit the wheel)". A bare id could be taken for a number of pieces.

        Of several tasks only the ids are given, so that the row stays short.
        """
        named = f" {self.words('or')} ".join(self.names[task] for task in tasks)
        if not named.casefold().startswith("task"):
            named = self.words("task {task}", task=named)
        description = self.descriptions[tasks[0]]
        if len(tasks) == 1 and description and description != self.names[tasks[0]]:
            named += f" ({description})"
        return named

    def _model_rows(self, position: WorkPosition) -> Iterator[InstructionRow]:
        """Yield a row for each task, and for each setup and wait that any model has. Nobody works to a mean."""
        segments: dict[tuple[int, Activity], dict[int, Segment]] = {}  # by task and activity, and then by model
        for model, timeline in enumerate(position.by_model):
            for segment in timeline.segments:
                if segment.kind in ORDER_AROUND_A_TASK:
                    segments.setdefault((self._listed_beside(segment, position), segment.kind), {})[model] = segment
        for task, kind in product(position.tasks, ORDER_AROUND_A_TASK):
            by_model = segments.get((task, kind), {})
            each = [by_model.get(model) for model in range(len(position.by_model))]
            if kind == "task":
                yield _by_model(self._row(Segment(kind, 0, 0, 0, task), position.worker), each)
            elif by_model:
                yield _by_model(InstructionRow(kind, 0, 0, 0, self._setup_or_wait(list(by_model.values()))), each)

    def _model_totals(self, position: WorkPosition) -> Iterator[InstructionRow]:
        """Yield each model's load, and its idle time or overrun where any model has one."""
        timelines = position.by_model
        loads = tuple(timeline.load for timeline in timelines)
        yield InstructionRow("load", 0, 0, 0, self.words("Load"), by_model=loads)
        for kind, text in ("idle", "Idle"), ("overload", "Over the cycle time"):
            each = [next((part for part in timeline.segments if part.kind == kind), None) for timeline in timelines]
            if any(each):
                yield _by_model(InstructionRow(kind, 0, 0, 0, self.words(text)), each)

    def _listed_beside(self, segment: Segment, position: WorkPosition) -> int:
        """Return the task by which a segment is listed.

        A forward setup or a wait stands before the task that it leads to. A backward setup stands after the last task
        of its leg, whichever task a model ends that leg with.
        """
        if segment.kind == "task":
            return segment.task
        if segment.kind != "backward":
            return segment.following
        exit_leg = self.solution.exit_leg
        if segment.task not in exit_leg and segment.following in exit_leg:
            entrance_leg, _ = position.legs
            return entrance_leg[-1]
        return position.tasks[-1]

    def _under_legs(self, rows: list[InstructionRow]) -> Iterator[InstructionRow]:
        """Yield the rows, with a heading wherever the tasks of a U's leg begin."""
        entrance_heading, exit_heading = LEGS
        current = ""
        for row in rows:
            if row.task is not None:
                heading = exit_heading if row.task in self.solution.exit_leg else entrance_heading
                if heading != current:
                    yield InstructionRow("leg", 0, 0, 0, self.words(heading))
                current = heading
            yield row


def _by_model(row: InstructionRow, segments: Sequence[Segment | None]) -> InstructionRow:
    """Give a row each model's segment and time. A model that lacks the row has None."""
    times = tuple(None if segment is None else segment.time for segment in segments)
    return row._replace(by_model=times, segments=tuple(segments))


def instructions_of(report: BalanceReport) -> list[WorkInstruction]:
    """Write an instruction for each work position that is not closed."""
    writer = InstructionWriter(report)
    return [writer.instruction(position) for position in report.positions if not position.closed]


def step_time_headings(report: BalanceReport, most_models: int | None = None) -> list[str]:
    """Return the headings of an instruction's times. More than `most_models` models share one column."""
    instance = report.balance.instance
    names = instance.models or ("Start", "End", "Time")
    if most_models is not None and len(instance.models) > most_models:
        names = ("Time",)
    return [with_unit(printable(name), instance) for name in names]


def step_time_cells(report: BalanceReport, row: InstructionRow) -> list[str]:
    """Return a row's times as text. Those of more than a few models are given as one range."""
    instance = report.balance.instance
    if len(instance.models) > FEW_MODELS:
        given = [time for time in row.by_model if time is not None]
        if not given:
            return ["–"]
        ends = sorted({min(given), max(given)})
        return [" to ".join(aligned(instance, time) for time in ends)]
    if instance.models and not row.by_model:  # an empty station
        return ["–"] * len(instance.models)
    return ["–" if time is None else aligned(instance, time) for time in row.times]


def models_named(models: Sequence[str], has_task: Sequence[object]) -> str:
    """Say which models have a task, as in "All", "City, Cargo" or "All but Trike". No name is left out."""
    having = [model for model, has in zip(models, has_task, strict=True) if has]
    lacking = [model for model, has in zip(models, has_task, strict=True) if not has]
    if not having:
        return "None"
    if not lacking:
        return "All"
    separator = "; " if any("," in model for model in models) else ", "
    if len(having) > max(3, len(lacking)):
        return printable(f"All but {separator.join(lacking)}")
    return printable(separator.join(having))


def carried_columns(report: BalanceReport) -> dict[str, list[str]]:
    """Return the user's own columns by their headings, and then columns of each task's models and tool."""
    instance = report.balance.instance
    columns = {printable(head): list(map(printable, cells)) for head, cells in instance.task_data.items() if any(cells)}
    if instance.models:
        columns["For models"] = [models_named(instance.models, row) for row in instance.ticks.model_times.T.tolist()]
    if instance.tools:
        tools = [printable(tool or "") for tool in instance.tools]
        if tools not in columns.values():
            columns["Tool in use" if "Tool" in columns else "Tool"] = tools
    return columns
