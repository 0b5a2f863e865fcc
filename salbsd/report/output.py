"""What there is to say of a simulation and of an order of models. The terminal, JSON, the page and the app share it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from salbsd.io.formats import documents
from salbsd.io.goal import Takt
from salbsd.model import Instance, Solution, Status
from salbsd.model.layouts.timeline import SIDES
from salbsd.model.phrases import counted
from salbsd.model.units import seconds_in
from salbsd.output import Drift, ModelOrder, Outlook, Simulation
from salbsd.output.bottlenecks import RELIEF
from salbsd.report.text import duration, printable, rounded, with_unit

HOURS_A_SHIFT = 8  # where no available time is given


class Shift(NamedTuple):
    """The time in which the line runs, in its own unit; what that time is called; and the pieces that are wanted."""

    time: float
    name: str
    demand: float | None


def shift_of(line: Instance, takt: Takt | None = None) -> Shift | None:
    """Choose the time over which the output is counted.

    That is the usable part of the time for which the takt was worked out. Otherwise it is 8 hours, in which the demand
    is what the line's cycle time gives; or None, if the line's times have no known unit.
    """
    if takt is not None:
        return Shift(float(takt.available_time * takt.efficiency), "the available time", float(takt.demand))
    seconds = seconds_in(line.time_unit)
    if seconds is None:
        return None
    time = float(HOURS_A_SHIFT * 3600 / seconds)
    return Shift(time, f"a shift of {HOURS_A_SHIFT} h", time // line.cycle_time if line.cycle_time else None)


def _measured(line: Instance, time: float) -> str:
    """Format a simulated time, which has no exact digits."""
    return f"{float(f'{time:.4g}'):g} {line.time_unit or ''}".rstrip()


def _station(solution: Solution, station: int) -> str:
    return printable(solution.station_name(station))


@dataclass(frozen=True)
class OutputReport:
    """A simulation in words and figures. `outlook` is None for a paced line."""

    solution: Solution
    run: Simulation
    outlook: Outlook | None = None
    shift: Shift | None = None

    @property
    def pieces(self) -> int | None:
        """The whole pieces that come off the line in the shift."""
        if self.shift is None:
            return None
        return int(self.shift.time / self.run.cycle_time * (1 + 1e-9))

    @property
    def tone(self) -> str:
        """Whether the line makes its output: "good" or "bad"; or "open" where nothing says what is wanted."""
        wanted = self.solution.instance.cycle_time
        if self.run.paced:
            return "bad" if self.run.overload > 1e-9 * self.run.cycle_time * self.run.n_pieces else "good"
        if self.shift is not None and self.shift.demand is not None:
            return "good" if (self.pieces or 0) >= self.shift.demand else "bad"
        if wanted is None:
            return "open"
        return "good" if self.run.cycle_time <= wanted * (1 + 1e-9) else "bad"

    @property
    def headline(self) -> str:
        """What the line makes, against what is wanted."""
        line, run, shift = self.solution.instance, self.run, self.shift
        if run.paced:
            undone = "No work is" if self.tone == "good" else f"{_measured(line, run.overload)} of work is"
            return f"{undone} left undone in {run.n_pieces:,} pieces."
        if shift is None or self.pieces is None:
            wanted = "" if line.cycle_time is None else f", against a cycle time of {duration(line, line.cycle_time)}"
            return f"A piece comes off the line every {_measured(line, run.cycle_time)}{wanted}."
        made = f"The line makes {self.pieces:,} pieces in {shift.name}"
        if shift.demand is None:
            return f"{made}."
        if self.pieces < shift.demand:
            return f"{made}, {shift.demand - self.pieces:,.0f} short of the demand of {shift.demand:,.0f}."
        return f"{made}, which meets the demand of {shift.demand:,.0f}."

    @property
    def findings(self) -> list[str]:
        """How sure the figure is, what holds the line back, and what would help."""
        sentences = [self._pace(), self.bottleneck, *self.advice]
        if self.run.interrupted:
            sentences.append(f"The run was interrupted after {self.run.n_pieces:,} pieces.")
        return [sentence for sentence in sentences if sentence]

    def _pace(self) -> str:
        line, run = self.solution.instance, self.run
        if run.paced:
            return ""
        pace, (low, high) = _measured(line, run.cycle_time), (_measured(line, end) for end in run.interval)
        if low == high:
            return f"The mean time between pieces is {pace}."
        return f"The mean time between pieces is {pace}; with 95% confidence, from {low} to {high}."

    @property
    def bottleneck(self) -> str:
        """Which station holds the line back."""
        solution, run = self.solution, self.run
        if self.outlook is not None:
            name, share = _station(solution, self.outlook.bottleneck), run.working[self.outlook.bottleneck]
            return f"The bottleneck is station {name}, which is at work for {share:.0%} of its time."
        if self.tone == "good":
            return ""
        station = max(solution.open_stations, key=run.overloads.__getitem__)
        return f"Station {_station(solution, station)} has {run.overloads[station] / run.overload:.0%} of that."

    @property
    def advice(self) -> list[str]:
        """What one more buffer place and a relieved bottleneck would gain, the greater gain first."""
        if self.outlook is None or self.run.interrupted:
            return []
        solution, best, relief = self.solution, self.outlook.best_buffer, self.outlook.relief
        gains = []
        if best is not None:
            between = f"stations {_station(solution, best.before)} and {_station(solution, best.after)}"
            gains.append((best.gain, f"One more buffer place gains most between {between}: {self._gain(best.gain)}."))
        elif solution.n_stations > 1:
            gains.append((0.0, "One more buffer place would gain next to nothing."))
        if relief is not None:
            if relief.task is None:
                change = f"With {RELIEF:.0%} less work at station {_station(solution, self.outlook.bottleneck)}"
            else:
                change = f"With one more machine for task {printable(solution.instance.task_names[relief.task])}"
            gains.append((relief.gain, f"{change}, the line gains {self._gain(relief.gain)}."))
        return [sentence for _, sentence in sorted(gains, reverse=True)]

    def _gain(self, share: float) -> str:
        if self.pieces is None:
            return f"{share:.1%}"
        return f"about {counted(round(share * self.pieces), 'piece')} ({share:.1%})"

    @property
    def table(self) -> list[list[str]]:
        """The headings, and a row for each open station."""
        line, run = self.solution.instance, self.run
        last = ["Idle", with_unit("Left undone", line)] if run.paced else ["Blocked", "Starved"]
        rows = [["Station", "Working", *last]]
        for k in self.solution.open_stations:
            if run.paced:
                rest = [f"{run.starved[k]:.1%}", rounded(run.overloads[k])]
            else:
                rest = [f"{run.blocked[k]:.1%}", f"{run.starved[k]:.1%}"]
            rows.append([_station(self.solution, k), f"{run.working[k]:.1%}", *rest])
        return rows

    def summary(self) -> dict[str, Any]:
        """Give the object that `salbsd simulate --json` prints."""
        run, name = self.run, self.solution.station_name
        best = None if self.outlook is None else self.outlook.best_buffer
        relief = None if self.outlook is None else self.outlook.relief
        machine_of = None if relief is None or relief.task is None else self.solution.instance.task_names[relief.task]
        shares = ("working", "blocked", "starved")
        return {
            "cycle_time": run.cycle_time,
            "interval": [end if end < float("inf") else None for end in run.interval],
            **{key: getattr(run, key) for key in ("n_pieces", "paced", "overload", "interrupted")},
            "pieces": self.pieces,
            "available_time": self.shift and self.shift.time,
            "demand": self.shift and self.shift.demand,
            "bottleneck": self.outlook and name(self.outlook.bottleneck),
            "best_buffer": best and {"between": [name(best.before), name(best.after)], "gain": best.gain},
            "relief": relief and {"gain": relief.gain, "machine_of": machine_of},
            "stations": [
                {"name": name(k), **{key: getattr(run, key)[k] for key in shares}, "overload": run.overloads[k]}
                for k in self.solution.open_stations
            ],
            "time_unit": self.solution.instance.time_unit,
            **documents.header("simulation", documents.NEWEST),
        }


@dataclass(frozen=True)
class OrderReport:
    """An order of models in words and figures."""

    order: ModelOrder

    @property
    def tone(self) -> str:
        """Whether the order is proven the best: "good", or else "open"."""
        return "good" if self.order.status is Status.OPTIMAL else "open"

    @property
    def headline(self) -> str:
        """What the order leaves undone."""
        order = self.order
        undone = f"{duration(order.solution.instance, order.overload)} of work" if order.overload else "no work"
        return f"This order of {counted(len(order.models), 'piece')} leaves {undone} undone."

    @property
    def findings(self) -> list[str]:
        """How good the order is, and how it compares with the evenly spread one."""
        order, line = self.order, self.order.solution.instance
        sentences = [f"Each piece stays at a station for {100 * order.window:.10g}% of the cycle."]
        if order.status is not Status.OPTIMAL:
            sentences.append(f"No order leaves less than {duration(line, order.lower_bound)}.")
        elif order.overload:
            sentences.append("No order leaves less.")
        if order.even_overload > order.overload:
            sentences.append(f"Evenly spread, the models would leave {duration(line, order.even_overload)}.")
        if order.interrupted:
            sentences.append("The search was interrupted.")
        return sentences

    @property
    def runs(self) -> list[str]:
        """The order, with neighbours of one model as "City × 3"."""
        runs = [(printable(model), len(list(pieces))) for model, pieces in groupby(self.order.models)]
        return [f"{model} × {count}" if count > 1 else model for model, count in runs]

    def worker(self, drift: Drift) -> str:
        """Name a drift's station, with its side."""
        name = _station(self.order.solution, drift.station)
        return name if drift.side is None else f"{name} {SIDES[drift.side]}"

    @property
    def table(self) -> list[list[str]]:
        """The headings, and a row for each worker."""
        line = self.order.solution.instance
        rows = [["Station", with_unit("Latest start", line), with_unit("Left undone", line), "Pieces unfinished"]]
        for drift in self.order.drifts():
            unfinished = sum(end > drift.window for end in drift.ends)
            rows.append([self.worker(drift), rounded(max(drift.starts)), rounded(drift.overload), str(unfinished)])
        return rows

    def summary(self) -> dict[str, Any]:
        """Give the object that `salbsd sequence --json` prints."""
        order, name = self.order, self.order.solution.station_name
        figures = ("overload", "lower_bound", "even_overload", "window", "elapsed", "interrupted")
        return {
            "models": list(order.models),
            "status": str(order.status),
            **{key: getattr(order, key) for key in figures},
            "stations": [
                {"name": name(drift.station), "side": drift.side, "overload": drift.overload}
                for drift in order.drifts()
            ],
            "time_unit": order.solution.instance.time_unit,
            **documents.header("order", documents.NEWEST),
        }
