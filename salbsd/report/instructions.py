"""A work instruction for each worker: what is done when, and for which models."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from salbsd.model.layouts.timeline import Activity, Segment, Timeline
from salbsd.model.phrases import listing
from salbsd.model.times import Time
from salbsd.report.balance import BalanceReport, rules_by_task
from salbsd.report.posts import FEW_MODELS, LEGS, Post
from salbsd.report.text import aligned, printable, task_labels, with_unit


class Row(NamedTuple):
    """A segment of a worker's cycle, in words. A row of the kind "leg" is a heading, and one of "load" a sum."""

    kind: str
    start: Time
    end: Time
    time: Time
    text: str  # a task's id, or what happens
    task: int | None = None
    notes: tuple[str, ...] = ()
    by_model: tuple[Time | None, ...] = ()  # on a line with models, these take the place of start, end and time

    @property
    def times(self) -> tuple[Time | None, ...]:
        return self.by_model or (self.start, self.end, self.time)


class Instruction(NamedTuple):
    number: int  # the station's, from 1
    rows: list[Row]
    worker: Timeline
    post: Post

    @property
    def title(self) -> str:
        return f"Station {self.post.name}" + (f", {self.post.side} worker" if self.post.side else "")

    @property
    def remarks(self) -> list[str]:
        count, tools = self.worker.n_workers, self.post.tools
        turns = f"{count} workers take workpieces in turn. Each does all of this in {count} cycles."
        return [turns] * (count > 1) + [f"Tools: {tools}."] * bool(tools)


class Wording:
    """Puts the segments of a balance into words."""

    def __init__(self, report: BalanceReport) -> None:
        self.solution, self.instance = report.balance, report.balance.instance
        earlier = (report.before or report.balance).station_name
        self.remarks = {task: printable(f"From station {earlier(k)}") for task, k in report.moves.items()}
        self.remarks |= {task: mark.remark for task, mark in report.marks().items()}
        labels = task_labels(self.instance)
        self.names = [name for name, _ in labels]
        self.descriptions = [description for _, description in labels]
        self.rules = rules_by_task(self.instance, self.solution)
        self.ranks = {task: rank for rank, task in enumerate(self.solution.sequence)}

    def rows(self, worker: Timeline) -> list[Row]:
        return [self._row(segment, worker) for segment in worker.segments]

    def bars(self, post: Post) -> list[tuple[Timeline, list[Row]]]:
        """The cycles to draw above an instruction: each model's, or of many the shortest and the longest."""
        timelines = list(post.by_model or [post.worker])
        if len(timelines) > FEW_MODELS:
            timelines.sort(key=lambda timeline: timeline.load_ticks)
            del timelines[1:-1]
        return [(timeline, self.rows(timeline)) for timeline in timelines]

    def instruction(self, post: Post) -> Instruction:
        rows = list(self._model_rows(post)) if post.by_model and post.tasks else self.rows(post.worker)
        if self.instance.layout == "u":
            rows = list(self._under_legs(rows))
        return Instruction(post.station + 1, rows, post.worker, post)

    def _row(self, segment: Segment, worker: Timeline) -> Row:
        kind, start, end, time, task, _ = segment
        if kind == "task":
            moved = [self.remarks[task]] if task in self.remarks else []
            return Row(kind, start, end, time, self.names[task], task, (*moved, *self.rules.get(task, ())))
        if kind == "idle":
            return Row(kind, start, end, time, "Idle" if worker.segment_ticks else "Empty: no task is done here")
        return Row(kind, start, end, time, "Over the cycle time" if kind == "overload" else self._between([segment]))

    def _between(self, segments: Sequence[Segment]) -> str:
        """A setup or a wait, which may lead to another task for each model."""
        kind, exit_leg = segments[0].kind, self.solution.exit_leg
        others = list(dict.fromkeys(segment.task if kind == "wait" else segment.following for segment in segments))
        tasks = self._named(sorted(others, key=self.ranks.__getitem__))
        if kind == "wait":
            side = "left" if segments[0].following in self.solution.right_side else "right"
            return f"Wait for the {side} worker to finish {tasks}"
        leaving = segments[0].task in exit_leg
        if all((task in exit_leg) != leaving for task in others):
            return f"{'Go back to the entrance' if leaving else 'Cross to the exit'} leg, and set up for {tasks}"
        return f"Set up for {tasks}{' on the next workpiece' if kind == 'backward' else ''}"

    def _named(self, tasks: Sequence[int]) -> str:
        """Name the tasks, as in "task 200 (Fit the wheel)". A bare id could be taken for a number of pieces.

        Of several tasks only the ids are given, so that the row stays short.
        """
        named = listing([self.names[task] for task in tasks], "or")
        if not named.casefold().startswith("task"):
            named = f"task {named}"
        description = self.descriptions[tasks[0]]
        if len(tasks) == 1 and description and description != self.names[tasks[0]]:
            named += f" ({description})"
        return named

    def _model_rows(self, post: Post) -> Iterator[Row]:
        """A row for each task, and for each setup and wait that any model has. Nobody works to a mean."""
        found: dict[tuple[int, Activity], dict[int, Segment]] = {}
        for model, timeline in enumerate(post.by_model):
            for segment in timeline.segment_ticks:
                found.setdefault((self._beside(segment, post), segment.kind), {})[model] = segment
        models, to_time = range(len(post.by_model)), self.instance.ticks.to_time
        kinds: tuple[Activity, ...] = ("forward", "wait", "task", "backward")
        for task, kind in product(post.tasks, kinds):
            own = found.get((task, kind), {})
            times = tuple(to_time(own[model].time) if model in own else None for model in models)
            if kind == "task":
                yield self._row(Segment(kind, 0, 0, 0, task), post.worker)._replace(by_model=times)
            elif own:
                text = self._between(list(own.values())) + (self._only(times) if kind == "wait" else "")
                yield Row(kind, 0, 0, 0, text, by_model=times)
        yield Row("load", 0, 0, 0, "Load", by_model=tuple(timeline.load for timeline in post.by_model))
        for total, sign, text in ("idle", 1, "Idle"), ("overload", -1, "Over the cycle time"):
            if any(times := tuple(max(0, sign * timeline.idle) or None for timeline in post.by_model)):
                yield Row(total, 0, 0, 0, text + (self._only(times) if sign < 0 else ""), by_model=times)

    def _beside(self, segment: Segment, post: Post) -> int:
        """The task by which a segment is listed. A backward setup ends a leg, whichever task a model ends it with."""
        if segment.kind != "backward":
            return segment.task if segment.kind == "task" else segment.following
        crossing = segment.task not in self.solution.exit_leg and segment.following in self.solution.exit_leg
        return (post.legs[0] if crossing else post.tasks)[-1]

    def _only(self, times: Sequence[Time | None]) -> str:
        """The models that a row is for, where they are too many to have columns of their own."""
        return f" (models: {models_named(self.instance.models, times)})" if len(times) > FEW_MODELS else ""

    def _under_legs(self, rows: list[Row]) -> Iterator[Row]:
        leg = ""
        for row in rows:
            if row.task is not None and leg != (leg := LEGS[row.task in self.solution.exit_leg]):
                yield Row("leg", 0, 0, 0, leg)
            yield row


