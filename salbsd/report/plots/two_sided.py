"""Both workers of each two-sided station on one time axis. Heights are inches, and y runs down the page."""

from itertools import groupby

from salbsd.model import InputError, Solution, Timeline
from salbsd.model.errors import shown
from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.layouts.timeline import SIDES
from salbsd.model.phrases import listing
from salbsd.report import palette
from salbsd.report.plots.blocks import Box, Changed, Cutter, box_marks, limit_rules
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
    round_ticks,
)
from salbsd.report.plots.labels import Label, shorten
from salbsd.report.posts import Post, longest_of, peak_time, posts_of
from salbsd.report.text import abridged, brief, duration, printable, with_unit

WIDTH = 12
TITLE, LANE, GAP, SPACE = 0.26, 0.42, 0.17, 0.12  # a heading, a worker's bar, the gap between two, and the space below
PAIR = TITLE + 2 * LANE + GAP + SPACE
MOST_MODELS = 3  # of more, each station shows the one that takes longest there


@Support("the picture of both sides", {*ANY_LAYOUT, Feature.TWO_SIDED})
class SidesPicture:
    def __init__(self, solution: Solution, model: str | None = None, changed: Changed = None) -> None:
        instance = solution.instance
        if instance.layout != "two-sided":
            fault = f'needs a line with layout="two-sided", but the layout is "{instance.layout}"'
            raise InputError(f"the picture of both sides {fault}")
        if model is not None and model not in instance.models:
            raise InputError(f"the line has no model {shown(model)}; it has {listing(instance.models) or 'none'}")
        self.solution, self.instance, self.model, self.cutter = solution, instance, model, Cutter(solution, changed)
        self.posts = [list(posts) for _, posts in groupby(posts_of(solution), lambda post: post.station)]
        self.pairs = list(map(self._pairs, self.posts))
        self.heights = [PAIR * len(pairs) or TITLE + SPACE for pairs in self.pairs]
        self.end = max(longest_of(solution), peak_time(solution) or 0)

    def height(self, stations: range) -> float:
        """Of a chart, with its legend and its axis."""
        return sum(self.heights[stations.start : stations.stop]) + 1.1

    def _pairs(self, posts: list[Post]) -> list[tuple[Timeline, ...]]:
        """A station's workers for each model that is drawn. Mean times would put no wait where it happens."""
        if not posts[0].tasks:
            return []
        pairs = list(zip(*(post.by_model or [post.worker] for post in posts), strict=True))
        if self.model is not None:
            return [pairs[self.instance.models.index(self.model)]]
        return pairs if len(pairs) <= MOST_MODELS else [max(pairs, key=lambda pair: max(w.load_ticks for w in pair))]

    def chart(self, stations: range, width: float = WIDTH) -> Chart:
        chosen, y = slice(stations.start, stations.stop), 0.0
        boxes: list[Box] = []
        notes: list[Label] = []
        titles: list[Note] = []
        waits: list[tuple[float, float, float]] = []
        lanes: dict[float, str] = {}
        for posts, pairs in zip(self.posts[chosen], self.pairs[chosen], strict=True):
            if not pairs:
                titles.append(_title(y, f"Station {posts[0].label}: {posts[0].vacancy}"))
                y += TITLE + SPACE
            for pair in pairs:
                titles.append(_title(y, self._name(pair[0])))
                workers = {worker.side: (worker, post) for worker, post in zip(pair, posts, strict=True)}
                for side, top in ("L", y + TITLE), ("R", y + TITLE + LANE + GAP):
                    middle = top + LANE / 2
                    lanes[middle] = SIDES[side].title()
                    if side not in workers:
                        notes.append(Label(self.end / 2, middle, self.end, LANE, "no worker", colour=palette.MUTED))
                        continue
                    worker, post = workers[side]
                    lanes[middle] += f"\n{shorten(post.tools, 14)}" if post.tools else ""
                    boxes += [Box(b, b.start, b.end, top, top + LANE) for b in self.cutter.blocks(worker)]
                    notes.append(self._load(worker, middle))
                    edge, other = (top + LANE, top + 2 * LANE + GAP) if side == "L" else (top, top - LANE - GAP)
                    waits += [(part.end, other, edge) for part in worker.segments if part.kind == "wait"]
                y += PAIR
        limits = limit_rules("x", self.solution)
        marks = [*box_marks(boxes), Labels(notes, size=8.5, whole=True), *_wait_arrows(waits), *limits, *titles]
        name = with_unit("Time in the cycle", self.instance)
        time = Axis(0, 1.09 * self.end or 1, name, round_ticks(0, self.end, 12), grid=True)
        sides = Axis(y or 1, 0, ticks=list(lanes), texts=list(lanes.values()))
        drawn = (worker for pairs in self.pairs[chosen] for pair in pairs for worker in pair)
        return Chart(
            width, self.height(stations), time, sides, marks, [*self.cutter.legend(drawn), *map(key_of, limits)]
        )

    def _name(self, worker: Timeline) -> str:
        name = f"Station {printable(self.solution.station_name(worker.station))}"
        if worker.model is None:
            return name
        picked = self.model is None and len(self.instance.models) > MOST_MODELS
        return f"{name} · {abridged(printable(worker.model), 70)}" + ", the model that takes longest here" * picked

    def _load(self, worker: Timeline, y: float) -> Label:
        colour = palette.MUTED if worker.idle >= 0 else palette.FAULT if worker.model is None else palette.OVER
        text = f"+{brief(self.instance, -worker.idle)}" if worker.idle < 0 else ""
        return Label(1.045 * self.end, y, 0.085 * self.end, LANE, duration(self.instance, worker.load), text, colour)


def _title(y: float, text: str) -> Note:
    return Note((0, y + TITLE - 0.06), text, 9, bold=True)


def _wait_arrows(waits: list[tuple[float, float, float]]) -> list[Mark]:
    """An arrow for each wait: at its end, from the far edge of the other worker's bar to the near edge of this one."""
    shaft, head = Look(stroke=palette.AWAITED, width=1.4), Look(palette.AWAITED)
    return [
        Shapes([polyline([(time, start), (time, tip)], shaft) for time, start, tip in waits]),
        Markers([(time, tip - 0.045) for time, start, tip in waits if tip > start], head, "down", 6.5),
        Markers([(time, tip + 0.045) for time, start, tip in waits if tip < start], head, "up", 6.5),
    ]
