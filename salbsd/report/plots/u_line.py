"""A U-line from above, with each worker's round. All lengths are inches, and y runs down the page."""

import math
from itertools import accumulate

from salbsd.model import InputError, Solution
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.phrases import counted
from salbsd.report import palette
from salbsd.report.instructions import models_named
from salbsd.report.needs import left_out_of_loads
from salbsd.report.plots.blocks import LOOKS, Block, BlockMaker, Box, Changed, box_marks
from salbsd.report.plots.chart import (
    DASHED,
    DOTTED,
    Axis,
    Chart,
    Key,
    Labels,
    Look,
    Mark,
    Point,
    Shape,
    Shapes,
    corners,
    polyline,
    remark_keys,
)
from salbsd.report.plots.labels import Label
from salbsd.report.positions import LEGS, WorkPosition, positions_of
from salbsd.report.text import brief, duration, span_of, time_range

WIDTH = 10
BELT = 3.0  # a leg's width
TIME = 0.8  # of that, for a task's time
WALK = BELT + 0.25, WIDTH - BELT - 0.25  # where the worker walks along each leg
ROW, LINE, PAD = 0.32, 0.18, 0.3  # a task, a line of text, and the room above and below a station's tasks
HEAD = 0.45  # above the first station, for the legs' headings
FOOT = 0.35  # below the last station of a part that is continued
BEND = 1.15  # below the line's last station
ARROW = 0.09
DOWN, UP = 1, -1
BELT_LOOK = Look("#e3e7eb")
BORDER = Look(stroke=palette.ARC, width=0.5, dashes=DOTTED)
WORKING = Look(stroke=palette.LINE, width=2)
WALKING = Look(stroke=palette.LINE, width=1, dashes=DASHED)


