"""The table that `salbsd template` writes: an invented desk lamp, to be replaced by the planner's own line."""

from salbsd.io.cells import csv_text
from salbsd.io.tables.writing.plan import Rows

_SETTINGS: Rows = [
    ["Cycle time (s)", 60],
    ["Tool change time (s)", 3],
    ["Walking speed (m/s)", 1],
    ["Pitch (m)", 0],
]
_TASKS: Rows = [
    ["Task", "Description", "Time (s)", "Predecessors", "Tool", "Position (m)"],
    ["A", "Place base in fixture", 12, "", "Hand", 0],
    ["B", "Screw weight into base", 20, "A", "Screwdriver", 0],
    ["C", "Fit arm", 25, "B", "Wrench", 0.5],
    ["D", "Thread cable", 18, "C", "Hand", 0.5],
    ["E", "Fit switch", 15, "D", "Screwdriver", 0],
    ["F", "Fit lamp holder", 22, "D", "Screwdriver", 1],
    ["G", "Fit shade", 14, "F", "Wrench", 1],
    ["H", "Stick on felt pad", 8, "B", "Hand", 0],
    ["I", "Test and pack", 24, "E; G; H", "Hand", 0.5],
]
_OPTIONAL = [
    "Station",
    "Fixed station",
    "Allowed stations",
    "Same station",
    "Apart",
    "Models",
    "Machine",
    "Side",
    "Workers",
    "Leg",
    "Pinned",
    "Move cost",
]
_BLANK = [
    "Demand",
    "Available time (h)",
    "Efficiency",
    "Mix",
    "Peak",
    "Max parallel workers",
    "Max tools per worker",
    "Layout",
]
_NOTES: Rows = [
    ["Where", "What to enter"],
    ["Tasks", "A row for each task, in place of the invented lamp's. Only Task, Time and Predecessors are needed."],
    ["Task", "An id of your own: a number, a code or a name."],
    ["Description", "Any text. It shows in the reports, as does any other column that you add."],
    ["Time", "The task's time. For minutes, change (s) in the heading to (min)."],
    ["Predecessors", "The ids of the tasks that must be done first, as in E; G; H. Blank for none."],
    ["Tool", "Going from one tool to another costs the Tool change time."],
    ["Position", "Where along the product the task is done. Walking between positions takes distance / speed."],
    ["Station", "Where the task is done today, to compare with. It restricts nothing. Rows give the order."],
    ["Fixed station", "The one station, from 1, that can do the task."],
    ["Allowed stations", "The stations that can do the task, as in 1 to 3; 5."],
    ["Same station", "A group's name. Tasks with the same name share a station."],
    ["Apart", "A group's name. No two tasks with the same name share a station."],
    [
        "Cycle time",
        "The most time that a station has. For a takt time, clear it and fill in Demand and Available time.",
    ],
    ["Efficiency", "The usable share of the available time, such as 85%. Blank for all of it."],
    ["Pitch", "How far upstream the next workpiece stands."],
    ["Mix", "For several models, each one's demand, as in City=300, Cargo=100. Then see the next two rows."],
    ["Models", "With a Mix: the models that have the task, as in City; Cargo. Blank for all of them."],
    ["Times by model", "With a Mix, in place of Time: columns such as City (s). Blank if the model lacks the task."],
    ["Peak", "With a Mix: the most that one model's load may be, such as 120% of the cycle. Blank for no limit."],
    ["Max parallel workers", "The most workers who share a station, and take workpieces in turn. Blank for one."],
    ["Workers", "With Max parallel workers: how many work at the task's Station today."],
    ["Max tools per worker", "The most tools or machines that one worker uses. Blank for no limit."],
    ["Machine", "With Max tools per worker: the task's machine. If it is blank throughout, Tool counts."],
    ["Layout", "Straight, U or Two-sided. Blank for straight."],
    ["Side", "With the layout Two-sided: L, R or E (either). Write today's stations as 1L, 1R and so on."],
    ["Leg", "With the layout U: whether the task is on the Entrance or the Exit leg of its Station today."],
    ["Pinned", "For salbsd rebalance: x if the task must stay in its Station."],
    ["Move cost", "For salbsd rebalance: what it costs to move the task to another station. Blank for 1."],
    ["No setups?", "Clear Tool change time, Walking speed and Pitch, and the columns Tool and Position."],
    ["Measured setups", "Add a sheet Setups with the columns From, To, Forward and Backward."],
    ["Then run", "salbsd solve FILE --output plan.html --output plan.xlsx"],
]
_HEADED: Rows = [_TASKS[0] + _OPTIONAL, *_TASKS[1:]]
TEMPLATE_SHEETS: list[tuple[str, Rows]] = [
    ("Tasks", _HEADED),
    ("Settings", [["Setting", "Value"], *_SETTINGS, *([label] for label in _BLANK)]),
    ("Notes", _NOTES),
]


def template_csv() -> str:
    return csv_text([*_SETTINGS, [], *(row + [""] * (len(_HEADED[0]) - len(row)) for row in _HEADED)])
