"""What the page draws. Every load, rule and figure in it is worked out here, and the page only places them.

A view is a dict that is sent as JSON. That of a balance is called a board.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from salbsd.app.column_memory import ColumnMemory
from salbsd.app.wording import reworded
from salbsd.io.goal import TAKT
from salbsd.model import Instance, Solution
from salbsd.model.fields import given_attributes
from salbsd.model.layouts.rules import Violation
from salbsd.model.layouts.timeline import SIDES, Timeline
from salbsd.model.phrases import counted
from salbsd.model.times import Exact, Time, divide
from salbsd.model.value_kinds import Choice
from salbsd.project import Project, Scenario, Task
from salbsd.project.conditions import CHANGEABLE, Conditions
from salbsd.project.plan import LANES, Plan, lanes_of, solution_of
from salbsd.project.scenario import moves_between
from salbsd.project.stations import StationId
from salbsd.report.balance import measures_of, rules_by_task
from salbsd.report.colouring import readable_top
from salbsd.report.overview import setting_facts
from salbsd.report.text import brief, duration, number, printable, task_labels, time_range, unit
from salbsd.report.value import ValueSplit, percent, value_split
from salbsd.report.verdicts import Verdict, judge, size_of

View = dict[str, Any]
MOST_FAULTS = 2000  # that are sent; all are counted
MOST_MISSING = 20  # sentences that are sent; all are counted
LONG_NAME = 12  # characters, from which the chart shortens the tasks' names
_NO_VERDICT = {"tone": "none", "label": "No balance yet", "headline": "", "explanation": ""}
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


class Block(NamedTuple):
    """A task, a setup or a wait in a station's column. It is sent as a list, which `blocksOf` in board.js reads.

    Attributes
    ----------
    start, height
        In the line's unit, for one of the station's parallel workers.
    task, following
        A setup leads from `task` to `following`. In a wait, `following` waits for `task`.
    time
        How long it takes, as text.
    """

    kind: str
    lane: int
    start: float
    height: float
    task: int | None
    following: int | None
    time: str


# The line


def line_view(project: Project, scenario: Scenario) -> View:
    """Give all that no move changes."""
    line, conditions = scenario.draft, scenario.plan.conditions
    view = {
        "layout": conditions.layout,
        "lanes": LANES[conditions.layout],
        "models": [printable(model) for model in project.models],
        "max_parallel": conditions.max_parallel,
        "fields": form_fields(),
    }
    if line is None:
        tasks = [_bare_task_view(row) for row in project.tasks]
        time_unit = project.state.line.time_unit or ""
        return view | {"tasks": tasks, "columns": [], "unit": time_unit, "has_setups": False, "work": "", "facts": []}
    columns = {heading: [printable(cell) for cell in cells] for heading, cells in line.task_data.items()}
    for attribute, values in given_attributes(line):
        columns[attribute.full_heading] = [printable(attribute.displayed(value)) for value in values]
    return view | {
        "tasks": list(_task_views(project.tasks, line, scenario.plan)),
        "columns": [(printable(heading), cells) for heading, cells in columns.items()],
        "unit": unit(line),
        "has_setups": line.has_setups,
        "work": duration(line, line.total_work),
        "facts": facts_of(line),
    }


def _task_views(rows: Sequence[Task], line: Instance, plan: Plan) -> Iterator[View]:
    """A task whose time the scenario overrides also says what that "was" in the line."""
    rules = rules_by_task(line, plan.solution(line))
    labels = labels_of(line)
    overridden = dict(plan.conditions.times)
    ticks_by_task = line.ticks.model_times.T.tolist()
    worded: dict[tuple[int, ...], View] = {}  # many tasks have the same times
    for task, (name, description) in enumerate(task_labels(line)):
        ticks = tuple(ticks_by_task[task])
        if ticks not in worded:
            times = [number(line.ticks.written(line.ticks.to_time(each))) for each in ticks]
            worded[ticks] = {"time": time_range(line, task), "times": times}
        view = {
            "name": name,
            "label": labels[task],
            "text": description,
            **worded[ticks],
            "before": line.graph.predecessors[task],
            "after": line.graph.successors[task],
            "rules": rules.get(task, ()),
        }
        if task in overridden:
            view["was"] = _time_text(rows[task], unit(line))
        elif None in rows[task].times:
            view |= {"time": "no time", "times": [""] * len(ticks)}
        yield view


def _bare_task_view(row: Task) -> View:
    """A task of a line of which no `Instance` can be made."""
    name = printable(row.id)
    times = ["" if time is None else number(time) for time in row.times]
    view = {"name": name, "label": name, "text": "", "time": _time_text(row, ""), "times": times}
    return view | {"before": (), "after": (), "rules": ()}


def _time_text(row: Task, time_unit: str) -> str:
    """Word a row's time, or the range of its times in the models that have it."""
    if None in row.times:
        return "no time"
    times = [time for time in row.times if time] or [0]
    span = number(min(times)) if min(times) == max(times) else f"{number(min(times))} to {number(max(times))}"
    return f"{span} {time_unit}".strip()


