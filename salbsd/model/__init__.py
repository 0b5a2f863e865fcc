"""Plain data: a line, a balance of it, and what a solver found out. No search."""

from salbsd.model.certificate import Certificate
from salbsd.model.errors import InputError, SalbsdError, UnsupportedError
from salbsd.model.instance import MAX_TASKS, Instance
from salbsd.model.result import Bound, Objective, Progress, Result, Status, Sweep
from salbsd.model.solution import Solution, Step

__all__ = [
    "MAX_TASKS",
    "Bound",
    "Certificate",
    "InputError",
    "Instance",
    "Objective",
    "Progress",
    "Result",
    "SalbsdError",
    "Solution",
    "Status",
    "Step",
    "Sweep",
    "UnsupportedError",
]
