"""The precedence diagram, coloured by station."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from salbsd.model import Instance, Solution
from salbsd.model.features import Support
from salbsd.model.phrases import tasks_named
from salbsd.report import palette
from salbsd.report.balance import SHOWN, rules_by_task
from salbsd.report.plots.chart import LARGEST, Axis, Chart, Labels, Look, Mark, Shape, Shapes, corners
from salbsd.report.plots.labels import Label, width_of
from salbsd.report.plots.layering import Arc, lay_out
from salbsd.report.text import printable, task_facts, task_labels, time_range

ARROW = 0.055  # inches, as are all lengths here
FOOT = 0.13  # of a box, for its station
ROUNDING = 0.05
SHORT = {"entrance": "in", "exit": "out", "left": "L", "right": "R"}


@Support("the precedence diagram", SHOWN)
@dataclass
class Diagram:
    """A line's tasks and arcs, laid out to run left to right or top to bottom."""

    instance: Instance
    solution: Solution | None
    page_width: float

    def __post_init__(self) -> None:
        self.labels = task_labels(self.instance)
        self.stations = {} if self.solution is None else self.solution.station_of
        violations = () if self.solution is None else self.solution.violations
        self.broken = {(fault.tasks[0], fault.tasks[1]) for fault in violations if fault.kind == "precedence"}
        self.layout = lay_out(self.instance.graph, sorted({*self.instance.graph.essential_arcs(), *self.broken}))
        widths = sorted(width_of(f"{name} {text}"[:80].strip()) * 8 / 72 for name, text in self.labels)
        needed = widths[len(widths) * 9 // 10] + 0.12
        foot = FOOT if self.solution else 0
        self.box = np.array([max(0.4, needed), 0.22 + foot] if needed < 1.25 else [1.25, 0.34 + foot])
        if needed > 2.5:
            self.box += (0.2, 0.12)
        if self.instance.n_tasks <= 12:
            self.box[0] = max(self.box[0], 0.7)
        along, across = self.layout.length * (self.box[0] + 0.3), self.layout.breadth * (self.box[0] + 0.1)
        self.downwards = along > self.page_width and across < along
        gap = min(0.55, 0.22 + self.instance.n_tasks / 800)  # between layers, for the arcs to fan out in
        self.pitch = self.box + ((0.1, gap) if self.downwards else (gap + 0.08, 0.12))
        places = np.column_stack([self.layout.layer, self.layout.offset])
        self.centres = (places[:, ::-1] if self.downwards else places) * self.pitch
        self.size = self.centres.max(axis=0) + self.box + 0.1

    def chart(self) -> Chart:
        kept = self.layout.routes.keys() - self.broken
        marks = [*self._arcs(kept, palette.ARC, 0.7), *self._arcs(self.broken, palette.FAULT, 2), *self._tasks()]
        (left, top), (across, down) = (-self.box / 2 - 0.05).tolist(), self.size.tolist()
        scale = min(1, LARGEST / max(across, down))
        x, y = Axis(left, left + across), Axis(top + down, top)
        return Chart(max(scale * across, 5), scale * down + 0.3, x, y, marks, bare=True, equal=True)

    def _arcs(self, arcs: set[Arc], colour: str, width: float) -> Iterator[Mark]:
        ahead = np.array([0.0, 1.0] if self.downwards else [1.0, 0.0])
        aside = ahead[::-1] * ARROW / 2.4
        head = np.array([(0, 0), aside - ahead * ARROW, -aside - ahead * ARROW]) - ahead * self.box / 2
        line, tip = Look(stroke=colour, width=width), Look(colour, colour, width - 0.5)
        yield Shapes([self._route(self.layout.routes[arc], ahead, line) for arc in sorted(arcs)])
        yield Shapes([Shape((self.centres[task] + head).tolist(), tip) for task in sorted({task for _, task in arcs})])

    def _route(self, nodes: list[int], ahead: NDArray[np.float64], look: Look) -> Shape:
        """Straight through each layer, and curved only between layers, where there are no boxes."""
        reach = ahead * self.box / 2
        starts, ends = self.centres[nodes[:-1]] + reach, self.centres[nodes[1:]] - reach
        ends[-1] -= ahead * ARROW
        pull = ahead * (ends - starts) / 2
        curves = np.hstack([starts, starts + pull, ends - pull, ends]).reshape(-1, 2)
        return Shape([self.centres[nodes[0]].tolist(), *curves.tolist()], look, steps="LC" * len(ends))

    def _tasks(self) -> list[Mark]:
        rules, (width, height) = rules_by_task(self.instance, self.solution), self.box.tolist()
        boxes, labels, notes = [], [], []
        for task, (name, description) in enumerate(self.labels):
            x, y = self.centres[task].tolist()
            k = self.stations.get(task)
            unplaced = palette.PAPER if self.solution else palette.TASK
            colour = unplaced if k is None else palette.STATIONS[k % len(palette.STATIONS)]
            outline = palette.INK if task in rules else palette.MUTED if colour == palette.PAPER else colour
            details = "\n".join([f"{name} {description}".strip(), *self._facts(task), *rules.get(task, ())])
            boxes.append(_rounded_box(x, y, width, height, Look(colour, outline, 1), details))
            foot = 0 if k is None else FOOT
            labels.append(Label(x, y - foot / 2, width, height - foot - 0.02, name, description))
            if k is not None:  # so that colour is never the only sign of the station
                station = self._station_name(k)
                note = f"Station {station}" if width >= 0.7 else f"S{station}"
                if part := self._part(task):
                    note = f"{note} {part}" if width >= 1 else f"S{station} {SHORT[part]}"
                notes.append(Label(x, y + (height - foot) / 2 - 0.02, width, foot, note))
        return [Shapes(boxes), Labels(labels), Labels(notes, size=6.5, whole=True, bold=True)]

    def _station_name(self, station: int) -> str:
        return "" if self.solution is None else printable(self.solution.station_name(station))

    def _part(self, task: int) -> str:
        """The task's leg or side, if the line has any."""
        if self.solution is None or self.instance.layout == "straight":
            return ""
        if self.instance.layout == "u":
            return "exit" if task in self.solution.exit_leg else "entrance"
        return "right" if task in self.solution.right_side else "left"

    def _facts(self, task: int) -> list[str]:
        instance = self.instance
        where = f" in station {self._station_name(self.stations[task])}" if task in self.stations else ""
        if self.solution and where:
            if part := self._part(task):
                where += f", {part} {'leg' if instance.layout == 'u' else 'side'}"
            if (workers := self.solution.in_parallel[self.stations[task]]) > 1:
                where += f", which has {workers} workers"
        neighbours = {"After": instance.graph.predecessors[task], "Before": instance.graph.successors[task]}
        listed = [printable(f"{side} {tasks_named(instance, tasks)}") for side, tasks in neighbours.items() if tasks]
        return [time_range(instance, task) + where, *task_facts(instance, task), *listed]


def precedence_chart(solution: Solution, page_width: float) -> Chart:
    return Diagram(solution.instance, solution, page_width).chart()


def _rounded_box(x: float, y: float, width: float, height: float, look: Look, details: str) -> Shape:
    points = []
    for across, down in corners(-1, 1, -1, 1):
        side, end = x + across * width / 2, y + down * height / 2
        turn = [(side, end - down * ROUNDING), (side, end), (side - across * ROUNDING, end)]
        points += turn if across == down else turn[::-1]
    return Shape(points, look, details, "QLQLQLQZ")
