"""What the page draws. Every load, rule and figure in it is worked out here, and the page only places them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import takewhile
from typing import Any

from salbsd.app.conditions import CHANGEABLE, Conditions, times_of
from salbsd.app.plan import LANES, Plan, lanes_of, solution_of
from salbsd.io.goal import TAKT
from salbsd.model import Instance, Solution
from salbsd.model.fields import given_attributes
from salbsd.model.layouts.rules import Violation
from salbsd.model.layouts.timeline import SIDES, Timeline
from salbsd.model.phrases import counted
from salbsd.model.times import Exact, divide
from salbsd.model.value_kinds import Choice
from salbsd.report.balance import measures_of, rules_by_task, tasks_elsewhere
from salbsd.report.overview import setting_facts
from salbsd.report.text import brief, duration, number, printable, task_labels, time_range, unit
from salbsd.report.verdicts import judge, size_of

View = dict[str, Any]
MOST_FAULTS = 2000
LONG_NAME = 12
_BRIEFLY = {
    "repeated": "Done twice",
    "tools": "Too many tools",
    "together": "Parted from its group",
    "apart": "Must be kept apart",
    "allowed_stations": "Not allowed here",
    "leg": "Out of order",
    "side": "Wrong side",
    "overload": "Over the takt",
    "peak": "Over the peak",
    "empty": "Empty",
    "workers": "Wrong crew",
    "n_stations": "Over the limit",
}
OF_STATIONS = ("overload", "peak", "tools", "empty", "workers", "n_stations")  # shown at the station, not at its tasks


def line_view(base: Instance, line: Instance, plan: Plan) -> View:
    """What no move changes."""
    rules, graph, labels = rules_by_task(line, plan.solution(line)), line.graph, labels_of(line)
    tasks = [
        {
            "name": name,
            "label": labels[task],
            "text": text,
            "time": time_range(line, task),
            "times": list(map(number, map(line.ticks.written, times_of(line, task)))),
            "before": list(graph.predecessors[task]),
            "after": list(graph.successors[task]),
            "rules": rules.get(task, []),
        }
        for task, (name, text) in enumerate(task_labels(line))
    ]
    for task, view in enumerate(tasks):
        if times_of(line, task) != times_of(base, task):
            view["was"] = time_range(base, task)
    columns = {heading: list(map(printable, cells)) for heading, cells in line.task_data.items()}
    for attribute, values in given_attributes(line):
        columns[attribute.full_heading] = [printable(attribute.displayed(value)) for value in values]
    return {
        "tasks": tasks,
        "columns": [(printable(heading), cells) for heading, cells in columns.items()],
        "unit": unit(line),
        "layout": line.layout,
        "lanes": LANES[line.layout],
        "models": list(map(printable, line.models)),
        "max_parallel": line.max_parallel,
        "has_setups": line.has_setups,
        "work": duration(line, line.total_work),
        "facts": facts_of(line),
        "fields": form_fields(),
    }


def facts_of(line: Instance) -> list[tuple[str, str]]:
    facts = {
        "Tasks": f"{line.n_tasks:,}",
        "Precedences": f"{len(line.precedences):,}",
        "Work": duration(line, line.total_work),
        "Setup times": "yes" if line.has_setups else "none",
        "Layout": {"u": "U-line"}.get(line.layout, line.layout),
        "Models": printable(", ".join(line.models)),
        **setting_facts(line, with_limits=False),
        "Restrictions": str(len(line.together) + len(line.apart) + len(line.allowed_stations) or ""),
    }
    return [(name, text) for name, text in facts.items() if text]


@lru_cache(2)
def labels_of(line: Instance) -> list[str]:
    """The tasks' names for a chart. Long ones go without the words with which all of them start."""
    names, stem = line.task_names, ""
    if len(names) > 1 and max(map(len, names)) >= LONG_NAME:
        shared = takewhile(lambda pair: pair[0] == pair[1], zip(min(names)[:-1], max(names), strict=False))
        stem = re.sub(r"[^\W_]*$", "", "".join(letter for letter, _ in shared))
    return ["…" * bool(stem) + printable(name.removeprefix(stem)) for name in names]


