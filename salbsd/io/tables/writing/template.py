"""The table that `salbsd template` writes: an invented desk lamp, to be replaced by the planner's own line."""

from salbsd.io.cells import csv_text
from salbsd.io.tables.writing.plan import Rows
from salbsd.model.fields import ATTRIBUTES, SETTINGS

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
_ATTRIBUTE_NOTES = {
    attribute.heading if attribute.is_output_data else attribute.column.capitalize(): attribute.note
    for attribute in ATTRIBUTES.values()
    if attribute.note
}
_OUTPUT_NOTES = {
    "On time": "With a column Variance: each station's least chance to finish in time, such as 95%.",
    "Coefficient of variation": "In place of a column Variance: each time's standard deviation, such as 10% of it.",
    "Count machine times": "Yes, if the columns Machine time and Number of machines are to count.",
    "Compute standard times": "Yes, to apply the columns Rating, Allowance and Frequency, if you add any.",
}
_OPTIONAL = [
    "Station",
    "Fixed station",
    "Allowed stations",
    "Same station",
    "Apart",
    "Models",
    *_ATTRIBUTE_NOTES,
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
    *(setting.full_heading for setting in SETTINGS.values() if not setting.is_limit),
    *_OUTPUT_NOTES,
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
    ["Fixed station", "The one station that can do the task, by its name in Station, or else counted from 1."],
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
    *([setting.heading, setting.note] for setting in SETTINGS.values() if setting.note),
    *map(list, (_OUTPUT_NOTES | _ATTRIBUTE_NOTES).items()),
    ["Workers", "With Max parallel workers: how many work at the task's Station today."],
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
    """Write the template as one table under its settings."""
    return csv_text([*_SETTINGS, [], *(row + [""] * (len(_HEADED[0]) - len(row)) for row in _HEADED)])
