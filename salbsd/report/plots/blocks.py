"""A worker's cycle as coloured blocks, which the charts stand upright or lay along a time axis."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from salbsd.model import InputError, Solution, Timeline
from salbsd.model.layouts.timeline import SETUPS, SIDES, Segment
from salbsd.report import changes, palette
from salbsd.report.balance import rules_by_task
from salbsd.report.plots.chart import DOTTED, Key, Labels, Look, Mark, Rule, Shape, Shapes, corners
from salbsd.report.plots.labels import Label
from salbsd.report.posts import peak_time
from salbsd.report.text import brief, duration, printable, task_facts, task_labels

Changed = Mapping[int, changes.Mark] | None  # the tasks that a rebalancing moves or places
KINDS = {"task": "Task", "wait": "Wait", "idle": "Idle", "overload": "Overload"}
KINDS |= {kind: f"{kind.title()} setup" for kind in SETUPS}
LOOKS = {
    "Task": Look(palette.TASK, palette.PAPER, 0.8),
    "Restricted task": Look(palette.RESTRICTED, palette.PAPER, 0.8),
    "Task on the exit leg": Look(palette.EXIT, palette.PAPER, 0.8),
    "Moved task": Look(palette.MOVED, palette.INK, 1),
    "New task": Look(palette.NEW, palette.INK, 1),
    "Forward setup": Look(palette.FORWARD),
    "Backward setup": Look(palette.BACKWARD),
    "Wait": Look(palette.PAPER, palette.WAIT, 0.6, hatched=True),
    "Idle": Look(palette.IDLE),
    "Overload": Look(palette.FAULT, palette.FAULT, 1.2, opacity=0.22),
    "Over the cycle time": Look(stroke=palette.BOUND, width=1.2),
}


class Block(NamedTuple):
    kind: str
    start: float
    end: float
    details: str
    label: tuple[str, str] | None = None


class Box(NamedTuple):
    block: Block
    left: float
    right: float
    low: float
    high: float


class Cutter:
    """Cuts a balance's timelines into blocks, with what a reader may want to know of each."""

    def __init__(self, solution: Solution, changed: Changed = None) -> None:
        self.solution, self.instance, self.changed = solution, solution.instance, changed or {}
        self.labels, self.rules = task_labels(self.instance), rules_by_task(self.instance, solution)

    def task_kind(self, task: int) -> str:
        if task in self.changed:
            return f"{self.changed[task].kind.title()} task"
        if task in self.solution.exit_leg:
            return "Task on the exit leg"
        return "Restricted task" if task in self.rules else "Task"

    def task_details(self, task: int, when: str) -> str:
        name = " ".join(self.labels[task]).strip()
        change = [self.changed[task].remark] if task in self.changed else []
        return "\n".join([name, when, *change, *task_facts(self.instance, task), *self.rules.get(task, ())])

    def _kind(self, segment: Segment, worker: Timeline) -> str:
        if segment.kind == "overload" and worker.model is not None:  # one model may run over, where the mean may not
            return "Over the cycle time"
        return self.task_kind(segment.task) if segment.kind == "task" else KINDS[segment.kind]

    def blocks(self, worker: Timeline) -> Iterator[Block]:
        instance, labels = self.instance, self.labels
        where = printable(f"in station {self.solution.station_name(worker.station)}")
        where += f", {SIDES[worker.side]} side" if worker.side else ""
        where += f" ({worker.n_workers} workers in turn)" if worker.n_workers > 1 else ""
        where += "" if worker.model is None else f" with {printable(worker.model)}"
        for segment in worker.segments:
            activity, start, end, time, task, following = segment
            if end <= start:
                continue
            kind, span = self._kind(segment, worker), duration(instance, time)
            span += " on average" if instance.models and worker.model is None else ""
            if activity == "task":
                span += f", from {brief(instance, start)} to {duration(instance, end)} {where}"
                yield Block(kind, start, end, self.task_details(task, span), labels[task])
                continue
            if activity in SETUPS:
                span += f" from {labels[task][0]} to {labels[following][0]}"
                if (task in self.solution.exit_leg) != (following in self.solution.exit_leg):
                    span += " on the other leg"
                elif activity == "backward":
                    span += " on the next workpiece"
            elif activity == "wait":
                span += f": {labels[following][0]} waits for the end of {labels[task][0]} on the other side"
            else:
                span += f" {where}, whose load is {duration(instance, worker.load)}"
            label = ("wait", f"for {labels[task][0]}") if activity == "wait" else None
            yield Block(kind, start, end, f"{kind}\n{span}", label)

    def legend(self, workers: Iterable[Timeline]) -> list[Key]:
        present = {self._kind(segment, worker) for worker in workers for segment in worker.segments}
        present |= {"Task", "Idle", *map(self.task_kind, self.rules)}
        looks = LOOKS | {"Idle": Look(palette.IDLE, palette.RULE, 0.6)}
        return [Key(kind, look) for kind, look in looks.items() if kind in present]


def box_marks(boxes: Sequence[Box]) -> Iterator[Mark]:
    for kind, look in LOOKS.items():
        if chosen := [box for box in boxes if box.block.kind == kind]:
            yield Shapes([Shape(corners(*box[1:]), look, box.block.details) for box in chosen], kind)
    names = [
        Label((left + right) / 2, (low + high) / 2, right - left, high - low, *block.label)
        for block, left, right, low, high in boxes
        if block.label is not None
    ]
    yield Labels(names)


def limit_rules(axis: Literal["x", "y"], solution: Solution) -> list[Rule]:
    """The cycle time and the peak limit, on the axis of time."""
    instance, cycle = solution.instance, solution.cycle_time
    name = f"Cycle time {duration(instance, cycle, exact=True)}"
    rules = [Rule(axis, cycle, Look(stroke=palette.INK, width=1.2, dashes=(5, 2)), name)]
    if (peak := peak_time(solution)) is not None:
        look = Look(stroke=palette.FAULT, width=1, dashes=DOTTED)
        rules.append(Rule(axis, peak, look, f"Peak limit {duration(instance, peak)}"))
    return rules


def check_stations(stations: object, solution: Solution) -> range:
    if stations is None:
        return range(len(solution.stations))
    if not isinstance(stations, range) or stations.step != 1 or stations.start < 0:
        raise InputError(f"stations must be a range of station numbers, such as range(0, 10), not {stations!r}")
    return stations
