"""Plain data: a line, a balance of it, and what a solver found out. No search."""

from salbsd.model.certificate import Certificate
from salbsd.model.errors import InputError, SalbsdError, UnsupportedError
from salbsd.model.instance import Instance
from salbsd.model.layouts.rules import Violation
from salbsd.model.layouts.timeline import Segment, Step, Timeline
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import Move, Rebalancing
from salbsd.model.result import Bound, Objective, Progress, Result, Status, Sweep
from salbsd.model.solution import Solution, Station
from salbsd.model.tasks import MAX_TASKS

__all__ = [
    "MAX_TASKS",
    "Bound",
    "Certificate",
    "InputError",
    "Instance",
    "Move",
    "Objective",
    "Progress",
    "Reason",
    "Rebalancing",
    "Result",
    "SalbsdError",
    "Segment",
    "Solution",
    "Station",
    "Status",
    "Step",
    "Sweep",
    "Timeline",
    "UnsupportedError",
    "Violation",
]
