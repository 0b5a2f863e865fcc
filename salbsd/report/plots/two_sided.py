"""Both workers of each two-sided station on one time axis. Heights are inches, and y runs down the page."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from salbsd.model import InputError, Solution, Timeline
from salbsd.model.errors import shown
from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.layouts.timeline import SIDES
from salbsd.model.phrases import listing
from salbsd.report import palette
from salbsd.report.needs import left_out_of_loads
from salbsd.report.plots.blocks import BlockMaker, Box, Changed, box_marks, limit_rules
from salbsd.report.plots.chart import (
    Axis,
    Chart,
    Labels,
    Look,
    Mark,
    Markers,
    Note,
    Shapes,
    key_of,
    polyline,
    remark_keys,
    round_ticks,
)
from salbsd.report.plots.labels import Label, shorten
from salbsd.report.positions import WorkPosition, longest_of, peak_time, positions_of
from salbsd.report.text import abridged, brief, duration, printable, with_unit

WIDTH = 12
TITLE = 0.26  # a station's heading
LANE = 0.42  # a worker's bar
GAP = 0.17  # between the two bars
SPACE = 0.12  # below them
PAIR = TITLE + 2 * LANE + GAP + SPACE
MOST_MODELS = 3  # of more, each station shows the one that takes longest there


class _Wait(NamedTuple):
    """The arrow of a wait: at its end, from the far edge of the other worker's bar to the near edge of this one."""

    time: float
    start: float
    tip: float


@dataclass
class _Sketch:
    """The parts of a picture, gathered so that each kind is drawn at once."""

    boxes: list[Box] = field(default_factory=list)
    notes: list[Label] = field(default_factory=list)
    titles: list[Note] = field(default_factory=list)
    waits: list[_Wait] = field(default_factory=list)
    lane_names: dict[float, str] = field(default_factory=dict)  # by the y of each lane's middle


