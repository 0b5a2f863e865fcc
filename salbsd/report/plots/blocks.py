"""A worker's cycle as coloured blocks, which the charts stand upright or lay along a time axis."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from salbsd.model import InputError, Solution, Timeline
from salbsd.model.layouts.timeline import SETUPS, SIDES, Segment
from salbsd.report import changes, palette
from salbsd.report.balance import rules_by_task
from salbsd.report.plots.chart import DOTTED, Key, Labels, Look, Mark, ReferenceLine, Shape, Shapes, corners
from salbsd.report.plots.labels import Label
from salbsd.report.positions import peak_time
from salbsd.report.text import brief, duration, printable, task_facts, task_labels

Changed = Mapping[int, changes.ChangeMark] | None  # the tasks that a rebalancing moves or places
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
    """A stretch of a cycle, ready to draw. `kind` is a key of `LOOKS`, and `label` a name and a description."""

    kind: str
    start: float
    end: float
    details: str
    label: tuple[str, str] | None = None
    task: int | None = None  # if it is one


class Box(NamedTuple):
    """A block, and the rectangle that it takes in a chart."""

    block: Block
    left: float
    right: float
    low: float
    high: float


class BlockMaker:
    """The maker of one balance's blocks, with what a reader may want to know of each."""

    def __init__(self, solution: Solution, changed: Changed = None) -> None:
        self.solution = solution
        self.instance = solution.instance
        self.changed = changed or {}
        self.labels = task_labels(self.instance)
        self.rules = rules_by_task(self.instance, solution)

    def task_kind(self, task: int) -> str:
        """Return the key of `LOOKS` for a task. A change counts most, then the leg, then a restriction."""
        if task in self.changed:
            return f"{self.changed[task].kind.title()} task"
        if task in self.solution.exit_leg:
            return "Task on the exit leg"
        return "Restricted task" if task in self.rules else "Task"

    def task_details(self, task: int, when: str) -> str:
        """Return the lines that show when the pointer is over a task. `when` gives its time and place."""
        name = " ".join(self.labels[task]).strip()
        change = [self.changed[task].remark] if task in self.changed else []
        return "\n".join([name, when, *change, *task_facts(self.instance, task), *self.rules.get(task, ())])

    def _kind(self, segment: Segment, worker: Timeline) -> str:
        if segment.kind == "overload" and worker.model is not None:  # one model may run over, where the mean may not
            return "Over the cycle time"
        return self.task_kind(segment.task) if segment.kind == "task" else KINDS[segment.kind]

    def blocks(self, worker: Timeline) -> Iterator[Block]:
        """Yield a block for each segment of a cycle that takes time."""
        where = self._where(worker)
        for segment in worker.segments:
            if segment.end > segment.start:
                yield self._block(segment, worker, where)

    def _where(self, worker: Timeline) -> str:
        """Say whose cycle it is, as in "in station 3, left side with Cargo"."""
        where = printable(f"in station {self.solution.station_name(worker.station)}")
        if worker.side:
            where += f", {SIDES[worker.side]} side"
        if worker.n_workers > 1:
            where += f" ({worker.n_workers} workers in turn)"
        if worker.model is not None:
            where += f" with {printable(worker.model)}"
        return where

    def _block(self, segment: Segment, worker: Timeline, where: str) -> Block:
        instance = self.instance
        activity, start, end, time, task, following = segment
        kind = self._kind(segment, worker)
        span = duration(instance, time)
        if instance.models and worker.model is None:
            span += " on average"
        if activity == "task":
            span += f", from {brief(instance, start)} to {duration(instance, end)} {where}"
            return Block(kind, start, end, self.task_details(task, span), self.labels[task], task)
        label = None
        if activity in SETUPS:
            span += f" from {self._id(task)} to {self._id(following)}"
            if (task in self.solution.exit_leg) != (following in self.solution.exit_leg):
                span += " on the other leg"
            elif activity == "backward":
                span += " on the next workpiece"
        elif activity == "wait":
            span += f": {self._id(following)} waits for the end of {self._id(task)} on the other side"
            label = ("wait", f"for {self._id(task)}")
        else:
            span += f" {where}, whose load is {duration(instance, worker.load)}"
        return Block(kind, start, end, f"{kind}\n{span}", label)

    def _id(self, task: int) -> str:
        return self.labels[task][0]

    def legend(self, workers: Iterable[Timeline], looks: Mapping[str, Look] = LOOKS) -> list[Key]:
        """Return a key for each kind of block that these cycles have, and that has a look."""
        present = {self._kind(segment, worker) for worker in workers for segment in worker.segments}
        present |= {"Task", "Idle", *map(self.task_kind, self.rules)}
        looks = {**looks, "Idle": Look(palette.IDLE, palette.RULE, 0.6)}
        return [Key(kind, look) for kind, look in looks.items() if kind in present]


def box_marks(boxes: Sequence[Box], looks: Mapping[str, Look] = LOOKS) -> Iterator[Mark]:
    """Yield the shapes of the boxes, kind by kind, and then their labels. A kind without a look has no shape."""
    for kind, look in looks.items():
        shapes = [
            Shape(corners(box.left, box.right, box.low, box.high), look, box.block.details)
            for box in boxes
            if box.block.kind == kind
        ]
        if shapes:
            yield Shapes(shapes, kind)
    labels = []
    for block, left, right, low, high in boxes:
        if block.label is not None:
            labels.append(Label((left + right) / 2, (low + high) / 2, right - left, high - low, *block.label))
    yield Labels(labels)


def limit_rules(axis: Literal["x", "y"], solution: Solution) -> list[ReferenceLine]:
    """Return the lines of the cycle time and the peak limit, on the axis of time."""
    instance, cycle = solution.instance, solution.cycle_time
    name = f"Cycle time {duration(instance, cycle, exact=True)}"
    rules = [ReferenceLine(axis, cycle, Look(stroke=palette.INK, width=1.2, dashes=(5, 2)), name)]
    peak = peak_time(solution)
    if peak is not None:
        look = Look(stroke=palette.FAULT, width=1, dashes=DOTTED)
        rules.append(ReferenceLine(axis, peak, look, f"Peak limit {duration(instance, peak)}"))
    return rules


def check_stations(stations: object, solution: Solution) -> range:
    """Return the range of stations that a caller asks to have drawn, by default all."""
    if stations is None:
        return range(len(solution.stations))
    if not isinstance(stations, range) or stations.step != 1 or stations.start < 0:
        raise InputError(f"stations must be a range of station numbers, such as range(0, 10), not {stations!r}")
    return stations