@Support("the picture of the U", {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.U_LINE})
class UPicture:
    """The picture of a U-line, which can be charted whole or in parts. `heights` has the inches of each station."""

    def __init__(self, solution: Solution, changed: Changed = None) -> None:
        layout = solution.instance.layout
        if layout != "u":
            raise InputError(f'the picture of the U needs a line with layout="u", but the layout is "{layout}"')
        self.solution = solution
        self.instance = solution.instance
        self.positions = positions_of(solution)
        self.block_maker = BlockMaker(solution, changed)
        self.facts = [self._facts(position) for position in self.positions]
        self.heights = []
        for position, facts in zip(self.positions, self.facts, strict=True):
            tasks_height = ROW * max(map(len, position.legs))
            caption_height = LINE * (1 + len(facts)) + 0.1
            self.heights.append(2 * PAD + max(tasks_height, caption_height))

    def height(self, stations: range) -> float:
        """Return the height of these stations' chart, with its legend."""
        return HEAD + sum(self.heights[stations.start : stations.stop]) + self._foot(stations) + 0.4

    def _foot(self, stations: range) -> float:
        return FOOT if stations.stop < len(self.positions) else BEND + 0.05

    def _facts(self, position: WorkPosition) -> list[tuple[str, str]]:
        """Return the lines under a station's name, and their colours."""
        if not position.tasks:
            return [(position.vacancy, palette.MUTED)]
        instance = self.instance
        cycle = duration(instance, self.solution.cycle_time, exact=True)
        load = f"{'Mean load' if instance.models else 'Load'} {brief(instance, position.load)} of {cycle}"
        facts = [(f"{load}: overloaded", palette.FAULT) if position.idle < 0 else (load, palette.INK)]
        if position.worst_overrun:
            colour = palette.FAULT if position.is_over_peak else palette.OVER
            facts.append((f"Over the cycle: {position.worst_overrun}", colour))
        if position.tools:
            facts.append((position.tools, palette.MUTED))
        return facts

    def chart(self, stations: range, width: float = WIDTH) -> Chart:
        """Return the chart of these stations."""
        chosen = slice(stations.start, stations.stop)
        tops = list(accumulate(self.heights[chosen], initial=0.0))
        sketch = _Sketch()
        for position, top in zip(self.positions[chosen], tops, strict=False):
            self._tasks(sketch, position, top)
            self._round(sketch, position, top)
            self._caption(sketch, position, top)
        self._belt(sketch, stations, tops[-1])
        sketch.floor += [polyline([(0, top), (WIDTH, top)], BORDER) for top in tops]
        x, y = Axis(-0.02, WIDTH + 0.02), Axis(tops[-1] + self._foot(stations), -HEAD)
        keys = [
            Key("The worker does the tasks", WORKING, "line"),
            Key("The worker crosses or goes back", WALKING, "line"),
        ]
        keys += [
            Key(kind, LOOKS[kind]) for kind in dict.fromkeys(map(self.block_maker.task_kind, self.block_maker.changed))
        ]
        keys += remark_keys(left_out_of_loads(self.instance))
        return Chart(width, self.height(stations), x, y, sketch.marks(), keys, bare=True)

    def _belt(self, sketch: "_Sketch", stations: range, end: float) -> None:
        """Add the workpiece's way: both legs down to `end`, and the bend if the last station is among these."""
        has_bend = stations.stop >= len(self.positions)
        bottom = end if has_bend else end + FOOT
        lower_arrow = bottom + 0.2 if has_bend else bottom - FOOT / 2
        entrance_leg, exit_leg = LEGS
        if stations.start == 0:
            headings = f"{entrance_leg}: in", f"{exit_leg}: out"
        else:
            headings = f"{entrance_leg}, continued", f"{exit_leg}, continued"
        for left, heading, direction in zip((0, WIDTH - BELT), headings, (DOWN, UP), strict=True):
            sketch.floor.append(Shape(corners(left, left + BELT, -HEAD, bottom + 0.01), BELT_LOOK))
            sketch.headings.append(Label(left + BELT / 2, -HEAD / 2, BELT - 0.8, HEAD, heading))
            sketch.arrow((left + 0.3, -HEAD / 2 + direction * 0.1), (0, direction), palette.ARC, 2)
            sketch.arrow((left + BELT / 2, lower_arrow + direction * 0.1), (0, direction), palette.ARC, 2)
        if has_bend:
            sketch.floor.append(_bend(end))
            sketch.arrow((WIDTH / 2 + 0.1, end + (BEND + 0.3) / 2), (1, 0), palette.ARC, 2)

    def _tasks(self, sketch: "_Sketch", position: WorkPosition, top: float) -> None:
        """Add a station's tasks, down the entrance leg and up the exit leg, in the order in which they are done."""
        middle = top + self.heights[position.station] / 2
        entering, leaving = position.legs
        for leg, tasks, left in zip(LEGS, (entering, leaving[::-1]), (0.08, WIDTH - BELT + 0.08), strict=True):
            right = left + BELT - 0.16
            for row, task in enumerate(tasks):
                y = middle + (row - len(tasks) / 2) * ROW
                time = time_range(self.instance, task)
                details = self.block_maker.task_details(task, f"{time} in station {position.label}, {leg.lower()}")
                block = Block(self.block_maker.task_kind(task), 0, 0, details)
                sketch.boxes.append(Box(block, left, right, y, y + ROW))
                name = Label((left + right - TIME) / 2, y + ROW / 2, right - left - TIME, ROW, *self._name(task))
                sketch.texts += [name, Label(right - TIME / 2, y + ROW / 2, TIME, ROW, time)]

    def _name(self, task: int) -> tuple[str, str]:
        """Return a task's id and its description, which starts with its models if not all have the task."""
        name, description = self.block_maker.labels[task]
        times = self.instance.ticks.model_times[:, task].tolist()
        if not self.instance.models or all(times):
            return name, description
        models = models_named(self.instance.models, times)
        if len(models) > 25:
            models = counted(len(times) - times.count(0), "model")
        return name, f"({models}) {description}"

    def _round(self, sketch: "_Sketch", position: WorkPosition, top: float) -> None:
        """Add the worker's way round a station."""
        high, low = top + PAD - 0.05, top + self.heights[position.station] - PAD + 0.05
        left, right = WALK
        entering, leaving = position.legs
        if entering and leaving:
            sketch.walk([(left, high), (left, low)], working=True)
            sketch.walk([(left, low), (right, low)])
            sketch.walk([(right, low), (right, high)], working=True)
            sketch.walk([(right, high), (left, high)])
            for y, name, tasks in (low + 0.14, "crossing", entering), (high - 0.14, "way back", leaving):
                text = f"{name} {self._crossing(position, tasks)}".strip()
                sketch.texts.append(Label(WIDTH / 2, y, right - left, LINE, text, colour=palette.LINE))
        elif position.tasks:
            # On one leg only, the worker goes back beside the way that was worked.
            x, aside = (left, left + 0.22) if entering else (right, right - 0.22)
            start, end = (high, low) if entering else (low, high)
            sketch.walk([(x, start), (x, end)], working=True)
            sketch.walk([(x, end), (aside, end), (aside, start), (x, start)])

    def _crossing(self, position: WorkPosition, leg: list[int]) -> str:
        """Format the setup on leaving a leg for the other, or its range over the models that have tasks on both."""
        if not self.instance.has_setups:
            return ""
        own = set(leg)
        ticks = []
        for timeline in position.by_model or [position.worker]:
            if set(timeline.tasks) & own and set(timeline.tasks) - own:
                ticks.append(sum(s.time for s in timeline.segment_ticks if s.kind == "backward" and s.task in own))
        return span_of(self.instance, ticks) if ticks else ""

    def _caption(self, sketch: "_Sketch", position: WorkPosition, top: float) -> None:
        """Add a station's name and facts, inside the U."""
        facts = self.facts[position.station]
        width = WALK[1] - WALK[0] - 0.6
        y = top + self.heights[position.station] / 2 - len(facts) * LINE / 2
        sketch.headings.append(Label(WIDTH / 2, y - 0.02, width, LINE + 0.04, f"Station {position.label}"))
        for row, (text, colour) in enumerate(facts, 1):
            sketch.texts.append(Label(WIDTH / 2, y + row * LINE, width, LINE, text, colour=colour))


