"""The library's messages name options as the command line does. On the page they go by the names of its fields."""

import re

from salbsd.model.fields import SETTINGS

LABELS = {
    "cycle_time": "Takt time",
    "task_column": "Task",
    "time_column": "Time",
    "predecessor_column": "Predecessors",
    "successor_column": "Successors",
    "station_column": "Station",
    "time_unit": "Unit",
    "arcs": "Second file",
    "arcs_sheet": "Precedences sheet",
    "in_order": "Rows are in order",
    **{name: setting.label for name, setting in SETTINGS.items()},
}
_FLAG = re.compile(r"(?<![\w'-])(?:(max_parallel|max_tools)|--([a-z]+(?:-[a-z]+)*))(?![\w-])")


def label(option: str) -> str:
    return LABELS.get(option) or option.replace("_", " ").capitalize()


def reworded(message: object) -> str:
    """As a sentence. One that starts with a file's name keeps its case."""
    text = _FLAG.sub(lambda match: f"“{label(match[1] or match[2].replace('-', '_'))}”", str(message).strip())
    text = text[:1].upper() + text[1:] if re.match("[a-z]+ ", text) else text
    return text if text.endswith((".", ":", "?")) else f"{text}."