def facts_of(line: Instance) -> list[tuple[str, str]]:
    """List what there is to say of a line, as (name, text)."""
    n_restrictions = len(line.together) + len(line.apart) + len(line.allowed_stations)
    facts = {
        "Tasks": f"{line.n_tasks:,}",
        "Precedences": f"{len(line.precedences):,}",
        "Work": duration(line, line.total_work),
        "Setup times": "yes" if line.has_setups else "none",
        "Layout": "U-line" if line.layout == "u" else line.layout,
        "Models": printable(", ".join(line.models)),
        **setting_facts(line, with_limits=False),
        "Restrictions": str(n_restrictions) if n_restrictions else "",
    }
    return [(name, text) for name, text in facts.items() if text]


@lru_cache(2)
def labels_of(line: Instance) -> list[str]:
    """Return the tasks' names for a chart. Long ones go without the words with which all of them start."""
    names = line.task_names
    stem = ""
    if len(names) > 1 and max(len(name) for name in names) >= LONG_NAME:
        shared = min(names)[:-1]  # so that something is left of each
        while not max(names).startswith(shared):  # what the first and the last name share, all share
            shared = shared[:-1]
        stem = re.sub(r"[^\W_]*$", "", shared)  # without a word that is only begun
    if not stem:
        return [printable(name) for name in names]
    return [f"…{printable(name.removeprefix(stem))}" for name in names]


def form_of(conditions: Conditions, line: Instance | None) -> View:
    """Give the conditions as a planner would type them."""
    form: View = {}
    for name, setting in CHANGEABLE.items():
        value = getattr(conditions, name)
        form[name] = "" if value is None else setting.kind.typed(value)
    cycle_time = conditions.cycle_time
    if cycle_time and line is not None:
        cycle_time = line.ticks.written(cycle_time)
    form["cycle_time"] = number(cycle_time) if cycle_time else ""
    form |= dict.fromkeys(TAKT, "")
    form |= dict(zip(TAKT, conditions.takt, strict=False))
    form["mix"] = [number(demand) for demand in conditions.mix]
    return form


def form_fields() -> list[View]:
    """List the fields of the settings' form that follow from the declared settings."""
    fields = []
    for setting in CHANGEABLE.values():
        field = {key: getattr(setting, key) for key in ("name", "label", "group", "hint", "blank")}
        field["choices"] = list(setting.kind.labels.items()) if isinstance(setting.kind, Choice) else None
        fields.append(field)
    return fields


def missing_view(scenario: Scenario) -> View:
    """Word what an unfinished line lacks."""
    missing = scenario.missing
    return {"missing": [printable(reworded(lack.text)) for lack in missing[:MOST_MISSING]], "n_missing": len(missing)}


# A balance


def scenario_board_view(project: Project, scenario: Scenario) -> View:
    """Give a scenario's board. While a time or a setup is missing, its loads are too low, so it has no verdict."""
    draft = scenario.draft
    board = _empty_board_view(project) if draft is None else board_view(scenario.plan, draft)
    unknown = [lack for lack in scenario.missing if lack.leaves_loads_unknown]
    if unknown and board["verdict"]["tone"] != "bad":
        board["verdict"] = Verdict("open", "Unfinished", "", printable(reworded(unknown[0].text)))._asdict()
    return board


def _empty_board_view(project: Project) -> View:
    """The board of a line of which no `Instance` can be made."""
    return {
        "stations": [],
        "next_name": "1",
        "unplaced": list(range(len(project.tasks))),
        "pinned": [],
        "faults": [],
        "n_faults": 0,
        "cycle": None,
        "peak": None,
        "top": 1,
        "measures": {},
        "verdict": dict(_NO_VERDICT),
    }


