"""A U-line from above, with each worker's round. All lengths are inches, and y runs down the page."""

from itertools import accumulate

from salbsd.model import InputError, Solution
from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.phrases import counted
from salbsd.report import palette
from salbsd.report.instructions import models_named
from salbsd.report.plots.blocks import LOOKS, Block, Box, Changed, Cutter, box_marks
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
)
from salbsd.report.plots.labels import Label
from salbsd.report.posts import LEGS, Post, posts_of
from salbsd.report.text import brief, duration, span_of, time_range

WIDTH = 10
BELT = 3.0  # a leg's width
TIME = 0.8  # of that, for a task's time
WALK = BELT + 0.25, WIDTH - BELT - 0.25  # where the worker walks along each leg
ROW, LINE, PAD = 0.32, 0.18, 0.3  # a task, a line of text, and the room above and below a station's tasks
HEAD, FOOT = 0.45, 0.35
BEND = 1.15
ARROW = 0.09
BELT_LOOK, BORDER = Look("#e3e7eb"), Look(stroke=palette.ARC, width=0.5, dashes=DOTTED)
WORKING, WALKING = Look(stroke=palette.LINE, width=2), Look(stroke=palette.LINE, width=1, dashes=DASHED)


@Support("the picture of the U", {*ANY_LAYOUT, Feature.U_LINE})
class UPicture:
    def __init__(self, solution: Solution, changed: Changed = None) -> None:
        if (layout := solution.instance.layout) != "u":
            raise InputError(f'the picture of the U needs a line with layout="u", but the layout is "{layout}"')
        self.solution, self.instance = solution, solution.instance
        self.posts, self.cutter = posts_of(solution), Cutter(solution, changed)
        self.facts = list(map(self._facts, self.posts))
        self.heights = [
            2 * PAD + max(ROW * max(map(len, post.legs)), LINE * (1 + len(facts)) + 0.1)
            for post, facts in zip(self.posts, self.facts, strict=True)
        ]

    def height(self, stations: range) -> float:
        """Of a chart, with its legend."""
        return HEAD + sum(self.heights[stations.start : stations.stop]) + self._foot(stations) + 0.4

    def _foot(self, stations: range) -> float:
        return FOOT if stations.stop < len(self.posts) else BEND + 0.05

    def _facts(self, post: Post) -> list[tuple[str, str]]:
        """The lines under a station's name, and their colours."""
        if not post.tasks:
            return [(post.vacancy, palette.MUTED)]
        instance, cycle = self.instance, duration(self.instance, self.solution.cycle_time, exact=True)
        load = f"{'Mean load' if instance.models else 'Load'} {brief(instance, post.load)} of {cycle}"
        beyond = any(overrun.level == "beyond" for overrun in post.overruns)
        facts = [
            (load + ": overloaded", palette.FAULT) if post.idle < 0 else (load, palette.INK),
            (post.worst_overrun and f"Over the cycle: {post.worst_overrun}", palette.FAULT if beyond else palette.OVER),
            (post.tools, palette.MUTED),
        ]
        return [fact for fact in facts if fact[0]]

    def chart(self, stations: range, width: float = WIDTH) -> Chart:
        chosen = slice(stations.start, stations.stop)
        tops = list(accumulate(self.heights[chosen], initial=0.0))
        sketch = _Sketch()
        for post, top in zip(self.posts[chosen], tops, strict=False):
            self._tasks(sketch, post, top)
            self._round(sketch, post, top)
            self._caption(sketch, post, top)
        self._belt(sketch, stations, tops[-1])
        sketch.floor += [polyline([(0, top), (WIDTH, top)], BORDER) for top in tops]
        x, y = Axis(-0.02, WIDTH + 0.02), Axis(tops[-1] + self._foot(stations), -HEAD)
        keys = [
            Key("The worker does the tasks", WORKING, "line"),
            Key("The worker crosses or goes back", WALKING, "line"),
        ]
        keys += [Key(kind, LOOKS[kind]) for kind in dict.fromkeys(map(self.cutter.task_kind, self.cutter.changed))]
        return Chart(width, self.height(stations), x, y, sketch.marks(), keys, bare=True)

    def _belt(self, sketch: "_Sketch", stations: range, end: float) -> None:
        """The workpiece's way, which bends after the last station."""
        first, last, inner = stations.start == 0, stations.stop >= len(self.posts), WIDTH - BELT
        low = end + (0 if last else FOOT)
        sketch.floor += [Shape(corners(x, x + BELT, -HEAD, low + 0.01), BELT_LOOK) for x in (0, inner)]
        headings = (f"{LEGS[0]}: in", f"{LEGS[1]}: out") if first else (f"{leg}, continued" for leg in LEGS)
        for x, heading, down in zip((0, inner), headings, (1, -1), strict=True):
            sketch.headings.append(Label(x + BELT / 2, -HEAD / 2, BELT - 0.8, HEAD, heading))
            for y in (-HEAD / 2, low + 0.2 if last else low - FOOT / 2):
                sketch.arrow((x + (0.3 if y < 0 else BELT / 2), y + down * 0.1), (0, down), palette.ARC, 2)
        if last:
            outer = [(0, end), (0, end + BEND), (BEND, end + BEND), (WIDTH - BEND, end + BEND), (WIDTH, end + BEND)]
            back = [(WIDTH, end), (inner, end), (inner, end + 0.3), (inner - 0.3, end + 0.3), (BELT + 0.3, end + 0.3)]
            bend = [*outer, *back, (BELT, end + 0.3), (BELT, end), (0, end)]
            sketch.floor.append(Shape(bend, BELT_LOOK, steps="QL" * 4))
            sketch.arrow((WIDTH / 2 + 0.1, end + (BEND + 0.3) / 2), (1, 0), palette.ARC, 2)

    def _tasks(self, sketch: "_Sketch", post: Post, top: float) -> None:
        """Down the entrance leg and up the exit leg, in the order in which they are done."""
        middle = top + self.heights[post.station] / 2
        for leg, (tasks, left) in enumerate(zip(post.legs, (0.08, WIDTH - BELT + 0.08), strict=True)):
            for row, task in enumerate(tasks[::-1] if leg else tasks):
                y, right, time = (
                    middle + (row - len(tasks) / 2) * ROW,
                    left + BELT - 0.16,
                    time_range(self.instance, task),
                )
                details = self.cutter.task_details(task, f"{time} in station {post.label}, {LEGS[leg].lower()}")
                sketch.boxes.append(Box(Block(self.cutter.task_kind(task), 0, 0, details), left, right, y, y + ROW))
                name = Label((left + right - TIME) / 2, y + ROW / 2, right - left - TIME, ROW, *self._name(task))
                sketch.texts += [name, Label(right - TIME / 2, y + ROW / 2, TIME, ROW, time)]

    def _name(self, task: int) -> tuple[str, str]:
        """The id, and the description after the models if not all have the task."""
        (name, description), times = self.cutter.labels[task], self.instance.ticks.model_times[:, task].tolist()
        if not self.instance.models or all(times):
            return name, description
        models = models_named(self.instance.models, times)
        return name, f"({models if len(models) <= 25 else counted(sum(map(bool, times)), 'model')}) {description}"

    def _round(self, sketch: "_Sketch", post: Post, top: float) -> None:
        high, low = top + PAD - 0.05, top + self.heights[post.station] - PAD + 0.05
        (left, right), (entering, leaving) = WALK, post.legs
        if entering and leaving:
            sketch.walk([(left, high), (left, low)], working=True)
            sketch.walk([(left, low), (right, low)])
            sketch.walk([(right, low), (right, high)], working=True)
            sketch.walk([(right, high), (left, high)])
            for y, name, tasks in (low + 0.14, "crossing", entering), (high - 0.14, "way back", leaving):
                text = f"{name} {self._crossing(post, tasks)}".strip()
                sketch.texts.append(Label(WIDTH / 2, y, right - left, LINE, text, colour=palette.LINE))
        elif post.tasks:
            x, aside, start, end = (left, left + 0.22, high, low) if entering else (right, right - 0.22, low, high)
            sketch.walk([(x, start), (x, end)], working=True)
            sketch.walk([(x, end), (aside, end), (aside, start), (x, start)])

    def _crossing(self, post: Post, leg: list[int]) -> str:
        """The setup on leaving a leg for the other one, or its range over the models that have tasks on both."""
        if not self.instance.has_setups:
            return ""
        own, ticks = set(leg), []
        for timeline in post.by_model or [post.worker]:
            if set(timeline.tasks) & own and set(timeline.tasks) - own:
                ticks.append(sum(s.time for s in timeline.segment_ticks if s.kind == "backward" and s.task in own))
        return span_of(self.instance, ticks) if ticks else ""

    def _caption(self, sketch: "_Sketch", post: Post, top: float) -> None:
        facts, width = self.facts[post.station], WALK[1] - WALK[0] - 0.6
        y = top + self.heights[post.station] / 2 - len(facts) * LINE / 2
        sketch.headings.append(Label(WIDTH / 2, y - 0.02, width, LINE + 0.04, f"Station {post.label}"))
        for row, (text, colour) in enumerate(facts, 1):
            sketch.texts.append(Label(WIDTH / 2, y + row * LINE, width, LINE, text, colour=colour))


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
        (x, y), (dx, dy) = tip, (part * ARROW * scale for part in direction)
        head = [tip, (x - dx + dy / 2, y - dy + dx / 2), (x - dx - dy / 2, y - dy - dx / 2)]
        self.arrows.append(Shape(head, Look(colour)))

    def walk(self, points: list[Point], working: bool = False) -> None:
        """A stretch of a round, with an arrow half way."""
        self.paths.append(polyline(points, WORKING if working else WALKING))
        (x0, y0), (x1, y1) = points[len(points) // 2 - 1 : len(points) // 2 + 1]
        dx, dy = (x1 > x0) - (x1 < x0), (y1 > y0) - (y1 < y0)
        self.arrow(((x0 + x1 + dx * ARROW) / 2, (y0 + y1 + dy * ARROW) / 2), (dx, dy), palette.LINE, 1.3)

    def marks(self) -> list[Mark]:
        texts = Labels(self.headings, size=10, bold=True), Labels(self.texts, size=8.5)
        return [Shapes(self.floor), *box_marks(self.boxes), Shapes(self.paths), Shapes(self.arrows), *texts]
