"""Where workers stand, and what they have to do there. The tables and charts of stations take their figures from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from salbsd.model import Instance, Solution, Timeline
from salbsd.model.layouts.timeline import SETUPS, SIDES, Activity
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Exact, Time, divide
from salbsd.report.text import abridged, duration, printable, with_unit

LEGS = ("Entrance leg", "Exit leg")
FEW_MODELS = 6  # each of which has a column, a bar or a colour of its own


class ModelLoad(NamedTuple):
    model: str
    load: Time
    excess: Time  # over the cycle time, or 0
    level: Literal["within", "over", "beyond"]  # the cycle time; beyond is over the peak limit too


@dataclass(frozen=True)
class Post:
    """A station, perhaps a closed one, or a side of a two-sided station.

    Its times are those of one worker in one cycle: means over the mix, divided by the parallel workers.
    """

    solution: Solution
    worker: Timeline
    tasks: tuple[int, ...] = ()
    by_model: tuple[Timeline, ...] = ()
    closed: bool = False

    @property
    def station(self) -> int:
        return self.worker.station

    @property
    def side(self) -> str:
        return SIDES.get(self.worker.side or "", "")

    @property
    def name(self) -> str:
        """The station's."""
        return printable(self.solution.station_name(self.station))

    @property
    def label(self) -> str:
        """Such as "3" or "3 left"."""
        return f"{self.name} {self.side}".strip()

    @property
    def anchor(self) -> str:
        return f"station-{self.station + 1}-{self.side}".rstrip("-")

    @property
    def n_workers(self) -> int:
        return 1 if self.side else self.solution.workers[self.station]

    @property
    def vacancy(self) -> str:
        """What to say in place of tasks."""
        return "closed" if self.closed else "empty"

    @property
    def tools(self) -> str:
        return printable(", ".join(self.solution.instance.tools_of(self.tasks)))

    @property
    def legs(self) -> tuple[list[int], list[int]]:
        """The tasks on the entrance leg and on the exit leg."""
        exit_leg = self.solution.exit_leg
        return [task for task in self.tasks if task not in exit_leg], [task for task in self.tasks if task in exit_leg]

    def _each(self, ticks: Exact) -> Time:
        return self.worker.ticks.to_time(divide(ticks, self.worker.n_workers))

    def time_of(self, *kinds: Activity) -> Time:
        return self._each(self.worker.ticks_of(*kinds))

    @property
    def load(self) -> Time:
        return self._each(self.worker.load_ticks)

    @property
    def idle(self) -> Time:
        return self._each(self.worker.cycle_ticks - self.worker.load_ticks)

    def time(self, name: str) -> Time:
        """The figure under one of `time_headings`."""
        parts: dict[str, tuple[Activity, ...]] = {"Work": ("task",), "Setup": SETUPS, "Wait": ("wait",)}
        parts |= {"Forward setup": ("forward",), "Backward setup": ("backward",)}
        return self.time_of(*parts[name]) if name in parts else {"Load": self.load, "Idle": self.idle}[name]

    def texts(self, separator: str = ", ") -> list[str]:
        """The cells under `text_headings`."""
        instance = self.solution.instance
        groups = self.legs if instance.layout == "u" else [self.tasks]
        cells = [printable(separator.join(instance.task_names[task] for task in group)) for group in groups]
        cells[0] = cells[0] if self.tasks else f"({self.vacancy})"
        return cells + [self.tools] * bool(instance.tools)

    @cached_property
    def model_loads(self) -> list[ModelLoad]:
        """Empty where the station is closed."""
        cycle, peak, loads = self.worker.cycle_ticks, self.solution.instance.peak_ratio, []
        for timeline in self.by_model:
            ticks = timeline.load_ticks
            load = ModelLoad(printable(timeline.model or ""), self._each(ticks), 0, "within")
            if ticks > cycle:
                beyond = peak is not None and ticks > peak * cycle
                load = load._replace(excess=self._each(ticks - cycle), level="beyond" if beyond else "over")
            loads.append(load)
        return loads

    @property
    def overruns(self) -> list[ModelLoad]:
        """The models that take longer than the cycle here, the longest first."""
        return sorted((load for load in self.model_loads if load.excess), key=lambda load: -load.excess)

    @property
    def worst_overrun(self) -> str:
        """Such as "+6 s Cargo and 2 more". The figure comes first, since a label may be cut."""
        if not (overruns := self.overruns):
            return ""
        others = f" and {len(overruns) - 1} more" if len(overruns) > 1 else ""
        return f"+{duration(self.solution.instance, overruns[0].excess)} {abridged(overruns[0].model, 17)}{others}"