def board_view(plan: Plan, line: Instance) -> View:
    """Give a balance with its broken rules, its measures and its verdict.

    Heights are in the line's unit, for one of a station's parallel workers. "top" is what the scale must hold.
    """
    solution = plan.solution(line)
    *names, next_name = (printable(name) for name in plan.station_names(more=1))
    column_view = _COLUMNS.for_line(line)
    stations: list[View] = [
        column_view(tasks, workers, plan.second_lane.intersection(tasks)) | {"name": name}
        for tasks, workers, name in zip(plan.stations, plan.workers, names, strict=True)
    ]
    split = value_split(line)
    if split is not None:
        for station in stations:
            station["value"] = _value_text(split, station["blocks"])
    unplaced = [task for task in line.graph.order if task not in solution.station_of]
    violations = [violation for violation in solution.violations if violation.kind != "missing"]
    labels = labels_of(line)
    peak = line.cycle_time * line.peak if line.cycle_time and line.peak else None
    measures = measures_of(solution) if solution.sequence else {}
    return {
        "stations": stations,
        "next_name": next_name,
        "unplaced": unplaced,
        "pinned": sorted(plan.pinned),
        "faults": [_fault_view(labels, violation) for violation in violations[:MOST_FAULTS]],
        "n_faults": len(violations),
        "cycle": _limit_view(line, line.cycle_time),
        "peak": _limit_view(line, peak),
        "top": _top(solution, peak),
        "measures": {name: figure.text for name, figure in measures.items()},
        "verdict": _verdict(plan, solution, len(violations), len(unplaced)),
    }


def _limit_view(line: Instance, limit: Time | None) -> View | None:
    return None if limit is None else {"height": limit, "text": brief(line, limit)}


def _top(solution: Solution, peak: Time | None) -> Time:
    """The height that the chart must hold, which is above 0 even for an empty one."""
    line = solution.instance
    return readable_top(solution, max(line.cycle_time or 0, peak or 0)) or line.min_cycle_time or 1


def height(line: Instance, ticks: Exact, workers: int = 1) -> float:
    """Turn ticks into the line's unit, for each of so many workers. It is only for drawing, and so is rounded."""
    return float(f"{float(ticks) / (workers * line.ticks.scale):.6g}")


def _column_view(line: Instance, tasks: tuple[int, ...], workers: int, second_lane: frozenset[int]) -> View:
    """One station of the chart, timed as a balance of its own."""
    alone = solution_of(line, (tasks,), [workers], second_lane)
    excess = alone.load_ticks[0] - alone.cycle_ticks
    return {
        "workers": workers,
        "order": tasks,
        "lanes": lanes_of(line.layout, tasks, second_lane),
        "load": brief(line, alone.loads[0]),
        "height": height(line, alone.load_ticks[0]),
        "over": duration(line, line.ticks.to_time(excess)) if excess > 0 else "",
        "blocks": [block for worker in alone.timelines for block in _blocks(line, worker, second_lane)],
        "models": [(loads[0], duration(line, loads[0])) for loads in alone.model_loads.values()],
    }


_COLUMNS = ColumnMemory(_column_view)


def model_column_view(
    line: Instance,
    tasks: tuple[int, ...],
    workers: int,
    second_lane: frozenset[int],
    model: int,
    split: ValueSplit | None,
) -> View:
    """Give what differs in an open station's column when it shows one model. A task that this lacks has no height."""
    alone = solution_of(line, (tasks,), [workers], second_lane)
    name = line.models[model]
    load = alone.model_loads[name][0]
    timed = [block for worker in alone.model_timelines[name] for block in _blocks(line, worker, second_lane)]
    of_task = {block.task: block for block in timed if block.kind == "task"}
    blocks = [block for block in timed if block.kind != "task"]
    ends = [0.0, 0.0]  # of the last task in each lane
    for task in tasks:
        lane = 1 if task in second_lane else 0
        block = of_task.get(task) or Block("task", lane, ends[lane], 0, task, None, "0")
        ends[lane] = block.start + block.height
        blocks.append(block)
    is_over = line.cycle_time is not None and load > line.cycle_time
    return {
        "load": brief(line, load),
        "height": load,
        "over": "",
        "runs_over": is_over,
        "blocks": sorted(blocks, key=lambda block: block.start),
        "value": "" if split is None else _value_text(split, blocks),
    }


def _value_text(split: ValueSplit, blocks: Sequence[Block]) -> str:
    """Word the share of a column's blocks that adds value."""
    load = sum(block.height for block in blocks)
    adding = 0.0
    for block in blocks:
        if block.kind == "task" and block.task is not None:
            adding += block.height * split.adding(block.task)
    return percent(adding / load if load else None)


