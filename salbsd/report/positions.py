"""Work positions: where workers stand, and their times there. All tables and charts of stations start from these."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from salbsd.model import Instance, Solution, Timeline
from salbsd.model.layouts.timeline import SETUPS, SIDES, Activity
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Exact, Time, divide
from salbsd.report.needs import chance_in_time, chance_text, need_notes, use_text
from salbsd.report.text import abridged, duration, plural, printable, with_unit

LEGS = ("Entrance leg", "Exit leg")
FEW_MODELS = 6  # each of which has a column, a bar or a colour of its own
ACTIVITIES: dict[str, tuple[Activity, ...]] = {  # what the times under these headings add up
    "Work": ("task",),
    "Setup": SETUPS,
    "Forward setup": ("forward",),
    "Backward setup": ("backward",),
    "Wait": ("wait",),
}


class ModelLoad(NamedTuple):
    """One model's load at a work position."""

    model: str
    load: Time
    excess: Time  # over the cycle time, or 0
    level: Literal["within", "over", "beyond"]  # the cycle time; beyond is over the peak limit too


@dataclass(frozen=True)
class WorkPosition:
    """A place where a worker stands: a station, perhaps a closed one, or a side of a two-sided station.

    Its times are those of one worker in one cycle: means over the mix, divided by the parallel workers.

    Attributes
    ----------
    worker
        The cycle that is worked here, as the mean over the mix.
    by_model
        The same for each model, if the line has models.
    """

    solution: Solution
    worker: Timeline
    tasks: tuple[int, ...] = ()
    by_model: tuple[Timeline, ...] = ()
    closed: bool = False

    @property
    def station(self) -> int:
        """The station's place in the line, from 0."""
        return self.worker.station

    @property
    def side(self) -> str:
        """The side, "left" or "right", or empty unless the line is two-sided."""
        return SIDES.get(self.worker.side or "", "")

    @property
    def name(self) -> str:
        """The station's name."""
        return printable(self.solution.station_name(self.station))

    @property
    def label(self) -> str:
        """The name with any side, such as "3" or "3 left"."""
        return f"{self.name} {self.side}".strip()

    @property
    def anchor(self) -> str:
        """The id of its work instruction in the HTML report."""
        return f"station-{self.station + 1}-{self.side}".rstrip("-")

    @property
    def n_workers(self) -> int:
        """The workers who stand here."""
        return 1 if self.side else self.solution.workers[self.station]

    @property
    def vacancy(self) -> str:
        """What to say in place of tasks."""
        return "closed" if self.closed else "empty"

    @property
    def tools(self) -> str:
        """The tools that the tasks need, as text."""
        return printable(", ".join(self.solution.instance.tools_of(self.tasks)))

    @property
    def legs(self) -> tuple[list[int], list[int]]:
        """The tasks on the entrance leg and on the exit leg."""
        exit_leg = self.solution.exit_leg
        entering = [task for task in self.tasks if task not in exit_leg]
        leaving = [task for task in self.tasks if task in exit_leg]
        return entering, leaving

    def _per_worker(self, ticks: Exact) -> Time:
        return self.worker.ticks.to_time(divide(ticks, self.worker.n_workers))

    def time_of(self, *kinds: Activity) -> Time:
        """Return the time that these activities take."""
        return self._per_worker(self.worker.ticks_of(*kinds))

    @property
    def load(self) -> Time:
        """The work, setups and waits."""
        return self._per_worker(self.worker.load_ticks)

    @property
    def idle(self) -> Time:
        """What the load leaves of the cycle. It is negative for an overload."""
        return self._per_worker(self.worker.cycle_ticks - self.worker.load_ticks)

    def time(self, name: str) -> Time:
        """Return the figure under one of `time_headings`."""
        if name == "Load":
            return self.load
        if name == "Idle":
            return self.idle
        return self.time_of(*ACTIVITIES[name])

    @property
    def chance_in_time(self) -> float:
        """The chance that a worker finishes a piece within the cycle."""
        spare = self.worker.ticks.to_time(self.worker.cycle_ticks - self.worker.load_ticks)
        return chance_in_time(self.solution.instance, self.tasks, spare)

    def texts(self, separator: str = ", ") -> list[str]:
        """Return the cells under `text_headings`: the tasks, by leg on a U, and any tools, chance and resources."""
        instance = self.solution.instance
        cells = []
        for tasks in self.legs if instance.layout == "u" else [self.tasks]:
            cells.append(printable(separator.join(instance.task_names[task] for task in tasks)))
        if not self.tasks:
            cells[0] = f"({self.vacancy})"
        if instance.tools:
            cells.append(self.tools)
        return cells + self.further_texts

    @property
    def further_texts(self) -> list[str]:
        """The cells under `further_headings`."""
        instance = self.solution.instance
        cells = [] if instance.variances is None else [chance_text(self.chance_in_time)]
        cells += [use_text(instance, resource, self.tasks) for resource in instance.resources]
        return cells if self.tasks else [""] * len(cells)

    @cached_property
    def model_loads(self) -> list[ModelLoad]:
        """Each model's load. There are none at a closed station, or on a line of one product."""
        return [self._model_load(timeline) for timeline in self.by_model]

    def _model_load(self, timeline: Timeline) -> ModelLoad:
        model = printable(timeline.model or "")
        ticks, cycle = timeline.load_ticks, self.worker.cycle_ticks
        if ticks <= cycle:
            return ModelLoad(model, self._per_worker(ticks), 0, "within")
        peak = self.solution.instance.peak_ratio
        is_over_peak = peak is not None and ticks > peak * cycle
        excess = self._per_worker(ticks - cycle)
        return ModelLoad(model, self._per_worker(ticks), excess, "beyond" if is_over_peak else "over")

    @property
    def is_over_peak(self) -> bool:
        """Whether any model's load is over the peak limit."""
        return any(load.level == "beyond" for load in self.model_loads)

    @property
    def overruns(self) -> list[ModelLoad]:
        """The models that take longer than the cycle here, the longest first."""
        return sorted((load for load in self.model_loads if load.excess), key=lambda load: -load.excess)

    @property
    def worst_overrun(self) -> str:
        """The worst overrun, as in "+6 s Cargo and 2 more". The figure comes first, since a label may be cut."""
        if not self.overruns:
            return ""
        worst, *others = self.overruns
        text = f"+{duration(self.solution.instance, worst.excess)} {abridged(worst.model, 17)}"
        return f"{text} and {len(others)} more" if others else text