@Support("the picture of both sides", {*ANY_LAYOUT, Feature.MACHINE_TIMES, Feature.CAPACITIES, Feature.TWO_SIDED})
class SidesPicture:
    """The picture of a two-sided line, which can be charted whole or in parts.

    Attributes
    ----------
    positions, pairs, heights
        For each station: its work positions, their cycles for each model that is drawn, and the inches that it takes.
    end
        The time that the axis must reach to.
    """

    def __init__(self, solution: Solution, model: str | None = None, changed: Changed = None) -> None:
        instance = solution.instance
        if instance.layout != "two-sided":
            fault = f'needs a line with layout="two-sided", but the layout is "{instance.layout}"'
            raise InputError(f"the picture of both sides {fault}")
        if model is not None and model not in instance.models:
            raise InputError(f"the line has no model {shown(model)}; it has {listing(instance.models) or 'none'}")
        self.solution = solution
        self.instance = instance
        self.model = model
        self.block_maker = BlockMaker(solution, changed)
        self.positions = [
            list(positions) for _, positions in groupby(positions_of(solution), lambda position: position.station)
        ]
        self.pairs = list(map(self._pairs, self.positions))
        self.heights = [PAIR * len(pairs) or TITLE + SPACE for pairs in self.pairs]
        self.end = max(longest_of(solution), peak_time(solution) or 0)

    def height(self, stations: range) -> float:
        """Return the height of these stations' chart, with its legend and its axis."""
        return sum(self.heights[stations.start : stations.stop]) + 1.1

    def _pairs(self, positions: list[WorkPosition]) -> list[tuple[Timeline, ...]]:
        """Return a station's cycles for each model that is drawn. Mean times would put no wait where it happens."""
        if not positions[0].tasks:
            return []
        pairs = list(zip(*(position.by_model or [position.worker] for position in positions), strict=True))
        if self.model is not None:
            return [pairs[self.instance.models.index(self.model)]]
        if len(pairs) <= MOST_MODELS:
            return pairs
        return [max(pairs, key=lambda pair: max(worker.load_ticks for worker in pair))]

    def chart(self, stations: range, width: float = WIDTH) -> Chart:
        """Return the chart of these stations."""
        chosen = slice(stations.start, stations.stop)
        sketch = _Sketch()
        drawn: list[Timeline] = []
        y = 0.0
        for positions, pairs in zip(self.positions[chosen], self.pairs[chosen], strict=True):
            if not pairs:
                sketch.titles.append(_title(y, f"Station {positions[0].label}: {positions[0].vacancy}"))
                y += TITLE + SPACE
            for pair in pairs:
                self._sketch_pair(sketch, pair, positions, y)
                drawn += pair
                y += PAIR
        limits = limit_rules("x", self.solution)
        notes = Labels(sketch.notes, size=8.5, whole=True)
        marks = [*box_marks(sketch.boxes), notes, *_wait_arrows(sketch.waits), *limits, *sketch.titles]
        name = with_unit("Time in the cycle", self.instance)
        time_axis = Axis(0, 1.09 * self.end or 1, name, round_ticks(0, self.end, 12), grid=True)
        lanes_axis = Axis(y or 1, 0, ticks=list(sketch.lane_names), texts=list(sketch.lane_names.values()))
        keys = [*self.block_maker.legend(drawn), *map(key_of, limits), *remark_keys(left_out_of_loads(self.instance))]
        return Chart(width, self.height(stations), time_axis, lanes_axis, marks, keys)

    def _sketch_pair(
        self, sketch: _Sketch, pair: tuple[Timeline, ...], positions: list[WorkPosition], y: float
    ) -> None:
        """Add a station's heading and its two lanes for one model, from `y` down."""
        sketch.titles.append(_title(y, self._name(pair[0])))
        by_side = {worker.side: (worker, position) for worker, position in zip(pair, positions, strict=True)}
        for side, top in ("L", y + TITLE), ("R", y + TITLE + LANE + GAP):
            middle = top + LANE / 2
            sketch.lane_names[middle] = SIDES[side].title()
            if side not in by_side:
                sketch.notes.append(Label(self.end / 2, middle, self.end, LANE, "no worker", colour=palette.MUTED))
                continue
            worker, position = by_side[side]
            if position.tools:
                sketch.lane_names[middle] += f"\n{shorten(position.tools, 14)}"
            for block in self.block_maker.blocks(worker):
                sketch.boxes.append(Box(block, block.start, block.end, top, top + LANE))
            sketch.notes.append(self._load(worker, middle))
            if side == "L":
                start, tip = top + 2 * LANE + GAP, top + LANE
            else:
                start, tip = top - LANE - GAP, top
            sketch.waits += [_Wait(segment.end, start, tip) for segment in worker.segments if segment.kind == "wait"]

    def _name(self, worker: Timeline) -> str:
        """Return the heading of a pair of lanes: the station, and any model."""
        name = f"Station {printable(self.solution.station_name(worker.station))}"
        if worker.model is None:
            return name
        name += f" · {abridged(printable(worker.model), 70)}"
        if self.model is None and len(self.instance.models) > MOST_MODELS:
            name += ", the model that takes longest here"
        return name

    def _load(self, worker: Timeline, y: float) -> Label:
        """Return the label at the end of a lane: the load, and by how much it runs over."""
        colour, excess = palette.MUTED, ""
        if worker.idle < 0:
            colour = palette.FAULT if worker.model is None else palette.OVER  # one model may run over
            excess = f"+{brief(self.instance, -worker.idle)}"
        return Label(1.045 * self.end, y, 0.085 * self.end, LANE, duration(self.instance, worker.load), excess, colour)


def _title(y: float, text: str) -> Note:
    return Note((0, y + TITLE - 0.06), text, 9, bold=True)


def _wait_arrows(waits: list[_Wait]) -> list[Mark]:
    """Return the arrows' shafts, the heads that point down, and those that point up."""
    shaft, head = Look(stroke=palette.AWAITED, width=1.4), Look(palette.AWAITED)
    return [
        Shapes([polyline([(time, start), (time, tip)], shaft) for time, start, tip in waits]),
        Markers([(time, tip - 0.045) for time, start, tip in waits if tip > start], head, "down", 6.5),
        Markers([(time, tip + 0.045) for time, start, tip in waits if tip < start], head, "up", 6.5),
    ]