def form_of(conditions: Conditions, line: Instance) -> View:
    """The conditions as a planner would type them."""
    form: View = {}
    for name, setting in CHANGEABLE.items():
        value = getattr(conditions, name)
        form[name] = "" if value is None else setting.kind.typed(value)
    form["cycle_time"] = number(line.ticks.written(conditions.cycle_time)) if conditions.cycle_time else ""
    form |= dict(zip(TAKT, conditions.takt or ("",) * len(TAKT), strict=True))
    return form | {"mix": list(map(number, conditions.mix))}


def form_fields() -> list[View]:
    """The fields of the settings' form that follow from the declared settings."""
    return [
        {
            **{key: getattr(setting, key) for key in ("name", "label", "group", "hint", "blank")},
            "choices": list(setting.kind.labels.items()) if isinstance(setting.kind, Choice) else None,
        }
        for setting in CHANGEABLE.values()
    ]


def board_view(plan: Plan, line: Instance) -> View:
    """A balance. Heights are in the line's unit, for one of a station's parallel workers."""
    solution = plan.solution(line)
    *names, next_name = map(printable, plan.station_names(1))
    draw = _station_drawer(line)
    stations = [
        draw(tasks, workers, plan.second_lane.intersection(tasks)) | {"name": name}
        for tasks, workers, name in zip(plan.stations, plan.workers, names, strict=True)
    ]
    unplaced = [task for task in line.graph.order if task not in solution.station_of]
    faults, labels = [each for each in solution.violations if each.kind != "missing"], labels_of(line)
    cycle = line.cycle_time
    peak = cycle and line.peak and cycle * line.peak
    heights = [cycle or 0, peak or 0, *solution.loads, *(each for row in solution.model_loads.values() for each in row)]
    return {
        "stations": stations,
        "next_name": next_name,
        "unplaced": unplaced,
        "pinned": sorted(plan.pinned),
        "faults": [_fault(labels, each) for each in faults[:MOST_FAULTS]],
        "n_faults": len(faults),
        "cycle": cycle and {"height": cycle, "text": brief(line, cycle)},
        "peak": peak and {"height": peak, "text": brief(line, peak)},
        "top": max(heights) or line.min_cycle_time or 1,
        "measures": {name: figure.text for name, figure in measures_of(solution).items()} if solution.sequence else {},
        "verdict": _verdict(plan, solution, len(faults), len(unplaced)),
    }


def height(line: Instance, ticks: Exact, workers: int = 1) -> float:
    """Only for drawing, so it need not be exact."""
    return float(f"{float(ticks) / (workers * line.ticks.scale):.6g}")


@lru_cache(2)
def _station_drawer(line: Instance) -> Callable[[tuple[int, ...], int, frozenset[int]], View]:
    """A move changes two stations, so the others are remembered."""
    return lru_cache(2 * line.n_tasks + 100)(partial(_station, line))


def _station(line: Instance, tasks: tuple[int, ...], workers: int, second_lane: frozenset[int]) -> View:
    alone = solution_of(line, (tasks,), [workers], second_lane)
    over = alone.load_ticks[0] - alone.cycle_ticks
    return {
        "workers": workers,
        "lanes": lanes_of(line.layout, tasks, second_lane),
        "load": brief(line, alone.loads[0]),
        "height": height(line, alone.load_ticks[0]),
        "over": duration(line, line.ticks.to_time(over)) if over > 0 else "",
        "blocks": [block for worker in alone.timelines for block in _blocks(line, worker, second_lane)],
        "models": [(load, duration(line, load)) for (load,) in alone.model_loads.values()],
    }


