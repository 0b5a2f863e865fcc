"""The standard work combination chart, as strokes that both the page and the workbook draw.

It has a row for each row of the table. Its signs are the customary ones: a solid bar for hand work, a wavy line for
walking, a dashed line for a machine, and a double arrow for waiting. Lengths are in points, from a row's top left.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from salbsd.model.layouts.timeline import SETUPS, Segment
from salbsd.report.palette import FAULT, INK, MUTED, RULE
from salbsd.report.sheets.content import Sheet, SheetRow, SheetSet
from salbsd.report.sheets.measuring import Piece
from salbsd.report.text import number, printable

LANE_COLOURS = (INK, "#2f7fc4", "#e0a030")  # from dark to light, so that they differ in grey too
LABEL_SIZE = 9
AXIS_HEIGHT = 25  # the takt's label, and under it the scale's
INSET = 6  # beside the scale
FAR_DOWN = 2000  # a stroke that runs to the foot of its row ends here, and is cut off
SIGN_WIDTH, SIGN_HEIGHT = 22, 10  # in the key


class Stroke(NamedTuple):
    """A line through some points. A bar is a thick one."""

    points: Sequence[tuple[float, float]]
    width: float
    colour: str


class AxisLabel(NamedTuple):
    """A figure on the scale, centred on x."""

    x: float
    text: str


class KeyEntry(NamedTuple):
    """A sign of the chart, and what it means. `character` stands for the sign in running text."""

    strokes: list[Stroke]
    character: str
    text: str


class CombinationChart:
    """The chart of one sheet, for a column of a given width.

    `middle` is how far the middle of a row's first line of text is from the row's top.
    """

    def __init__(self, sheet: Sheet, width: float, middle: float) -> None:
        self.sheet = sheet
        self.width = width
        worker = sheet.position.worker
        self.cycle = float(worker.ticks.to_time(worker.cycle_ticks))
        self.longest = max(self.cycle, *(float(lane.load) for lane in sheet.lanes)) or 1.0
        self.bar = bar_thickness(len(sheet.lanes))
        first = max(1.5 + self.bar / 2, middle - (len(sheet.lanes) - 1) * (self.bar + 1) / 2)
        self.lane_heights = [first + lane * (self.bar + 1) for lane in range(len(sheet.lanes))]
        self.ticks = self._ticks()

    def x(self, time: float) -> float:
        """Return where a time lies."""
        return INSET + (self.width - 2 * INSET) * float(time) / self.longest

    def _ticks(self) -> list[float]:
        """Return round times, as close together as their labels allow."""
        power = 10.0 ** math.floor(math.log10(self.longest) - 1)
        for factor in (1, 2, 5, 10, 20, 50, 100):
            step = factor * power
            if self.x(step) - self.x(0) < LABEL_SIZE:
                continue
            ticks = [float(f"{k * step:.6g}") for k in range(int(self.longest / step + 1e-9) + 1)]
            widest = max(Piece(number(tick), LABEL_SIZE).width for tick in ticks)
            if self.x(step) - self.x(0) >= widest + 9:
                return ticks
        return [0.0]

    def axis_labels(self) -> list[AxisLabel]:
        """Return the scale's figures. One that the takt's line or the edge would cut is left out."""
        labels = []
        for tick in self.ticks:
            half = Piece(number(tick), LABEL_SIZE).width / 2
            if self.x(tick) + half <= self.width and abs(self.x(tick) - self.x(self.cycle)) > half + 1.5:
                labels.append(AxisLabel(self.x(tick), number(tick)))
        return labels

    def takt_label(self, sheets: SheetSet) -> str:
        """Return the name of the red line. For parallel workers it stands at several takts."""
        count = self.sheet.position.worker.n_workers
        return f"{count} × {sheets.words('Takt')}" if count > 1 else sheets.words("Takt")

    def rows(self) -> list[list[Stroke]]:
        """Draw each row. A thin upright line leads from the end of one step to the start of the next."""
        last_rows = [self._last_row(lane) for lane in range(len(self.sheet.lanes))]
        reached: list[float | None] = [None] * len(self.sheet.lanes)
        drawn = []
        for index, row in enumerate(self.sheet.rows):
            links: list[Stroke] = []
            signs: list[Stroke] = []
            for lane, segments in enumerate(row.lanes):
                y = self.lane_heights[lane]
                arriving = reached[lane]
                if arriving is not None and index <= last_rows[lane]:
                    links.append(_upright(arriving, 0, y if segments else FAR_DOWN, 0.5, MUTED))
                if segments:
                    reached[lane] = leaving = self.x(segments[-1].end)
                    if index < last_rows[lane]:
                        links.append(_upright(leaving, y, FAR_DOWN, 0.5, MUTED))
                    signs += self._signs(row, lane)
            grid = [_upright(self.x(tick), 0, FAR_DOWN, 0.4, RULE) for tick in self.ticks]
            drawn.append([*grid, *links, *signs, self.takt_line(0)])
        return drawn

    def takt_line(self, top: float) -> Stroke:
        """Draw the red line at the end of the cycle, from `top` down."""
        return _upright(self.x(self.cycle), top, FAR_DOWN, 1.2, FAULT)

    def _last_row(self, lane: int) -> int:
        """Return the last row that goes on from the one before it. An overload is no further step."""
        rows = self.sheet.rows
        return max((k for k, row in enumerate(rows) if row.lanes[lane] and row.kind != "overload"), default=0)

    def _signs(self, row: SheetRow, lane: int) -> Iterator[Stroke]:
        y, colour = self.lane_heights[lane], LANE_COLOURS[lane]
        for segment in row.lanes[lane]:
            left, right = self.x(segment.start), self.x(segment.end)
            if segment.kind == "task":
                yield _bar(left, max(right, left + 0.6), y, self.bar, colour)
                yield from self._machine(segment, float(row.machine_time), y, colour)
            elif segment.kind in SETUPS:
                yield _wave(left, right, y, self.bar, colour)
            elif segment.kind == "overload":
                yield _bar(left, max(right, left + 1.5), y, self.bar, FAULT)
            else:
                yield from _double_arrow(left, right, y, self.bar, colour)

    def _machine(self, task: Segment, time: float, y: float, colour: str) -> Iterator[Stroke]:
        """Draw a machine's run after its task. What passes the end of the cycle goes on from its start.

        A run that is not over when the task comes round again, as with several machines, passes under the task's bar.
        """
        if not time:
            return
        end = task.end + time
        turn = max(self.cycle, task.end)
        yield from _dashes(self.x(task.end), self.x(min(end, turn)), y, colour, has_end=end <= turn)
        rest = end - turn
        if rest > task.start and len(self.sheet.lanes) == 1:
            y += self.bar / 2 + 2
        if rest > 0:
            yield from _dashes(self.x(0), self.x(min(rest, self.cycle)), y, colour, has_end=rest <= self.cycle)


def bar_thickness(n_lanes: int) -> float:
    """Return how thick a bar of hand work is."""
    return 7 if n_lanes == 1 else 4


def least_row_height(n_lanes: int) -> float:
    """Return the height that a row's lanes need."""
    return 2 + n_lanes * (bar_thickness(n_lanes) + 1)