def posts_of(solution: Solution) -> list[Post]:
    """In the order of the stations, and left before right."""
    rounds = [work for k in solution.open_stations for work in solution.rounds[k]]
    columns = zip(solution.timelines, rounds, *solution.model_timelines.values(), strict=True)
    posts = [Post(solution, worker, work.tasks, tuple(by_model)) for worker, work, *by_model in columns]
    closed = set(range(len(solution.stations))).difference(solution.open_stations)
    posts += [Post(solution, Timeline(k, (), 0, solution.instance.ticks), closed=True) for k in closed]
    return sorted(posts, key=lambda post: post.station)


def most_workers(instance: Instance) -> int:
    """At one station."""
    return 2 if instance.layout == "two-sided" else instance.max_parallel


def counts_workers(solution: Solution) -> bool:
    """Whether the stations do not tell how many workers there are."""
    return most_workers(solution.instance) > 1 or solution.n_workers != solution.n_stations


def has_parallel(solution: Solution) -> bool:
    return solution.instance.max_parallel > 1 or max(solution.in_parallel, default=1) > 1


def text_headings(instance: Instance, tasks: str = "Tasks, in order") -> list[str]:
    return [*(LEGS if instance.layout == "u" else [tasks]), *["Tools"] * bool(instance.tools)]


def time_headings(instance: Instance, *names: str) -> dict[str, str]:
    """The heading of each of these times that the line has."""
    mean = {"Load": "Mean load"} if instance.models else {}
    kept = (name for name in names if name != "Wait" or instance.layout == "two-sided")
    return {name: with_unit(mean.get(name, name), instance) for name in kept}


def mix_of(instance: Instance) -> list[tuple[str, str]]:
    """Each model's name and its share in per cent."""
    shares = (100 * share / sum(instance.shares) for share in instance.shares)
    return [
        (printable(model), f"{round(share, 1) if share >= 1 else float(format(share, '.2g')):g}%")
        for model, share in zip(instance.models, shares, strict=False)
    ]


def peak_time(solution: Solution) -> Time | None:
    """The most that a model's load may be."""
    ratio = solution.instance.peak_ratio
    return None if ratio is None else solution.instance.ticks.to_time(ratio * solution.cycle_ticks)


def longest_of(solution: Solution) -> Time:
    """The time that a chart of loads must reach to."""
    by_model = (load for loads in solution.model_loads.values() for load in loads)
    return max(solution.cycle_time, *solution.loads, *by_model, 0) or 1


def peak_share(instance: Instance) -> str:
    return f"{100 * (instance.peak or 0):g}% of the cycle time"


def reading_notes(solution: Solution) -> list[str]:
    """What a reader must know to read the stations' figures."""
    instance, notes = solution.instance, []
    if instance.models:
        limit = "Only the mean must fit the cycle time."
        if (peak := peak_time(solution)) is not None:
            limit = f"The peak limit for one model is {duration(instance, peak)}, which is {peak_share(instance)}."
        notes.append(f"A station's times are means over the mix of {counted(len(instance.models), 'model')}. {limit}")
    if has_parallel(solution):
        notes.append("Parallel workers take workpieces in turn, so their station's times are divided among them.")
    if instance.max_tools:
        notes.append(f"A worker may use {counted(instance.max_tools, 'tool')}.")
    return notes


def overruns_of(instance: Instance, posts: list[Post]) -> list[str]:
    """For each model that runs over the cycle time, where it does and by how much, from the most down."""
    sentences = []
    for row, model in enumerate(instance.models):
        loads = ((post.model_loads[row].excess, post.label) for post in posts if not post.closed)
        if over := sorted((load for load in loads if load[0]), key=lambda load: -load[0]):
            places = listing([f"{label} (+{duration(instance, excess)})" for excess, label in over])
            sentences.append(f"{printable(model)} runs over the cycle time in station{'s' * (len(over) > 1)} {places}.")
    return sentences or ["No model runs over the cycle time."] * bool(instance.models)