def instructions_of(report: BalanceReport) -> list[Instruction]:
    wording = Wording(report)
    return [wording.instruction(post) for post in report.posts if not post.closed]


def clock_headings(report: BalanceReport, most_models: int | None = None) -> list[str]:
    """The headings of an instruction's times. More than `most_models` models share one column."""
    instance = report.balance.instance
    names = instance.models or ("Start", "End", "Time")
    shared = most_models is not None and len(instance.models) > most_models
    return [with_unit(printable(name), instance) for name in (["Time"] if shared else names)]


def clock_cells(report: BalanceReport, row: Row) -> list[str]:
    """A row's times as text. Those of more than a few models are given as a range."""
    instance = report.balance.instance
    if len(instance.models) <= FEW_MODELS:
        times = row.by_model or (None,) * len(instance.models) or row.times
        return ["–" if time is None else aligned(instance, time) for time in times]
    given = [time for time in row.by_model if time is not None]
    return [" to ".join(aligned(instance, time) for time in sorted({min(given), max(given)})) if given else "–"]


def models_named(models: Sequence[str], has_task: Sequence[object]) -> str:
    """Such as "All", "City, Cargo" or "All but Trike". No name is left out."""
    having, lacking = ([m for m, has in zip(models, has_task, strict=True) if bool(has) == kept] for kept in (1, 0))
    if not having or not lacking:
        return "All" if having else "None"
    join = ("; " if any("," in model for model in models) else ", ").join
    return printable(f"All but {join(lacking)}" if len(having) > max(3, len(lacking)) else join(having))


def carried_columns(report: BalanceReport) -> dict[str, list[str]]:
    """The user's own columns, by their headings; then each task's models and tool."""
    instance = report.balance.instance
    columns = {printable(head): list(map(printable, cells)) for head, cells in instance.task_data.items() if any(cells)}
    if instance.models:
        columns["For models"] = [models_named(instance.models, row) for row in instance.ticks.model_times.T.tolist()]
    if instance.tools and (tools := [printable(tool or "") for tool in instance.tools]) not in columns.values():
        columns["Tool in use" if "Tool" in columns else "Tool"] = tools
    return columns