def positions_of(solution: Solution) -> list[WorkPosition]:
    """List a balance's work positions, in the order of the stations, and left before right."""
    rounds = [work for station in solution.open_stations for work in solution.rounds[station]]
    positions = []
    for worker, work, *by_model in zip(solution.timelines, rounds, *solution.model_timelines.values(), strict=True):
        positions.append(WorkPosition(solution, worker, work.tasks, tuple(by_model)))
    for station in set(range(len(solution.stations))).difference(solution.open_stations):
        nobody = Timeline(station, (), 0, solution.instance.ticks)
        positions.append(WorkPosition(solution, nobody, closed=True))
    return sorted(positions, key=lambda position: position.station)


def most_workers(instance: Instance) -> int:
    """Return the most workers that one station of the line may have."""
    return 2 if instance.layout == "two-sided" else instance.max_parallel


def counts_workers(solution: Solution) -> bool:
    """Return whether a report must count the workers, because the stations do not tell their number."""
    return most_workers(solution.instance) > 1 or solution.n_workers != solution.n_stations


def has_parallel(solution: Solution) -> bool:
    """Return whether the line allows parallel workers, or the balance has some anyway."""
    return solution.instance.max_parallel > 1 or max(solution.in_parallel, default=1) > 1


def text_headings(instance: Instance, tasks: str = "Tasks, in order") -> list[str]:
    """Return the headings of a table's columns of text, for `WorkPosition.texts`."""
    headings = list(LEGS) if instance.layout == "u" else [tasks]
    if instance.tools:
        headings.append("Tools")
    return headings + further_headings(instance)


def further_headings(instance: Instance) -> list[str]:
    """Return the last of `text_headings`: those of the chance to finish in time, and of each resource."""
    chance = [] if instance.variances is None else ["On time"]
    return [*chance, *map(printable, instance.resources)]


def time_headings(instance: Instance, *names: str) -> dict[str, str]:
    """Return {name: heading} for those of the named times that the line has, for `WorkPosition.time`."""
    headings = {}
    for name in names:
        if name == "Wait" and instance.layout != "two-sided":
            continue
        is_mean = name == "Load" and instance.models
        headings[name] = with_unit("Mean load" if is_mean else name, instance)
    return headings


def mix_of(instance: Instance) -> list[tuple[str, str]]:
    """Return each model's name and its share in per cent. A line of one product has none."""
    mix = []
    for model, share in zip(instance.models, instance.shares, strict=False):
        per_cent = 100 * share / sum(instance.shares)
        shown = round(per_cent, 1) if per_cent >= 1 else float(f"{per_cent:.2g}")
        mix.append((printable(model), f"{shown:g}%"))
    return mix


def peak_time(solution: Solution) -> Time | None:
    """Return the most that a model's load may be, or None without a peak limit."""
    ratio = solution.instance.peak_ratio
    return None if ratio is None else solution.instance.ticks.to_time(ratio * solution.cycle_ticks)


def longest_of(solution: Solution) -> Time:
    """Return the time that a chart of loads must reach to. It is never 0."""
    by_model = (load for loads in solution.model_loads.values() for load in loads)
    return max(solution.cycle_time, *solution.loads, *by_model, 0) or 1


def peak_share(instance: Instance) -> str:
    """Word the peak limit, as in "130% of the cycle time"."""
    return f"{100 * (instance.peak or 0):g}% of the cycle time"


def reading_notes(solution: Solution) -> list[str]:
    """Return sentences on what a reader must know to read the stations' figures."""
    instance = solution.instance
    notes = []
    if instance.models:
        limit = "Only the mean must fit the cycle time."
        peak = peak_time(solution)
        if peak is not None:
            limit = f"The peak limit for one model is {duration(instance, peak)}, which is {peak_share(instance)}."
        notes.append(f"A station's times are means over the mix of {counted(len(instance.models), 'model')}. {limit}")
    if has_parallel(solution):
        notes.append("Parallel workers take workpieces in turn, so their station's times are divided among them.")
    if instance.max_tools:
        notes.append(f"A worker may use {counted(instance.max_tools, 'tool')}.")
    if instance.variances is not None:
        notes.append(
            "On time is the chance that a worker finishes within the cycle, if the load is normally distributed."
        )
    return notes + need_notes(solution)


def overruns_of(instance: Instance, positions: list[WorkPosition]) -> list[str]:
    """Return a sentence for each model that runs over the cycle time: where and by how much, from the most down."""
    if not instance.models:
        return []
    sentences = []
    for index, model in enumerate(instance.models):
        excesses = [(each.model_loads[index].excess, each.label) for each in positions if not each.closed]
        excesses.sort(key=lambda pair: -pair[0])
        places = [f"{label} (+{duration(instance, excess)})" for excess, label in excesses if excess]
        if places:
            where = f"{plural('station', len(places))} {listing(places)}"
            sentences.append(f"{printable(model)} runs over the cycle time in {where}.")
    return sentences or ["No model runs over the cycle time."]