def _blocks(line: Instance, worker: Timeline, second_lane: frozenset[int]) -> Iterator[Block]:
    for segment in worker.segment_ticks:
        is_in_second_lane = worker.side == "R" if worker.side else segment.task in second_lane
        yield Block(
            kind=segment.kind,
            lane=1 if is_in_second_lane else 0,
            start=height(line, segment.start, worker.n_workers),
            height=height(line, segment.time, worker.n_workers),
            task=segment.task,
            following=segment.following,
            time=brief(line, line.ticks.to_time(segment.time)),
        )


def briefly(labels: Sequence[str], violation: Violation, task: int | None = None) -> str:
    """Word a broken rule in a few words, as one of its tasks sees it."""
    if violation.kind == "precedence":
        before, after = violation.tasks
        return f"Must precede {labels[after]}" if task == before else f"Must follow {labels[before]}"
    return _BRIEFLY.get(violation.kind, "Breaks a rule")


def _fault_view(labels: Sequence[str], violation: Violation) -> View:
    """A broken rule is shown at its "tasks" or at its "stations". The overview marks all that are "near" it."""
    is_of_stations = violation.kind in OF_STATIONS
    tasks = () if is_of_stations else violation.tasks
    return {
        "text": printable(violation),
        "kind": violation.kind,
        "brief": briefly(labels, violation),
        "tasks": [(task, briefly(labels, violation, task)) for task in tasks],
        "stations": violation.stations if is_of_stations else (),
        "near": violation.stations,
    }


def _verdict(plan: Plan, solution: Solution, n_faults: int, n_unplaced: int) -> View:
    if not solution.stations:
        return dict(_NO_VERDICT)
    if solution.violations:
        causes = []
        if n_unplaced:
            causes.append(f"{counted(n_unplaced, 'task')} without a station")
        if n_faults:
            causes.append(counted(n_faults, "broken rule"))
        label = "Not valid" if n_faults else "Incomplete"
        return Verdict("bad", label, size_of(solution), f"{' and '.join(causes)}.")._asdict()
    verdict = judge(solution)._asdict()
    if plan.proof:
        verdict |= plan.proof["verdict"]
    return verdict


def station_view(plan: Plan, line: Instance, station: int) -> View:
    """Give the parts of a station's load, for each worker whose work differs."""
    workers = [worker for worker in plan.solution(line).timelines if worker.station == station]
    return {"workers": [_worker_view(line, worker) for worker in workers]}


def _worker_view(line: Instance, worker: Timeline) -> View:
    times = {"Work": worker.work, "Setups": worker.setup, "Waits": worker.wait, "Load": worker.load}
    times["Idle" if worker.idle >= 0 else "Over"] = abs(worker.idle)
    if worker.n_workers > 1:
        times["Load for each worker"] = line.ticks.to_time(divide(worker.load_ticks, worker.n_workers))
    facts = [(name, duration(line, time)) for name, time in times.items() if time or name in ("Load", "Idle")]
    tools = line.tools_of(worker.tasks)
    if tools:
        facts.append(("Tools", printable(", ".join(tools))))
    title = f"{SIDES[worker.side].capitalize()} worker" if worker.side else ""
    return {"title": title, "facts": facts}


# The difference between two balances


def moves_view(before: Plan, after: Plan) -> list[tuple[int, str | None, str | None]]:
    """List (task, from, to) for each task that is in another station. None is no station."""
    return [(task, was and printable(was), now and printable(now)) for task, was, now in moves_between(before, after)]


def crews_view(before: Plan, after: Plan) -> list[str]:
    """Word the change of each station that opens, closes or has another number of workers."""
    old, new = _crews_by_id(before), _crews_by_id(after)
    sentences = []
    for station, (name, _) in sorted((old | new).items()):
        was = old[station][1] if station in old else 0
        now = new[station][1] if station in new else 0
        if was != now:
            sentences.append(f"Station {printable(name)} {_crew_change(was, now)}")
    return sentences


def _crews_by_id(plan: Plan) -> dict[StationId, tuple[str, int]]:
    """Each station's name and workers, by its lasting id."""
    crews = zip(plan.station_names(), plan.workers, strict=True)
    return {plan.station_id(station): crew for station, crew in enumerate(crews)}


def _crew_change(was: int, now: int) -> str:
    if now == 0:
        return "closes"
    if was > 0:
        return f"goes from {counted(was, 'worker')} to {now}"
    return "opens" if now == 1 else f"opens with {now} workers"
