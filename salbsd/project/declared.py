"""The attributes of tasks and the settings of a line, as a project holds them.

They come from `salbsd.model.fields`. An argument of `Instance` that is no `TaskAttribute` or `LineSetting` there is
described here, as far as a project needs it.
"""

from typing import Any

from salbsd.model import fields
from salbsd.model.declaration import Needs, TaskAttribute
from salbsd.model.value_kinds import Number


def _attribute(name: str, label: str, kind: Any, blank: Any, needs: str = "") -> TaskAttribute:
    texts: dict[str, Any] = dict.fromkeys(("headings", "help", "switch", "meaning"), "")
    needed = Needs(needs, None, "") if needs else None
    return TaskAttribute(name, label=label, heading=label, kind=kind, blank=blank, column=name, needs=needed, **texts)


_FURTHER_ATTRIBUTES = (_attribute("crew", "Worker", Number(), None),)

ATTRIBUTES = fields.ATTRIBUTES | {
    each.name: each for each in _FURTHER_ATTRIBUTES if each.name in fields.FIELDS.keys() - fields.ATTRIBUTES.keys()
}
SETTINGS = fields.SETTINGS
# The arguments of `Instance` that are the rows and the frame of every line.
_FRAME = (
    *("task_times", "precedences", "cycle_time", "forward_setups", "backward_setups", "task_names", "together"),
    *("apart", "name", "time_unit", "allowed_stations", "task_data", "mix"),
)
NOT_HELD = tuple(name for name in fields.FIELDS if name not in (*_FRAME, *ATTRIBUTES, *SETTINGS))


def takes_dict(attribute: str) -> bool:
    """Whether `Instance` takes an attribute as a dict of columns, each with a name of the planner's choice."""
    return attribute in ("resources", "crew")
