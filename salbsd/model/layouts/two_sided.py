"""The two-sided line: a station's left and right worker work on the same workpiece at once, and wait for each other."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.layouts import rules
from salbsd.model.layouts.base import FEW_MODELS, Layout
from salbsd.model.layouts.rules import Assignment, Placement, Violation
from salbsd.model.layouts.timeline import SIDES, Activity, Round, Segment, Segments, SegmentsOnDemand, Side, end_of
from salbsd.model.phrases import counted
from salbsd.model.times import Integers


def side_of(assignment: Assignment, task: int) -> Side:
    """Tell on which side a balance has a task."""
    return "R" if task in assignment.right_side else "L"


def required_sides(placement: Placement) -> Iterator[Violation]:
    """Check that each task that needs one side is on it."""
    for task, required in enumerate(placement.instance.sides or ""):
        side = side_of(placement.assignment, task)
        if task in placement.places and required not in ("E", side):
            k, name = placement.places[task].station, placement.instance.task_names[task]
            where = f"the {SIDES[side]} of station {placement.name(k)}"
            sentence = f"Task {name} is on {where}, but must be on the {SIDES[required]}."
            yield Violation(sentence, "side", [task], [k])


def a_worker_for_each_side(placement: Placement) -> Iterator[Violation]:
    """Check that each station that is not closed has one worker for each side in use."""
    assignment = placement.assignment
    for k, tasks in enumerate(placement.stations):
        workers, rounds = assignment.workers[k], assignment.rounds[k]
        if workers != len(rounds) and (tasks or workers):
            sides = counted(len(rounds) if tasks else 0, "side")
            sentence = f"Station {placement.name(k)} has {counted(workers, 'worker')}, but tasks on {sides}."
            yield Violation(sentence, "workers", tasks, [k])


@Support("the two-sided layout", {*ANY_LAYOUT, Feature.MACHINE_TIMES, Feature.CAPACITIES, Feature.TWO_SIDED})
class TwoSided(Layout):
    """A line with a left and a right worker to a station. A side without tasks has no worker."""

    rules = (*rules.COMMON, a_worker_for_each_side, required_sides)

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.instance.n_tasks)]
        for before, after in self.instance.precedences:
            found[after].append(before)
        return found

    def time_station(self, assignment: Assignment, station: int) -> list[Round]:
        """Time a round for each side in use, left before right. An empty station has one empty round."""
        tasks = assignment.stations[station]
        sides = [side_of(assignment, task) for task in tasks]
        model_times = self.instance.ticks.model_times
        if not tasks:
            return [self._round((), [()] * len(model_times))]
        timed: dict[int, dict[Side, Segments]] = {}

        def segments(side: Side, model: int) -> Segments:
            if model not in timed:
                timed[model] = self._time_model(model_times[model], tasks, sides)
            return timed[model][side]

        loads = self._model_loads(tasks, sides) if len(model_times) > FEW_MODELS else {}
        rounds = []
        for side in sorted(set(sides)):
            own = tuple(task for task, where in zip(tasks, sides, strict=True) if where == side)
            by_model = SegmentsOnDemand(partial(segments, side), len(model_times))
            rounds.append(self._round(own, by_model, side, loads.get(side)))
        return rounds

    def staff(self, assignment: Assignment) -> tuple[int, ...]:
        """Give each station a worker for each of its rounds."""
        return tuple(map(len, assignment.rounds))

    def in_parallel(self, workers: int) -> int:
        """Return 1, since each side's worker has a round alone."""
        return 1

    def _time_model(self, times: Integers, tasks: Sequence[int], sides: Sequence[Side]) -> dict[Side, Segments]:
        """Time one model's segments on each side.

        A task starts once its worker has done the setup for it, and its predecessors in the station have ended.
        """
        ticks = self.instance.ticks
        segments: dict[Side, list[Segment]] = {side: [] for side in sides}
        done: dict[Side, list[int]] = {side: [] for side in sides}
        ended: dict[int, tuple[int, int]] = {}  # when, and which task; one that the model lacks passes its waiting on
        for task, side in zip(tasks, sides, strict=True):
            earlier = [ended[before] for before in self._predecessors[task] if before in ended]
            ready, awaited = max(earlier, default=(0, task))
            time, own = times.item(task), segments[side]
            if self.instance.models and not time:
                ended[task] = ready, awaited
                continue
            if done[side]:
                _add_setup(own, "forward", ticks.forward_setups, done[side][-1], task)
            clock = end_of(own)
            if ready > clock:
                own.append(Segment("wait", clock, ready, ready - clock, awaited, task))
                clock = ready
            own.append(Segment("task", clock, clock + time, time, task))
            done[side].append(task)
            ended[task] = clock + time, task
        for side, own in segments.items():
            if own:
                _add_setup(own, "backward", ticks.backward_setups, done[side][-1], done[side][0])
        return {side: tuple(own) for side, own in segments.items()}

    def _model_loads(self, tasks: Sequence[int], sides: Sequence[Side]) -> dict[Side, list[int]]:
        """Where `_time_model` ends on each side, for all models at once."""
        ticks = self.instance.ticks
        zeros = np.zeros(len(ticks.model_times), np.int64)
        clocks = dict.fromkeys(sides, zeros)
        firsts = dict.fromkeys(sides, zeros - 1)  # each model's first task on a side, or -1 while it has none
        lasts = dict(firsts)
        ended: dict[int, Integers] = {}
        for task, side, times in zip(tasks, sides, ticks.model_times.T[list(tasks)], strict=True):
            ready = zeros
            for before in self._predecessors[task]:
                if before in ended:
                    ready = np.maximum(ready, ended[before])
            is_done, free = times > 0, clocks[side]
            if ticks.forward_setups is not None:
                has_begun = lasts[side] >= 0
                free = free + np.where(has_begun, ticks.forward_setups[lasts[side], task], 0)
                lasts[side] = np.where(is_done, task, lasts[side])
                firsts[side] = np.where(has_begun, firsts[side], lasts[side])
            ended[task] = np.where(is_done, np.maximum(free, ready) + times, ready)
            clocks[side] = np.where(is_done, ended[task], clocks[side])
        if ticks.backward_setups is not None:
            for side, last in lasts.items():
                clocks[side] = clocks[side] + np.where(last >= 0, ticks.backward_setups[last, firsts[side]], 0)
        return {side: clock.tolist() for side, clock in clocks.items()}


def _add_setup(segments: list[Segment], kind: Activity, setups: Integers | None, before: int, after: int) -> None:
    """Append the setup between two tasks, if it takes any time."""
    time = 0 if setups is None else setups.item(before, after)
    if time:
        start = end_of(segments)
        segments.append(Segment(kind, start, start + time, time, before, after))