def _blocks(line: Instance, worker: Timeline, second_lane: frozenset[int]) -> Iterator[tuple[Any, ...]]:
    """(kind, lane, start, height, task, the task that follows a setup or that waits, time as text)."""
    for segment in worker.segment_ticks:
        lane = worker.side == "R" if worker.side else segment.task in second_lane
        extent = (height(line, ticks, worker.n_workers) for ticks in (segment.start, segment.time))
        time = brief(line, line.ticks.to_time(segment.time))
        yield segment.kind, int(lane), *extent, segment.task, segment.following, time


def briefly(labels: Sequence[str], violation: Violation, task: int | None = None) -> str:
    """A broken rule in a few words, as one of its tasks sees it."""
    if violation.kind == "precedence":
        before, after = (labels[each] for each in violation.tasks)
        return f"Must precede {after}" if task == violation.tasks[0] else f"Must follow {before}"
    return _BRIEFLY.get(violation.kind, "Breaks a rule")


def _fault(labels: Sequence[str], violation: Violation) -> View:
    tasks = () if violation.kind in OF_STATIONS else violation.tasks
    return {
        "text": printable(violation),
        "kind": violation.kind,
        "brief": briefly(labels, violation),
        "tasks": [(task, briefly(labels, violation, task)) for task in tasks],
        "stations": violation.stations if violation.kind in OF_STATIONS else (),
        "near": violation.stations,
    }


def _verdict(plan: Plan, solution: Solution, n_faults: int, n_unplaced: int) -> View:
    if not solution.stations:
        return {"tone": "none", "label": "No balance yet", "headline": "", "explanation": ""}
    if solution.violations:
        words = [f"{counted(n_unplaced, 'task')} without a station"] * bool(n_unplaced)
        words += [counted(n_faults, "broken rule")] * bool(n_faults)
        label = "Not valid" if n_faults else "Incomplete"
        return {"tone": "bad", "label": label, "headline": size_of(solution), "explanation": f"{' and '.join(words)}."}
    return judge(solution)._asdict() | (plan.proof["verdict"] if plan.proof else {})


def station_view(plan: Plan, line: Instance, k: int) -> View:
    """The parts of a station's load, for each worker whose work differs."""
    solution, rows = plan.solution(line), []
    for worker in (each for each in solution.timelines if each.station == k):
        times = {"Work": worker.work, "Setups": worker.setup, "Waits": worker.wait, "Load": worker.load}
        times["Idle" if worker.idle >= 0 else "Over"] = abs(worker.idle)
        if worker.n_workers > 1:
            times["Load for each worker"] = line.ticks.to_time(divide(worker.load_ticks, worker.n_workers))
        facts = [(name, duration(line, time)) for name, time in times.items() if time or name in ("Load", "Idle")]
        facts += [("Tools", printable(", ".join(tools)))] if (tools := line.tools_of(worker.tasks)) else []
        rows.append({"title": f"{SIDES[worker.side].capitalize()} worker" if worker.side else "", "facts": facts})
    return {"workers": rows}


def moves_view(before: Plan, after: Plan) -> list[tuple[int, str | None, str | None]]:
    """(task, from, to) for each task in a station of another name. None is no station."""

    def homes(plan: Plan) -> dict[int, str]:
        names = map(printable, plan.station_names())
        return {task: name for name, tasks in zip(names, plan.stations, strict=True) for task in tasks}

    was, now = homes(before), homes(after)
    return [(task, was.get(task), now.get(task)) for task in tasks_elsewhere(was, now)]


def crews_view(before: Plan, after: Plan) -> list[str]:
    """Each station that opens, closes or has other workers, in words."""

    def change(was: int, now: int) -> str:
        if was and now:
            return f"goes from {counted(was, 'worker')} to {now}"
        return f"opens{f' with {now} workers' * (now > 1)}" if now else "closes"

    old, new = (Counter(dict(zip(plan.station_names(), plan.workers, strict=True))) for plan in (before, after))
    changed = (name for name in {**old, **new} if old[name] != new[name])
    return [f"Station {printable(name)} {change(old[name], new[name])}" for name in changed]
