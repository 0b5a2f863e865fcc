"""One worker's cycle, as every report and writer reads it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from salbsd.model.times import Exact, Ticks, Time, divide

Activity = Literal["task", "forward", "backward", "wait", "idle", "overload"]
SETUPS: tuple[Activity, ...] = ("forward", "backward")
Side = Literal["L", "R"]
SIDES = {"L": "left", "R": "right"}


class Step(NamedTuple):
    """A task in its station's cycle. `setup` follows it: a forward one, or the backward one after the last task."""

    task: int
    start: Time
    end: Time
    setup: Time


class Segment(NamedTuple):
    """A stretch of a worker's cycle.

    A setup leads from `task` to `following`. In a wait, `following` waits for the end of `task`, which the other worker
    of a two-sided station does. Idle time and overload have neither.
    """

    kind: Activity
    start: Any
    end: Any
    time: Any
    task: Any = None
    following: Any = None


Segments = tuple[Segment, ...]


class SegmentsOnDemand(Sequence[Segments]):
    """Each model's segments, worked out when they are first read. Checking a balance needs only the loads."""

    def __init__(self, time_model: Callable[[int], Segments], n_models: int) -> None:
        self._time_model = time_model
        self._known: list[Segments | None] = [None] * n_models

    def __len__(self) -> int:
        return len(self._known)

    def __getitem__(self, model: Any) -> Any:
        if isinstance(model, slice):
            return [self[each] for each in range(len(self))[model]]
        if self._known[model] is None:
            self._known[model] = self._time_model(model)
        return self._known[model]


class Round(NamedTuple):
    """What a worker does for one workpiece, in ticks."""

    tasks: tuple[int, ...]
    side: Side | None
    by_model: Sequence[Segments]
    load: Exact  # the mean over the mix
    need: Exact  # the shortest cycle time for one worker, which the peak, a machine or variation may raise
    model_loads: Sequence[int] = ()  # where each of `by_model` ends

    def mean(self, shares: Sequence[int]) -> Segments:
        """Average the models' segments over the mix: each task with its mean wait, time and setups."""
        if len(self.by_model) == 1:
            return self.by_model[0]
        totals = self._totals(shares)
        mean, clock, whole = [], 0, sum(shares)
        kinds: tuple[Activity, ...] = ("wait", "task", *SETUPS)
        for task in dict.fromkeys(self.tasks):
            for kind in kinds:
                total = totals.get((task, kind)) or Segment(kind, 0, 0, 0, task)
                if total.time or kind == "task":
                    start, end, time = (divide(ticks, whole) for ticks in (clock, clock + total.time, total.time))
                    mean.append(total._replace(start=start, end=end, time=time))
                    clock += total.time
        return tuple(mean)

    def _totals(self, shares: Sequence[int]) -> dict[tuple[int, Activity], Segment]:
        """Add up each activity of each task, weighted by the shares. A wait belongs to the task that waits.

        The other task of a setup or a wait may differ between models. It is that of the commonest model with one.
        """
        totals: dict[tuple[int, Activity], Segment] = {}
        commonest_first = sorted(zip(shares, self.by_model, strict=True), key=lambda pair: -pair[0])
        for share, segments in commonest_first:
            for segment in segments:
                task = segment.following if segment.kind == "wait" else segment.task
                total = totals.get((task, segment.kind)) or segment._replace(time=0)
                totals[task, segment.kind] = total._replace(time=total.time + share * segment.time)
        return totals


def end_of(segments: Sequence[Segment]) -> Any:
    """Return the load of a worker whose segments are in ticks."""
    return segments[-1].end if segments else 0


@dataclass(frozen=True)
class Timeline:
    """What one worker of a station does when. Times are in the line's unit, unless a name says ticks.

    Attributes
    ----------
    station, side
        Where the worker stands. The side is "L" or "R" on a two-sided line, and else None.
    model
        The model that is timed. None stands for the mean over the mix, and for the only product.
    n_workers
        How many parallel workers do this round in turn. Each has that many cycles for it, which `cycle_ticks` and
        `idle` count.
    """

    station: int
    segment_ticks: Segments
    cycle_ticks: Exact
    ticks: Ticks = field(repr=False, compare=False)
    side: Side | None = None
    model: str | None = None
    n_workers: int = 1

    @property
    def tasks(self) -> tuple[int, ...]:
        """The worker's tasks, in their order."""
        return tuple(segment.task for segment in self.segment_ticks if segment.kind == "task")

    @property
    def load_ticks(self) -> Exact:
        """The load, in ticks."""
        return end_of(self.segment_ticks)

    def ticks_of(self, *kinds: Activity) -> Exact:
        """Add up the ticks that these activities take."""
        return sum(segment.time for segment in self.segment_ticks if segment.kind in kinds)

    def time_of(self, *kinds: Activity) -> Time:
        """Add up the time that these activities take."""
        return self.ticks.to_time(self.ticks_of(*kinds))

    @property
    def work(self) -> Time:
        """The time of the tasks."""
        return self.time_of("task")

    @property
    def setup(self) -> Time:
        """The time of the forward and backward setups."""
        return self.time_of(*SETUPS)

    @property
    def wait(self) -> Time:
        """The time spent waiting for the other side."""
        return self.time_of("wait")

    @property
    def load(self) -> Time:
        """The time of the tasks, the setups and the waits."""
        return self.ticks.to_time(self.load_ticks)

    @property
    def idle(self) -> Time:
        """The rest of the cycle, which is negative if the worker is overloaded."""
        return self.ticks.to_time(self.cycle_ticks - self.load_ticks)

    @cached_property
    def segments(self) -> Segments:
        """The tasks, and the setups and waits that take time, in order; then any idle time or overload."""
        start, end = sorted((self.load_ticks, self.cycle_ticks))
        segments = list(self.segment_ticks)
        if start < end:
            segments.append(Segment("overload" if self.idle < 0 else "idle", start, end, end - start))
        return tuple(map(self._in_unit, segments))

    def _in_unit(self, segment: Segment) -> Segment:
        start, end, time = (self.ticks.to_time(ticks) for ticks in (segment.start, segment.end, segment.time))
        return segment._replace(start=start, end=end, time=time)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Each task with its start, its end and the setup after it."""
        steps: list[Step] = []
        for segment in self.segments:
            if segment.kind == "task":
                steps.append(Step(segment.task, segment.start, segment.end, 0))
            elif segment.kind in SETUPS:
                steps[-1] = steps[-1]._replace(setup=steps[-1].setup + segment.time)
        return tuple(steps)
