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
        self.box = self._box_size()

        # It runs downwards if it would be too wide for the page, and is narrower that way.
        width_running_right = self.layout.length * (self.box[0] + 0.3)
        width_running_down = self.layout.breadth * (self.box[0] + 0.1)
        self.downwards = width_running_right > self.page_width and width_running_down < width_running_right
        gap = min(0.55, 0.22 + self.instance.n_tasks / 800)  # between layers, for the arcs to fan out in
        layers, offsets = self.layout.layer, self.layout.offset
        if self.downwards:
            self.centres = np.column_stack([offsets, layers]) * (self.box + np.array([0.1, gap]))
        else:
            self.centres = np.column_stack([layers, offsets]) * (self.box + np.array([gap + 0.08, 0.12]))
        self.size = self.centres.max(axis=0) + self.box + 0.1

    def _box_size(self) -> NDArray[np.float64]:
        """Return the width and height of a task's box, in which nine labels in ten fit, on more lines if need be."""
        widths = sorted(width_of(f"{name} {text}"[:80].strip()) * 8 / 72 for name, text in self.labels)
        needed = widths[len(widths) * 9 // 10] + 0.12
        foot = FOOT if self.solution else 0
        if needed < 1.25:
            width, height = max(0.4, needed), 0.22 + foot
        else:
            width, height = 1.25, 0.34 + foot
        if needed > 2.5:
            width += 0.2
            height += 0.12
        if self.instance.n_tasks <= 12:
            width = max(width, 0.7)
        return np.array([width, height])

    def chart(self) -> Chart:
        """Return the diagram as a chart, scaled down if it is very large."""
        kept = self.layout.routes.keys() - self.broken
        marks = [*self._arcs(kept, palette.ARC, 0.7), *self._arcs(self.broken, palette.FAULT, 2), *self._tasks()]
        left, top = (-self.box / 2 - 0.05).tolist()
        across, down = self.size.tolist()
        scale = min(1, LARGEST / max(across, down))
        x, y = Axis(left, left + across), Axis(top + down, top)
        return Chart(max(scale * across, 5), scale * down + 0.3, x, y, marks, bare=True, equal=True)

    def _arcs(self, arcs: set[Arc], colour: str, width: float) -> Iterator[Mark]:
        """Yield the arcs' lines, and then one arrowhead for each task that they lead to."""
        ahead = np.array([0.0, 1.0] if self.downwards else [1.0, 0.0])  # the direction of the flow
        aside = ahead[::-1] * ARROW / 2.4
        head = np.array([(0, 0), aside - ahead * ARROW, -aside - ahead * ARROW]) - ahead * self.box / 2
        line, tip = Look(stroke=colour, width=width), Look(colour, colour, width - 0.5)
        yield Shapes([self._route(self.layout.routes[arc], ahead, line) for arc in sorted(arcs)])
        yield Shapes([Shape((self.centres[task] + head).tolist(), tip) for task in sorted({task for _, task in arcs})])

    def _route(self, nodes: list[int], ahead: NDArray[np.float64], look: Look) -> Shape:
        """Return an arc's path: straight through each layer, and curved between layers, where there are no boxes."""
        reach = ahead * self.box / 2
        starts, ends = self.centres[nodes[:-1]] + reach, self.centres[nodes[1:]] - reach
        ends[-1] -= ahead * ARROW
        pull = ahead * (ends - starts) / 2
        # Each link is a cubic curve: its start, two control points and its end.
        curves = np.hstack([starts, starts + pull, ends - pull, ends]).reshape(-1, 2)
        return Shape([self.centres[nodes[0]].tolist(), *curves.tolist()], look, steps="LC" * len(ends))

    def _tasks(self) -> list[Mark]:
        """Return the tasks' boxes, their labels, and the notes that name their stations."""
        rules = rules_by_task(self.instance, self.solution)
        width, height = self.box.tolist()
        boxes, labels, notes = [], [], []
        for task, (name, description) in enumerate(self.labels):
            x, y = self.centres[task].tolist()
            details = "\n".join([f"{name} {description}".strip(), *self._facts(task), *rules.get(task, ())])
            boxes.append(_rounded_box(x, y, width, height, self._look(task, is_restricted=task in rules), details))
            foot = FOOT if task in self.stations else 0
            labels.append(Label(x, y - foot / 2, width, height - foot - 0.02, name, description))
            if task in self.stations:  # so that colour is never the only sign of the station
                notes.append(Label(x, y + (height - foot) / 2 - 0.02, width, foot, self._station_note(task, width)))
        return [Shapes(boxes), Labels(labels), Labels(notes, size=6.5, whole=True, bold=True)]

    def _look(self, task: int, is_restricted: bool) -> Look:
        if task in self.stations:
            fill = outline = palette.STATIONS[self.stations[task] % len(palette.STATIONS)]
        elif self.solution is None:
            fill = outline = palette.TASK
        else:  # the balance lacks the task
            fill, outline = palette.PAPER, palette.MUTED
        return Look(fill, palette.INK if is_restricted else outline, 1)

    def _station_note(self, task: int, width: float) -> str:
        """Name a task's station and any leg or side, in short if its box is narrow."""
        station = self._station_name(self.stations[task])
        part = self._part(task)
        if part:
            return f"Station {station} {part}" if width >= 1 else f"S{station} {SHORT[part]}"
        return f"Station {station}" if width >= 0.7 else f"S{station}"

    def _station_name(self, station: int) -> str:
        return "" if self.solution is None else printable(self.solution.station_name(station))

    def _part(self, task: int) -> str:
        """Return the task's leg or side, if the line has any."""
        if self.solution is None or self.instance.layout == "straight":
            return ""
        if self.instance.layout == "u":
            return "exit" if task in self.solution.exit_leg else "entrance"
        return "right" if task in self.solution.right_side else "left"

    def _facts(self, task: int) -> list[str]:
        """Return lines on a task's time, its place and its neighbours in the graph."""
        instance = self.instance
        facts = [time_range(instance, task) + self._where(task), *task_facts(instance, task)]
        for word, tasks in ("After", instance.graph.predecessors[task]), ("Before", instance.graph.successors[task]):
            if tasks:
                facts.append(printable(f"{word} {tasks_named(instance, tasks)}"))
        return facts

    def _where(self, task: int) -> str:
        """Return the words on a task's place that follow its time, if it has a place."""
        if self.solution is None or task not in self.stations:
            return ""
        station = self.stations[task]
        where = f" in station {self._station_name(station)}"
        if self.instance.layout != "straight":
            where += f", {self._part(task)} {'leg' if self.instance.layout == 'u' else 'side'}"
        if self.solution.in_parallel[station] > 1:
            where += f", which has {self.solution.in_parallel[station]} workers"
        return where


def precedence_chart(solution: Solution, page_width: float) -> Chart:
    """Chart a balance's precedence diagram, for a page of so many inches."""
    return Diagram(solution.instance, solution, page_width).chart()


def _rounded_box(x: float, y: float, width: float, height: float, look: Look, details: str) -> Shape:
    """Return a box around a centre, with three points for the curve at each corner."""
    points = []
    for across, down in corners(-1, 1, -1, 1):
        side, end = x + across * width / 2, y + down * height / 2
        turn = [(side, end - down * ROUNDING), (side, end), (side - across * ROUNDING, end)]
        points += turn if across == down else turn[::-1]
    return Shape(points, look, details, "QLQLQLQZ")