def key_of(sheet: Sheet, sheets: SheetSet) -> list[KeyEntry]:
    """Return the key: each sign that the chart uses, and then the models in the order of their lanes."""
    y = SIGN_HEIGHT / 2
    kinds = {segment.kind for row in sheet.rows for lane in row.lanes for segment in lane}
    key = []
    if "task" in kinds:
        colour = INK if len(sheet.lanes) == 1 else MUTED
        key.append(KeyEntry([_bar(0, SIGN_WIDTH, y, 6, colour)], "▬▬", sheets.words("Hand work")))
    if kinds.intersection(SETUPS):
        key.append(KeyEntry([_wave(0, SIGN_WIDTH, y, 6, INK)], "~~~", sheets.words("Walking and setup")))
    if any(row.machine_time for row in sheet.rows):
        key.append(KeyEntry(list(_dashes(0, SIGN_WIDTH, y, INK)), "- - -", sheets.words("Machine time")))
    if kinds & {"wait", "idle"}:
        key.append(KeyEntry(_double_arrow(0, SIGN_WIDTH, y, 6, INK), "↔", sheets.words("Waiting")))
    for lane, colour in zip(sheet.lanes, LANE_COLOURS, strict=False):
        if len(sheet.lanes) > 1:
            key.append(KeyEntry([_bar(SIGN_WIDTH - 12, SIGN_WIDTH, y, 4, colour)], "■", printable(lane.model or "")))
    return key


def _upright(x: float, top: float, bottom: float, width: float, colour: str) -> Stroke:
    return Stroke([(x, top), (x, bottom)], width, colour)


def _bar(left: float, right: float, y: float, thickness: float, colour: str) -> Stroke:
    return Stroke([(left, y), (right, y)], thickness, colour)


def _wave(left: float, right: float, y: float, height: float, colour: str) -> Stroke:
    """Draw whole waves of about 5 points. The shortest walk still has one."""
    n_points = 8 * max(1, round((right - left) / 5))
    points = []
    for k in range(n_points + 1):
        points.append((left + (right - left) * k / n_points, y - 0.36 * height * math.sin(math.pi * k / 4)))
    return Stroke(points, 0.9, colour)


def _dashes(left: float, right: float, y: float, colour: str, has_end: bool = True) -> Iterator[Stroke]:
    """Draw a dashed line, with a tick if the run ends there."""
    for k in range(math.ceil((right - left) / 5)):
        yield _bar(left + 5 * k, min(left + 5 * k + 3, right), y, 1.4, colour)
    if has_end and left < right:
        yield _upright(right, y - 2.5, y + 2.5, 1, colour)


def _double_arrow(left: float, right: float, y: float, height: float, colour: str) -> list[Stroke]:
    head = min(0.55 * height, (right - left) / 2.5)
    rise = 0.4 * height
    return [
        _bar(left, right, y, 0.8, colour),
        Stroke([(left + head, y - rise), (left, y), (left + head, y + rise)], 0.8, colour),
        Stroke([(right - head, y - rise), (right, y), (right - head, y + rise)], 0.8, colour),
    ]