def _bend(top: float) -> Shape:
    """Return the part of the belt that joins the two legs, from `top` down."""
    exit_left, outer, inner = WIDTH - BELT, top + BEND, top + 0.3
    # Each corner has the point where its curve starts, the control point, and the point where it ends.
    outline = [
        *[(0, top), (0, outer), (BEND, outer)],
        *[(WIDTH - BEND, outer), (WIDTH, outer), (WIDTH, top)],
        *[(exit_left, top), (exit_left, inner), (exit_left - 0.3, inner)],
        *[(BELT + 0.3, inner), (BELT, inner), (BELT, top)],
        (0, top),
    ]
    return Shape(outline, BELT_LOOK, steps="QL" * 4)


def _sign(value: float) -> float:
    return math.copysign(1, value) if value else 0


class _Sketch:
    """Shapes and texts, gathered so that each kind is drawn at once."""

    def __init__(self) -> None:
        self.boxes: list[Box] = []
        self.headings: list[Label] = []
        self.texts: list[Label] = []
        self.floor: list[Shape] = []
        self.paths: list[Shape] = []
        self.arrows: list[Shape] = []

    def arrow(self, tip: Point, direction: Point, colour: str, scale: float = 1) -> None:
        """Add an arrowhead. `direction` runs along one axis, and has the length 1."""
        x, y = tip
        dx, dy = (part * ARROW * scale for part in direction)
        head = [tip, (x - dx + dy / 2, y - dy + dx / 2), (x - dx - dy / 2, y - dy - dx / 2)]
        self.arrows.append(Shape(head, Look(colour)))

    def walk(self, points: list[Point], working: bool = False) -> None:
        """Add a stretch of a round, with an arrow half way."""
        self.paths.append(polyline(points, WORKING if working else WALKING))
        middle = len(points) // 2
        x0, y0 = points[middle - 1]
        x1, y1 = points[middle]
        dx, dy = _sign(x1 - x0), _sign(y1 - y0)
        self.arrow(((x0 + x1 + dx * ARROW) / 2, (y0 + y1 + dy * ARROW) / 2), (dx, dy), palette.LINE, 1.3)

    def marks(self) -> list[Mark]:
        """Return all the marks, from the floor up."""
        texts = Labels(self.headings, size=10, bold=True), Labels(self.texts, size=8.5)
        return [Shapes(self.floor), *box_marks(self.boxes), Shapes(self.paths), Shapes(self.arrows), *texts]
