"""The attributes of tasks and the settings of a line, as a project holds them.

They come from `salbsd.model.fields`. An argument of `Instance` that is no `TaskAttribute` or `LineSetting` there is
described here, as far as a project needs it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from salbsd.model import InputError, fields
from salbsd.model.declaration import LineSetting, Needs, TaskAttribute
from salbsd.model.errors import shown
from salbsd.model.output_data import MAX_MACHINES
from salbsd.model.value_kinds import Count, Number


@dataclass(frozen=True)
class Amounts(Number):
    """A number of 0 or more for each of some names."""

    def check(self, what: str, value: object) -> Any:
        """Return the value as a dict. An error calls it `what`."""
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError(f"{what} must be a dict of name: number, not {shown(value)}")
        return {name: Number().check(f"{what}[{name!r}]", amount) for name, amount in value.items()}

    def typed(self, value: Any) -> str:
        """Write the value as a planner would type it."""
        return "; ".join(f"{name}={amount:.12g}" for name, amount in value.items())


def _attribute(name: str, label: str, kind: Any, blank: Any, needs: str = "") -> TaskAttribute:
    texts: dict[str, Any] = dict.fromkeys(("headings", "help", "switch", "meaning"), "")
    needed = Needs(needs, None, "") if needs else None
    return TaskAttribute(name, label=label, heading=label, kind=kind, blank=blank, column=name, needs=needed, **texts)


def _setting(name: str, label: str, kind: Any) -> LineSetting:
    return LineSetting(name, label=label, heading=label, kind=kind, headings="", help="")


_FURTHER_ATTRIBUTES = (
    _attribute("machine_times", "Machine time", Number(), 0),
    _attribute("machines", "Number of machines", Count("machine", MAX_MACHINES), 1, needs="machine_times"),
    _attribute("variances", "Variance", Number(), 0),
    _attribute("resources", "Resource", Number(), 0),
    _attribute("crew", "Worker", Number(), None),
)
_FURTHER_SETTINGS = (
    _setting("safety_factor", "Safety factor", Number()),
    _setting("capacities", "Capacities", Amounts()),
)

ATTRIBUTES = fields.ATTRIBUTES | {
    each.name: each for each in _FURTHER_ATTRIBUTES if each.name in fields.FIELDS.keys() - fields.ATTRIBUTES.keys()
}
SETTINGS = fields.SETTINGS | {each.name: each for each in _FURTHER_SETTINGS if each.name not in fields.SETTINGS}
# The arguments of `Instance` that are the rows and the frame of every line.
_FRAME = (
    *("task_times", "precedences", "cycle_time", "forward_setups", "backward_setups", "task_names", "together"),
    *("apart", "name", "time_unit", "allowed_stations", "task_data", "mix"),
)
NOT_HELD = tuple(name for name in fields.FIELDS if name not in (*_FRAME, *ATTRIBUTES, *SETTINGS))


def takes_dict(attribute: str) -> bool:
    """Whether `Instance` takes an attribute as a dict of columns, each with a name of the planner's choice."""
    return attribute in ("resources", "crew")
