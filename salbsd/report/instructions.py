"""A work instruction for each station: what is done when."""

from typing import NamedTuple

from salbsd.model.times import Time
from salbsd.report.findings import Findings, rules_by_task
from salbsd.report.text import printable, task_labels


class Row(NamedTuple):
    """A part of a station's cycle. `kind` is "task", "forward", "backward", "idle" or "overload"."""

    kind: str
    start: Time
    end: Time
    time: Time
    text: str  # a task's id, or what happens
    task: int | None = None
    notes: tuple[str, ...] = ()


class Instruction(NamedTuple):
    number: int  # from 1
    rows: list[Row]
    work: Time
    setup: Time
    load: Time
    idle: Time


def instructions_of(findings: Findings) -> list[Instruction]:
    solution = findings.balance
    instance, ticks = solution.instance, solution.instance.ticks
    names, rules = [name for name, _ in task_labels(instance)], rules_by_task(instance)
    instructions = []
    for k, steps in enumerate(solution.schedule):
        rows, load, idle = [], solution.loads[k], solution.idle_times[k]
        for position, step in enumerate(steps, 1):
            time = ticks.to_time(ticks.task_times[step.task])
            moved = [f"From station {findings.moves[step.task] + 1}"] if step.task in findings.moves else []
            notes = (*moved, *rules.get(step.task, ()))
            rows.append(Row("task", step.start, step.end, time, names[step.task], step.task, notes))
            if step.setup and position < len(steps):
                following = steps[position]
                rows.append(
                    Row("forward", step.end, following.start, step.setup, f"Set up for {names[following.task]}")
                )
            elif step.setup:
                text = f"Set up for {names[steps[0].task]} on the next workpiece"
                rows.append(Row("backward", step.end, load, step.setup, text))
        if idle > 0:
            rows.append(
                Row("idle", load, solution.cycle_time, idle, "Idle" if steps else "Empty: no task is done here")
            )
        elif idle < 0:
            rows.append(Row("overload", solution.cycle_time, load, -idle, "Over the cycle time"))
        instructions.append(Instruction(k + 1, rows, solution.work_times[k], solution.setup_times[k], load, idle))
    return instructions


def carried_columns(findings: Findings) -> dict[str, list[str]]:
    """The user's own columns, by their headings."""
    columns = findings.balance.instance.task_data
    return {printable(heading): list(map(printable, cells)) for heading, cells in columns.items() if any(cells)}
